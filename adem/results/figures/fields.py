"""Maps of any field, and the anomalies of an experiment."""

import os

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from adem.basics import lattice, months
from adem.results.figures.canvas import UNITS, levels_for, new_figure
from adem.results.figures.polar import EDGE, colour_bar, row_of_maps
from adem.results.figures.snow import snow_lines
from adem.results.files import Cells, read

MID_SEASON = [0, 3, 6, 9]
BALANCE_LEVELS = np.arange(-1000, 1001, 200)  # mm a year; ablation far exceeds them in warm lands


def plot(result: xr.Dataset | str | os.PathLike, variable: str | None = None) -> Figure:
    """Polar maps of a variable in January, April, July and October; without one, the snow lines."""
    cells = Cells(read(result))
    if variable is None and cells.is_cycle:
        return snow_lines(cells)
    return variable_maps(cells, variable or "ts_anomaly")


def variable_maps(cells: Cells, name: str) -> Figure:
    values, attributes = cells[name], cells.result[name].attrs
    units = attributes.get("units", "")
    values = values * (100 if units == "%" else 1)
    titles, values = [""], np.atleast_2d(values)
    if "time" in cells.result[name].dims:
        steps = (
            MID_SEASON
            if cells.is_cycle
            else np.unique(np.linspace(0, len(values) - 1, 4).astype(int))
        )
        titles = [months.NAMES[month - 1] for month in cells.result["time"].dt.month.values[steps]]
        values = values[steps]
    fields = cells.grid.to_lattice(values)
    shown = fields[:, lattice.LAT > EDGE]
    centred = name.endswith("_anomaly") or bool((shown < 0).any() and (shown > 0).any())
    levels = BALANCE_LEVELS if name == "smb" else levels_for(shown, centred)
    figure = new_figure(
        f"{cells.title}: {name}", max(3.6 * len(titles), 6), 5 if len(titles) > 1 else 6.6
    )
    colours = "RdBu" if name.startswith(("smb", "snc", "siconc")) else "RdBu_r"
    for polar, field in zip(row_of_maps(figure, titles, 0.17, 0.87), fields, strict=True):
        shading = polar.shade(field, levels, cmap=colours if centred else "viridis", extend="both")
    colour_bar(
        figure,
        shading,
        (0.2, 0.11, 0.6, 0.03),
        f"{attributes.get('long_name', name)} ({UNITS.get(units, units)})".replace("$", r"\$"),
    )
    return figure


def anomalies(cells: Cells) -> Figure:
    """Maps for the year, winter and summer; the latitude-month section; and the mass balance."""
    name, grid = f"{cells.temperature}_anomaly", cells.grid
    monthly, seasons = cells[name], months.to_seasons(cells[name])
    fields = grid.to_lattice(np.stack([months.annual_mean(monthly), seasons[0], seasons[2]]))
    levels = levels_for(fields[:, lattice.LAT > EDGE], centred=True)
    label = f"Change of {'2 m air' if name == 'tas_anomaly' else 'surface'} temperature (K)"
    figure = new_figure(f"{cells.title}, less {cells.result.attrs['baseline']}", 11.4, 9.0)
    for polar, field in zip(
        row_of_maps(figure, ["Year", "December to February", "June to August"], 0.53, 0.92),
        fields,
        strict=True,
    ):
        shading = polar.shade(field, levels, cmap="RdBu_r", extend="both")

    rings = np.arange(EDGE, 90, 5.0)
    weights = np.maximum(1 - np.abs(grid.lat[:, None] - rings) / 7, 0) * grid.area[:, None]
    zonal = (monthly @ weights / weights.sum(axis=0))[np.arange(-1, 13) % 12].T
    section = figure.add_axes((0.06, 0.14, 0.55, 0.33), ylabel="Latitude (°N)", xlim=(-0.5, 11.5))
    section.contourf(np.arange(-1, 13), rings, zonal, levels, cmap="RdBu_r", extend="both")
    if np.ptp(zonal) > 0.01:
        section.clabel(
            section.contour(
                np.arange(-1, 13),
                rings,
                zonal,
                6,
                colors="black",
                linewidths=0.5,
                linestyles="solid",
            ),
            fontsize=8,
        )
    section.set_xticks(range(12), [month[0] for month in months.NAMES])
    section.set_title("Zonal mean", fontsize=10.5)
    colour_bar(figure, shading, (0.06, 0.07, 0.55, 0.02), label)

    (polar,) = row_of_maps(figure, ["Surface mass balance"], 0.11, 0.47, left=0.66, edge=35)
    balance = np.where(grid.to_lattice(cells["sftlf"]) > 0.4, grid.to_lattice(cells["smb"]), np.nan)
    shading = polar.shade(
        balance, BALANCE_LEVELS, cmap="BrBG", extend="both", vmin=-1500, vmax=1500
    )
    polar.outline(balance, 0, colors="black", linewidths=0.8)
    colour_bar(figure, shading, (0.68, 0.07, 0.29, 0.02), "mm of water a year; ice grows above 0")
    return figure
