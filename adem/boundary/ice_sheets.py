"""The relief of another age, from an ice-sheet reconstruction."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adem.basics import lattice, resources
from adem.basics.errors import InputError
from adem.basics.grid import domain_on_lattice
from adem.boundary.geography import Relief, present_relief
from adem.reading import axes, netcdf
from adem.reading.gridded import Source, gaps_filled, read_map
from adem.reading.quantities import QUANTITIES


class Reconstruction(NamedTuple):
    """On the lattice. Heights are of the surface, in metres above the sea of the time."""

    ice: np.ndarray  # share of the cell
    land: np.ndarray | None
    height: np.ndarray | None
    present_height: np.ndarray | None = None  # the reconstruction's own


def built_in(name: str) -> Reconstruction:
    path = resources.GRIDS / f"{name}.nc"
    return Reconstruction(
        *(resources.built_in(path, field) for field in ("sftgif", "sftlf", "orog"))
    )


def read(ice: Source, relief: Source, present: Source | None) -> Reconstruction:
    """Some reconstructions mask the sea, so a gap there counts as sea."""
    on_land = (present_relief().land > 0.5) & domain_on_lattice()

    def whole(source: Source, at_sea: float = 0.0) -> np.ndarray | None:
        if source.variable is None and source.quantity != "ice_sheet":
            with netcdf.opened(Path(source.files[0])) as file:
                found = [v.name for v in axes.usual_variables(file, QUANTITIES[source.quantity])]
            if not found:
                return None
            source = replace(source, variable=found[0])
        values = read_map(source)
        return np.where(
            np.isnan(values) & ~on_land, at_sea, gaps_filled(values[None], on_land, source)[0]
        )

    cover, height = whole(ice), whole(relief, -1.0)
    assert cover is not None
    if height is None:
        return Reconstruction(cover, None, None)
    if present:
        today = whole(present, -1.0)
        if today is None:
            raise InputError(
                f"{present.label} has no relief; name it with {present.option}variable"
            )
    else:
        change = whole(Source("relief_change", ice.files, units=relief.units, option=relief.option))
        today = None if change is None else height - change
    land = (
        None
        if today is not None
        else whole(Source("land", ice.files, units=ice.units, option=ice.option))
    )
    return Reconstruction(
        cover, np.maximum(height > 0, cover) if land is None else land, height, today
    )


def relief(past: Reconstruction, cover: bool, height: bool, coastline: bool) -> Relief:
    """Today's relief, with the chosen parts of the reconstruction in its place."""
    now = present_relief()
    if past.land is None or past.height is None:
        if height or coastline:
            raise InputError(
                "forcing.ice_sheets has no relief: name it with forcing.relief_variable, or set "
                "forcing.ice_height and forcing.ice_coastline to false"
            )
        return now._replace(glacier=past.ice) if cover else now
    land, surface = past.land, np.maximum(past.height, 0)
    if past.present_height is not None:
        # Take changes alone, so that the reconstruction's own present day changes nothing.
        surface = np.maximum(now.height + surface - np.maximum(past.present_height, 0), 0)
        moved = (past.height > 0) != (past.present_height > 0)
        land = np.where(lattice.neighbourhood(moved).any(axis=0), land, now.land)
    else:
        # Away from the ice, two data sets differ by more than the climate does: keep ours there.
        unchanged = (now.land == 1) & (land == 1) & (past.ice == 0) & (now.glacier == 0)
        sea_level_fall = np.median((surface - now.height)[unchanged]) if unchanged.any() else 0
        kept = now.land * (1 - past.ice) * (1 - now.glacier)
        surface += kept * (np.maximum(now.height + sea_level_fall, 0) - surface)
    glacier = np.minimum(past.ice / np.maximum(past.land, 1e-3), 1)
    return Relief(
        land if coastline else now.land,
        surface if height else now.height,
        glacier if cover else now.glacier,
    )
