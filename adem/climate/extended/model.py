"""Sets up the extended physics for the twelve months."""

import numpy as np

from adem.basics import months
from adem.basics.constants import ZERO_CELSIUS
from adem.basics.parameters import usual_values
from adem.climate.case import Case, State
from adem.climate.extended.atmosphere import Sky, sky_over
from adem.climate.extended.circulation import Circulation
from adem.climate.extended.columns import Month, TileColumns
from adem.climate.extended.land import Land
from adem.climate.extended.ocean import Ocean, OceanMonth
from adem.climate.extended.parameters import TABLE, Parameters
from adem.climate.extended.sea import Sea
from adem.climate.extended.tiles import LAND_KINDS, Tiles, land_tiles, sea_tiles
from adem.climate.solver.links import Links
from adem.schemes.catalogue import zero_isotherm


class Extended:
    """Each cell is divided into tiles, and only those that exist are computed."""

    def __init__(self, case: Case) -> None:
        self.case, self._p = case, Parameters(**usual_values(Parameters, TABLE) | case.parameters)
        geography, departure = case.geography, case.departure
        # The 0 °C rule jumps, so extrapolating over years would mislead.
        smooth = departure and departure.sea_anomaly is None and zero_isotherm not in case.schemes
        self.slow = "enthalpy" if smooth else None
        self._land, self._sea = land_tiles(geography), sea_tiles(geography)
        self._circulation, self._ocean = Circulation(case, self._p), Ocean(case, self._p, self._sea)
        self._land_sky, self._sea_sky = self._skies(self._land), self._skies(self._sea)
        glacier, cell = self._land.glacier, self._land.cell
        self._forest = np.where(glacier, 0, geography.forest[cell])
        self._bare_albedo = np.where(
            glacier, self._p.glacier_ice_albedo, geography.bare_albedo[cell]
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
        air = self.case.normals["air_temperature"][months.JULY]
        every_kind = np.ones((LAND_KINDS, self.case.grid.size))
        return {
            "air": air,
            "skin": every_kind * (air + 15),
            "snow": every_kind * 0,
            "soil": every_kind * self._p.soil_capacity / 2,
            "enthalpy": self._ocean.observed[months.JULY],
            "ice_skin": np.full_like(air, ZERO_CELSIUS),
            "sea": self.case.normals["sst"][months.JULY],
        }

    def with_warmer_sea(self, state: State, anomaly: np.ndarray) -> State:
        return state | {"enthalpy": state["enthalpy"] + anomaly}

    def links(self, month: int) -> Links:
        return self._circulation.heat_links(month)

    def normal_transport(self, month: int) -> tuple[np.ndarray, np.ndarray]:
        return self._circulation.normal_transport(month)

    def columns(self, month: int, before: State) -> TileColumns:
        enthalpy = before["enthalpy"][self._sea.cell]
        given = self._ocean.month(month, enthalpy)
        maritime = self._circulation.maritime(month, self._sea.total(given.open_water))
        setting = Month(
            number=month,
            land_tiles=self._land,
            sea_tiles=self._sea,
            land=self._land_in(month, before, maritime),
            sea=self._sea_in(month, enthalpy, given, maritime),
            ocean=given,
            condensation=self._rain_heat(month, before["air"]),
            overturning=self._circulation.overturning(month, before["air"]),
        )
        return TileColumns(self.case, self._p, setting, before)

    def _land_in(self, month: int, before: State, maritime: np.ndarray) -> Land:
        cell, slot = self._land.cell, self._land.slot
        return Land(
            sky=self._land_sky[month],
            days=float(months.DAYS[month]),
            relief=self._land.relief,
            forest=self._forest,
            bare_albedo=self._bare_albedo,
            maritime=maritime[cell],
            precipitation=self._precipitation(month, before["air"])[cell] * self._orographic,
            air_before=before["air"][cell],
            skin_before=before["skin"].take(slot),
            # Extrapolation over years can overshoot an empty store.
            snow_before=np.maximum(before["snow"].take(slot), 0),
            soil_before=np.maximum(before["soil"].take(slot), 0),
        )

    def _sea_in(
        self, month: int, before: np.ndarray, given: OceanMonth, maritime: np.ndarray
    ) -> Sea:
        cell, inertia = self._sea.cell, float(self._ocean.capacity / months.SECONDS[month])
        return Sea(
            sky=self._sea_sky[month],
            inertia=inertia,
            free=float(given.convergence is not None),
            wind=self.case.normals["wind_speed"][month, cell],
            water_albedo=self.case.sunlight.water_albedo[month, cell],
            spread=given.spread,
            held_ice=given.held_ice,
            maritime=maritime[cell],
            unheated=before if given.convergence is None else before + given.convergence / inertia,
        )

    def _rain_heat(self, month: int, air_before: np.ndarray) -> np.ndarray:
        """G5, less any evaporation that returns at once. Warmer air carries more vapour."""
        if (departure := self.case.departure) is None:
            return self._condensation[month]
        warming = self.case.grid.mean(air_before - departure.normal["ta700"][month - 1])
        return (
            self._condensation[month]
            + np.expm1(self._p.vapour_growth * warming) * self._vapour_convergence[month]
        )

    def _precipitation(self, month: int, air_before: np.ndarray) -> np.ndarray:
        """The normal, scaled by last month's warming and by any change of the ground's height."""
        case = self.case
        if case.departure is None:
            return case.normals["precipitation"][month]
        normal = case.departure.normal
        uplift = (case.geography.height - normal["land_height"][month]) / 1000
        warming = air_before - normal["ta700"][month - 1] - self._p.height_lapse * uplift
        return case.normals["precipitation"][month] * np.exp(self._p.precipitation_growth * warming)

    def _skies(self, tiles: Tiles) -> list[Sky]:
        normals, sun = self.case.normals, self.case.sunlight
        given = (
            normals["cloud"],
            normals["precipitation"],
            sun.insolation,
            sun.sun_height,
            self._circulation.anticyclone,
        )
        on_tiles = zip(*(field.take(tiles.cell, axis=1) for field in given), strict=True)
        return [sky_over(self._p, tiles, *month) for month in on_tiles]
