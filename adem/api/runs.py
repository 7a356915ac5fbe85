"""One run, from the name of an experiment to a Dataset."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from adem.basics.errors import InputError, warn
from adem.experiment.checks import flatten
from adem.experiment.experiment import BUILT_IN, Experiment, changed_inputs, load
from adem.experiment.settings import SETTINGS
from adem.experiment.stored import is_result
from adem.results import files, restart
from adem.results.dataset import to_dataset
from adem.results.storage import require_netcdf
from adem.stepping.simulator import Progress, Simulator
from adem.stepping.spinup import Checkpoint
from adem.version import __version__


def run(
    experiment: str | os.PathLike = "present",
    settings: Mapping[str, Any] | None = None,
    *,
    output: str | os.PathLike | None = None,
    resume: bool = False,
) -> xr.Dataset:
    """Spin up an annual cycle, and its baseline if it has one.

    `experiment` is a built-in name, a TOML file, or an earlier result to repeat. `settings`
    overrides its settings, by dotted keys or nested dictionaries. `output` names a netCDF file
    to write. With `resume`, an earlier result is continued instead of repeated.

    Bad input raises `InputError`. A run that does not converge gives a `ModelWarning` and
    returns its last year, with the attribute `converged` set to 0.
    """
    loaded, start = prepare(experiment, settings, resume)
    path = None if output is None else require_netcdf(output, loaded.protected)
    return compute(loaded, start, path)


def prepare(
    source: str | os.PathLike, settings: Mapping[str, Any] | None, resume: bool
) -> tuple[Experiment, Checkpoint | None]:
    experiment = load(source, settings)
    if not resume:
        return experiment, None
    if experiment.source is None or not is_result(experiment.source):
        raise InputError(f"only a result can be continued, and {os.fspath(source)} is not one")
    overridden = flatten(settings or {})
    if others := [key for key in overridden if not key.startswith(("spinup.", "title"))]:
        raise InputError(
            f"a continued run keeps its boundary conditions, so {others[0]} cannot change"
        )
    earlier = files.read(experiment.source)
    different = changed_inputs(experiment, earlier.attrs)
    if own := [name for name in different if not name.startswith(BUILT_IN)]:
        raise InputError(f"{experiment.source} cannot be continued: {own[0]} has changed")
    same_model = not different and earlier.attrs.get("adem_version") == __version__
    start, limit = restart.unpack(earlier, same_model), SETTINGS["spinup.max_years"]
    if "spinup.max_years" not in overridden:
        more = {"spinup.max_years": min(start.years + limit.default, int(limit.limits[1]))}
        experiment = replace(experiment, settings=experiment.settings | more)
    if experiment.settings["spinup.max_years"] <= start.years:
        raise InputError(
            f"spinup.max_years counts all years, and the run has already done {start.years}"
        )
    return experiment, start


def compute(
    experiment: Experiment,
    start: Checkpoint | None,
    path: Path | None,
    progress: Progress | None = None,
) -> xr.Dataset:
    dataset = to_dataset(Simulator().run(experiment, progress, start))
    if path:
        files.write(dataset, path)
    for doubt in dataset.attrs["warnings"].splitlines():
        warn(doubt)
    return dataset
