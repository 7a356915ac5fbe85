"""What the mixed layer is given each month: its enthalpy, or the heat that the ocean brings it."""

from typing import NamedTuple

import numpy as np

from adem.basics.constants import DAY, SEA_FREEZING, SEA_WATER_CAPACITY
from adem.climate.case import Case
from adem.climate.extended.parameters import Parameters
from adem.climate.extended.sea import from_observations, ice_pack
from adem.climate.extended.tiles import Tiles
from adem.climate.solver.linear import Operator
from adem.climate.whitening import FROM_PHYSICS

YEAR = 365 * DAY
MONTH = YEAR / 12


class OceanMonth(NamedTuple):
    """One value for each sea tile."""

    enthalpy: np.ndarray  # prescribed, or else a first guess
    convergence: np.ndarray | None  # W m-2; None if the enthalpy is prescribed
    held_ice: np.ndarray
    spread: np.ndarray
    open_water: np.ndarray  # its expected share, which makes the air maritime


class Ocean:
    def __init__(self, case: Case, p: Parameters, tiles: Tiles) -> None:
        self._departure, self._p, self._tiles, self._cell = case.departure, p, tiles, tiles.cell
        self.capacity = p.mixed_layer_depth * SEA_WATER_CAPACITY  # J m-2 K-1
        self.observed, spread = from_observations(p, case.normals["sst"], case.normals["sea_ice"])
        self._normal, self._spread = (f.take(tiles.cell, axis=1) for f in (self.observed, spread))
        self._normal_pack = ice_pack(p, self._normal, self._spread, FROM_PHYSICS, FROM_PHYSICS)
        self._area = (case.grid.area * case.grid.interior)[tiles.cell] * tiles.share
        # The water below the mixed layer was last at the surface in winter.
        below = self._normal_pack.water.min(axis=0) - SEA_FREEZING
        self._from_below = p.entrainment / YEAR * SEA_WATER_CAPACITY * below
        if case.departure:
            self._convergence = _kept_convergence(case).take(tiles.cell, axis=1)
            self._mixing = _mixing(case, p)

    def month(self, month: int, before: np.ndarray) -> OceanMonth:
        """`before` is last month's enthalpy."""
        departure, held, spread = self._departure, self._held_ice(month), self._spread[month]
        expected = before + (self._normal[month] - self._normal[month - 1])
        open_water = 1 - ice_pack(self._p, expected, spread, FROM_PHYSICS, FROM_PHYSICS).cover
        if departure is None:
            return OceanMonth(self._normal[month], None, held, spread, open_water)
        if departure.hold.ice_area:
            open_water = departure.baseline["tile_open_water"][month, self._cell]
        if departure.sea_anomaly is not None:
            enthalpy = departure.baseline["enthalpy"][month] + departure.sea_anomaly[month]
            return OceanMonth(enthalpy[self._cell], None, held, spread, open_water)
        convergence = self._convergence[month]
        return OceanMonth(
            expected, convergence + self._response(month - 1, before), held, spread, open_water
        )

    def _held_ice(self, month: int) -> np.ndarray:
        if self._departure and self._departure.hold.ice_area:
            return self._departure.baseline["tile_frozen"][month, self._cell]
        return np.full(self._cell.size, FROM_PHYSICS)

    def _response(self, month: int, enthalpy: np.ndarray) -> np.ndarray:
        """The ocean's answer to last month's anomaly, W m-2. It sums to zero over the interior.

        New ice stirs up warmer water from below, and thicker ice exports more of itself. The open
        sea pays for both. Eddies spread the anomaly.
        """
        p, normal = self._p, self._normal_pack
        pack = ice_pack(p, enthalpy, self._spread[month], self._held_ice(month), FROM_PHYSICS)
        heat = self._from_below * (pack.cover - normal.cover[month])
        heat += self.capacity / (p.ice_residence * YEAR) * (pack.frozen - normal.frozen[month])
        payer = 1.1 - pack.cover  # a frozen sea must still pay
        heat -= payer * (heat * self._area).sum() / max((payer * self._area).sum(), 1.0)
        field = self._tiles.placed(enthalpy - self._normal[month], np.zeros(self._tiles.cells))
        mixed = self._mixing.solve(np.full(field.size, -1.0), field, field, 1e-4)  # implicitly
        return heat * (self._area > 0) + self.capacity / MONTH * self._mixing(mixed)[self._cell]


def _kept_convergence(case: Case) -> np.ndarray:
    """The normal case's, W m-2. What it brought to a sea that is now land, the other seas share."""
    assert case.departure is not None
    normal, grid, sea = case.departure.normal, case.grid, 1 - case.geography.land
    convergence = normal["tile_convergence"].copy()
    lost = convergence * (case.geography.land - normal["land"]) * grid.area
    for part in (grid.interior, ~grid.interior):  # the rim has no part in the interior's budget
        convergence += (
            part * (lost * part).sum(1, keepdims=True) / max((sea * grid.area)[part].sum(), 1.0)
        )
    return convergence


def _mixing(case: Case, p: Parameters) -> Operator:
    """The change of a sea tile in a month. Two cells are linked by the narrower of their seas."""
    grid, sea = case.grid, (1 - case.geography.land) * case.grid.interior
    opening = np.minimum(sea, sea[grid.neighbours]) / np.maximum(sea, 1e-9)
    return Operator(grid, p.ocean_diffusivity * MONTH * opening / grid.area)
