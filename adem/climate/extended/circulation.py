"""What the winds carry: heat, the heat of rain, and sea air."""

import numpy as np

from adem.basics import months
from adem.basics.constants import DAY, EVAPORATION_PER_WATT
from adem.climate import winds
from adem.climate.case import Case
from adem.climate.extended import waves
from adem.climate.extended.parameters import Parameters
from adem.climate.solver.linear import Operator
from adem.climate.solver.links import Links, build_links, closed_at_rim, convergence
from adem.climate.zonal import ZonalMean

WINTER = np.cos(2 * np.pi * (months.MIDDLES - 20) / 365)  # 1 on 20 January, -1 in July
HADLEY_SWING, HADLEY_WIDTH = 6.0, 10.0  # degrees of latitude


class Circulation:
    def __init__(self, case: Case, p: Parameters) -> None:
        self._case, self._p, grid = case, p, case.grid
        self._zonal = ZonalMean(grid)
        # Departures from the zonal mean: m at 700 hPa, and Pa at sea level.
        self._ridge, self.anticyclone = (
            np.stack([self._zonal.departure(month) for month in case.normals[name]])
            for name in ("air_height", "pressure")
        )
        surface = winds.surface_wind(grid, case.normals["pressure"])
        aloft = winds.wind_at_700(grid, case.normals["air_height"])
        self._new = self._new_ridges()
        # The zonal mean of the thermal wind blows along the isotherms, and carries no heat.
        self._wind = p.wind_share * (surface + winds.wind_at_700(grid, self._ridge + self._new))
        self._low_air = [
            Operator(
                grid,
                np.add(*build_links(grid, psi, 1e6 * p.low_diffusivity, p.maritime_days * DAY)),
            )
            for psi in surface + p.maritime_westerly * (aloft - surface)
        ]

    def _new_ridges(self) -> np.ndarray | float:
        """m at 700 hPa, raised by the ground's change from today's."""
        case, grid = self._case, self._case.grid
        if case.departure is None:
            return 0.0
        normal = case.departure.normal
        uplift = (
            case.geography.land * case.geography.height
            - (normal["land"] * normal["land_height"])[0]
        )
        if not uplift.any():
            return 0.0
        ridges = grid.remap(waves.ridges(np.nan_to_num(grid.to_lattice(uplift))))
        return self._p.mountain_waves * self._zonal.departure(ridges)

    def heat_links(self, month: int) -> Links:
        p, grid = self._p, self._case.grid
        sine2 = np.sin(np.radians(grid.lat)) ** 2
        diffusivity = (
            p.diffusivity
            + p.tropical_diffusivity * (1 - sine2) ** 4
            + p.polar_diffusivity * sine2**8
        )
        diffusivity = 1e6 * diffusivity * (1 + p.winter_mixing * WINTER[month])
        return build_links(grid, self._wind[month], diffusivity, 1e6 * p.air_capacity)

    def normal_transport(self, month: int) -> tuple[np.ndarray, np.ndarray]:
        assert self._case.departure is not None
        air, cells = self._case.departure.normal["ta700"][month], self._case.grid.neighbours
        advection, eddy = (-convergence(links, cells, air) for links in self.heat_links(month))
        return advection, eddy

    def maritime(self, month: int, open_water: np.ndarray) -> np.ndarray:
        """The share of the low air that is fresh from open water."""
        return self._low_air[month].solve(
            np.full(open_water.size, -1.0), open_water, open_water, 2e-4
        )

    def overturning(self, month: int, air_before: np.ndarray) -> np.ndarray:
        """Heating, W m-2, that sums to zero over the interior.

        Air rises where it is warm for its latitude. It sinks in ridges, and in the subtropics.
        """
        p, grid = self._p, self._case.grid
        if self._case.departure:  # it stays as in the normal case, but for any new ridges
            return self._case.departure.normal["overturning"][month] + p.ridge_heating * self._new
        damping = (
            p.wave_damping
            * (1 - p.summer_damping * WINTER[month])
            * np.cos(np.radians(grid.lat)) ** 2
        )
        rising = self._zonal.departure(damping * self._zonal.departure(air_before))
        branch = p.hadley_latitude - HADLEY_SWING * WINTER[month]
        hadley = np.exp(-(((grid.lat - branch) / HADLEY_WIDTH) ** 2))
        hadley -= np.average(hadley, weights=grid.area * grid.interior)
        return p.ridge_heating * self._ridge[month] + p.hadley_heating * hadley - rising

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
        links = build_links(grid, np.zeros_like(self._wind[0]), (1e3 * p.spread_length) ** 2)
        operator, loss = Operator(grid, closed_at_rim(grid, links.eddy)), np.full(grid.size, -1.0)
        spread = np.stack([operator.solve(loss, heat, heat, 0.02) for heat in local])
        return local + p.spread_share * (spread - local)
