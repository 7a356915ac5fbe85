"""One month of the paper's columns: Eq. 2 eliminated, and the albedo iterated."""

from typing import NamedTuple

import numpy as np

from adem import months
from adem.boundary.geography import HIGHEST_SEASONAL
from adem.compiled import inlined, kernel
from adem.constants import ZERO_CELSIUS
from adem.physics import snowpack
from adem.physics.adem1982 import constants as c
from adem.physics.adem1982 import equations
from adem.physics.adem1982.equations import Sky, Tile
from adem.physics.case import Case, Fields, State
from adem.physics.whitening import AlbedoIteration, Whiteness, first_guess, recent_months
from adem.schemes.catalogue import Weather
from adem.solver.links import convergence

ALL = slice(None)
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


@inlined
def _add_tile(
    sky: Sky,
    tile: Tile,
    air: np.ndarray,
    cloud: np.ndarray,
    surface: tuple,
    heating: np.ndarray,
    slope: np.ndarray,
) -> np.ndarray:
    """Add one kind of tile's part of the air's heating and slope; return its temperature."""
    before, permanent, cover, white = surface
    temperature = np.empty(air.size)
    for i in range(air.size):
        bare = (1 - permanent[i]) * (1 - cover[i])
        albedo = white[i] + bare * (tile.bare_albedo[i] - white[i])
        solved, gain, response = equations.eliminate_surface(
            sky, tile, i, air[i], before[i] - c.SURFACE_REFERENCE, cloud[i], albedo
        )
        temperature[i] = solved + c.SURFACE_REFERENCE
        heating[i] += tile.share[i] * gain
        slope[i] += tile.share[i] * response
    return temperature


