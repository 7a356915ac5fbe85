"""The response plot of a sweep."""

from pathlib import PurePath

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from adem.results.figures.canvas import SERIES, new_figure

PANELS = {
    "temperature_change": "Change of temperature (K)",
    "snow_area": "Snow and ice sheets (million km²)",
    "sea_ice_area": "Sea ice (million km²)",
}


def _text(value: object) -> str:
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return (PurePath(text).name if text.endswith(".nc") else text)[:50].replace("$", r"\$")


def response(sweep: xr.Dataset) -> Figure:
    """Annual means against the first swept setting, with a line or a bar for each of the others."""
    first, *others = sweep.attrs["sweep"].split()
    along = sweep[first].values
    numeric = along.dtype.kind == "f"
    height = 4.2 if numeric else min(2.2 + 0.35 * along.size, 20)
    figure = new_figure(
        f"{sweep.attrs['title']}: annual means over the domain", 12, height, layout="constrained"
    )
    combinations = list(np.ndindex(*(sweep.sizes[dim] for dim in others)))
    labels = [
        ", ".join(
            f"{sweep[d].attrs['long_name']} = {_text(sweep[d].values[k])}"
            for d, k in zip(others, c, strict=True)
        )
        for c in combinations
    ]
    for axes, (name, label) in zip(
        figure.subplots(1, 3, sharey=not numeric), PANELS.items(), strict=True
    ):
        for k, values in enumerate(sweep[name].values.reshape(along.size, -1).T):
            style = {"color": SERIES[k % len(SERIES)], "label": labels[k]}
            if numeric:
                order = np.argsort(along)
                axes.plot(along[order], values[order], marker="o", markersize=4, **style)
                axes.set(xlabel=sweep[first].attrs["long_name"], ylabel=label)
            else:
                thickness = 0.8 / len(labels)
                axes.barh(
                    np.arange(along.size) - 0.4 + (k + 0.5) * thickness, values, thickness, **style
                )
                axes.set(
                    xlabel=label,
                    ylim=(along.size - 0.5, -0.5),
                    yticks=range(along.size),
                    yticklabels=[_text(v) for v in along],
                )
        axes.grid(alpha=0.3)
        axes.set_axisbelow(True)
    if others and len(labels) <= len(SERIES):
        figure.legend(
            *axes.get_legend_handles_labels(),
            loc="outside lower center",
            ncols=min(len(labels), 3),
            frameon=False,
        )
    return figure
