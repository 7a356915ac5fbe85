"""One month of the paper's columns, with the albedo iterated."""

from typing import NamedTuple

import numpy as np

from adem.basics import months
from adem.basics.compiled import ALL
from adem.basics.constants import ZERO_CELSIUS
from adem.boundary.geography import HIGHEST_SEASONAL
from adem.climate import snowpack
from adem.climate.adem1982 import constants as c
from adem.climate.adem1982 import equations
from adem.climate.adem1982.elimination import SLOPE, evaluate, linearise
from adem.climate.adem1982.equations import Sky, Tile
from adem.climate.case import Case, Fields, State
from adem.climate.solver.links import convergence
from adem.climate.whitening import AlbedoIteration, Whiteness, first_guess, recent_months
from adem.schemes.catalogue import Weather

PRESCRIBED = 1e9  # W m-2 K-1: an inertia that keeps a temperature where it is put
# For the diagnosed mass balance alone: K of daily spread, and mm of melt per degree day.
DAILY_SPREAD, MELT_FACTOR = 8.0, 4.0


class Month(NamedTuple):
    """What is fixed in one calendar month. Pairs are land, then sea."""

    number: int
    sky: Sky
    tiles: tuple[Tile, Tile]
    weather: tuple[Weather, Weather]
    permanent: tuple[np.ndarray, np.ndarray]  # the share that is white all year
    observed_sea_before: np.ndarray  # K
    moisture_links: np.ndarray | None


