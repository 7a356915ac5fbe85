"""The paper's other use: start from a month's observed anomalies, and step forward."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from adem.basics.errors import InputError, warn
from adem.boundary import inputs
from adem.climate.case import Fields, State
from adem.climate.month import MonthSolver
from adem.experiment.checks import checked
from adem.experiment.experiment import Experiment, load
from adem.reading.gridded import Source
from adem.results import files
from adem.results.dataset import common_attributes, gridded, skeleton, steady_fields
from adem.results.storage import require_writable
from adem.stepping.simulator import PHYSICS, Simulator, departing

MOST_MONTHS = 1200


class Stepper:
    """Steps anomalies forward from an experiment's converged annual cycle."""

    def __init__(self, experiment: Experiment) -> None:
        settings = experiment.settings
        if settings["forcing.sst_anomaly"] is not None:
            raise InputError(
                "forcing.sst_anomaly prescribes the sea, so there is nothing to forecast"
            )
        result = Simulator().run(experiment)
        self.climate = result.climate
        if not self.climate.cycle.converged:
            warn("not converged: the anomalies are from an annual cycle that still drifts")
        self.case = result.climate.case
        if self.case.departure is None:
            self.case = departing(self.case, settings, result.normal, result.normal)
        self._physics = PHYSICS[settings["physics"]](self.case)
        self._solvers = [MonthSolver(self._physics, month) for month in range(12)]

    def steps(self, month: int, sea_anomaly: np.ndarray, count: int) -> list[Fields]:
        """The `count` months after `month`, in which the sea had this anomaly.

        The air's anomaly is not given. It is found by running that month over the warmer sea.
        """
        states = self.climate.cycle.states
        settled = (
            self._solvers[month]
            .solve(self._physics.with_warmer_sea(states[month - 1], sea_anomaly))
            .state
        )
        state: State = self._physics.with_warmer_sea(states[month], sea_anomaly) | {
            "air": settled["air"]
        }
        fields = []
        for step in range(month + 1, month + 1 + count):
            solved = self._solvers[step % 12].solve(state)
            state = solved.state
            fields.append(self._solvers[step % 12].fields(solved))
        return fields


def forecast(
    experiment: str | os.PathLike,
    sst_anomaly: float | str | os.PathLike,
    start: int,
    months: int = 3,
    *,
    settings: Mapping[str, Any] | None = None,
    variable: str | None = None,
    units: str | None = None,
    output: str | os.PathLike | None = None,
) -> xr.Dataset:
    """The `months` after month `start` (1 to 12), whose sea-temperature anomaly is given in K.

    The anomaly is a number, or a netCDF file of one map or twelve; `variable` and `units` describe
    a file that is unclear. The result's anomalies are from the experiment's own annual cycle.
    """
    if start not in range(1, 13) or months not in range(1, MOST_MONTHS + 1):
        raise InputError(f"start must be a month from 1 to 12, and months from 1 to {MOST_MONTHS}")
    loaded, given = load(experiment, settings), checked("forcing.sst_anomaly", sst_anomaly)
    grid, month = inputs.grid_of(loaded.settings), int(start) - 1
    if isinstance(given, str):
        anomaly = inputs.sea_anomaly(grid, Source("sst_anomaly", (given,), variable, units))[month]
    elif isinstance(given, float) and not (variable or units):
        anomaly = np.full(grid.size, given)
    else:
        raise InputError("sst_anomaly must be one file, or a number without a variable or units")
    path = (
        None if output is None else require_writable(output, [*loaded.protected, Path(str(given))])
    )

    stepper = Stepper(loaded)
    steps, when = stepper.steps(month, anomaly, int(months)), month + 1 + np.arange(int(months))
    steady, cycle = steady_fields(stepper.case), stepper.climate.cycle.fields
    fields = {name: np.stack([step[name] for step in steps]) for name in steps[0]} | steady
    usual = {name: cycle[name][when % 12] for name in steps[0] if name in cycle} | steady
    dataset = skeleton(grid, when).assign(gridded(stepper.case, fields, (stepper.case, usual)))
    dataset = dataset.assign_attrs(
        common_attributes(loaded),
        baseline=loaded.name,
        forecast=f"from month {start} with the sea anomaly {given}",
    )
    if path:
        files.write(dataset, path)
    return dataset
