"""Opening netCDF files, and reading values from them."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from adem.basics.errors import InputError

File = Any  # netCDF4.Dataset
Variable = Any  # netCDF4.Variable


@contextmanager
def opened(path: Path) -> Iterator[File]:
    """Errors in reading, and refusals raised meanwhile, are given the file's name."""
    if not os.path.isfile(path):  # also keeps netCDF from taking it for a URL
        raise InputError(f"there is no file {path}")
    try:
        with netCDF4.Dataset(path.resolve()) as file:
            if file.data_model.startswith("NETCDF3"):
                _require_whole(path, file)
            yield file
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, RuntimeError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read as netCDF ({cause})") from None


def _require_whole(path: Path, file: File) -> None:
    """The library reads zeros, without complaint, past the end of a netCDF-3 file."""
    if path.stat().st_size < sum(v.size * v.dtype.itemsize for v in file.variables.values()):
        raise InputError("the file is cut short")


def attribute(variable: Variable, name: str) -> str:
    """A text attribute, whatever its letter case; empty if there is none."""
    key = next((key for key in variable.ncattrs() if key.lower() == name), None)
    return "" if key is None else str(variable.getncattr(key)).strip()


def is_numeric(variable: Variable) -> bool:
    return isinstance(variable.datatype, np.dtype) and variable.dtype.kind in "iuf"


def values(variable: Variable, index: Any = Ellipsis) -> np.ndarray:
    """Unpacked, with NaN for all that is missing."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about valid ranges and missing values of the wrong type
        data: np.ndarray = np.ma.filled(np.ma.asarray(variable[index], dtype=float), np.nan)
    if not hasattr(variable, "scale_factor"):
        # The library passes over a marker whose type is not the variable's.
        for marker in np.atleast_1d(getattr(variable, "missing_value", [])):
            try:
                data[np.isclose(data, float(marker), rtol=1e-6, atol=0)] = np.nan
            except ValueError:
                raise InputError(f"the missing_value of {variable.name} is not a number") from None
    data[np.abs(data) > 1e19] = np.nan
    return data
