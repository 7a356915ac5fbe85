"""Fits the ice sheets to the last cycle's sea level and to ICE-6G. It sees nothing older.

The misfit is rough, so each Gauss-Newton step takes its slopes from trials that lie far apart.
The trials have an emulated climate, which a full run corrects after every step.

A little less melt runs away, and a little more grows nothing. So the first step nudges the melt
toward the observed volume, which keeps every trial informative. The last has no nudging.
"""

import json
import multiprocessing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear
from scipy.stats import ortho_group

import adem
from adem.basics.parameters import to_fit
from adem.ice.parameters import TABLE, Parameters
from forcing.fit.climate import store
from forcing.fit.ice_emulator import Course, Emulator, Nudge, full_run, responses
from forcing.fit.ice_misfit import Misfit
from forcing.fit.least_squares import Problem, Values

PULL = 1.5  # toward the first guesses
DAMPINGS, STRETCHES = (5, 60), (0.5, 1.1, 2.2)  # of the steps that are tried
SHAKE = 0.015  # of the range of `melt_threshold`
STEP_TOLERANCE = 2.0  # m
SAVED = Path("ice-fit.json")


class Step(NamedTuple):
    grid: str
    gain: float  # W m-2 of melt for each metre of ice too much
    reach: float  # of the trials, over the parameters' ranges


STEPS = [Step("95km", 0.05, 0.04), Step("95km", 0, 0.03)]
LAST_SHIFTS = -0.3, 0.3  # W m-2 of `melt_threshold`

_shared: list = []  # forked workers find the fit here


def _residuals(scaled: np.ndarray) -> np.ndarray:
    problem, emulator, misfit, nudge = _shared
    courses = emulator.run(problem.values(scaled), nudge)
    return np.append(misfit.residuals(courses, nudge.gain), PULL * (scaled - problem.guess))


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
        further = np.clip([here, *(here + k * step for step in steps for k in STRETCHES)], 0, 1)
        # Each is judged with a little more and a little less melt, so that no lucky hit wins.
        shake = SHAKE * (np.array(_shared[0].names) == "melt_threshold")
        pairs = np.array(pool.map(_residuals, [*(further + shake), *(further - shake)], 1))
    return further[np.argmin((pairs.reshape(2, len(further), -1) ** 2).sum(axis=(0, 2)))]


def _judged(
    observations: Path, values: Values, step: Step, response: np.ndarray
) -> tuple[float, Course, tuple[Emulator, Misfit, Nudge]]:
    """The cost of a full run, and an emulator about it."""
    misfit = Misfit(observations, step.grid)
    nudge = Nudge(step.gain, misfit.volume)
    cycle, reference = full_run(values, step.grid, nudge)
    emulator = Emulator(response, reference, step.grid)
    courses = emulator.run(values, nudge)._replace(cycle=cycle)
    cost = (misfit.residuals(courses, step.gain) ** 2).sum()
    scores = (f"{name} {score:.2f}" for name, score in misfit.scores(courses).items())
    print(f"gain {step.gain}; cost {cost:.1f}", *scores, sep="; ", flush=True)
    return cost, cycle, (emulator, misfit, nudge)


def _unnudged(values: Values) -> float:
    """A fit that holds for one coupling step alone is no fit."""
    (observations, response), grid = _shared, STEPS[-1].grid
    cost, cycle, _ = _judged(observations, values, STEPS[-1]._replace(gain=0), response)
    settings = {"parameters": values, "history": {"ice_grid": grid, "step_years": 500}}
    finer = adem.run("last-cycle", settings).ice_volume.values[::2]
    apart = np.sqrt(np.mean((finer - cycle.volume[: finer.size]) ** 2))
    print(f"cost {cost:.1f}; half the step differs by {apart:.1f} m", flush=True)
    return cost + (apart / STEP_TOLERANCE) ** 2


def search(observations: Path, response: np.ndarray) -> Values:
    """It saves after each step, and takes up a saved search again."""
    problem = Problem(dict, to_fit(Parameters))
    path = json.loads(SAVED.read_text()) if SAVED.exists() else [problem.values(problem.guess)]
    for number in range(len(path) - 1, len(STEPS)):
        step, values = STEPS[number], path[number]
        _shared[:] = problem, *_judged(observations, values, step, response)[2]
        path.append(problem.values(_improved(problem.scaled(values), step.reach, number)))
        SAVED.write_text(json.dumps(path))
    # The emulator is too coarse for the last word. These are rounded as they will be stored.
    choices = [
        {
            name: float(f"{value + shift * (name == 'melt_threshold'):.4g}")
            for name, value in values.items()
        }
        for values in path
        for shift in LAST_SHIFTS
    ]
    _shared[:] = observations, response
    with multiprocessing.get_context("fork").Pool() as pool:
        return choices[np.argmin(pool.map(_unnudged, choices, 1))]


def refit(observations: Path) -> None:
    store(TABLE, search(observations, responses()))
