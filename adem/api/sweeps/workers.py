"""Running members: here, on all cores, or on a dask cluster."""

import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from itertools import islice
from typing import NamedTuple

import xarray as xr

from adem.basics.errors import InputError
from adem.experiment.experiment import Experiment
from adem.results.dataset import to_dataset
from adem.stepping.simulator import Simulator

KEPT = (
    "ts",
    "tas",
    "ta700",
    "snc",
    "siconc",
    "albedo",
    "rsut",
    "rlut",
    "smb",
    "sftlf",
    "sftgif",
    "orog",
)
_shared = Simulator()  # in a worker process, the parent's


class Outcome(NamedTuple):
    dataset: xr.Dataset | None
    message: str  # why it failed, or what it warned of


def run_member(experiment: Experiment, simulator: Simulator | None = None) -> Outcome:
    try:
        with warnings.catch_warnings(record=True) as notes:
            dataset = to_dataset((simulator or _shared).run(experiment))
    except Exception as error:  # whatever befalls one member, the rest are kept
        return Outcome(None, str(error) if isinstance(error, InputError) else repr(error))
    kept = [name for name in dataset.data_vars if str(name).removesuffix("_anomaly") in KEPT]
    messages = [*dataset.attrs["warnings"].splitlines(), *(str(note.message) for note in notes)]
    return Outcome(dataset[kept], "; ".join(messages))


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _adopt(simulator: Simulator) -> None:
    global _shared
    _shared = simulator
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def on_cores(
    members: Mapping[int, Experiment], simulator: Simulator, workers: int
) -> Iterator[tuple[int, Outcome]]:
    workers = min(workers, len(members))
    if workers <= 1:
        yield from ((number, run_member(member, simulator)) for number, member in members.items())
        return
    # A forked worker starts at once, with the baselines and the compiled code in place.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    waiting, running = iter(members.items()), dict[Future, int]()
    with ProcessPoolExecutor(workers, context, _adopt, (simulator,)) as pool:
        try:
            while True:
                for number, member in islice(waiting, 2 * workers - len(running)):
                    running[pool.submit(run_member, member)] = number
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    outcome = future.result()
                    yield running.pop(future), outcome
        except BrokenExecutor:
            lost = Outcome(None, "a worker process was killed, perhaps for want of memory")
            yield from ((number, lost) for number in [*running.values(), *dict(waiting)])
        finally:
            pool.shutdown(cancel_futures=True)


class Cluster:
    """Connects at once, so that a wrong address is refused before any computing."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a scheduler needs dask.distributed: install adem with its extra [cluster]"
            ) from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a dask scheduler at {address}: {error}") from None

    def run(
        self, members: Mapping[int, Experiment], simulator: Simulator
    ) -> Iterator[tuple[int, Outcome]]:
        from distributed import as_completed

        (shared,) = self._client.scatter([simulator], hash=False)
        futures = {
            self._client.submit(run_member, member, shared, pure=False): n
            for n, member in members.items()
        }
        for future in as_completed(futures, loop=self._client.loop):
            failed = future.status != "finished"
            yield (
                futures.pop(future),
                Outcome(None, f"its task was lost ({future.status})")
                if failed
                else future.result(),
            )

    def close(self) -> None:
        self._client.close()
