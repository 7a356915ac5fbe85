"""Dust darkens snow and ice."""

import numpy as np

from adem.ice.parameters import Parameters
from adem.ice.smoothing import blurred

DARKEST = 0.35  # the largest loss of albedo


def darkening(
    p: Parameters, soft: np.ndarray, bare: np.ndarray, thawed: np.ndarray, mesh: float
) -> np.ndarray:
    """The loss of albedo.

    Bare sediment keeps the ice out of Siberia. The till of a thawed bed outlasts the ice that
    ground it, which lets a termination run to its end.
    """
    source = soft * (p.plain_darkening * bare + p.till_darkening * thawed)
    return np.minimum(blurred(source, 1000 * p.dust_reach / mesh), DARKEST)
