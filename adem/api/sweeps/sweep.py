"""A sweep: its members run, and gathered into one Dataset."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from adem.api.sweeps.parts import Parts
from adem.api.sweeps.plan import Cases, Plan, make_plan
from adem.api.sweeps.workers import Cluster, Outcome, core_count, leave_if_unguarded, on_cores
from adem.basics import months
from adem.basics.errors import InputError, warn
from adem.basics.grid import named_grid
from adem.results import files
from adem.results.dataset import FILLED, common_attributes, skeleton
from adem.results.storage import require_netcdf
from adem.stepping.simulator import references_key

Progress = Callable[[int, int], None]  # members done, and their number
CHARACTERS = {"dtype": "S1"}  # ncwa crashes on netCDF-4's strings
# One number for each member.
SUMMARIES = {
    "temperature_change": (
        "K",
        "Annual mean change of temperature over the domain, at 2 m where the physics has it",
    ),
    "snow_area": ("1e6 km2", "Annual mean area of snow and ice sheets"),
    "sea_ice_area": ("1e6 km2", "Annual mean area of sea ice"),
    "years_run": ("1", "Years of spin-up"),
}


def sweep(
    experiment: str | os.PathLike,
    over: Mapping[str, Iterable] | None = None,
    *,
    cases: Cases | None = None,
    settings: Mapping[str, Any] | None = None,
    output: str | os.PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Run an experiment for every combination of the values in `over` and the `cases`.

    `cases` is a list of dictionaries of settings, each with a "name", or a TOML file of them.
    Each swept setting becomes a dimension, with _ for its dots. A member that fails gives a
    `ModelWarning` and missing values; `status` and `message` say which and why. With an
    `output`, an interrupted sweep resumes. `workers` limits the cores, and `scheduler` is the
    address of a dask cluster to use instead.
    """
    leave_if_unguarded()
    plan = make_plan(experiment, over, cases, settings)
    return carry_out(
        plan,
        None if output is None else require_netcdf(output, plan.protected),
        workers,
        scheduler,
    )


def carry_out(
    plan: Plan,
    path: Path | None,
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None = None,
) -> xr.Dataset:
    if workers is not None and (
        scheduler or not isinstance(workers, int) or not 1 <= workers <= 1024
    ):
        raise InputError(
            "workers must be a whole number from 1 to 1024, and cannot go with a scheduler"
        )
    gathered, parts = _Gathering(plan), Parts(path) if path else None
    for done, (number, outcome) in enumerate(
        _outcomes(plan, parts, workers or core_count(), scheduler), 1
    ):
        gathered.add(number, outcome)
        if progress:
            progress(done, len(plan.members))
    dataset = gathered.dataset()
    if path and parts:
        files.write(dataset, path)
        if "failed" not in gathered.status:  # else a second try need only run those
            parts.remove()
    for number, message in enumerate(gathered.messages):
        if message:
            failed = " failed" if gathered.status[number] == "failed" else ""
            warn(f"{plan.label(number)}{failed}: {message}")
    return dataset


def _outcomes(
    plan: Plan, parts: Parts | None, workers: int, scheduler: str | None
) -> Iterator[tuple[int, Outcome]]:
    with ExitStack() as stack:
        cluster = stack.enter_context(closing(Cluster(scheduler))) if scheduler else None
        to_run = {}
        for number, member in enumerate(plan.members):
            if parts and (outcome := parts.load(member)):
                yield number, outcome
            else:
                to_run[number] = member
        # Those with the same baseline follow one another, since only a few are remembered.
        to_run = dict(sorted(to_run.items(), key=lambda item: references_key(item[1])))
        for number, outcome in cluster.run(to_run) if cluster else on_cores(to_run, workers):
            if parts:
                parts.save(to_run[number], outcome)
            yield number, outcome


class _Gathering:
    """Copies each member into its place as it arrives, so that only the results take memory."""

    def __init__(self, plan: Plan) -> None:
        self._plan, count = plan, len(plan.members)
        self._fields: dict[str, tuple[np.ndarray, tuple, dict]] = {}
        self._used: set[str] = set()
        self._summaries = np.full((len(SUMMARIES), count), np.nan)
        self.status, self.messages = ["failed"] * count, [""] * count

    def add(self, number: int, outcome: Outcome) -> None:
        self.messages[number] = outcome.message
        if (member := outcome.dataset) is None:
            return
        self.status[number] = member.attrs["status"]
        self._used.update(member.attrs["inputs_used"].splitlines())
        for name in map(str, member.data_vars):
            variable = member.variables[name]
            if name not in self._fields:
                empty = np.full((len(self.status), *variable.shape), np.nan, np.float32)
                self._fields[name] = empty, variable.dims, variable.attrs
            self._fields[name][0][number] = variable.values
        cells = files.Cells(member)
        areas = (months.annual_mean(cells.area(name)) for name in ("snc", "siconc"))
        self._summaries[:, number] = (
            cells.mean(f"{cells.temperature}_anomaly"),
            *areas,
            member.attrs["years_run"],
        )

    def dataset(self) -> xr.Dataset:
        plan, grid = self._plan, named_grid(self._plan.base.settings["grid"])
        if not self._fields:
            raise InputError(f"every member failed. {plan.label(0)}: {self.messages[0]}")
        dims = [key.replace(".", "_") for key in plan.axes]
        shape = [len(values) for values in plan.axes.values()]
        variables: dict[str, Any] = {
            name: (
                (*dims, *own_dims),
                values.reshape(*shape, *values.shape[1:]),
                attributes,
                FILLED,
            )
            for name, (values, own_dims, attributes) in self._fields.items()
        }
        for (name, (units, meaning)), values in zip(
            SUMMARIES.items(), self._summaries, strict=True
        ):
            about = {"units": units, "long_name": meaning}
            variables[name] = dims, values.reshape(shape), about, {"_FillValue": 1e20}
        stored = [member.attributes() for member in plan.members]
        texts = {
            "status": (self.status, "converged, not converged or failed"),
            "message": (self.messages, "Why the member failed, or what it warned of"),
            "member_settings": (
                [own["settings"] for own in stored],
                "The member's settings, as TOML",
            ),
            "member_baseline_settings": (
                [own["baseline_settings"] for own in stored],
                "Its baseline's",
            ),
        }
        for name, (words, meaning) in texts.items():
            variables[name] = (
                dims,
                np.array(words, dtype=object).reshape(shape),
                {"long_name": meaning},
                CHARACTERS,
            )
        axes = {
            dim: (
                dim,
                _labels(values),
                {"long_name": key},
                {"_FillValue": None} | (CHARACTERS if _labels(values).dtype == object else {}),
            )
            for dim, (key, values) in zip(dims, plan.axes.items(), strict=True)
        }
        checksums = {
            name: value for member in plan.members for name, value in member.checksums.items()
        }
        attributes = common_attributes(plan.base) | {
            "sweep": " ".join(dims),
            "inputs_used": "\n".join(sorted(self._used)),
            "input_checksums": json.dumps(checksums, indent=0),
        }
        dataset = skeleton(grid, np.arange(12)).assign_coords(axes).assign(variables)
        return dataset.assign_attrs(
            attributes, converged=np.int32(set(self.status) == {"converged"})
        )


def _labels(values: list) -> np.ndarray:
    if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
        return np.array(values, dtype=float)
    return np.array(
        [str(value).lower() if isinstance(value, bool) else str(value) for value in values],
        dtype=object,
    )
