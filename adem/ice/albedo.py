"""Dust darkens snow and ice, and most where little snow falls to bury it."""

import numpy as np

from adem.ice.parameters import Parameters
from adem.ice.smoothing import blurred

USUAL_PRECIPITATION = 300.0  # mm a year
DARKEST = 0.35  # the largest loss of albedo


def dust(
    p: Parameters, soft: np.ndarray, bare: np.ndarray, thawed: np.ndarray, mesh: float
) -> np.ndarray:
    """The loss of albedo under the usual precipitation.

    Bare sediment keeps the ice out of Siberia. The till of a thawed bed outlasts the ice that
    ground it, which lets a termination run to its end.
    """
    source = soft * (p.plain_darkening * bare + p.till_darkening * thawed)
    return blurred(source, 1000 * p.dust_reach / mesh)


def darkening(dust: np.ndarray, precipitation: np.ndarray) -> np.ndarray:
    """The loss of albedo, for the year's precipitation in mm."""
    unburied = 2 * USUAL_PRECIPITATION / (USUAL_PRECIPITATION + precipitation)
    return np.minimum(dust * unburied, DARKEST)
