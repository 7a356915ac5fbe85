"""Dust darkens snow and ice."""

import numpy as np

from adem.basics.ramps import share_above
from adem.ice.parameters import Parameters
from adem.ice.smoothing import blurred

DARKEST = 0.35  # the largest loss of albedo


def dustiness(p: Parameters, summer: np.ndarray, wetness: np.ndarray) -> np.ndarray:
    """Of a bare plain: 1 if it is dry, and its summer (°C at sea level) is free of snow."""
    return share_above(summer - p.dust_onset, 4.0) / np.sqrt(np.maximum(wetness, 1))


def darkening(
    p: Parameters, soft: np.ndarray, dusty: np.ndarray, thawed: np.ndarray, sea: float, mesh: float
) -> np.ndarray:
    """The loss of albedo.

    Bare sediment keeps the ice out of Siberia, and gives more dust as the ice grows. The till of a
    thawed bed outlasts the ice that ground it, which lets a termination run to its end.
    """
    plains = p.plain_darkening + p.outwash_darkening * max(-sea, 0) / 100
    source = soft * (plains * dusty + p.till_darkening * thawed)
    return np.minimum(blurred(source, 1000 * p.dust_reach / mesh), DARKEST)
