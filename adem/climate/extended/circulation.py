"""What the winds carry: heat, the heat of rain, and sea air."""

import numpy as np

from adem.basics import months
from adem.basics.constants import DAY, EVAPORATION_PER_WATT, ZERO_CELSIUS
from adem.climate import winds
from adem.climate.case import Case
from adem.climate.extended.parameters import Parameters
from adem.climate.solver.linear import Operator
from adem.climate.solver.links import Links, build_links, closed_at_rim
from adem.climate.zonal import ZonalMean

LOW_DIFFUSIVITY = 1.0e6  # m2 s-1, of the air near the ground


def _winter(month: int) -> float:
    """1 on 20 January, and -1 half a year later."""
    return float(np.cos(2 * np.pi * (months.MIDDLES[month] - 20) / 365))


class Circulation:
    def __init__(self, case: Case, p: Parameters) -> None:
        self._case, self._p, grid = case, p, case.grid
        self._surface = winds.surface_wind(grid, case.normals["pressure"])
        self._thermal = 1e6 * grid.to_corners(case.normals["air_temperature"] - ZERO_CELSIUS)
        self._with_latitude = 1 - p.polar_damping * np.sin(np.radians(grid.lat)) ** 2
        self._zonal = ZonalMean(grid)
        self._low_air = [
            Operator(grid, np.add(*build_links(grid, psi, LOW_DIFFUSIVITY, p.maritime_days * DAY)))
            for psi in self._surface + p.maritime_westerly * self._thermal
        ]

    def heat_links(self, month: int) -> Links:
        p, grid = self._p, self._case.grid
        sine2 = np.sin(np.radians(grid.lat)) ** 2
        diffusivity = (
            p.diffusivity
            + p.tropical_diffusivity * (1 - sine2) ** 4
            + p.polar_diffusivity * sine2**8
        )
        wind = p.surface_wind_share * self._surface[month]  # the thermal wind blows along isotherms
        return build_links(
            grid,
            wind,
            1e6 * diffusivity * (1 + p.winter_mixing * _winter(month)),
            1e6 * p.air_capacity,
        )

    def maritime(self, month: int, open_water: np.ndarray) -> np.ndarray:
        """The share of the low air that is fresh from open water."""
        return self._low_air[month].solve(
            np.full(open_water.size, -1.0), open_water, open_water, 2e-4
        )

    def overturning(self, month: int, air_before: np.ndarray) -> np.ndarray:
        """Heating, W m-2, as air rises where warm for its latitude, and sinks where cold."""
        if self._case.departure:  # like the winds, it stays as in the normal case
            return self._case.departure.normal["overturning"][month]
        damping = self._p.wave_damping * (1 - self._p.summer_damping * _winter(month))
        return -self._zonal.departure(
            damping * self._with_latitude * self._zonal.departure(air_before)
        )

    def vapour_convergence(self, evaporation: np.ndarray) -> np.ndarray:
        """Zonal-mean precipitation less evaporation, W m-2, summing to zero over the interior."""
        grid = self._case.grid
        excess = self._case.normals["precipitation"] / EVAPORATION_PER_WATT - evaporation
        zonal = np.stack([month - self._zonal.departure(month) for month in excess])
        return zonal - np.average(zonal, axis=1, weights=grid.area * grid.interior)[:, None]

    def condensation(self) -> np.ndarray:
        """G5N, W m-2. Rising air cools and sinks elsewhere, which spreads the heat of rain."""
        p, grid = self._p, self._case.grid
        local = self._case.normals["precipitation"] / EVAPORATION_PER_WATT
        links = build_links(grid, np.zeros_like(self._surface[0]), (1e3 * p.spread_length) ** 2)
        operator, loss = Operator(grid, closed_at_rim(grid, links.eddy)), np.full(grid.size, -1.0)
        spread = np.stack([operator.solve(loss, heat, heat, 0.02) for heat in local])
        return local + p.spread_share * (spread - local)
