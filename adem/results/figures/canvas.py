"""What all figures share: size, colours, and how they are saved. No window is ever opened."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from adem.basics.errors import InputError
from adem.results.storage import FIGURE_FORMATS, replacing

# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, "black", "grey")
UNITS = {
    "W m-2": "W m⁻²",
    "kg m-2": "kg m⁻²",
    "kg m-2 s-1": "kg m⁻² s⁻¹",
    "kg m-2 year-1": "mm of water a year",
    "m2": "m²",
    "1": "fraction",
}


def new_figure(title: str, width: float, height: float, **options: Any) -> Figure:
    """The title may be a user's, so it is never read as mathematics."""
    figure = Figure(figsize=(width, height), **options)
    line = " ".join("".join(c if c.isprintable() else " " for c in title).split())
    figure.suptitle(line if len(line) < 120 else line[:117] + "...", parse_math=False, fontsize=12)
    return figure


def levels_for(values: np.ndarray, centred: bool) -> np.ndarray:
    """Round contour levels that span nearly all the values."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.5, 99.5]) if known.size else (0.0, 0.0)
    if centred:
        high = max(-low, high, 0.01)
        low = -high
    return np.asarray(
        MaxNLocator(20, steps=[1, 2, 2.5, 5, 10], symmetric=centred).tick_values(
            low, high if high > low else low + 1
        )
    )


def require_format(path: Path) -> Path:
    if path.suffix[1:].lower() not in FIGURE_FORMATS:
        raise InputError(
            f"cannot write {path}: a figure's name ends in .{', .'.join(FIGURE_FORMATS)}"
        )
    return path


def save(figure: Figure, path: Path, dpi: int = 130) -> None:
    kind = require_format(path).suffix[1:].lower()
    quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 2}} if kind == "png" else {}
    with replacing(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a user's title, in another script
        figure.savefig(scratch, format=kind, dpi=dpi, **quick)
