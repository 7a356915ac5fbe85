"""Fits the ice sheets to the last cycle's sea level and to ICE-6G. It sees nothing older.

A trial has to be quick, so its climate is emulated. Each round of CMA-ES ends with a full run, so
the emulator's error falls as the fit settles.

A little less melt runs away, and a little more grows nothing. So the early rounds nudge the melt
toward the observed volume, which keeps every trial informative. The last rounds have no nudging.
"""

import multiprocessing
import pickle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adem.basics.parameters import to_fit
from adem.ice.parameters import TABLE, Parameters
from forcing.fit.climate import store
from forcing.fit.ice_emulator import Emulator, Nudge, full_run, responses
from forcing.fit.ice_misfit import Misfit
from forcing.fit.least_squares import Problem, Values


class Stage(NamedTuple):
    grid: str
    spread: float  # of the first trials, over each parameter's range
    gains: tuple[float, ...]  # for each round: W m-2 of melt for each metre of ice too much


STAGES = (
    Stage("190km", 0.2, (1, 1, 1, 0.7, 0.5, 0.35, 0.25)),
    Stage("95km", 0.07, (0.25, 0.15, 0.1, 0.05, 0, 0, 0, 0)),
)
GENERATIONS = 10  # in a round


_shared: list = []  # forked workers find the fit here


def _trial(scaled: np.ndarray) -> float:
    problem, emulator, misfit, nudge = _shared
    pull = 0.3 * ((scaled - problem.guess) ** 2).sum()
    return misfit.cost(*emulator.run(problem.values(scaled), nudge), nudge.gain) + pull


def search(observations: Path, start: Values, stage: Stage, response: np.ndarray) -> Values:
    """It saves after each round, and takes up a saved search again."""
    import cma

    problem, misfit = Problem(dict, to_fit(Parameters)), Misfit(observations, stage.grid)
    saved = Path(f"ice-fit-{stage.grid}.pickle")
    if saved.exists():
        strategy, reference, results = pickle.loads(saved.read_bytes())
    else:
        options = {"bounds": [0, 1], "popsize": 24, "seed": 1982, "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(problem.scaled(start), stage.spread, options)
        reference, results = (
            full_run(start, stage.grid, Nudge(stage.gains[0], misfit.volume))[1],
            [],
        )
    emulator = Emulator(response, reference, stage.grid)
    for gain in stage.gains[len(results) :]:
        _shared[:] = problem, emulator, misfit, (nudge := Nudge(gain, misfit.volume))
        with multiprocessing.get_context("fork").Pool() as pool:
            for _ in range(GENERATIONS):
                trials = strategy.ask()
                strategy.tell(trials, costs := pool.map(_trial, trials, 1))
        values = problem.values(np.array(strategy.result.xfavorite))
        cycle, emulator.reference = full_run(values, stage.grid, nudge)
        steady = emulator.run(values, nudge)[0]
        results.append((gain, misfit.cost(steady, cycle, gain), values))
        scores = (f"{name} {score:.2f}" for name, score in misfit.scores(steady, cycle).items())
        print(
            f"gain {gain}; cost {results[-1][1]:.2f}; trials {np.median(costs):.2f}",
            *scores,
            sep="; ",
            flush=True,
        )
        saved.write_bytes(pickle.dumps((strategy, emulator.reference, results)))
    return min(results, key=lambda result: result[:2])[2]


def refit(observations: Path) -> None:
    values = {name: p.value for name, p in to_fit(Parameters).items()}
    response = responses()
    for stage in STAGES:
        store(TABLE, values := search(observations, values, stage, response))
