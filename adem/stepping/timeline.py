"""The forcing of a history: at each time, the settings of the single run that it would be."""

import re

import numpy as np

from adem.basics import resources
from adem.basics.errors import InputError, note_use, warn
from adem.boundary import gases
from adem.experiment import checks
from adem.experiment.settings import SETTINGS, Settings, changed, defaults, through_ages
from adem.reading.tables import Table, plain_name, read_table

RAMP = 1.01  # the growth of CO2 in a year of `co2-ramp`
VARIABLE = [
    key.removeprefix("forcing.")
    for key, setting in SETTINGS.items()
    if key.startswith("forcing.") and "number" in setting.kind and key != "forcing.ice_sheets_ka"
]
Series = tuple[np.ndarray, np.ndarray]  # rising times, and their values


class Timeline:
    """Times are ages in ka, or years as the table counts them."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._ages = settings, through_ages(settings)
        self._series: dict[str, Series] = {}
        self.first_year, self.monthly = 1, False  # whether the forcing changes within a year
        source = settings["history.forcing"]
        if source is not None and source not in SETTINGS["history.forcing"].choices:
            self._read(source)
        if (
            self._ages
            and settings["forcing.co2_ppm"] is None
            and "forcing.co2_ppm" not in self._series
        ):
            self._series["forcing.co2_ppm"] = _ice_core(settings)
            if source != "ice-core":
                note_use("CO2: the ice core's, since the table has none")

    def at(self, time: float) -> Settings:
        given = self._settings
        settings = defaults(given["physics"]) | {
            key: value
            for key, value in given.items()
            if value is not None and not key.startswith("history.")
        }
        varied = {key: float(np.interp(time, *series)) for key, series in self._series.items()}
        if given["history.forcing"] == "co2-ramp":
            varied["forcing.co2_ppm"] = given["forcing.co2_ppm"] * RAMP ** (
                time - self.first_year + 1
            )
        if self._ages:
            ch4, n2o = gases.with_co2((settings | varied)["forcing.co2_ppm"])
            following = {"forcing.orbit_ka": time, "forcing.ch4_ppb": ch4, "forcing.n2o_ppb": n2o}
            settings |= {key: value for key, value in following.items() if given[key] is None}
        if "forcing.perihelion" in varied:
            varied["forcing.perihelion"] %= 360
        return settings | varied

    def _read(self, path: str) -> None:
        clocks = ("ka", "age_ka", "age") if self._ages else ("year", "years")
        table = read_table(
            path, lambda names: not set(names).isdisjoint(clocks), f"a column `{clocks[0]}`"
        )
        clock = table.find(clocks)
        assert clock is not None
        if self._ages and re.search(r"\b(yrs?|years?|ma)\b", table.header[clock].lower()):
            raise InputError(f"{path}: its ages must be in ka, not as {table.header[clock]!r}")
        times = table.numbers(clock)
        if np.isnan(times).any():
            raise table.refusal(int(np.argmax(np.isnan(times))), f"it has no {clocks[0]}")
        span = self._span(times)
        for column, key in _settings_of(table, clock).items():
            if key in changed(self._settings):
                raise InputError(f"{key} is both set and a column of {path}")
            if self._settings["physics"] not in SETTINGS[key].physics:
                raise InputError(f"{path}: physics {self._settings['physics']} does not use {key}")
            self._series[key] = _series(table, times, column, key, span)
        names = ", ".join(key.removeprefix("forcing.") for key in self._series)
        note_use(f"Forcing: {names}, {clocks[0]} {span[0]:g} to {span[1]:g}, from {path}")

    def _span(self, times: np.ndarray) -> tuple[float, float]:
        if self._ages:
            return self._settings["history.to_ka"], self._settings["history.from_ka"]
        self.first_year, self.monthly = int(np.floor(times.min())), bool((times % 1).any())
        return times.min(), self.first_year + self._settings[
            "history.years"
        ] - 1 + 0.9 * self.monthly


def _settings_of(table: Table, clock: int) -> dict[int, str]:
    """The setting that each column stands for."""
    keys: dict[int, str] = {}
    for column, heading in enumerate(table.header):
        name = plain_name(re.sub(r"\((pp[mb])v?\)|\[(pp[mb])v?\]", r" \1\2", heading)).removeprefix(
            "forcing."
        )
        if name in VARIABLE:
            if f"forcing.{name}" in keys.values():
                raise InputError(f"{table.path} has two columns named {name}")
            keys[column] = f"forcing.{name}"
        elif column != clock and name:
            if any(re.fullmatch(r"[-+\d.,eE]+", row[column]) for row in table.rows):
                raise InputError(
                    f"{table.path} has a column {heading!r}, which is no forcing that can vary; "
                    f"the nearest is {checks.nearest(name, VARIABLE)}"
                )
            warn(f"{table.path}: its column {heading!r} holds no numbers, and was passed over")
    if not keys:
        raise InputError(f"{table.path} has no column of forcing, such as co2_ppm")
    return keys


def _series(
    table: Table, times: np.ndarray, column: int, key: str, span: tuple[float, float]
) -> Series:
    """Sorted. A gap is bridged, and a row may be repeated but not contradicted."""
    values, name = table.numbers(column), table.header[column]
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[np.argsort(times[rows], kind="stable")]
    if not rows.size:
        raise InputError(f"{table.path}: its column {name} is empty")
    for row in rows[[np.argmin(values[rows]), np.argmax(values[rows])]]:
        try:
            checks.checked(key, values[row])
        except InputError as error:
            raise table.refusal(row, str(error)) from None
    for earlier, row in zip(rows, rows[1:], strict=False):
        if times[row] == times[earlier] and values[row] != values[earlier]:
            raise table.refusal(
                row, f"{times[row]:g} has another {name} on line {table.lines[earlier]}"
            )
    for row, short in ((rows[0], times[rows[0]] > span[0]), (rows[-1], times[rows[-1]] < span[1])):
        if short:
            cause = (
                f"{name} ends at {times[row]:g}, but the history needs {span[0]:g} to {span[1]:g}"
            )
            raise table.refusal(row, cause)
    series = np.unwrap(values[rows], period=360) if key == "forcing.perihelion" else values[rows]
    return times[rows], series


def _ice_core(settings: Settings) -> Series:
    """From 1850 to the present it keeps its last pre-industrial value."""
    core = resources.table("bereiter2015")
    if settings["history.to_ka"] < 0 or settings["history.from_ka"] > core["ka"][-1]:
        raise InputError(
            f"the ice core covers {core['ka'][-1]:.0f} to 0 ka. Beyond that, set forcing.co2_ppm, "
            "or give a table as history.forcing"
        )
    return core["ka"], core["co2_ppm"]
