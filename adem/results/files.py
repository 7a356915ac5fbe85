"""Writing a result, and reading one back."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from adem.basics import months
from adem.basics.errors import InputError
from adem.basics.grid import GRID_NAMES, named_grid
from adem.basics.resources import NETCDF_LOCK
from adem.experiment.checks import nearest
from adem.experiment.stored import check_format
from adem.reading.netcdf import opened
from adem.results.storage import replacing

WRITTEN_AT_ONCE = 30e6  # bytes: xarray copies all that it is given, to put in the fill values


def write(dataset: xr.Dataset, path: Path) -> None:
    fields = [
        name
        for name, field in dataset.data_vars.items()
        if "_FillValue" in field.encoding and field.ndim > 2 and "bounds" not in str(name)
    ]
    batch = np.cumsum([dataset[name].nbytes for name in fields]) // WRITTEN_AT_ONCE
    later = [
        [n for n, b in zip(fields, batch, strict=True) if b == k] for k in sorted(set(batch) - {0})
    ]
    # NCO's record dimension. It must come first, or ncra writes nonsense.
    leading = max((dataset[name].dims for name in fields), key=len, default=())[:1]
    records = [name for name in leading if name not in ("y", "lat")]
    with replacing(path) as scratch, NETCDF_LOCK:
        first = dataset.drop_vars([name for names in later for name in names])
        first.to_netcdf(scratch, engine="netcdf4", unlimited_dims=records)
        for names in later:
            dataset[names].to_netcdf(scratch, mode="a", engine="netcdf4")


def read(result: xr.Dataset | str | os.PathLike) -> xr.Dataset:
    if isinstance(result, xr.Dataset):
        check_format(result.attrs, "the Dataset")
        return result
    with opened(Path(result)) as file:
        check_format(file.__dict__, "it")
        return xr.load_dataset(result, engine="netcdf4")


class Cells:
    """The fields of one run, on the cells of its grid."""

    def __init__(self, result: xr.Dataset) -> None:
        if result.attrs.get("grid") not in GRID_NAMES:
            raise InputError("the result does not name its grid")
        self.result, self.grid = result, named_grid(result.attrs["grid"])
        self.title = str(result.attrs.get("title", ""))

    def __contains__(self, name: str) -> bool:
        return name in self.result

    def __getitem__(self, name: str) -> np.ndarray:
        """Percentages become fractions."""
        variables = self.result.variables
        maps = [str(key) for key in self.result.data_vars if variables[key].dims[-1:] == ("x",)]
        if name not in maps:
            raise InputError(
                f"the result has no map of {name!r}; "
                f"the nearest is {nearest(name, maps or ['none'])}"
            )
        variable = variables[name]
        if variable.dims not in (("y", "x"), ("time", "y", "x")):
            raise InputError(
                f"{name} lies along {', '.join(map(str, variable.dims))}: select one member"
            )
        if variable.shape[-2:] != self.grid.inside.shape:
            raise InputError(f"{name} does not cover the whole grid")
        return variable.values[..., self.grid.inside] / (
            100.0 if variable.attrs.get("units") == "%" else 1.0
        )

    @property
    def is_cycle(self) -> bool:
        """Whether it holds one annual cycle, as a run does and a forecast does not."""
        return "forecast" not in self.result.attrs and self.result.sizes.get("time") == 12

    def area(self, name: str, suffix: str = "") -> np.ndarray:
        """Of "snc" or "siconc" in each month, million km2; of the baseline's with "_baseline"."""
        land = self["sftlf"] - (self["sftlf_anomaly"] if suffix else 0)
        part = land if name == "snc" else 1 - land
        return np.nansum(self[name + suffix] * part * self.grid.area, axis=-1) / 1e12

    @property
    def temperature(self) -> str:
        """The name of the temperature that people feel: at 2 m, where the physics has it."""
        return "tas" if "tas" in self else "ts"

    def mean(self, name: str, season: str | None = None, weight: np.ndarray | float = 1.0) -> float:
        """Over the year or a season, and over the domain or its part that `weight` picks."""
        field = self[name]
        field = (
            months.to_seasons(field)[list(months.SEASONS).index(season)]
            if season
            else months.annual_mean(field)
        )
        weight = self.grid.area * weight * np.isfinite(field)
        return float(np.nansum(field * weight) / weight.sum()) if weight.any() else np.nan
