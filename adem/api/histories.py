"""Running a history, with checkpoints beside its output."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr

from adem.basics.errors import InputError, Log, logged
from adem.experiment.experiment import Experiment
from adem.experiment.settings import through_ages
from adem.results import files
from adem.results.dataset import finished
from adem.results.doubts import unsettled
from adem.results.histories import AgesRecord, Record, YearsRecord
from adem.results.storage import checkpoint_of
from adem.stepping.ages import Ages
from adem.stepping.simulator import Simulator, spin_up_progress
from adem.stepping.years import Years

SHORTEST_WAIT = 2.0  # s between checkpoints; and at least this many times as long as one takes:
PATIENCE = 15


def kept_for(experiment: Experiment, output: Path) -> xr.Dataset | None:
    """The checkpoint that an interrupted run of this very experiment has left."""
    with suppress(InputError, OSError, RuntimeError, ValueError):
        kept = files.read(checkpoint_of(output))
        if kept.attrs["identity"] == experiment.identity:
            return kept
    return None


def compute(
    experiment: Experiment,
    simulator: Simulator,
    earlier: xr.Dataset | None = None,
    output: Path | None = None,
    progress: Callable[[str], None] | None = None,
) -> xr.Dataset:
    with logged() as log:
        history: Ages | Years
        record: Record
        if through_ages(experiment.settings):
            history = Ages(simulator, experiment, spin_up_progress(progress))
            record = AgesRecord(history, earlier)
        else:
            history = Years(simulator, experiment, spin_up_progress(progress))
            record = YearsRecord(history, earlier)
    references = {"normal case": history.normal, "baseline": history.baseline}
    problems, due = unsettled(references), time.monotonic() + SHORTEST_WAIT
    for reached in record.steps():
        if progress:
            progress(f"{experiment.name}: {reached}")
        if output and (begun := time.monotonic()) > due:
            so_far = _dataset(
                experiment, record, log, [f"unfinished: it has come to {reached}"], "unfinished"
            )
            files.write(
                so_far.assign_attrs(identity=experiment.identity),
                checkpoint_of(output),
                quickly=True,
            )
            due = time.monotonic() + max(SHORTEST_WAIT, PATIENCE * (time.monotonic() - begun))
    status = "runaway" if record.runaway else "not converged" if problems else "converged"
    return _dataset(
        experiment, record, log, problems + [record.runaway] * bool(record.runaway), status
    )


def _dataset(
    experiment: Experiment, record: Record, log: Log, problems: list[str], status: str
) -> xr.Dataset:
    return finished(record.dataset(), experiment).assign_attrs(
        converged=np.int32(status == "converged"),
        status=status,
        warnings="\n".join(log.doubts + problems + record.doubts()),
        inputs_used="\n".join(log.used),
    )
