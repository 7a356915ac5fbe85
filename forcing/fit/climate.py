"""Fits `extended`, and finds the parameter sets that fit nearly as well."""

from pathlib import Path

import numpy as np
from scipy.stats import qmc

from adem.basics import resources
from adem.basics.parameters import declared, to_fit, usual_values
from adem.climate.extended.parameters import TABLE, Parameters
from forcing.fit.climate_misfit import Misfit
from forcing.fit.least_squares import Problem, Values

SETS, WORSE = 20, 0.03  # each set's misfit may pass the best by this share
# Today's climate says nothing of these, so the sets span their usual ranges.
UNSEEN = (
    "mixed_layer_depth",
    "entrainment",
    "ice_residence",
    "ocean_diffusivity",
    "precipitation_growth",
)


def problem(misfit: Misfit) -> Problem:
    return Problem(misfit.of, to_fit(Parameters))


def fit(misfit: Misfit) -> Values:
    """From the first guesses."""
    task = problem(misfit)
    return task.values(task.solve(task.guess))


def store(table: str, values: Values) -> None:
    header = ["# Fitted by forcing/fit. Units and bounds are in docs/parameters.md.", "name,value"]
    rows = [f"{name},{value:.4g}" for name, value in values.items()]
    (resources.TABLES / f"{table}.csv").write_text("\n".join(header + rows) + "\n")


def refit(observations: Path) -> None:
    misfit = Misfit(observations)
    store(TABLE, values := fit(misfit))
    for name, term in misfit.of(values).items():
        print(f"{name:28}{np.linalg.norm(term):6.2f}")


def uncertainty(observations: Path) -> None:
    """Steps in random directions, long where the misfit is flat, and each with its opposite."""
    task, random = problem(Misfit(observations)), np.random.default_rng(1982)
    best = task.scaled(usual_values(Parameters, TABLE))
    least, root = task.cost(best), np.linalg.cholesky(task.quadratic(best)[1])
    ranges = np.array([declared(Parameters)[name][1:3] for name in UNSEEN]).T
    unseen = qmc.scale(qmc.LatinHypercube(len(UNSEEN), seed=random).random(SETS), *ranges)
    lines = [
        f"# For any `extended` run: {SETS} parameter sets that fit today nearly equally well.",
        "# Made by `python -m forcing.fit uncertainty`.",
    ]
    for number, others in enumerate(unseen):
        if number % 2 == 0:
            direction = random.normal(size=best.size)
        direction = -direction
        step = np.linalg.solve(root.T, direction / np.linalg.norm(direction)) * np.sqrt(
            WORSE * least
        )
        while task.cost(np.clip(best + step, 0, 1)) > (1 + WORSE) * least:
            step *= 0.95
        values = task.values(np.clip(best + step, 0, 1)) | dict(zip(UNSEEN, others, strict=True))
        lines += ["", "[[case]]", f'name = "set {number + 1}"', "[case.parameters]"]
        lines += [f"{name} = {float(f'{value:.4g}')}" for name, value in values.items()]
    (resources.RUNS / "cases/uncertainty.toml").write_text("\n".join(lines) + "\n")
