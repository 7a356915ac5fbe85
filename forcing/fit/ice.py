"""Fits the ice sheets to the last cycle's sea level and to ICE-6G. It sees nothing older.

The misfit is rough, so each Gauss-Newton step takes its slopes from trials that lie far apart.
The trials have an emulated climate, which a full run corrects after every step.

A little less melt runs away, and a little more grows nothing. So the early steps nudge the melt
toward the observed volume, which keeps every trial informative. The last steps have no nudging.
"""

import json
import multiprocessing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear
from scipy.stats import ortho_group

from adem.basics.parameters import to_fit
from adem.ice.parameters import TABLE, Parameters
from forcing.fit.climate import store
from forcing.fit.ice_emulator import Emulator, Nudge, full_run, responses
from forcing.fit.ice_misfit import Misfit
from forcing.fit.least_squares import Problem, Values

PULL = 0.3  # toward the first guesses
DAMPINGS, STRETCHES = (3, 20, 150), (0.6, 1.3, 2.5)  # of the steps that are tried
SAVED = Path("ice-fit.json")


class Step(NamedTuple):
    grid: str
    gain: float  # W m-2 of melt for each metre of ice too much
    reach: float  # of the trials, over the parameters' ranges


STEPS = [
    *(Step("95km", gain, 0.15) for gain in (0.3, 0.3, 0.2, 0.2, 0.12, 0.12)),
    *(Step("95km", gain, 0.08) for gain in (0.06, 0.03, 0, 0)),
    *(Step("95km", 0, reach) for reach in (0.05, 0.05, 0.03, 0.03)),
]

_shared: list = []  # forked workers find the fit here


def _residuals(scaled: np.ndarray) -> np.ndarray:
    problem, emulator, misfit, nudge = _shared
    courses = emulator.run(problem.values(scaled), nudge)
    return np.append(misfit.residuals(*courses, nudge.gain), PULL * (scaled - problem.guess))


def _improved(here: np.ndarray, reach: float, seed: int) -> np.ndarray:
    directions = reach * ortho_group.rvs(here.size, random_state=seed)
    trials = np.clip([here, *(here + directions), *(here - directions)], 0, 1)
    with multiprocessing.get_context("fork").Pool() as pool:
        found = np.array(pool.map(_residuals, trials, 1))
        slopes = np.linalg.lstsq(trials - trials.mean(axis=0), found, rcond=None)[0]
        steps = []
        for damping in DAMPINGS:
            root = np.linalg.cholesky(slopes @ slopes.T + damping * np.eye(here.size))
            wanted = -np.linalg.solve(root, slopes @ found[0])
            steps.append(lsq_linear(root.T, wanted, (-here, 1 - here)).x)
        further = np.clip([here + k * step for step in steps for k in STRETCHES], 0, 1)
        found = np.vstack([found, pool.map(_residuals, further, 1)])
    return np.vstack([trials, further])[np.argmin((found**2).sum(axis=1))]


def search(observations: Path, steps: list[Step], response: np.ndarray) -> Values:
    """It saves after each step, and takes up a saved search again."""
    problem = Problem(dict, to_fit(Parameters))
    path = json.loads(SAVED.read_text()) if SAVED.exists() else [problem.values(problem.guess)]
    costs = {}
    for number in range(len(path) - 1, len(steps) + 1):
        step, values = steps[min(number, len(steps) - 1)], path[number]
        misfit = Misfit(observations, step.grid)
        nudge = Nudge(step.gain, misfit.volume)
        cycle, reference = full_run(values, step.grid, nudge)
        emulator = Emulator(response, reference, step.grid)
        steady = emulator.run(values, nudge)[0]
        costs[number] = step.gain, (misfit.residuals(steady, cycle, step.gain) ** 2).sum()
        scores = (f"{name} {score:.2f}" for name, score in misfit.scores(steady, cycle).items())
        print(number, *step[:2], f"cost {costs[number][1]:.1f}", *scores, sep="; ", flush=True)
        if number < len(steps):
            _shared[:] = problem, emulator, misfit, nudge
            path.append(problem.values(_improved(problem.scaled(values), step.reach, number)))
            SAVED.write_text(json.dumps(path))
    return path[min(costs, key=costs.__getitem__)]


def refit(observations: Path) -> None:
    store(TABLE, search(observations, STEPS, responses()))
