"""Proxy sites on the model's map, and against its values."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from adem.results.figures import canvas, fields
from adem.results.figures.polar import colour_bar, row_of_maps
from adem.results.validation.sites import Comparison


def sites(
    result: xr.Dataset, comparison: Comparison, scores: dict[str, Any], column: str, when: str
) -> Figure:
    field, seen, model = comparison.field, comparison.sites, comparison.model.values
    figure = canvas.new_figure(
        canvas.heading(result.attrs, f"against {seen.lat.size} sites ({when.lower()})"), 11.5, 6.2
    )
    one, edge = fields.panel("", field, result), fields.edge_of(field)
    scale = fields.scale_for(field, np.r_[model, seen.value], fields.Style())
    title = "(a) The model, and the sites as dots"
    (polar,) = row_of_maps(
        figure, [title], 0.15, 0.89, edge=edge, lands=[one.land] if one.moved else None
    )
    polar.axes.set_position((0.02, 0.15, 0.48, 0.74))
    colour_bar(
        figure,
        fields.draw(polar, one, scale, str(field.name)),
        (0.06, 0.1, 0.4, 0.022),
        scale.label,
    )
    shades = {key: scale.colours[key] for key in ("cmap", "norm")}
    polar.dots(seen.lat, seen.lon, c=seen.value, s=26, edgecolors="black", linewidths=0.5, **shades)

    units = field.attrs.get("units", "")
    labels: dict[str, Any] = {
        "xlabel": canvas.labelled(f"Sites: {column}", units),
        "ylabel": canvas.labelled("Model", units),
    }
    axes = figure.add_axes((0.57, 0.12, 0.4, 0.76), aspect="equal", **labels)
    axes.scatter(seen.value, model, s=14, color=canvas.BLUE, alpha=0.7)
    low, high = np.nanmin([model, seen.value]), np.nanmax([model, seen.value])
    axes.plot([low, high], [low, high], color="black", linewidth=0.8)
    said = (
        f"{label} {value:.2f}"
        for label, key in (("bias", "bias"), ("RMSE", "rmse"), ("correlation", "correlation"))
        if (value := scores[f"sites_{key}"]) is not None
    )
    axes.set_title("(b) " + ", ".join(said), fontsize=10.5)
    axes.grid(alpha=0.3)
    return figure
