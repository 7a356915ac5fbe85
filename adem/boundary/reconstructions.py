"""Reading an ice-sheet reconstruction: its ice, coast and heights, and its own present day."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adem.basics import lattice, resources
from adem.basics.errors import InputError, logged, warn
from adem.basics.grid import (
    GRID_NAMES,
    ICE_GRID_NAMES,
    Grid,
    domain_on_lattice,
    named_grid,
    unproject,
)
from adem.basics.parameters import usual_values
from adem.boundary import coasts, geography
from adem.boundary.ice_relief import outline
from adem.ice import parameters as ice_parameters
from adem.ice.sheets import IceSheets
from adem.reading import axes, netcdf
from adem.reading.gridded import SAME_AGE, Native, read_age, read_ages
from adem.reading.quantities import QUANTITIES, unit_named
from adem.reading.series import Layout, Source

THINNEST_ICE = 10.0  # m: where a file has a thickness and no mask, thinner ice does not count
AGE_OPTION = "forcing.ice_sheets_ka"


class Reconstruction(NamedTuple):
    """On the lattice. A part is None if it was not asked for, and NaN where nothing is said."""

    ice: np.ndarray | None  # share of the cell
    land: np.ndarray | None  # likewise, ice sheets included
    height: np.ndarray | None  # m above the sea of the time, of the land part
    present: "Reconstruction | None" = None  # its own present day


class Request(NamedTuple):
    """None for a part that the experiment does not use."""

    ice: Source | None
    relief: Source | None
    present: tuple[str, ...]  # files


def built_in(name: str) -> Reconstruction:
    path = resources.GRIDS / f"{name}.nc"
    ice, land, height = (resources.built_in(path, field) for field in ("sftgif", "sftlf", "orog"))
    return Reconstruction(ice, land, height)


def ages(request: Request) -> np.ndarray:
    """Those that the files hold, ka; NaN where they do not say."""
    source = _cover_source(request.ice) if request.ice else _relief_source(request.relief)
    return read_ages(source)


def read(request: Request, ka: float) -> Reconstruction:
    heights = request.relief
    change = (
        None
        if request.present or not heights
        else _named(_beside(heights, "relief_change", heights.units))
    )
    # Today's coast then follows from the sea floor, so the past's must be found in the same way.
    cover, relief, land = _maps(request.ice, heights, ka, coast_from_floor=bool(change))
    if request.relief and relief is None:
        raise InputError(
            "forcing.ice_sheets has no relief: name it with forcing.relief_variable, or set "
            "forcing.ice_height and forcing.ice_coastline to false"
        )
    past = _on_lattice(cover, relief, land)
    own = our_present((cover or relief).layout)  # type: ignore[union-attr]
    if not own:
        _warn_of_gaps(past, (request.ice or request.relief).label)  # type: ignore[union-attr]
    if request.present:
        return past._replace(present=_given_present(request))
    if change and relief:
        today = relief.values - read_age(change, ka, AGE_OPTION).values
        shore, height = (relief.layout.remap(m) for m in (1.0 * (today > 0), np.maximum(today, 0)))
        return past._replace(present=Reconstruction(None, shore, height))
    if own:
        maps = cover and own["sftgif"], relief and own["orog"], land and own["sftlf"]
        return past._replace(present=_on_lattice(*maps))
    if (held := ages(request)).size > 1 and (np.abs(held) < SAME_AGE).any():
        with logged():
            return past._replace(present=_on_lattice(*_maps(request.ice, request.relief, 0.0)))
    return past


def _given_present(request: Request) -> Reconstruction:
    ice, relief = (s and replace(s, files=request.present) for s in (request.ice, request.relief))
    has_ice = ice and (ice.holding_it() or _beside(ice, "ice_thickness").holding_it())
    maps = _maps(ice if has_ice else None, relief, 0.0)
    if relief and maps[1] is None:
        raise InputError(f"{relief.label} has no relief; name it with {relief.option}variable")
    return _on_lattice(*maps)


def _beside(source: Source, quantity: str, units: str | None = None) -> Source:
    """Another quantity of the same files."""
    return replace(source, quantity=quantity, variable=None, units=units)


def _named(source: Source) -> Source | None:
    """With the likeliest of its usual variables, if the files have any."""
    if source.variable or not (files := source.holding_it()):
        return source if source.variable else None
    with netcdf.opened(files[0]) as file:
        usual = axes.usual_variables(file, QUANTITIES[source.quantity])
        return replace(source, variable=usual[0].name)


def _relief_source(source: Source | None) -> Source:
    assert source is not None
    return _named(source) or source


def _cover_source(source: Source) -> Source:
    """The mask; or the thickness, if that is named or there is no mask."""
    thickness = replace(source, quantity="ice_thickness")
    if not (files := source.holding_it()):
        return _named(thickness) or source
    if source.variable and not source.units:
        with netcdf.opened(files[0]) as file:
            variable = axes.find_variable(file, QUANTITIES["ice_sheet"], source.variable, "")[0]
            stated = netcdf.attribute(variable, "units")
    else:
        stated = source.units or ""
    return thickness if unit_named(QUANTITIES["ice_thickness"], stated) else source


def _maps(
    ice: Source | None, relief: Source | None, ka: float, coast_from_floor: bool = False
) -> tuple[Native | None, Native | None, Native | None]:
    """Ice cover, height and land share, as far as they are asked for and there."""
    cover = height = land = None
    if ice:
        source = _cover_source(ice)
        cover = read_age(source, ka, AGE_OPTION)
        if source.quantity == "ice_thickness":
            cover = cover._replace(values=1.0 * (cover.values > THINNEST_ICE))
    if relief and (found := _named(relief)):
        height = read_age(found, ka, AGE_OPTION)
        needless = coast_from_floor and coasts.has_sea_floor(height.values)
        if not needless and (found := _named(_beside(relief, "land"))):
            land = read_age(found, ka, AGE_OPTION)
    return cover, height, land


def our_present(layout: Layout) -> dict[str, Native]:
    """Today's maps as a run or a history would write them, if this is the grid of one."""
    for grid in map(named_grid, GRID_NAMES + ICE_GRID_NAMES):
        if layout.lat.shape == grid.inside.shape:
            ours, theirs = unproject(*np.meshgrid(grid.x, grid.y)), (layout.lat, layout.lon)
            if np.allclose(lattice.unit_vectors(*ours), lattice.unit_vectors(*theirs), atol=1e-4):
                return {name: Native(values, layout) for name, values in _as_written(grid).items()}
    return {}


