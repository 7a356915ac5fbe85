"""One month of the tiled columns: the tiles are solved under the air, and so eliminated."""

from typing import NamedTuple

import numpy as np

from adem.basics import months
from adem.basics.compiled import kernel
from adem.climate.case import CLOSURE, Case, Fields, State
from adem.climate.extended import diagnostics
from adem.climate.extended.land import Land, step_land
from adem.climate.extended.ocean import OceanMonth
from adem.climate.extended.parameters import Parameters
from adem.climate.extended.sea import Sea, step_sea
from adem.climate.extended.tiles import Tiles, add_to_cells
from adem.climate.whitening import (
    FROM_PHYSICS,
    AlbedoIteration,
    Whiteness,
    first_guess,
    recent_months,
)
from adem.schemes.catalogue import Weather

ALBEDO_TOLERANCE = 0.003  # K, for a published scheme: well below the spin-up's tolerance
RADIATIVE_DAMPING, SEA_EXCHANGE = 2.5, 10.0  # W m-2 K-1: for a first guess of F3
FLATTEST, STEEPEST = -0.5, -50.0  # W m-2 K-1: limits on F3, which keep Eq. 3 diagonally dominant


class Month(NamedTuple):
    number: int
    land_tiles: Tiles
    sea_tiles: Tiles
    land: Land
    sea: Sea
    ocean: OceanMonth
    condensation: np.ndarray  # G5, less any evaporation that returns at once
    overturning: np.ndarray


@kernel
def _secant(
    slope: np.ndarray,
    air: np.ndarray,
    heating: np.ndarray,
    last_air: np.ndarray,
    last_heating: np.ndarray,
) -> None:
    """F3 from the last two iterates. It needs no derivative, so any scheme can join in."""
    for i in range(slope.size):
        step = air[i] - last_air[i]
        if abs(step) > 0.01:
            slope[i] = min(max((heating[i] - last_heating[i]) / step, STEEPEST), FLATTEST)


