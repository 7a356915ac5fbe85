"""Sets up the extended physics for the twelve months."""

import numpy as np

from adem import months
from adem.constants import ZERO_CELSIUS
from adem.physics.case import Case, State
from adem.physics.extended import ocean
from adem.physics.extended.atmosphere import VAPOUR_GROWTH, Sky, sky_over
from adem.physics.extended.circulation import Circulation
from adem.physics.extended.columns import Month, TileColumns
from adem.physics.extended.hydrology import SOIL_CAPACITY
from adem.physics.extended.land import Land
from adem.physics.extended.parameters import Parameters, fitted
from adem.physics.extended.sea import Sea
from adem.physics.extended.tiles import LAND_KINDS, Tiles, land_tiles, sea_tiles
from adem.schemes.catalogue import zero_isotherm
from adem.solver.links import Links

GLACIER_ICE_ALBEDO = 0.5  # where its snow has melted
PRECIPITATION_GROWTH = 0.04  # K-1: of the water that falls on land, in an abnormal case


class Extended:
    def __init__(self, case: Case, parameters: Parameters | None = None) -> None:
        self.case, self._p = case, parameters or fitted()
        geography, departure = case.geography, case.departure
        # The 0 °C rule jumps, so extrapolating over years would mislead.
        smooth = departure and departure.sea_anomaly is None and zero_isotherm not in case.schemes
        self.slow = "enthalpy" if smooth else None
        self._land, self._sea = land_tiles(geography), sea_tiles(geography)
        self._circulation, self._ocean = Circulation(case, self._p), ocean.Ocean(case, self._sea)
        self._land_sky, self._sea_sky = self._skies(self._land), self._skies(self._sea)
        glacier, cell = self._land.glacier, self._land.cell
        self._ground = (
            np.where(glacier, 0, geography.forest[cell]),
            np.where(glacier, GLACIER_ICE_ALBEDO, geography.bare_albedo[cell]),
        )
        gain = np.exp(self._p.mountain_rain * self._land.above_mean)
        self._orographic = gain * geography.land[cell] / self._land.total(gain)[cell]
        if departure:  # the change of evaporation condenses where it arises
            self._condensation = departure.normal["rain_heat"] - departure.normal["hfls"]
            self._vapour_convergence = self._circulation.vapour_convergence(
                departure.normal["hfls"]
            )
        else:
            self._condensation = self._circulation.condensation()

    def start(self) -> State:
        air, every_kind = (
            self.case.normals["air_temperature"][months.JULY],
            np.ones((LAND_KINDS, self.case.grid.size)),
        )
        return {
            "air": air,
            "skin": every_kind * (air + 15),
            "snow": every_kind * 0,
            "soil": every_kind * SOIL_CAPACITY / 2,
            "enthalpy": self._ocean.observed[months.JULY],
            "ice_skin": np.full_like(air, ZERO_CELSIUS),
            "sea": self.case.normals["sst"][months.JULY],
        }

    def with_warmer_sea(self, state: State, anomaly: np.ndarray) -> State:
        return state | {"enthalpy": state["enthalpy"] + anomaly}

    def links(self, month: int) -> Links:
        return self._circulation.heat_links(month)

    def columns(self, month: int, before: State) -> TileColumns:
        case, on_land, at_sea = self.case, self._land, self._sea.cell
        enthalpy = before["enthalpy"][at_sea]
        given, inertia = self._ocean.month(month, enthalpy), ocean.inertia(month)
        maritime = self._circulation.maritime(month, self._sea.total(given.open_water))
        land = Land(
            self._land_sky[month], float(months.DAYS[month]), *self._ground, maritime[on_land.cell],
            self._precipitation(month, before["air"])[on_land.cell] * self._orographic,
            before["air"][on_land.cell], before["skin"].take(on_land.slot),
            # Extrapolation over years can overshoot an empty store.
            np.maximum(before["snow"].take(on_land.slot), 0),
            np.maximum(before["soil"].take(on_land.slot), 0),
        )  # fmt: skip
        sea = Sea(
            self._sea_sky[month], inertia, float(given.convergence is not None),
            case.normals["wind_speed"][month, at_sea], case.sunlight.water_albedo[month, at_sea],
            given.spread, given.held_ice, maritime[at_sea],
            enthalpy if given.convergence is None else enthalpy + given.convergence / inertia,
        )  # fmt: skip
        setting = Month(
            month,
            on_land,
            self._sea,
            land,
            sea,
            given,
            self._rain_heat(month, before["air"]),
            self._circulation.overturning(month, before["air"]),
        )
        return TileColumns(case, self._p, setting, before)

    def _rain_heat(self, month: int, air_before: np.ndarray) -> np.ndarray:
        """G5, less any evaporation that returns at once. Warmer air carries more vapour."""
        if (departure := self.case.departure) is None:
            return self._condensation[month]
        warming = self.case.grid.mean(air_before - departure.normal["ta700"][month - 1])
        return (
            self._condensation[month]
            + np.expm1(VAPOUR_GROWTH * warming) * self._vapour_convergence[month]
        )

    def _precipitation(self, month: int, air_before: np.ndarray) -> np.ndarray:
        """The normal, scaled by last month's warming and by any change of the ground's height."""
        case = self.case
        if case.departure is None:
            return case.normals["precipitation"][month]
        normal = case.departure.normal
        uplift = (case.geography.height - normal["land_height"][month]) / 1000
        warming = air_before - normal["ta700"][month - 1] - self._p.height_lapse * uplift
        return case.normals["precipitation"][month] * np.exp(PRECIPITATION_GROWTH * warming)

    def _skies(self, tiles: Tiles) -> list[Sky]:
        normals, sun = self.case.normals, self.case.sunlight
        given = normals["cloud"], normals["precipitation"], sun.insolation, sun.sun_height
        return [
            sky_over(
                self._p,
                tiles,
                *(f[month].take(tiles.cell) for f in given),
            )
            for month in range(12)
        ]