def _as_written(grid: Grid) -> dict[str, np.ndarray]:
    if grid.name in ICE_GRID_NAMES:
        sheets = IceSheets(
            grid, ice_parameters.Parameters(**usual_values(ice_parameters.Parameters))
        )
        return outline(sheets, sheets.today)._asdict()
    maps = geography.on_grid(grid, geography.present_relief()).as_written()
    return {name: grid.to_box(values) for name, values in maps.items()}


def _on_lattice(cover: Native | None, relief: Native | None, land: Native | None) -> Reconstruction:
    ice = cover and cover.layout.remap(np.nan_to_num(cover.values))  # many mask all but the ice
    if relief is None:
        return Reconstruction(ice, None, None)
    now, remap, own = geography.present_relief(), relief.layout.remap, np.nan_to_num(relief.values)
    height, above = remap(np.maximum(own, 0)), remap(1.0 * (own > 0))
    # Some mask the sea. A gap on today's land says nothing.
    masked = remap(1.0 * np.isnan(relief.values))
    silent = (masked > 0.5) & (now.land > 0.5) & ~(np.nan_to_num(0 if ice is None else ice) > 0)
    zero_at_sea = not coasts.has_sea_floor(own)
    if land:
        share = np.where(np.isnan(height), np.nan, np.nan_to_num(land.on_lattice()))
    elif coasts.has_ripples(own):
        warn("the relief ripples about 0 at sea and has no land mask, so today's coast is kept")
        share = now.land + 0 * height
    elif zero_at_sea and np.isnan(relief.values).sum() < (relief.values == 0).sum():
        share = remap(coasts.land_share(own))
        if relief.layout.lat.ndim == 1 and np.abs(np.diff(relief.layout.lat)).max() <= 1.01:
            share = np.clip(now.land, share, above)  # so fine a grid resolves today's low coasts
    else:
        share = above
    if ice is not None:
        share = np.where(ice > share, ice, share)
    if zero_at_sea:  # its heights are means over land and sea
        highest = lattice.neighbourhood(np.fmax(height, now.height)).max(axis=0)
        height = np.minimum(height / np.maximum(share, 1e-3), highest)
    return Reconstruction(ice, np.where(silent, np.nan, share), np.where(silent, np.nan, height))


def _warn_of_gaps(past: Reconstruction, label: str) -> None:
    land = lattice.AREA * geography.built_in("land") * domain_on_lattice()
    unknown = np.isnan([part for part in past[:3] if part is not None]).any(axis=0)
    share = (land * unknown).sum() / land.sum()
    if share > 0.999:
        raise InputError(f"{label} does not cover the domain: it has no data for any of its land")
    if share > 0.02:
        warn(
            f"{label} says nothing of {share:.0%} of the domain's land, which stays as it is today"
        )
