"""The year and month of each time step, in any calendar."""

import re
import warnings
from typing import NamedTuple

import cftime
import netCDF4
import numpy as np

from adem.basics import months
from adem.basics.errors import InputError
from adem.reading.netcdf import File, Variable, attribute, is_numeric, values


class Dates(NamedTuple):
    year: np.ndarray
    month: np.ndarray  # January is 0
    doubt: str = ""  # what had to be assumed

    @classmethod
    def counted(cls, count: np.ndarray, doubt: str = "") -> "Dates":
        """From months since January of year 0."""
        year, month = np.divmod(np.floor(count).astype(int), 12)
        return cls(year, month, doubt)


def dates_of(file: File, time: Variable | None, steps: int) -> Dates | None:
    """None for a single map without a date."""
    if time is None:
        if steps == 12:
            return Dates.counted(
                np.arange(12),
                "has no time values, so its twelve maps were read as January to December",
            )
        if steps > 1:
            raise InputError(f"its {steps} time steps have no dates")
        return None
    if not is_numeric(time):
        return _from_labels(time)
    stamps, units = np.atleast_1d(values(time)), attribute(time, "units")
    if not np.isfinite(stamps).all():
        raise InputError("some of its times are missing")
    if " since " in units.lower():
        return _from_offsets(file, time, stamps, units)
    if "%Y%m%d" in units or stamps.min() > 1e7:
        return Dates.counted(stamps // 10000 * 12 + stamps // 100 % 100 - 1)
    if steps == 1:
        return Dates.counted(stamps - 1) if "mon" in f"{time.name} {units}".lower() else None
    if sorted(stamps) == list(range(1, 13)) or (
        "mon" in f"{time.name} {units}".lower() and steps == 4 and np.ptp(stamps) == 9
    ):
        return Dates.counted(stamps - 1)
    if np.array_equal(np.floor(stamps), range(12)):
        return Dates.counted(
            stamps, "counts its twelve maps from 0, so they were read as January to December"
        )
    raise InputError(
        f"its time has units {units!r}: it needs 'days since ...' or the like, or months 1 to 12"
    )


def _from_labels(time: Variable) -> Dates:
    raw = time[:]
    labels = (
        netCDF4.chartostring(raw) if raw.dtype.kind == "S" and raw.ndim == 2 else np.atleast_1d(raw)
    )
    known = {name[:3].upper(): k for k, name in enumerate(months.NAMES)}
    known |= {name: season[1] for name, season in months.SEASONS.items()}
    found = [known.get(str(label).strip()[:3].upper(), -1) for label in labels]
    if -1 in found:
        raise InputError("its time labels are neither months nor DJF, MAM, JJA and SON")
    return Dates.counted(np.array(found))


def _from_offsets(file: File, time: Variable, stamps: np.ndarray, units: str) -> Dates:
    calendar = attribute(time, "calendar").lower() or "standard"
    calendar = {"365": "noleap", "no_leap": "noleap", "360": "360_day", "365_days": "noleap"}.get(
        calendar, calendar
    )
    bounds = file.variables.get(attribute(time, "bounds") or attribute(time, "climatology"))
    if (
        bounds is not None
        and bounds.shape == (stamps.size, 2)
        and np.isfinite(edges := values(bounds)).all()
    ):
        # Some models stamp a mean with its end. A climatology's bounds span many years.
        start, end = (_months_elapsed(edge, units, calendar) for edge in edges.T)
        if (end > start).all():
            return Dates.counted(start + (end - start - 1e-3) % 12 / 2)
    count = _months_elapsed(stamps, units, calendar)
    if (
        count.size > 1
        and 0.8 < np.median(np.diff(np.sort(count))) < 1.2
        and np.ptp(count % 1) > 0.5
    ):
        # Evenly spaced stamps near the first of the month fall on either side of it.
        steps = np.diff(np.sort(np.floor(count)))
        if (steps == 0).any():
            return Dates.counted(np.round(count))
    return Dates.counted(count)


def _months_elapsed(stamps: np.ndarray, units: str, calendar: str) -> np.ndarray:
    """Months since January of year 0, with their fraction."""
    match = re.match(
        r"\s*(\w+?)s?\s+since\s+(-?\d+)(?:-(\d+))?(?:-(\d+))?(.*)", units, re.IGNORECASE
    )
    if not match:
        raise InputError(f"its time units {units!r} cannot be read")
    unit, year, month, day = match[1].lower(), int(match[2]), int(match[3] or 1), int(match[4] or 1)
    if unit in ("month", "year"):
        return (
            12 * year + month - 1 + (day - 1) / 31 + stamps * (12 if unit == "year" else 1) + 1e-4
        )
    if year <= 0 and calendar in ("standard", "gregorian"):
        calendar = "proleptic_gregorian"  # the mixed calendar has no year 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cftime.CFWarning)
            since = f"{unit}s since {year:04}-{month:02}-{day:02}{match[5]}"
            dates = cftime.num2date(stamps, since, calendar, has_year_zero=year <= 0 or None)
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(
            f"its time ({units}, calendar {calendar}) cannot be read: {error}"
        ) from None
    return np.array(
        [12 * d.year + d.month - 1 + (d.day - 1 + d.hour / 24) / d.daysinmonth for d in dates]
    )
