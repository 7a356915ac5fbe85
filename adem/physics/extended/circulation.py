"""What the winds carry: heat, the heat of rain, and sea air."""

import numpy as np

from adem import months
from adem.constants import DAY, EVAPORATION_PER_WATT, ZERO_CELSIUS
from adem.physics import winds
from adem.physics.case import Case
from adem.physics.extended.atmosphere import SeaAir
from adem.physics.zonal import ZonalMean
from adem.physics.extended.parameters import Parameters
from adem.solver.linear import Operator
from adem.solver.links import Links, build_links, closed_at_rim

LOW_DIFFUSIVITY = 1.0e6  # m2 s-1, of the air near the ground


def _winter(month: int) -> float:
    """1 on 20 January, and -1 half a year later."""
    return float(np.cos(2 * np.pi * (months.MIDDLES[month] - 20) / 365))


class Circulation:
    def __init__(self, case: Case, p: Parameters) -> None:
        self._case, self._p, grid = case, p, case.grid
        self._surface = winds.surface_wind(grid, case.normals["pressure"])
        self._thermal = 1e6 * grid.to_corners(case.normals["air_temperature"] - ZERO_CELSIUS)
        self._zonal = ZonalMean(grid)
        self._low_air = [
            Operator(grid, np.add(*build_links(grid, psi, LOW_DIFFUSIVITY, p.maritime_days * DAY)))
            for psi in self._surface + p.maritime_westerly * self._thermal
        ]

    def heat_links(self, month: int) -> Links:
        p, grid = self._p, self._case.grid
        sine2 = np.sin(np.radians(grid.lat)) ** 2
        diffusivity = p.diffusivity + p.tropical_diffusivity * (1 - sine2) ** 4 + p.polar_diffusivity * sine2**8
        wind = p.surface_wind_share * self._surface[month] + p.thermal_wind * self._thermal[month]
        return build_links(grid, wind, 1e6 * diffusivity * (1 + p.winter_mixing * _winter(month)), 1e6 * p.air_capacity)

    def sea_air(self, month: int, open_water: np.ndarray, water: np.ndarray) -> SeaAir:
        """For each cell, from its share of open water, and that share times the water's °C."""
        solve, loss = self._low_air[month].solve, np.full(open_water.size, -1.0)
        share = solve(loss, open_water, open_water, 2e-4)
        return SeaAir(share, solve(loss, water, water, 4e-3) + ZERO_CELSIUS * share)

    def overturning(self, month: int, air_before: np.ndarray) -> np.ndarray:
        """Heating, W m-2, as air rises where it was warm for its latitude and sinks where it was cold."""
        damping = self._p.wave_damping * (1 - self._p.summer_damping * _winter(month))
        return -damping * self._zonal.departure(air_before)

    def condensation(self) -> np.ndarray:
        """G5N, W m-2. Rising air cools, and sinks elsewhere: that spreads the heat, and keeps its sum."""
        p, grid = self._p, self._case.grid
        local = self._case.normals["precipitation"] / EVAPORATION_PER_WATT
        links = build_links(grid, np.zeros_like(self._surface[0]), (1e3 * p.spread_length) ** 2)
        operator, loss = Operator(grid, closed_at_rim(grid, links.eddy)), np.full(grid.size, -1.0)
        spread = np.stack([operator.solve(loss, heat, heat, 0.02) for heat in local])
        return local + p.spread_share * (spread - local)
