"""Shallow-ice flow with Glen's n = 3, in explicit steps that conserve mass to rounding.

    ∂H/∂t = ∇·(D ∇s) + balance - calving,    D = 2 A (ρ g)³ H⁵ |∇s|² / 5 + sliding H²

D lies at the cells' corners. Maps are flattened, and only the runs of cells near ice are
visited. Indices are unsigned, so that numba need not allow for negative ones and can vectorise.
"""

from typing import NamedTuple

import numpy as np

from adem.basics.compiled import Index, inlined, kernel
from adem.basics.constants import GRAVITY, ICE_DENSITY
from adem.ice import calving, sea_level

STABILITY = 0.22  # D Δt / Δx²; the limit for linear diffusion is 0.25
LONGEST_STEP = 25.0  # years
ONE = np.uint64(1)


class Conditions(NamedTuple):
    """What stays the same through one call of `advance`. Maps are (y, x)."""

    bed: np.ndarray
    sea: float
    per_area: np.ndarray  # m-2: 1 over the cell's true area
    stiffness: float  # Glen's A, Pa-3 a-1
    sliding: np.ndarray  # a-1
    balance: np.ndarray  # m of ice a year
    calving: np.ndarray  # a-1, for floating ice
    front: np.ndarray  # the share of open sea about the cell


class Budget(NamedTuple):
    """Metres of ice that each cell has gained."""

    surface: np.ndarray
    calving: np.ndarray
    flow: np.ndarray


def advance(thickness: np.ndarray, at: Conditions, years: float) -> tuple[np.ndarray, Budget, int]:
    """The new thickness, how it came about, and the number of cell steps that it took."""
    runs, corners = _near_ice(thickness, at.balance)
    new, gains = thickness.copy(), np.zeros((2, *thickness.shape))
    factor = 0.4 * at.stiffness * (ICE_DENSITY * GRAVITY) ** 3
    mobility = factor * corners, at.sliding * corners
    maps = at.bed, at.per_area, *mobility, at.balance, at.calving, at.front
    given, gained = (tuple(field.ravel() for field in fields) for fields in (maps, gains))
    steps = _steps(new.ravel(), given, gained, runs, np.uint64(new.shape[1]), at.sea, years)
    budget = Budget(gains[0], gains[1], new - thickness - gains[0] - gains[1])
    return new, budget, steps * int(np.diff(runs).sum())


@kernel
def _near_ice(thickness: np.ndarray, balance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The start and end of each run; and 1 at the corner after a cell if all four are in runs."""
    rows, columns = thickness.shape
    near, corners = np.zeros((rows, columns), np.bool_), np.zeros((rows, columns))
    for j in range(2, rows - 2):
        for i in range(2, columns - 2):
            if thickness[j, i] > 0 or balance[j, i] > 0:
                for k in range(9):
                    near[j - 1 + k // 3, i - 1 + k % 3] = True
    edges, count = np.empty(rows * columns, np.uint64), 0
    for j in range(1, rows - 1):
        for i in range(1, columns):
            if near[j, i] != near[j, i - 1]:
                edges[count], count = j * columns + i, count + 1
            if near[j, i]:
                corners[j, i] = near[j, i + 1] and near[j + 1, i] and near[j + 1, i + 1]
    return edges[:count].reshape(-1, 2), corners


@inlined
def _inflow(
    thickness: np.ndarray, top: np.ndarray, area: np.ndarray, k: Index, other: Index, ease: float
) -> float:
    """Into cell k from another, m3. No face takes more than a quarter of the ice upstream."""
    own, upstream = thickness[k] * area[k] / 4, thickness[other] * area[other] / 4
    return min(max(ease * (top[other] - top[k]), -own), upstream)


@kernel
def _convergence(
    thickness: np.ndarray,
    top: np.ndarray,
    ease: np.ndarray,
    area: np.ndarray,
    runs: np.ndarray,
    up: Index,
    step: float,
    gain: np.ndarray,
) -> None:
    """Fill each cell's gain in a step, m3. A face has the mean D of its two ends."""
    half = step / 2
    for run in range(runs.shape[0]):
        for k in range(runs[run, 0], runs[run, 1]):
            ne, nw, se, sw = ease[k], ease[k - ONE], ease[k - up], ease[k - up - ONE]
            gain[k] = (
                _inflow(thickness, top, area, k, k + ONE, half * (ne + se))
                + _inflow(thickness, top, area, k, k - ONE, half * (nw + sw))
                + _inflow(thickness, top, area, k, k + up, half * (ne + nw))
                + _inflow(thickness, top, area, k, k - up, half * (se + sw))
            )


@kernel
def _diffusivity(
    thickness: np.ndarray,
    top: np.ndarray,
    maps: tuple,
    runs: np.ndarray,
    up: Index,
    out: np.ndarray,
) -> float:
    """Fill D at the corners, m2 a-1, and return the largest D over the area."""
    per_area, deforming, sliding = maps[1:4]
    fastest = np.int64(0)
    for run in range(runs.shape[0]):
        for k in range(runs[run, 0], runs[run, 1]):
            right, above, across = k + ONE, k + up, k + up + ONE
            mean = (thickness[k] + thickness[right] + thickness[above] + thickness[across]) / 4
            rising, falling = top[across] - top[k], top[right] - top[above]
            slope2 = (rising * rising + falling * falling) * per_area[k] / 2
            out[k] = mean * mean * (deforming[k] * mean * mean * mean * slope2 + sliding[k])
            # A maximum of whole numbers vectorises, and one of floats does not.
            fastest = max(fastest, np.int64(out[k] * per_area[k] * 1e9))
    return (fastest + 1) / 1e9


@kernel
def _update(
    thickness: np.ndarray,
    top: np.ndarray,
    gain: np.ndarray,
    maps: tuple,
    budget: tuple,
    runs: np.ndarray,
    sea: float,
    step: float,
) -> None:
    bed, per_area, balance, calves, front = maps[0], maps[1], maps[4], maps[5], maps[6]
    by_surface, by_calving = budget
    for run in range(runs.shape[0]):
        for k in range(runs[run, 0], runs[run, 1]):
            flowed = max(thickness[k] + gain[k] * per_area[k], 0.0)  # only rounding can pass 0
            fed = max(flowed + step * balance[k], 0.0)
            loss = (
                step * calves[k] * calving.exposure(fed, sea_level.flotation(bed[k], sea), front[k])
            )
            left = fed * max(1 - loss, 0.0)
            by_surface[k] += fed - flowed
            by_calving[k] += left - fed
            thickness[k], top[k] = left, sea_level.surface(left, bed[k], sea)


@kernel
def _steps(
    thickness: np.ndarray,
    maps: tuple,
    budget: tuple,
    runs: np.ndarray,
    up: Index,
    sea: float,
    years: float,
) -> int:
    bed, area, count = maps[0], 1 / maps[1], 0
    top, ease, gain = sea_level.surface(thickness, bed, sea), np.zeros(bed.size), np.zeros(bed.size)
    while years > 0:
        fastest = _diffusivity(thickness, top, maps, runs, up, ease)
        step = years / np.ceil(years / min(STABILITY / fastest, LONGEST_STEP))
        _convergence(thickness, top, ease, area, runs, up, step, gain)
        _update(thickness, top, gain, maps, budget, runs, sea, step)
        years, count = years - step, count + 1
    return count
