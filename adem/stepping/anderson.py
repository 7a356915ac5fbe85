"""Anderson mixing: the state that the last few years point to, instead of the latest one."""

import numpy as np

from adem.climate.case import State

MEMORY = 12  # years
LARGEST_LEAP = 3.0  # K, as a root mean square


def extrapolate(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Weights for the (year, value) `ends` whose combination drifts least from its start."""
    drift = ends - starts
    differences = np.diff(drift, axis=0)
    # einsum, not BLAS, whose sums depend on the number of threads.
    gram = np.einsum("ic,jc->ij", differences, differences)
    gram += np.diag(1e-6 * np.diag(gram) + 1e-30)
    mix = np.linalg.solve(gram, np.einsum("ic,c->i", differences, drift[-1]))
    leap = np.sqrt(np.mean(np.einsum("i,ic->c", mix, np.diff(ends, axis=0)) ** 2))
    mix *= LARGEST_LEAP / max(leap, LARGEST_LEAP)
    return np.diff(mix, prepend=0, append=1)


def mix(history: State, start: State, end: State, slow: str) -> tuple[State, State]:
    """Add a year to the history. Returns the new history, and the state to go on from."""
    latest = {f"end_{name}": values for name, values in end.items()} | {"start": start[slow]}
    history = {
        name: np.concatenate([history[name][-MEMORY:], values[None]]) if history else values[None]
        for name, values in latest.items()
    }
    if len(history["start"]) < 2:
        return history, end
    weights = extrapolate(history["start"], history[f"end_{slow}"])
    return history, {
        name: np.einsum("y,y...->...", weights, history[f"end_{name}"]) for name in end
    }