class TileColumns:
    def __init__(self, case: Case, p: Parameters, month: Month, before: State) -> None:
        self._case, self._p, self._month, self._before = case, p, month, before
        self._plain_parameters = tuple(p)  # numba takes in a plain tuple five times faster
        self._inertia = 1e6 * p.air_capacity / months.SECONDS[month.number]
        self._returned = float(case.departure is not None)  # of the evaporation, as G5
        self._given = (
            month.condensation
            + month.overturning
            + case.greenhouse[month.number]
            + self._inertia * before["air"]
        )
        self._enthalpy = month.ocean.enthalpy.copy()
        self._skin, self._ice_skin, self._sea_surface = (
            first_guess(case, f"tile_{name}", month.number, before[name]).take(tiles.slot)
            for name, tiles in (
                ("skin", month.land_tiles),
                ("ice_skin", month.sea_tiles),
                ("sea", month.sea_tiles),
            )
        )
        self._recent = self._recent_months(before) | before  # the first month has no past
        self._snow = self._whiteness(month.land_tiles, sea=False)
        self._ice = self._whiteness(month.sea_tiles, sea=True)
        self._albedo = AlbedoIteration(
            (self._snow, self._ice), (self._skin, self._sea_surface), ALBEDO_TOLERANCE
        )
        exchange = SEA_EXCHANGE * (1 + self._returned) * (1 - case.geography.land)
        self._slope = -self._inertia - RADIATIVE_DAMPING - exchange
        self._last: tuple[np.ndarray, np.ndarray] | None = None
        self._iterations = 0

    def _whiteness(self, tiles: Tiles, sea: bool) -> Whiteness:
        month, own = self._month, np.full(tiles.cell.size, FROM_PHYSICS)
        case, known = self._case, dict.fromkeys(Weather._fields[1:], own)
        if any(case.schemes):  # only they look at the weather
            monthly = {
                "cloud": case.normals["cloud"],
                "precipitation": case.normals["precipitation"],
                "noon_zenith": case.sunlight.noon_zenith,
            }
            known |= {name: field[month.number, tiles.cell] for name, field in monthly.items()}
            known["forest"] = np.zeros_like(own) if sea else month.land.forest
            if (recent := self._recent.get("recent_sea" if sea else "recent_land")) is not None:
                known["recent"] = recent.reshape(12, -1)[:, tiles.slot]
        return Whiteness(case, month.number, Weather(sea, **known), tiles.slot)

    def _recent_months(self, state: State) -> State:
        land = recent_months(self._case, "recent_land", self._before, state["skin"])
        return land | recent_months(self._case, "recent_sea", self._before, state["sea"])

    @property
    def settled(self) -> bool:
        return self._albedo.settled and all(
            np.abs(f).max(initial=0) < CLOSURE for f in self._imbalances
        )

    @property
    def albedo_iterations(self) -> int:
        return self._albedo.count or self._iterations

    def heating(self, air: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        heating = self._step_tiles(air)
        if self._last:
            self._iterations += 1
            _secant(self._slope, air, heating, *self._last)
            if not self._albedo.settled and self._albedo.advance((self._skin, self._sea_surface)):
                heating = self._step_tiles(air)
        self._last = air, heating
        return heating, self._slope

    def _step_tiles(self, air: np.ndarray) -> np.ndarray:
        p, month, snow, ice = self._plain_parameters, self._month, self._snow, self._ice
        land, sea = month.land_tiles, month.sea_tiles
        from_land, land_left, self._snow_water, self._soil_water = step_land(
            p, month.land, air[land.cell], (snow.cover, snow.albedo), self._returned, self._skin
        )
        from_sea, sea_left, self._sea_surface = step_sea(
            p,
            month.sea,
            air[sea.cell],
            (ice.cover, ice.albedo),
            self._returned,
            self._enthalpy,
            self._ice_skin,
        )
        self._air, self._imbalances = air, (land_left, sea_left)
        heating = self._given - self._inertia * air
        add_to_cells(heating, land.cell, land.share, from_land)
        add_to_cells(heating, sea.cell, sea.share, from_sea)
        return heating

    def _kept_snow(self) -> np.ndarray:
        end_of_summer = self._month.number == months.AUGUST
        return (
            np.minimum(self._snow_water, self._p.lasting_snow)
            if end_of_summer
            else self._snow_water
        )

    def state(self) -> State:
        before, land, sea = self._before, self._month.land_tiles, self._month.sea_tiles
        state = {
            "air": self._air,
            "skin": land.placed(self._skin, before["skin"]),
            "snow": land.placed(self._kept_snow(), before["snow"]),
            "soil": land.placed(self._soil_water, before["soil"]),
            "enthalpy": sea.placed(self._enthalpy, before["enthalpy"]),
            "ice_skin": sea.placed(self._ice_skin, before["ice_skin"]),
            "sea": sea.placed(self._sea_surface, before["sea"]),
        }
        return state | self._recent_months(state)

    def temperatures(self) -> np.ndarray:
        return np.concatenate([self._air, self._skin, self._sea_surface])

    def fields(self) -> Fields:
        p, month, case, air = self._p, self._month, self._case, self._air
        land = diagnostics.of_land(
            p, month.land, air[month.land_tiles.cell], self._skin, self._snow, self._kept_snow()
        )
        sea = diagnostics.of_sea(
            p,
            month.sea,
            air[month.sea_tiles.cell],
            self._enthalpy,
            self._ice_skin,
            self._ice,
            self._before["enthalpy"][month.sea_tiles.cell],
        )
        fields = diagnostics.of_cells(case.geography, month.land_tiles, land, month.sea_tiles, sea)
        state = self.state()
        rlut = fields["rlut"] - case.greenhouse[month.number]
        kept = case.sunlight.insolation[month.number] - fields["rsut"] - rlut
        rain_heat = month.condensation + self._returned * fields["hfls"]
        return fields | {
            "rlut": rlut,
            "clt": case.normals["cloud"][month.number],
            "air_storage": self._inertia * (air - self._before["air"]),
            "air_radiation": kept - fields["surface_radiation"],
            "rain_heat": rain_heat,
            "overturning": month.overturning,
            "condensation": rain_heat + fields["fusion"],
            "enthalpy": state["enthalpy"],
            "tile_skin": state["skin"],
            "tile_sea": state["sea"],
            "tile_ice_skin": state["ice_skin"],
            "tile_open_water": month.sea_tiles.placed(month.ocean.open_water, np.ones_like(air)),
        }
