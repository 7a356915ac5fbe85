"""Reads any gridded netCDF input onto the lattice, a few maps at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from adem.basics import lattice, months
from adem.basics.errors import InputError, warn
from adem.reading import axes, netcdf
from adem.reading.dates import dates_of
from adem.reading.quantities import QUANTITIES, choose_units, converted

MOST_STEPS = 120_000  # ten thousand years of months
MOST_VALUES = 20_000_000_000  # in a variable
BLOCK = 500_000  # values read at once, unless one map is larger
LARGEST_BLOCK = 13_000_000  # for a file chunked along time: a year of global maps at 0.25°
WIDEST_GAP = 500.0  # km from a point that is needed to the nearest data

Date = tuple[int, int] | None  # year, and month from 0


@dataclass(frozen=True)
class Source:
    """Where a quantity is to be read from, and what its user has said of it."""

    quantity: str
    files: tuple[str, ...]
    variable: str | None = None
    units: str | None = None
    option: str = "--"  # the start of the settings or flags that give those two

    @property
    def label(self) -> str:
        return self.files[0] + (f" and {len(self.files) - 1} more" if len(self.files) > 1 else "")


class _Reader:
    """One file's maps on the lattice, in its own units, which are known once all are read."""

    def __init__(self, source: Source, path: Path) -> None:
        self._source, self._path, self.quantity = source, path, QUANTITIES[source.quantity]
        self.unit = ""

    def __iter__(self) -> Iterator[tuple[Date, np.ndarray]]:
        source, lowest, highest = self._source, np.inf, -np.inf
        with netcdf.opened(self._path) as file:
            variable, only = axes.find_variable(
                file, self.quantity, source.variable, f"{source.option}variable"
            )
            where = axes.find_axes(file, variable)
            steps = len(file.dimensions[where.time]) if where.time else 1
            if not 0 < steps <= MOST_STEPS or variable.size > MOST_VALUES:
                raise InputError(
                    f"{variable.name} has {steps:,} time steps and {variable.size:,} values; "
                    f"it needs 1 to {MOST_STEPS:,} steps, and at most {MOST_VALUES:,} values"
                )
            dates = dates_of(file, axes.time_variable(file, where.time), steps)
            remap = (lattice.regular_remap if where.lat.ndim == 1 else lattice.scattered_remap)(
                where.lat, where.lon
            )
            for step, values in enumerate(_maps(variable, where, steps)):
                lowest = np.fmin.reduce(values, None, initial=lowest)
                highest = np.fmax.reduce(values, None, initial=highest)
                yield (dates.year[step], dates.month[step]) if dates else None, remap(values)
            if lowest > highest:
                raise InputError(f"every value of {variable.name} is missing")
            stated = source.units or netcdf.attribute(variable, "units")
            self.unit = choose_units(
                self.quantity, stated, lowest, highest, variable.name, f"{source.option}units"
            )
            if only:
                warn(
                    f"{self._path}: its only map, {variable.name}, "
                    f"was read as {self.quantity.description}"
                )
            if dates and dates.doubt:
                warn(f"{self._path} {dates.doubt}")


