"""One month of the paper's columns, with the albedo iterated."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from adem.basics import months
from adem.basics.compiled import ALL
from adem.basics.constants import ZERO_CELSIUS
from adem.boundary.geography import HIGHEST_SEASONAL
from adem.climate import snowpack
from adem.climate.adem1982 import equations
from adem.climate.adem1982.constants import (
    ALBEDO_TOLERANCE,
    SURFACE_REFERENCE,
    Constants,
)
from adem.climate.adem1982.elimination import SLOPE, evaluate, linearise
from adem.climate.adem1982.equations import Sky, Tile
from adem.climate.adem1982.parameters import Parameters
from adem.climate.case import Case, Fields, State
from adem.climate.solver.links import convergence
from adem.climate.whitening import AlbedoIteration, Whiteness, first_guess, recent_months
from adem.schemes.catalogue import Weather

PRESCRIBED = 1e9  # W m-2 K-1: an inertia that keeps a temperature where it is put
WATER_CLOSURE = 0.002  # W m-2


class Water(NamedTuple):
    """For Eq. 13 in an abnormal case. The last two are for the interior, and for the rim."""

    links: np.ndarray  # of the terms in d'' and c''
    normal_evaporation: np.ndarray
    weights: np.ndarray  # that give a mean
    rain: np.ndarray  # the normal's pattern, with a mean of 1


class Month(NamedTuple):
    """What is fixed in one calendar month. Pairs are land, then sea."""

    number: int
    p: Parameters
    c: Constants
    sky: Sky
    tiles: tuple[Tile, Tile]
    weather: tuple[Weather, Weather]
    permanent: tuple[np.ndarray, np.ndarray]  # the share that is white all year
    observed_sea_before: np.ndarray  # K
    water: Water | None


class PaperColumns:
    def __init__(self, case: Case, month: Month, before: State) -> None:
        self._case, self._month, self._before = case, month, before
        self._air_inertia = month.c.air_capacity / months.SECONDS[month.number]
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
        self._albedo = AlbedoIteration(self._whiteness, list(start), ALBEDO_TOLERANCE)
        self._gradient_terms = np.zeros(case.grid.size)
        self._computed, self._withheld, self._unbalanced = False, np.zeros(2), 0.0

    @property
    def settled(self) -> bool:
        return self._albedo.settled and self._unbalanced < WATER_CLOSURE

    @property
    def albedo_iterations(self) -> int:
        return self._albedo.count

    def heating(self, air: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._case.departure or not self._computed:  # only abnormal cloud follows the air
            self._form = self._linearise(air)
        heating = self._evaluate(air)
        if self._computed and not self._albedo.settled and self._albedo.advance(self._surface):
            heating = self._evaluate(air)
        self._air, self._computed = air, True
        if self._month.water:
            self._close_water_budget(self._month.water)
        return heating, self._form[SLOPE]

    def _close_water_budget(self, water: Water) -> None:
        """Eq. 13 alone would create heat: withhold what condenses beyond what evaporates."""
        flux, condensed = self._fluxes()[:2]
        evaporated = (flux.evaporation * self._tile.share).sum(axis=0) - water.normal_evaporation
        excess = (
            water.weights * (condensed - self._month.sky.normal_condensation - evaporated)
        ).sum(axis=1)
        self._withheld, self._unbalanced = self._withheld + excess, np.abs(excess).max()

    def _fluxes(self) -> tuple[equations.Fluxes, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """With the condensation and cloud, and each tile's cover and albedo."""
        c, sky, tile, (snow, ice) = self._month.c, self._month.sky, self._tile, self._whiteness
        air, surface = self._air - c.air_reference, self._surface - SURFACE_REFERENCE
        condensed = equations.condensation(sky, ALL, air, self._gradient_terms)
        cloud = equations.cloud_cover(c, sky, ALL, condensed)
        cover = 1 - (1 - np.array(self._month.permanent)) * (1 - np.array([snow.cover, ice.cover]))
        albedo = equations.albedo(tile.bare_albedo, np.array([snow.albedo, ice.albedo]), 0.0, cover)
        return (
            equations.fluxes(c, sky, tile, ALL, air, surface, cloud, albedo),
            condensed,
            cloud,
            cover,
            albedo,
        )

    @cached_property
    def _tile(self) -> Tile:
        return Tile(*np.stack(self._month.tiles, axis=1))

    def _linearise(self, air: np.ndarray) -> np.ndarray:
        month, (land, sea), sea_before = self._month, self._month.tiles, self._sea_before
        if water := month.water:
            anomaly, neighbours = (
                air - month.c.air_reference - month.sky.normal_air,
                self._case.grid.neighbours,
            )
            withheld = (self._withheld[:, None] * water.rain).sum(axis=0)
            self._gradient_terms = convergence(water.links, neighbours, anomaly) - withheld
        if self._prescribed is not None:
            sea, sea_before = sea._replace(inertia=np.full(air.size, PRESCRIBED)), self._prescribed
        given = tuple(month.sky), tuple(land), tuple(sea), tuple(month.c)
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
        c, tile, surface, (snow, ice) = month.c, self._tile, self._surface, self._whiteness
        flux, condensed, cloud, cover, albedo = self._fluxes()

        def mean(values: np.ndarray) -> np.ndarray:
            return (tile.share * values).sum(axis=0)

        absorbed = equations.absorbed_in_air(c, sky, ALL, cloud) + equations.absorbed_at_surface(
            sky, ALL, cloud, mean(albedo)
        )
        storage = tile.inertia[1] * (surface[1] - self._sea_before)
        kept = flux.surface_radiation - flux.sensible - flux.evaporation
        celsius = surface[0] - ZERO_CELSIUS
        balance = snowpack.snowfall(month.weather[0].precipitation, celsius, month.p.daily_spread)
        balance -= snowpack.degree_day_melt(celsius, month.p.daily_spread, month.p.melt_factor)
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
            "melt_heat": np.zeros_like(cloud),
            "ocean_convergence": tile.share[1]
            * (storage - kept[1])
            * (self._prescribed is not None),
            "mass_balance": balance,
            "land": geography.land,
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
