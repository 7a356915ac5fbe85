"""A history through ages: the climate and the ice take turns.

Each step finds the climate of its end first, under ice carried on at its last rate of change. The
ice then crosses the step while its weather goes evenly from the old climate to the new one.
"""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from adem.basics import months
from adem.basics.constants import DAY, ICE_DENSITY
from adem.basics.errors import InputError
from adem.basics.grid import named_grid
from adem.basics.orbit import insolation
from adem.basics.parameters import usual_values
from adem.boundary.geography import Relief
from adem.boundary.ice_relief import Outline, outline
from adem.climate.case import Fields, State
from adem.climate.extended.columns import TileColumns
from adem.climate.extended.model import Extended
from adem.experiment import parameters
from adem.experiment.experiment import Experiment
from adem.experiment.settings import Settings
from adem.ice import parameters as ice_parameters
from adem.ice.mass_balance import Weather
from adem.ice.sheets import Ice, IceSheets
from adem.stepping import ice_sources, inputs
from adem.stepping.downscaling import Downscaling, zonal_insolation
from adem.stepping.simulator import Progress, Simulator, departing, first_state
from adem.stepping.spinup import Checkpoint, spin_up
from adem.stepping.timeline import Timeline
from adem.stepping.year import Stepper

YEARS_PER_KA = 2  # of climate
HASTE = 2.0  # each year, the sea's mean drift is carried on for this many more
HASTY_DEPTH = 60.0  # m: the least mixed layer that bears all of that
START_TOLERANCE = 0.05  # K
WIDEST_SPACING = 2.0  # ka between maps
USUAL_MAPS, MOST_VALUES = 400, 25_000_000  # of one variable
PREINDUSTRIAL_CO2, GLACIAL_CO2 = 284.0, 190.0
MOST_ICE, MOST_COOLING = 250.0, 20.0  # m of sea level and K: beyond these the ice has run away


class Snapshot(NamedTuple):
    """All that a history needs to go on."""

    ka: float
    state: State
    last_year: State
    warming: np.ndarray  # (month, cell) at 700 hPa, since today
    anomalies: np.ndarray  # (year or DJF or JJA, cell) at 2 m, from the baseline
    ice: Ice
    trend: np.ndarray  # of the ice's outline, for each ka
    budget: np.ndarray  # since the last map
    mapped_ka: float  # that map's age


def ice_sheets(settings: Settings) -> IceSheets:
    values = usual_values(ice_parameters.Parameters, ice_parameters.TABLE)
    p = ice_parameters.Parameters(**values | parameters.given(settings, "ice"))
    return IceSheets(named_grid(settings["history.ice_grid"]), p)


def glaciality(co2_ppm: float) -> float:
    """It goes with ln CO2, from 0 before industry to 1 at the last glacial maximum."""
    return float(np.log(PREINDUSTRIAL_CO2 / co2_ppm) / np.log(PREINDUSTRIAL_CO2 / GLACIAL_CO2))


def _haste(settings: Settings) -> float:
    """A fixed rim or a thin mixed layer settles the sea so fast that haste would overshoot."""
    if settings["rim"] == "fixed":
        return 0.0
    depth = parameters.values(settings)["parameters.mixed_layer_depth"]
    return float(np.clip((1 + HASTE) * depth / HASTY_DEPTH - 1, 0, HASTE))


def expected_outline(sheets: IceSheets, ice: Ice, trend: np.ndarray, ka: float) -> Outline:
    """After this many more thousands of years."""
    cover, land, height = outline(sheets, ice) + ka * trend
    return Outline(cover.clip(0, 1), land.clip(0, 1), height.clip(0))


