"""The air's heating by all the tiles, which are solved under it and so eliminated."""

from typing import NamedTuple

import numpy as np

from adem.basics.compiled import inlined, kernel
from adem.basics.constants import DAY
from adem.climate.case import CLOSURE
from adem.climate.extended.land import step_land
from adem.climate.extended.parameters import Parameters
from adem.climate.extended.preparation import Before, Given, Month, prepare
from adem.climate.extended.sea import step_sea
from adem.climate.extended.tiles import Tiles, add_to_cells, placed, taken
from adem.climate.iteration import Transport, iterate

RADIATIVE_DAMPING, SEA_EXCHANGE = 2.5, 10.0  # W m-2 K-1: for a first guess of F3
FLATTEST, STEEPEST = -0.5, -50.0  # W m-2 K-1: limits on F3, which keep Eq. 3 diagonally dominant
# The rows of `Work.cells`, `Work.land` and `Work.sea`.
AIR, HEATING, SLOPE, STEADY = range(4)
SKIN, SNOW, SOIL = range(3)
ICE_SKIN, SURFACE, ENTHALPY = range(3)

White = tuple[np.ndarray, np.ndarray]  # each tile's cover and albedo; negative leaves it to us


class Start(NamedTuple):
    """Besides last month's state: how the surfaces are expected to change, and their whiteness."""

    skin: np.ndarray
    ice_skin: np.ndarray
    sea: np.ndarray
    snow: White
    ice: White


class Work(NamedTuple):
    """A month in the course of its solution. The arrays change in place."""

    parameters: tuple
    land_tiles: Tiles
    sea_tiles: Tiles
    given: Given
    returned: float  # the share of the evaporation that condenses at once
    snow: White
    ice: White
    cells: np.ndarray
    land: np.ndarray
    sea: np.ndarray
    steps: np.ndarray  # taken so far, as its one value


@inlined
def air_inertia(p: Parameters, days: float) -> float:
    return 1e6 * p.air_capacity / (days * DAY)


@kernel
def begin(parameters: tuple, month: Month, before: Before, start: Start) -> Work:
    given, returned = prepare(parameters, month, before), month.rain.responds
    on_land, at_sea = month.land_tiles, month.sea_tiles
    inertia = air_inertia(Parameters(*parameters), month.days)
    cells, land = np.zeros((4, on_land.cells)), np.empty((3, on_land.cell.size))
    sea = np.empty((3, at_sea.cell.size))
    for i in range(on_land.cells):
        heat = given.condensation[i] + given.overturning[i] + month.greenhouse[i]
        cells[STEADY, i] = heat + inertia * before.air[i]
        cells[SLOPE, i] = -inertia - RADIATIVE_DAMPING
    for i in range(on_land.cell.size):
        land[SKIN, i] = given.land.skin_before[i] + start.skin[i]
    for i, cell in enumerate(at_sea.cell):
        cells[SLOPE, cell] -= SEA_EXCHANGE * (1 + returned) * at_sea.share[i]
        sea[ICE_SKIN, i] = before.ice_skin[cell] + start.ice_skin[i]
        sea[SURFACE, i], sea[ENTHALPY, i] = before.sea[cell] + start.sea[i], given.enthalpy[i]
    count = np.zeros(1, np.int64)
    return Work(
        parameters, on_land, at_sea, given, returned, start.snow, start.ice, cells, land, sea, count
    )


@kernel
def heat(work: Work, air: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
    """Take a Newton step on every tile. See `iteration.Heating`."""
    p, given, cells = Parameters(*work.parameters), work.given, work.cells
    land, sea = work.land_tiles, work.sea_tiles
    stores = work.land[SKIN], work.land[SNOW], work.land[SOIL]
    from_land, land_left = step_land(
        p, given.land, taken(air, land.cell), work.snow, work.returned, stores
    )
    stores = work.sea[ENTHALPY], work.sea[ICE_SKIN], work.sea[SURFACE]
    from_sea, sea_left = step_sea(
        p, given.sea, taken(air, sea.cell), work.ice, work.returned, stores
    )
    heating = cells[STEADY] - air_inertia(p, given.land.days) * air
    add_to_cells(heating, land.cell, land.share, from_land)
    add_to_cells(heating, sea.cell, sea.share, from_sea)
    _secant(cells, air, heating, work.steps[0] > 0)
    work.steps[0] += 1
    return heating, cells[SLOPE], _closed(land_left) and _closed(sea_left)


@inlined
def _closed(imbalance: np.ndarray) -> bool:
    unsettled = 0
    for i in range(imbalance.size):
        unsettled += abs(imbalance[i]) >= CLOSURE
    return unsettled == 0


@inlined
def _secant(cells: np.ndarray, air: np.ndarray, heating: np.ndarray, has_last: bool) -> None:
    """F3 from the last two iterates. It needs no derivative, so any scheme can join in."""
    last_air, last_heating, slope = cells[AIR], cells[HEATING], cells[SLOPE]
    for i in range(air.size):
        step = air[i] - last_air[i]
        if has_last and abs(step) > 0.01:
            slope[i] = min(max((heating[i] - last_heating[i]) / step, STEEPEST), FLATTEST)
        last_air[i], last_heating[i] = air[i], heating[i]


@kernel
def end(work: Work, before: Before, most_snow: float) -> Before:
    land, sea = work.land_tiles.slot, work.sea_tiles.slot
    return Before(
        work.cells[AIR].copy(),
        placed(work.land[SKIN], land, before.skin),
        placed(np.minimum(work.land[SNOW], most_snow), land, before.snow),
        placed(work.land[SOIL], land, before.soil),
        placed(work.sea[ENTHALPY], sea, before.enthalpy),
        placed(work.sea[ICE_SKIN], sea, before.ice_skin),
        placed(work.sea[SURFACE], sea, before.sea),
    )


@kernel
def solve(
    parameters: tuple,
    month: Month,
    before: Before,
    start: Start,
    transport: Transport,
    air: np.ndarray,
    most_snow: float,
) -> tuple[Work, Before, bool]:
    """A whole month with the built-in schemes."""
    work = begin(parameters, month, before, start)
    closed = iterate(heat, work, transport, air)
    return work, end(work, before, most_snow), closed
