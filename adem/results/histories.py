"""A history as a CF Dataset, gathered step by step, and taken up again from one."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
import xarray as xr

from adem.basics import months
from adem.basics.errors import InputError
from adem.climate.case import Fields
from adem.ice.sheets import Ice
from adem.reading import packing
from adem.results import restart
from adem.results.dataset import FILLED, MonthlyMaps, described, map_skeleton
from adem.results.doubts import beyond_validity, too_far
from adem.results.variables import THROUGH_AGES, THROUGH_YEARS
from adem.stepping.ages import Ages, Snapshot
from adem.stepping.years import Years, YearsDone

AGE = {"units": "kyr", "long_name": "Age, in thousands of years before 1950"}
MOSTLY_EMPTY = ("lithk", "sftgif", "sftlf", "acabf", "licalvf", "flow_convergence")
MOST_VALUES = 25_000_000  # of one monthly variable
SERIES = {"_FillValue": 1e20}


class Record(Protocol):
    runaway: str  # why the history ended early, if it did

    def steps(self) -> Iterator[str]:
        """Run on to the end, and say after each step how far it has come."""

    def dataset(self) -> xr.Dataset:
        """Of the history so far, with all that is needed to go on."""

    def doubts(self) -> list[str]: ...


def _first_of_each(doubts: list[str]) -> list[str]:
    """A forcing that is out of range for long is named once."""
    return list({doubt.partition(" = ")[0]: doubt for doubt in reversed(doubts)}.values())[::-1]


class AgesRecord:
    def __init__(self, history: Ages, earlier: xr.Dataset | None) -> None:
        self._history, self._count, self._values = history, 0, Fields()
        if earlier is None:
            self._at = history.start()
            self._add(history.maps(self._at, history.weather(self._at.ka, self._at.warming)))
        else:
            arrays, facts = restart.stored(earlier)
            state, last_year, ice = (
                restart.group_of(k, arrays) for k in ("state", "last_year", "ice")
            )
            plain = {name: arrays[name] for name in ("warming", "anomalies", "trend", "budget")}
            self._at = Snapshot(
                facts["ka"],
                state,
                last_year,
                ice=Ice(**ice, sea=facts["sea"]),
                mapped_ka=facts["mapped_ka"],
                **plain,
            )
            stored = earlier.sortby("age", ascending=False).transpose("age", "y", "x", ...)
            maps = {k: stored[k].values for k in ["age", *THROUGH_AGES] if k in stored}
            for row in range(stored.sizes["age"]):
                self._add({name: values[row] for name, values in maps.items()}, scaled=True)
        self.runaway = history.runaway(self._at)

    def _add(self, maps: Fields, scaled: bool = False) -> None:
        for name, values in maps.items():
            if name not in self._values:  # memory that is never written is never taken
                kind = np.float32 if np.ndim(values) else float
                self._values[name] = np.empty((self._history.most_maps, *np.shape(values)), kind)
            factor = 1 if scaled or name == "age" else THROUGH_AGES[name].factor
            self._values[name][self._count] = values * factor
        self._count += 1

    def steps(self) -> Iterator[str]:
        for at, maps in () if self.runaway else self._history.steps(self._at):
            self._at, self.runaway = at, self._history.runaway(at)
            for one in maps:
                self._add(one)
            yield f"{at.ka:g} ka, with {self._values['ice_volume'][self._count - 1]:.0f} m of ice"
            if self.runaway:
                return

    def doubts(self) -> list[str]:
        timeline, ages = self._history.timeline, self._values["age"][: self._count]
        changes = self._values["temperature_change"][: self._count]
        found = [doubt for ka in ages for doubt in beyond_validity(timeline.at(ka))]
        found += beyond_validity(self._history.settings)  # with the ice's parameters
        return _first_of_each(found) + too_far(changes[np.argmax(np.abs(changes))])

    def dataset(self) -> xr.Dataset:
        at, grid = self._at, self._history.sheets.grid
        values = {name: array[: self._count] for name, array in self._values.items()}
        age = xr.Variable("age", values.pop("age"), AGE, {"_FillValue": None})
        variables = {}
        for name, array in values.items():
            encoding = FILLED | packing.COMPRESSED if name in MOSTLY_EMPTY else FILLED
            about = described(THROUGH_AGES[name], array.ndim > 1)
            dims = ("age", "y", "x")[: array.ndim]
            variables[name] = xr.Variable(
                dims, array, about, encoding if array.ndim > 1 else SERIES
            )
        dataset = map_skeleton(grid).assign_coords(age=age).assign(variables)
        ice = {name: getattr(at.ice, name) for name in ("thickness", "bed", "thawed")}
        arrays = {name: getattr(at, name) for name in ("warming", "anomalies", "trend", "budget")}
        for group, members in (("state", at.state), ("last_year", at.last_year), ("ice", ice)):
            arrays |= restart.grouped(group, members)
        facts = {"ka": at.ka, "mapped_ka": at.mapped_ka, "sea": at.ice.sea}
        packed = packing.pack("restart", restart.MEANING, arrays, facts, dataset["lithk"])
        return dataset.assign(packed).assign_attrs(map_grid=grid.name)


class YearsRecord:
    runaway = ""

    def __init__(self, history: Years, earlier: xr.Dataset | None) -> None:
        self._history, grid = history, history.normal.case.grid
        first, count = history.timeline.first_year, history.settings["history.years"]
        if 12 * count * grid.size > MOST_VALUES:
            raise InputError(
                f"history.years is at most {MOST_VALUES // 12 // grid.size} on {grid.name}"
            )
        self._maps = MonthlyMaps(grid, 12 * (first - 1) + np.arange(12 * count), THROUGH_YEARS)
        self._name = "tas" if history.settings["physics"] == "extended" else "ts"
        self._at, self._changes = history.start(), []
        if earlier is not None:
            arrays, facts = restart.stored(earlier)
            self._at = YearsDone(facts["years"], restart.group_of("state", arrays))
            self._changes, history.all_closed = (
                earlier["temperature_change"].values.tolist(),
                facts["closed"],
            )
            self._maps.take_up(earlier)

    def steps(self) -> Iterator[str]:
        baseline = self._history.baseline
        for at, case, year in self._history.steps(self._at):
            self._at = at
            self._maps.add(case, year, (baseline.case, baseline.cycle.fields))
            change = (
                np.array([month[self._name] for month in year]) - baseline.cycle.fields[self._name]
            )
            self._changes.append(float(case.grid.mean(months.annual_mean(change))))
            yield f"year {self._years()[-1]}, {self._changes[-1]:+.2f} K"

    def _years(self) -> np.ndarray:
        return self._history.timeline.first_year + np.arange(self._at.years, dtype=np.int32)

    def doubts(self) -> list[str]:
        found = [
            d for year in self._years() for d in beyond_validity(self._history.timeline.at(year))
        ]
        unclosed = ["the heat budgets of some months did not close"] * (
            not self._history.all_closed
        )
        return _first_of_each(found) + too_far(max(self._changes, key=abs)) + unclosed

    def dataset(self) -> xr.Dataset:
        year = xr.Variable("year", self._years(), {"long_name": "Year", "units": "1"})
        about = described(THROUGH_AGES["temperature_change"], False)
        dataset = self._maps.dataset().assign_coords(year=year)
        dataset["temperature_change"] = xr.Variable("year", self._changes, about, SERIES)
        facts = {"years": self._at.years, "closed": bool(self._history.all_closed)}
        arrays = restart.grouped("state", self._at.state)
        return dataset.assign(
            packing.pack("restart", restart.MEANING, arrays, facts, dataset["ts"])
        )
