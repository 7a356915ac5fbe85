"""What the mixed layer is given each month: its enthalpy, or the heat that the ocean brings it."""

from typing import NamedTuple

import numpy as np

from adem.basics.compiled import inlined
from adem.basics.constants import DAY, SEA_FREEZING, SEA_WATER_CAPACITY
from adem.climate.case import Case
from adem.climate.extended.parameters import Parameters
from adem.climate.extended.sea import from_observations, ice_pack
from adem.climate.extended.tiles import Tiles, placed
from adem.climate.solver.linear import Operator, Weights, solve
from adem.climate.solver.links import convergence
from adem.climate.whitening import FROM_PHYSICS

YEAR = 365 * DAY
MONTH = YEAR / 12


class Usual(NamedTuple):
    """The sea of one calendar month, for each tile."""

    enthalpy: np.ndarray  # as observed, like the next three
    spread: np.ndarray
    cover: np.ndarray
    frozen: np.ndarray
    held_ice: np.ndarray  # the baseline's, or negative


class Ocean(NamedTuple):
    """For one calendar month, and each sea tile."""

    now: Usual
    last: Usual
    free: bool  # whether the enthalpy is computed
    prescribed: np.ndarray  # the enthalpy, if it is not
    convergence: np.ndarray  # W m-2, in the normal case
    open_water: np.ndarray  # the baseline's share, or negative
    warmth_below: np.ndarray  # K above freezing, of the water under the mixed layer
    area: np.ndarray  # 0 on the rim
    mixing: Weights  # the change of a tile in a month


@inlined
def response(p: Parameters, ocean: Ocean, tiles: Tiles, enthalpy: np.ndarray) -> np.ndarray:
    """The ocean's answer to last month's anomaly, W m-2. It sums to zero over the interior.

    New ice stirs up warmer water from below, and thicker ice exports more of itself. The open sea
    pays for both. Eddies spread the anomaly.
    """
    last, capacity = ocean.last, p.mixed_layer_depth * SEA_WATER_CAPACITY
    heat, payer = np.empty(enthalpy.size), np.empty(enthalpy.size)
    owed = paying = 0.0
    for i in range(enthalpy.size):
        pack = ice_pack(p, enthalpy[i], last.spread[i], last.held_ice[i], FROM_PHYSICS)
        stirred = (
            p.entrainment
            * SEA_WATER_CAPACITY
            * ocean.warmth_below[i]
            * (pack.cover - last.cover[i])
        )
        exported = capacity / p.ice_residence * (pack.frozen - last.frozen[i])
        heat[i], payer[i] = (stirred + exported) / YEAR, 1.1 - pack.cover  # a frozen sea still pays
        owed, paying = owed + heat[i] * ocean.area[i], paying + payer[i] * ocean.area[i]
    anomaly = placed(enthalpy - last.enthalpy, tiles.slot, np.zeros(tiles.cells))
    mixed = solve(ocean.mixing, np.full(tiles.cells, -1.0), anomaly, anomaly, 1e-4)  # implicitly
    gain = convergence(ocean.mixing.links, ocean.mixing.neighbours, mixed)
    for i in range(enthalpy.size):
        heat[i] = (heat[i] - payer[i] * owed / max(paying, 1.0)) * (ocean.area[i] > 0)
        heat[i] += capacity / MONTH * gain[tiles.cell[i]]
    return heat


def oceans(case: Case, p: Parameters, tiles: Tiles) -> list[Ocean]:
    """For the twelve months."""
    departure, grid = case.departure, case.grid

    def on_tiles(field: np.ndarray) -> np.ndarray:
        return field.take(tiles.cell, axis=-1)

    observed, spread = from_observations(
        p, *(on_tiles(case.normals[k]) for k in ("sst", "sea_ice"))
    )
    pack = ice_pack(p, observed, spread, FROM_PHYSICS, FROM_PHYSICS)
    prescribed, brought = observed, np.zeros_like(observed)
    held = open_water = np.full_like(observed, FROM_PHYSICS)
    if departure:
        baseline, brought = departure.baseline, on_tiles(_kept_convergence(case))
        if departure.hold.ice_area:
            held, open_water = (on_tiles(baseline[k]) for k in ("tile_frozen", "tile_open_water"))
        if departure.sea_anomaly is not None:
            prescribed = on_tiles(baseline["enthalpy"] + departure.sea_anomaly)
    usual = [
        Usual(*month) for month in zip(observed, spread, pack.cover, pack.frozen, held, strict=True)
    ]
    free = departure is not None and departure.sea_anomaly is None
    below = pack.water.min(axis=0) - SEA_FREEZING  # it was last at the surface in winter
    steady = below, on_tiles(grid.area * grid.interior) * tiles.share, _mixing(case, p)
    return [
        Ocean(usual[k], usual[k - 1], free, prescribed[k], brought[k], open_water[k], *steady)
        for k in range(12)
    ]


def _kept_convergence(case: Case) -> np.ndarray:
    """The normal case's, W m-2. What it brought to a sea that is now land, the other seas share."""
    assert case.departure is not None
    normal, grid, sea = case.departure.normal, case.grid, 1 - case.geography.land
    brought = normal["tile_convergence"].copy()
    lost = brought * (case.geography.land - normal["land"]) * grid.area
    for part in (grid.interior, ~grid.interior):  # the rim has no part in the interior's budget
        left = max((sea * grid.area)[part].sum(), 1.0)
        brought += part * (lost * part).sum(axis=1, keepdims=True) / left
    return brought


def _mixing(case: Case, p: Parameters) -> Weights:
    """Two cells are linked by the narrower of their seas."""
    grid, sea = case.grid, (1 - case.geography.land) * case.grid.interior
    opening = np.minimum(sea, sea[grid.neighbours]) / np.maximum(sea, 1e-9)
    return Operator(grid, p.ocean_diffusivity * MONTH * opening / grid.area).for_kernels