class PaperColumns:
    def __init__(self, case: Case, month: Month, before: State) -> None:
        self._case, self._month, self._before = case, month, before
        self._air_inertia = c.AIR_CAPACITY / months.SECONDS[month.number]
        self._surface = np.array([before["land"], before["sea"]])
        # The sea starts each month from the observed temperature, plus any computed anomaly.
        self._sea_before, self._prescribed = month.observed_sea_before, None
        if departure := case.departure:
            anomaly = before["sea"] - departure.normal["tile_temperature"][month.number - 1, 1]
            self._sea_before = self._sea_before + anomaly
            if departure.sea_anomaly is not None:
                baseline = departure.baseline["tile_temperature"][month.number, 1]
                self._prescribed = baseline + departure.sea_anomaly[month.number]
        weather = list(month.weather)
        if (recent := (self._recent() | before).get("recent")) is not None:
            weather = [known._replace(recent=recent[:, k]) for k, known in enumerate(weather)]
        self._whiteness = [Whiteness(case, month.number, known, ALL) for known in weather]
        start = first_guess(case, "tile_temperature", month.number, self._surface)
        self._albedo = AlbedoIteration(self._whiteness, list(start), c.ALBEDO_TOLERANCE)
        self._gradient_terms = np.zeros(case.grid.size)
        self._computed = False

    @property
    def settled(self) -> bool:
        return self._albedo.settled

    @property
    def albedo_iterations(self) -> int:
        return self._albedo.count

    def heating(self, air: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._case.departure or not self._computed:  # only abnormal cloud follows the air
            self._form = self._linearise(air)
        heating = self._evaluate(air)
        if self._computed and not self.settled and self._albedo.advance(self._surface):
            heating = self._evaluate(air)
        self._air, self._computed = air, True
        return heating, self._form[SLOPE]

    def _linearise(self, air: np.ndarray) -> np.ndarray:
        month, (land, sea), sea_before = self._month, self._month.tiles, self._sea_before
        if month.moisture_links is not None:
            anomaly, neighbours = air - month.sky.normal_air, self._case.grid.neighbours
            self._gradient_terms = convergence(month.moisture_links, neighbours, anomaly)
        if self._prescribed is not None:
            sea, sea_before = sea._replace(inertia=np.full(air.size, PRESCRIBED)), self._prescribed
        given = tuple(month.sky), tuple(land), tuple(sea)
        before = self._before["air"], self._before["land"], sea_before
        return linearise(given, before, self._air_inertia, air, self._gradient_terms)

    def _evaluate(self, air: np.ndarray) -> np.ndarray:
        (snow, ice), tiles, permanent = self._whiteness, self._month.tiles, self._month.permanent
        land = tiles[0].bare_albedo, permanent[0], snow.cover, snow.albedo
        sea = tiles[1].bare_albedo, permanent[1], ice.cover, ice.albedo
        return evaluate(self._form, air, land, sea, self._surface)

    def _recent(self) -> State:
        return recent_months(self._case, "recent", self._before, self._surface)

    def state(self) -> State:
        return {
            "air": self._air,
            "land": self._surface[0],
            "sea": self._surface[1],
        } | self._recent()

    def temperatures(self) -> np.ndarray:
        present = np.array([tile.share > 0 for tile in self._month.tiles])
        return np.concatenate([self._air, (self._surface * present).ravel()])

    def fields(self) -> Fields:
        month, sky, geography = self._month, self._month.sky, self._case.geography
        air, surface = self._air - c.AIR_REFERENCE, self._surface
        condensed = equations.condensation(sky, ALL, air, self._gradient_terms)
        cloud = equations.cloud_cover(sky, ALL, condensed)
        tile = Tile(*np.stack(month.tiles, axis=1))
        snow, ice = self._whiteness
        cover = 1 - (1 - np.array(month.permanent)) * (1 - np.array([snow.cover, ice.cover]))
        albedo = equations.albedo(tile.bare_albedo, np.array([snow.albedo, ice.albedo]), 0.0, cover)
        flux = equations.fluxes(sky, tile, ALL, air, surface - c.SURFACE_REFERENCE, cloud, albedo)

        def mean(values: np.ndarray) -> np.ndarray:
            return (tile.share * values).sum(axis=0)

        absorbed = equations.absorbed_in_air(sky, ALL, cloud) + equations.absorbed_at_surface(
            sky, ALL, cloud, mean(albedo)
        )
        storage = tile.inertia[1] * (surface[1] - self._sea_before)
        kept = flux.surface_radiation - flux.sensible - flux.evaporation
        celsius = surface[0] - ZERO_CELSIUS
        balance = snowpack.snowfall(month.weather[0].precipitation, celsius, DAILY_SPREAD)
        balance -= snowpack.degree_day_melt(celsius, DAILY_SPREAD, MELT_FACTOR)
        return {
            "ts": mean(surface),
            "ts_land": surface[0],
            "ts_sea": surface[1],
            "snc": cover[0],
            "snc_seasonal": np.where(
                (geography.glacier < 1) & (geography.ground_height < HIGHEST_SEASONAL),
                snow.cover,
                np.nan,
            ),
            "siconc": cover[1],
            "albedo": mean(albedo),
            "clt": cloud,
            "rsut": sky.insolation - absorbed,
            "rlut": absorbed - mean(flux.air_radiation + flux.surface_radiation),
            "air_storage": self._air_inertia * (self._air - self._before["air"]),
            "air_radiation": mean(flux.air_radiation),
            "condensation": condensed,
            "hfss": mean(flux.sensible),
            "hfls": mean(flux.evaporation),
            "surface_storage": tile.share[1] * storage,
            "surface_radiation": mean(flux.surface_radiation),
            "melt_heat": np.zeros_like(air),
            "ocean_convergence": tile.share[1]
            * (storage - kept[1])
            * (self._prescribed is not None),
            "mass_balance": balance,
            "land_height": geography.height * (geography.land > 0),
            "tile_temperature": surface,
            "tile_radiation": flux.surface_radiation,
            "tile_sensible": flux.sensible,
            "tile_evaporation": flux.evaporation,
            "tile_snow_cover": snow.cover,
            "tile_snow_albedo": snow.albedo,
            "tile_ice_cover": ice.cover,
            "tile_ice_albedo": ice.albedo,
        }
