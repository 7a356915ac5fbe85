"""A mean over the surroundings."""

import numpy as np

from adem.basics.compiled import kernel


@kernel
def _down_the_columns(values: np.ndarray, kept: float) -> np.ndarray:
    out = values.copy()
    for j in range(1, out.shape[0]):
        for i in range(out.shape[1]):
            out[j, i] += kept * (out[j - 1, i] - out[j, i])
    for j in range(out.shape[0] - 2, -1, -1):
        for i in range(out.shape[1]):
            out[j, i] += kept * (out[j + 1, i] - out[j, i])
    return out


def blurred(values: np.ndarray, reach: float) -> np.ndarray:
    """With weights that fall exponentially. Their standard deviation is `reach` cells."""
    kept = 1 + (1 - np.sqrt(1 + 2 * reach**2)) / reach**2
    turned = np.ascontiguousarray(_down_the_columns(values, kept).T)
    return np.ascontiguousarray(_down_the_columns(turned, kept).T)