@kernel
def _eliminate(
    given: tuple,
    air_before: np.ndarray,
    inertia: float,
    ta700: np.ndarray,
    gradient_terms: np.ndarray,
    land: tuple,
    sea: tuple,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The air's heating and its slope, and the temperatures of land and sea.

    `given` is the sky and the two tiles as plain tuples, which numba takes in faster.
    """
    sky, work = Sky(*given[0]), np.empty((4, ta700.size))
    air, cloud, heating, slope = work[0], work[1], work[2], work[3]
    for i in range(ta700.size):
        air[i] = ta700[i] - c.AIR_REFERENCE
        condensed = equations.condensation(sky, i, air[i], gradient_terms[i])
        cloud[i] = equations.cloud_cover(sky, i, condensed)
        heating[i], slope[i] = condensed - inertia * (ta700[i] - air_before[i]), -inertia
    on_land = _add_tile(sky, Tile(*given[1]), air, cloud, land, heating, slope)
    return heating, slope, on_land, _add_tile(sky, Tile(*given[2]), air, cloud, sea, heating, slope)


class PaperColumns:
    def __init__(self, case: Case, month: Month, before: State) -> None:
        self._case, self._month, self._before = case, month, before
        self._air_inertia = c.AIR_CAPACITY / months.SECONDS[month.number]
        # The sea starts each month from the observed temperature, plus any computed anomaly.
        self._sea_before, self._tiles = month.observed_sea_before, month.tiles
        if departure := case.departure:
            anomaly = before["sea"] - departure.normal["tile_temperature"][month.number - 1, 1]
            self._sea_before = self._sea_before + anomaly
        self._start = (before["land"], self._sea_before)
        self._surface = [before["land"], before["sea"]]
        if departure and departure.sea_anomaly is not None:
            sea = departure.baseline["tile_temperature"][month.number, 1]
            self._start = before["land"], sea + departure.sea_anomaly[month.number]
            self._tiles = (
                month.tiles[0],
                month.tiles[1]._replace(inertia=np.full(sea.size, PRESCRIBED)),
            )
        weather = month.weather
        if (recent := before.get("recent", self._recent().get("recent"))) is not None:
            weather = (
                weather[0]._replace(recent=recent[:, 0]),
                weather[1]._replace(recent=recent[:, 1]),
            )
        self._whiteness = [Whiteness(case, month.number, known, ALL) for known in weather]
        self._albedo = AlbedoIteration(
            self._whiteness,
            list(first_guess(case, "tile_temperature", month.number, np.array(self._surface))),
            c.ALBEDO_TOLERANCE,
        )
        self._given = tuple(month.sky), *map(tuple, self._tiles)
        self._air: np.ndarray | None = None
        self._gradient_terms = np.zeros(case.grid.size)

    @property
    def settled(self) -> bool:
        return self._albedo.settled

    @property
    def albedo_iterations(self) -> int:
        return self._albedo.count

    def heating(self, air: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        solved, self._air, month = self._air is not None, air, self._month
        if month.moisture_links is not None:
            anomaly = air - month.sky.normal_air
            self._gradient_terms = convergence(
                month.moisture_links, self._case.grid.neighbours, anomaly
            )
        result = self._eliminate(air)
        if solved and not self.settled and self._albedo.advance(self._surface):
            return self._eliminate(air)
        return result

    def _eliminate(self, air: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        (snow, ice), permanent = self._whiteness, self._month.permanent
        land = self._start[0], permanent[0], snow.cover, snow.albedo
        sea = self._start[1], permanent[1], ice.cover, ice.albedo
        heating, slope, *self._surface = _eliminate(
            self._given,
            self._before["air"],
            self._air_inertia,
            air,
            self._gradient_terms,
            land,
            sea,
        )
        return heating, slope

    def _recent(self) -> State:
        return recent_months(self._case, "recent", self._before, np.array(self._surface))

    def state(self) -> State:
        assert self._air is not None
        return {
            "air": self._air,
            "land": self._surface[0],
            "sea": self._surface[1],
        } | self._recent()

    def temperatures(self) -> np.ndarray:
        (land, sea), tiles = self._surface, self._month.tiles
        return np.concatenate(
            [self.state()["air"], land * (tiles[0].share > 0), sea * (tiles[1].share > 0)]
        )

    def fields(self) -> Fields:
        month = self._month
        sky = self._month.sky
        geography = self._case.geography
        ta700 = self.state()["air"]
        air, surface = ta700 - c.AIR_REFERENCE, np.array(self._surface)
        condensed = equations.condensation(sky, ALL, air, self._gradient_terms)
        cloud = equations.cloud_cover(sky, ALL, condensed)
        tile = Tile(*np.stack(month.tiles, axis=1))
        snow, ice = self._whiteness
        cover = 1 - (1 - np.array(month.permanent)) * (1 - np.array([snow.cover, ice.cover]))
        albedo = tile.bare_albedo + cover * ([snow.albedo, ice.albedo] - tile.bare_albedo)
        flux = equations.fluxes(sky, tile, ALL, air, surface - c.SURFACE_REFERENCE, cloud, albedo)

        def mean(values: np.ndarray) -> np.ndarray:
            return (tile.share * values).sum(axis=0)

        absorbed = equations.absorbed_in_air(sky, ALL, cloud) + equations.absorbed_at_surface(
            sky, ALL, cloud, mean(albedo)
        )
        storage = tile.inertia[1] * (surface[1] - self._sea_before)
        kept = flux.surface_radiation - flux.sensible - flux.evaporation
        prescribed = self._tiles is not month.tiles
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
            "air_storage": self._air_inertia * (ta700 - self._before["air"]),
            "air_radiation": mean(flux.air_radiation),
            "condensation": condensed,
            "hfss": mean(flux.sensible),
            "hfls": mean(flux.evaporation),
            "surface_storage": tile.share[1] * storage,
            "surface_radiation": mean(flux.surface_radiation),
            "melt_heat": np.zeros_like(air),
            "ocean_convergence": tile.share[1] * (storage - kept[1]) * prescribed,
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