class Ages:
    def __init__(
        self, simulator: Simulator, experiment: Experiment, progress: Progress | None
    ) -> None:
        self.settings = settings = experiment.settings
        self.timeline, self.sheets = Timeline(settings), ice_sheets(settings)
        first = self.timeline.at(settings["history.from_ka"])
        self._simulator, self._relief = simulator, simulator.relief(first)
        self._normals, self._dynamic = simulator.normals(first), None
        self._prescribed: ice_sources.Prescribed = lambda ka: self._relief
        if settings["history.ice"] == "dynamic":
            self._dynamic = ice_sources.Dynamic(self.sheets, self._relief)
        elif settings["history.ice"] != "fixed":
            self._prescribed = ice_sources.between_files(settings, self._relief)
        self._sea = inputs.prescribed_sea(first, self._relief)
        self.grid, self._step = inputs.grid_of(settings), settings["history.step_years"] / 1000
        self._every = self._thinning()
        self.normal, self.baseline = simulator.references(experiment, progress)
        self.downscaling = Downscaling(
            self.sheets, self.grid, self._normals.on_lattice("precipitation")
        )
        self._on_ice_grid = self.grid.interpolation(
            *map(self.sheets.grid.to_box, (self.sheets.grid.lat, self.sheets.grid.lon))
        )

    def _thinning(self) -> int:
        """Maps are kept for one step in so many."""
        span = self.settings["history.from_ka"] - self.settings["history.to_ka"]
        every = int(
            max(min(np.ceil(span / self._step / USUAL_MAPS), WIDEST_SPACING / self._step), 1)
        )
        count = span / (every * self._step / np.ceil(self._step / WIDEST_SPACING))
        self.most_maps = 2 * int(count) + USUAL_MAPS  # a continued history may have kept more
        if count * self.sheets.area.size > MOST_VALUES:
            most = WIDEST_SPACING * MOST_VALUES // self.sheets.area.size
            raise InputError(f"a history on this history.ice_grid spans at most {most:.0f} ka")
        return every

    def forcing(self, ka: float) -> Settings:
        """The Atlantic's weakening with glacial CO2 belongs to the model's own ice."""
        settings = self.timeline.at(ka)
        if self._dynamic:
            glacial = max(glaciality(settings["forcing.co2_ppm"]), 0)
            lost = self.sheets.p.atlantic_weakening * glacial
            settings["forcing.atlantic_transport"] *= max(1 - lost, 0)
        return settings

    def physics(self, settings: Settings, relief: Relief) -> Extended:
        case = inputs.case_of(settings, self._normals, relief)
        varies = isinstance(settings["forcing.sst_anomaly"], float)
        sea = inputs.prescribed_sea(settings, relief) if varies else self._sea
        return Extended(departing(case, settings, self.normal, self.baseline, sea))

    def _summary(self, ta700: np.ndarray, tas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        change = tas - self.baseline.cycle.fields["tas"]
        seasons = months.to_seasons(change)
        anomalies = np.array([months.annual_mean(change), seasons[0], seasons[2]])
        return ta700 - self.normal.cycle.fields["ta700"], anomalies

    def start(self) -> Snapshot:
        """The climate is at rest under the first age's forcing and ice."""
        ka = self.settings["history.from_ka"]
        relief = self._prescribed(ka)
        ice = (
            self._dynamic.start if self._dynamic else ice_sources.ice_under(self.sheets, relief)[0]
        )
        begun = Checkpoint(first_state(self.normal, self.baseline))
        cycle = spin_up(self.physics(self.forcing(ka), relief), START_TOLERANCE, 60, begun)
        summary = self._summary(cycle.fields["ta700"], cycle.fields["tas"])
        none = np.zeros((3, *ice.bed.shape))
        return Snapshot(
            ka, cycle.checkpoint.state, cycle.checkpoint.last_year, *summary, ice, none, none, ka
        )

    def _climate(self, at: Snapshot, ka: float) -> Snapshot:
        """That of a later age."""
        relief, span = self._prescribed(ka), at.ka - ka
        if self._dynamic:
            expected = expected_outline(self.sheets, at.ice, at.trend, span)
            relief = self._dynamic.reliefs.of(expected, at.ice.sea)
        physics = self.physics(self.forcing(ka), relief)
        stepper, state, last_year = Stepper(physics), at.state, at.last_year
        sea = self.grid.area * (1 - physics.case.geography.land) + 1e-9
        for _ in range(int(np.clip(round(YEARS_PER_KA * span), 1, 10))):
            year = stepper.year(state, last_year)
            ended, last_year = year[months.JULY].state, stepper.remembered(year)
            open_sea = ended["enthalpy"] > 0
            drift = np.average((ended["enthalpy"] - state["enthalpy"]) * open_sea, weights=sea)
            state = physics.with_warmer_sea(ended, _haste(self.settings) * drift * open_sea)
        tas = np.array([cast(TileColumns, month.columns).tas() for month in year])
        warming, anomalies = self._summary(last_year["air"], tas)
        return at._replace(
            ka=ka, state=state, last_year=last_year, warming=warming, anomalies=anomalies
        )

    def weather(self, ka: float, warming: np.ndarray) -> Weather:
        settings = self.timeline.at(ka)
        sunlight = zonal_insolation(inputs.orbit_of(settings), settings["forcing.solar_factor"])
        if not settings["forcing.seasons"]:
            sunlight = np.tile(months.annual_mean(sunlight), (12, 1))
        return self.downscaling.weather(warming, sunlight, glaciality(settings["forcing.co2_ppm"]))

    def steps(self, at: Snapshot) -> Iterator[tuple[Snapshot, list[Fields]]]:
        """The end of each step, and the maps that it has added."""
        oldest, youngest = self.settings["history.from_ka"], self.settings["history.to_ka"]
        weather = self.weather(at.ka, at.warming)
        while at.ka > youngest:
            number = int((oldest - at.ka) / self._step + 1e-6) + 1
            end = self._climate(at, max(round(oldest - number * self._step, 6), youngest))
            parts, maps, now = int(np.ceil((at.ka - end.ka) / WIDEST_SPACING - 1e-9)), [], at
            for share in np.arange(1, parts + 1) / parts:
                ka, warming, anomalies = (
                    (1 - share) * getattr(at, name) + share * getattr(end, name)
                    for name in ("ka", "warming", "anomalies")
                )
                ka = end.ka if share == 1 else round(float(ka), 6)
                earlier, weather = weather, self.weather(ka, warming)
                now = self._ice(now, ka, earlier, weather)._replace(anomalies=anomalies)
                if number % self._every == 0 or ka == youngest or self.runaway(now):
                    maps.append(self.maps(now, weather))
                    now = now._replace(budget=0 * now.budget, mapped_ka=ka)
            after, before = (np.array(outline(self.sheets, one.ice)) for one in (now, at))
            trend = (after - before) / (at.ka - end.ka)
            at = end._replace(ice=now.ice, trend=trend, budget=now.budget, mapped_ka=now.mapped_ka)
            yield at, maps

    def _ice(self, at: Snapshot, ka: float, earlier: Weather, later: Weather) -> Snapshot:
        if not self._dynamic:
            return at._replace(
                ka=ka, ice=ice_sources.ice_under(self.sheets, self._prescribed(ka))[0]
            )
        ice, budget = self.sheets.advance(
            at.ice, self.downscaling.normals, earlier, later, 1000 * (at.ka - ka)
        )
        return at._replace(ka=ka, ice=ice, budget=at.budget + budget)

    def runaway(self, at: Snapshot) -> str:
        """Why the history cannot go on, if it cannot."""
        volume, cooling = self.sheets.volumes(at.ice).sum(), -self.grid.mean(at.anomalies[0])
        if volume < MOST_ICE and cooling < MOST_COOLING:
            return ""
        return (
            f"runaway glaciation at {at.ka:g} ka: the ice holds {volume:.0f} m of sea level, and "
            f"the climate has cooled by {cooling:.0f} K. The model is not valid beyond "
            f"{MOST_ICE:.0f} m or {MOST_COOLING:.0f} K, so the history ends there"
        )

    def maps(self, at: Snapshot, weather: Weather) -> Fields:
        """What is written for one age. Rates are in kg m-2 s-1."""
        sheets, ice, settings = self.sheets, at.ice, self.timeline.at(at.ka)
        per_second = ICE_DENSITY / (365 * DAY)
        if self._dynamic:
            shape, years = outline(sheets, ice), max(1000 * (at.mapped_ka - at.ka), 1.0)
            rates = dict(
                zip(
                    ("acabf", "licalvf", "flow_convergence"),
                    at.budget * per_second / years,
                    strict=True,
                )
            )
        else:
            shape = ice_sources.ice_under(sheets, self._prescribed(at.ka))[1]
            balance = sheets.conditions(
                ice, self.downscaling.normals, weather, weather, 0.0
            ).balance
            rates = {
                "acabf": per_second * np.where((ice.thickness > 0) & (balance > -100), balance, 0)
            }
        names = "tas_anomaly", "tas_djf_anomaly", "tas_jja_anomaly"
        return {
            "age": np.array(at.ka),
            "lithk": ice.thickness,
            "topg": ice.bed,
            **shape._asdict(),
            **rates,
            **dict(zip(names, self._on_ice_grid(at.anomalies), strict=True)),
            **regional_volumes(sheets, ice),
            "sea_level": np.array(ice.sea),
            "temperature_change": self.grid.mean(at.anomalies[0]),
            "co2_ppm": np.array(settings["forcing.co2_ppm"]),
            "summer_insolation": settings["forcing.solar_factor"]
            * insolation(65, 6, inputs.orbit_of(settings)),
        }


def regional_volumes(sheets: IceSheets, ice: Ice) -> Fields:
    volumes, lat, east = sheets.volumes(ice).ravel(), sheets.grid.lat, sheets.grid.lon - 360
    # Through Davis Strait, Baffin Bay and Nares Strait; and through Denmark and Fram Straits.
    west_of_greenland = east < np.interp(
        lat, [60, 67, 77, 79, 82, 84], [-55, -57, -75, -73, -61, -55]
    )
    greenland = ~west_of_greenland & (east < np.interp(lat, [60, 67, 70, 80], [-38, -27, -15, -3]))
    america = west_of_greenland & (east > -169)
    america, greenland = america | (greenland & (lat < 58)), greenland & (lat >= 58)
    regions = {
        "": True,
        "_america": america,
        "_greenland": greenland,
        "_eurasia": ~america & ~greenland,
    }
    return {f"ice_volume{name}": (volumes * inside).sum() for name, inside in regions.items()}
