"""The bed sinks under ice, and rises slowly when it has gone."""

import numpy as np

from adem.basics.constants import ICE_DENSITY
from adem.ice.parameters import Parameters


def depression(p: Parameters, load: np.ndarray) -> np.ndarray:
    """At equilibrium, m, under this thickness of ice above flotation."""
    return ICE_DENSITY / p.mantle_density * load


def rebound(
    p: Parameters, bed: np.ndarray, unloaded: np.ndarray, load: np.ndarray, years: float
) -> np.ndarray:
    """The bed after some years. `unloaded` is where it would rest with no ice."""
    return bed - np.expm1(-years / (1000 * p.rebound_time)) * (unloaded - depression(p, load) - bed)
