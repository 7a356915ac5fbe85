"""A table of sites, and a table of sea level."""

import re
from typing import NamedTuple

import numpy as np

from adem.basics.errors import InputError
from adem.reading.tables import GAPS, Table, plain_name, read_table

LATITUDES = ("lat", "latitude", "lat_n", "latitude_n", "lat_dd", "site_lat")
LONGITUDES = (
    "lon",
    "long",
    "longitude",
    "lng",
    "lon_e",
    "long_e",
    "longitude_e",
    "lon_dd",
    "site_lon",
)
_ANGLE = re.compile(
    r"(?P<before>[NSEW])?\s*(?P<degrees>[-+−]?[\d.,]+)\s*(?:[°º˚:]|deg)?"
    r"(?:\s*(?<![\d.,])(?P<minutes>[\d.,]+)\s*['′’:]?(?:\s*(?<![\d.,])(?P<seconds>[\d.,]+)\s*(?:\"|″|”|'')?)?)?"
    r"\s*(?P<after>[NSEW])?",
    re.IGNORECASE,
)


class Sites(NamedTuple):
    """NaN where the table has a gap."""

    lat: np.ndarray
    lon: np.ndarray
    value: np.ndarray


def _plain(part: str | None) -> float:
    return float((part or "0").replace(",", ".").replace("−", "-"))


def parse_angle(text: str, sides: str) -> float:
    """Degrees from "52.5", "52.5 N" or "52°30'N". `sides` is "NS" or "EW". Raises ValueError."""
    if not (parts := _ANGLE.fullmatch(text.strip())):
        raise ValueError(text)
    side, degrees = (
        (parts["before"] or parts["after"] or sides[0]).upper(),
        _plain(parts["degrees"]),
    )
    minutes, seconds = (_plain(parts[name]) for name in ("minutes", "seconds"))
    signed = parts["degrees"][0] in "-−"
    if side not in sides or max(minutes, seconds) >= 60 or (signed and side == sides[1]):
        raise ValueError(text)
    angle = abs(degrees) + minutes / 60 + seconds / 3600
    if angle > (90 if sides == "NS" else 360):
        raise ValueError(text)
    return -angle if signed or side == sides[1] else angle


def _angles(table: Table, column: int, sides: str) -> np.ndarray:
    """A header such as "Longitude (°W)" turns the sign."""
    turned = re.search(
        rf"[(\[]\W*(deg\w*\W*)?{sides[1]}(est|outh)?\W*[)\]]", table.header[column], re.IGNORECASE
    )
    angles = []
    for row, cells in enumerate(table.rows):
        cell = cells[column].lstrip("'")
        try:
            lettered = re.search("[NSEW°º˚:'′ ]", cell, re.IGNORECASE) and not re.search(
                r"\de[-+]?\d", cell, re.IGNORECASE
            )
            if cell.lower() in GAPS or not lettered:
                angle = table.number(row, column, cell) * (-1 if turned else 1)
                if abs(angle) > (90 if sides == "NS" else 360):
                    raise ValueError(cell)
            else:
                angle = parse_angle(cell, sides)
        except InputError:
            raise
        except ValueError:
            what = "latitude" if sides == "NS" else "longitude"
            raise table.refusal(row, f"{cell!r} is not a {what}") from None
        angles.append(angle)
    return np.array(angles)


def read_sites(path: str, column: str) -> Sites:
    def is_header(names: list[str]) -> bool:
        return not set(names).isdisjoint(LATITUDES) and not set(names).isdisjoint(LONGITUDES)

    table = read_table(path, is_header, "columns of latitude and longitude")
    lat, lon, value = (table.find(names) for names in (LATITUDES, LONGITUDES, [column]))
    assert lat is not None and lon is not None
    if value is None:
        raise InputError(f"{path} has no column {column!r}, only {', '.join(table.header)}")
    return Sites(_angles(table, lat, "NS"), _angles(table, lon, "EW"), table.numbers(value))


def read_sea_level(path: str) -> tuple[np.ndarray, np.ndarray]:
    """Ages in ka, in order, and metres above today's sea."""
    clocks = ("ka", "age_ka", "age", "kyr", "age_kyr", "ka_bp", "age_ka_bp", "time_ka")
    table = read_table(
        path,
        lambda names: not set(names).isdisjoint(clocks),
        "a column `ka` of ages, beside `sea_level`",
    )
    clock, names = table.find(clocks), [plain_name(name) for name in table.header]
    level = table.find(("sea_level_m", "sea_level", "sealevel", "rsl", "esl", "gmsl", "level"))
    if level is None and len(names) != 2:
        raise InputError(f"{path} has no column `sea_level`, only {', '.join(table.header)}")
    assert clock is not None
    age, metres = table.numbers(clock), table.numbers(1 - clock if level is None else level)
    if re.search(r"\b(yrs?|years?)\b", table.header[clock].lower()):
        age = age / 1000
    known = np.flatnonzero(np.isfinite(age + metres))
    if not known.size:
        raise InputError(f"{path} has no row with both an age and a sea level")
    known = known[np.argsort(age[known], kind="stable")]
    return age[known], metres[known]
