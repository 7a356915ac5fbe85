"""The ages of a reconstruction's maps, in thousands of years before 1950."""

import re
from pathlib import Path

import numpy as np

from adem.reading.netcdf import File, Variable, attribute, is_numeric, values

_THOUSANDS = r"\b(ka|ky|kyrs?|kyears?|kbp|kiloyears?|thousands?|1000 ?years?)\b"
_YEARS_IN = {"second": 1 / 31536000, "hour": 1 / 8760, "day": 1 / 365, "year": 1.0}
_NUMBER = r"(\d+(?:\.\d+)?)"


def ages_of(file: File, variable: Variable, time: Variable | None, steps: int) -> np.ndarray:
    """NaN where the file does not say."""
    if time is not None and is_numeric(time) and (ages := _along(time)) is not None:
        return ages
    if steps > 1:
        return np.full(steps, np.nan)
    # Peltier's files say it in an attribute; others, in their names.
    said = " ".join(attribute(variable, name) for name in ("time", "comment"))
    stem = Path(file.filepath()).stem
    found = (
        re.search(rf"{_NUMBER} ?k(a|bp)\b", said, re.IGNORECASE)
        or re.search(rf"{_NUMBER}[ _]?k(a|yr|bp)?(?![a-z])", stem, re.IGNORECASE)
        or re.search(rf"deg\.{_NUMBER}$", stem)
    )
    return np.array([float(found[1]) if found else np.nan])


def _along(time: Variable) -> np.ndarray | None:
    numbers = np.atleast_1d(values(time))
    units = attribute(time, "units").lower().replace("_", " ")
    described = f"{time.name} {units} {attribute(time, 'long_name')}".lower()
    backwards = bool(re.search(r"\b(ages?|k?bp|before|ago)\b", described))
    if since := re.match(r"\s*(second|hour|day|year)s? since +(\d+)", units):
        # Ice-sheet models count the past as negative, from 1950 or from a nominal year 0 or 1.
        ages = -(numbers * _YEARS_IN[since[1]] + (int(since[2]) - 1950) * (int(since[2]) > 1))
        return ages / 1000 if ages.max() > 100 else None
    if not re.search(_THOUSANDS, described):
        if not re.search(r"\b(a|yrs?|years?|bp)\b", described):
            return None
        numbers = numbers / 1000
    if time.name.lower() == "age":
        return numbers
    return -numbers if numbers.max() <= 0 or (numbers.min() < 0 and not backwards) else numbers