def _maps(variable: netcdf.Variable, where: axes.Axes, steps: int) -> Iterator[np.ndarray]:
    kept = [name for name in variable.dimensions if name in (where.time, *where.dimensions)]
    order = [kept.index(name) for name in (where.time, *where.dimensions) if name]
    chunks, block = variable.chunking(), max(BLOCK * steps // variable.size, 1)
    if isinstance(chunks, list) and where.time:
        # Each read unpacks whole chunks, so take as much of their time as memory allows.
        span = chunks[variable.dimensions.index(where.time)]
        block = max(block, min(span, LARGEST_BLOCK * steps // variable.size))
    for first in range(0, steps, block):
        picks = dict.fromkeys(where.dimensions, slice(None)) | {
            where.time: slice(first, first + block)
        }
        values = netcdf.values(
            variable, tuple(picks.get(name, 0) for name in variable.dimensions)
        ).transpose(order)
        yield from values if where.time else [values]


def _by_month(source: Source) -> dict[int | None, np.ndarray]:
    """The mean of the maps of each calendar month; None stands for maps without a date."""
    totals: dict[int | None, np.ndarray] = {}
    for name in source.files:
        reader, sums = _Reader(source, Path(name)), dict[int | None, np.ndarray]()
        for date, values in reader:
            month = date and int(date[1])
            sums[month] = sums.get(month, 0) + np.stack(
                [np.nan_to_num(values), np.isfinite(values)]
            )
        for month, (total, count) in sums.items():
            mean = converted(reader.quantity, reader.unit, total / np.maximum(count, 1))
            if reader.unit == "mm/month" and len(sums) == 12 and month is not None:
                mean *= months.DAYS.mean() / months.DAYS[month]
            totals[month] = totals.get(month, 0) + np.stack([mean * count, count])
    return {month: lattice.weighted_mean(*pair) for month, pair in totals.items()}


def read_climatology(source: Source, steady: bool = False) -> np.ndarray:
    """(month, lat, lon), from months, seasons or many years. If `steady`, one map may serve all."""
    maps = _by_month(source)
    if steady and len(maps) == 1:
        return np.stack([*maps.values()] * 12)
    if set(maps) == set(range(12)):
        return np.stack([maps[month] for month in range(12)])
    for place in range(3):
        stamps = [season[place] for season in months.SEASONS.values()]
        if set(maps) == set(stamps):
            if place != 1:
                stamped = ", ".join(months.NAMES[month] for month in stamps)
                warn(f"{source.label}: maps stamped {stamped} were read as DJF, MAM, JJA and SON")
            monthly = months.from_seasons(np.stack([maps[month] for month in stamps]))
            return np.clip(monthly, *QUANTITIES[source.quantity].limits)
    found = ", ".join(months.NAMES[m] for m in range(12) if m in maps) or "one map without a date"
    raise InputError(f"{source.label} needs all twelve months, or four seasons; it has {found}")


def read_map(source: Source) -> np.ndarray:
    """(lat, lon), of a file that holds one time."""
    reader, maps = _Reader(source, Path(source.files[0])), []
    for _, values in reader:
        maps.append(values)
        if len(maps) > 1 or len(source.files) > 1:
            raise InputError(f"{source.label} holds more than one time: select one")
    return converted(reader.quantity, reader.unit, maps[0])


def read_series(source: Source) -> Iterator[tuple[int, np.ndarray]]:
    """Each map with its count of months since year 0. The files are read twice, to save memory."""
    for name in source.files:
        reader = _Reader(source, Path(name))
        if any([date is None for date, _ in reader]):  # noqa: C419 (read all, to learn the units)
            raise InputError(f"{name} has no dates")
        for date, values in reader:
            assert date is not None
            yield int(12 * date[0] + date[1]), converted(reader.quantity, reader.unit, values)


def gaps_filled(maps: np.ndarray, needed: np.ndarray, source: Source) -> np.ndarray:
    """Fill gaps from the nearest data, unless that is far from a point that is `needed`."""
    filled, known, widest, place = [], None, 0.0, ""
    for values, need in zip(maps, np.broadcast_to(needed, maps.shape), strict=True):
        if known is None or (known != np.isfinite(values)).any():
            known = np.isfinite(values)
            if not known.any():
                raise InputError(
                    f"{source.label} does not cover the domain: it has no data north of the equator"
                )
            nearest, distance = lattice.nearest_known(known)
        worst = np.argmax(distance * need)
        if (gap := (distance * need).flat[worst]) > widest:
            widest, place = gap, f"{lattice.LAT2.flat[worst]:g} N, {lattice.LON2.flat[worst]:g} E"
        filled.append(values.ravel()[nearest])
    if widest > WIDEST_GAP:
        raise InputError(
            f"{source.label} does not cover the domain: "
            f"it has no data within {widest:.0f} km of {place}"
        )
    if widest > WIDEST_GAP / 2:
        warn(
            f"{source.label} has gaps, as at {place}; "
            f"they were filled from up to {widest:.0f} km away"
        )
    return np.stack(filled)
