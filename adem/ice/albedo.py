"""Snow and ice darken where little snow falls, and where thawed sediment gives off dust."""

import numpy as np

from adem.ice.parameters import Parameters
from adem.ice.smoothing import blurred

USUAL_PRECIPITATION = 300.0  # mm a year
DARKEST = 0.35  # the largest loss of albedo


def dust(p: Parameters, soft: np.ndarray, thawed: np.ndarray, mesh: float) -> np.ndarray:
    """From 0 to 1. It outlasts the ice that ground it, which lets a thaw run to its end."""
    return blurred(soft * thawed, 1000 * p.dust_reach / mesh)


def darkening(p: Parameters, dust: np.ndarray, precipitation: np.ndarray) -> np.ndarray:
    """The loss of albedo, for the year's precipitation in mm."""
    seldom = 2 * USUAL_PRECIPITATION / (USUAL_PRECIPITATION + precipitation)
    return np.minimum(p.dry_darkening * seldom**2 + p.dust_darkening * dust * seldom, DARKEST)
