"""What the mixed layer is given each month: its enthalpy, or the heat that the ocean brings it."""

from typing import NamedTuple

import numpy as np

from adem.basics.constants import DAY, MIXED_LAYER_CAPACITY
from adem.climate.case import Case
from adem.climate.extended.sea import from_observations, ice_pack
from adem.climate.extended.tiles import Tiles
from adem.climate.whitening import FROM_PHYSICS

EDGE_RESTORING = 25.0  # W m-2 from below, for each unit of concentration above the normal
ICE_RESIDENCE = 3 * 365 * DAY  # ice beyond the normal volume drifts out in this time


class OceanMonth(NamedTuple):
    """One value for each sea tile."""

    enthalpy: np.ndarray  # prescribed, or else a first guess
    convergence: np.ndarray | None  # W m-2; None if the enthalpy is prescribed
    held_ice: np.ndarray
    spread: np.ndarray
    open_water: np.ndarray  # its expected share, which makes the air maritime


class Ocean:
    def __init__(self, case: Case, tiles: Tiles) -> None:
        self._departure, self._cell = case.departure, tiles.cell
        self.observed, spread = from_observations(case.normals["sst"], case.normals["sea_ice"])
        self._normal, self._spread = (f.take(tiles.cell, axis=1) for f in (self.observed, spread))
        self._normal_pack = ice_pack(self._normal, self._spread, FROM_PHYSICS, FROM_PHYSICS)
        self._area = (case.grid.area * case.grid.interior)[tiles.cell] * tiles.share

    def month(self, month: int, before: np.ndarray) -> OceanMonth:
        """`before` is last month's enthalpy."""
        departure, held, spread = self._departure, self._held_ice(month), self._spread[month]
        expected = before + (self._normal[month] - self._normal[month - 1])
        open_water = 1 - ice_pack(expected, spread, FROM_PHYSICS, FROM_PHYSICS).cover
        if departure is None:
            return OceanMonth(self._normal[month], None, held, spread, open_water)
        if departure.hold.ice_area:
            open_water = departure.baseline["tile_open_water"][month, self._cell]
        if departure.sea_anomaly is not None:
            enthalpy = departure.baseline["enthalpy"][month] + departure.sea_anomaly[month]
            return OceanMonth(enthalpy[self._cell], None, held, spread, open_water)
        convergence = departure.normal["tile_convergence"][month, self._cell]
        return OceanMonth(
            expected, convergence + self._restoring(month - 1, before), held, spread, open_water
        )

    def _held_ice(self, month: int) -> np.ndarray:
        if self._departure and self._departure.hold.ice_area:
            return self._departure.baseline["tile_frozen"][month, self._cell]
        return np.full(self._cell.size, FROM_PHYSICS)

    def _restoring(self, month: int, enthalpy: np.ndarray) -> np.ndarray:
        """Heat for ice beyond the normal. The rest of the sea pays for it, so none is created.

        With the convergence simply fixed, the ice edge would drift, and cold ice thicken for ever.
        """
        pack = ice_pack(enthalpy, self._spread[month], self._held_ice(month), FROM_PHYSICS)
        heat = EDGE_RESTORING * (pack.cover - self._normal_pack.cover[month])
        heat += (
            MIXED_LAYER_CAPACITY / ICE_RESIDENCE * (pack.frozen - self._normal_pack.frozen[month])
        )
        payer = 1.1 - pack.cover  # mostly open water, but a frozen sea must still pay
        return heat - payer * (heat * self._area).sum() / (payer * self._area).sum()
