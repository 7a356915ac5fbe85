"""How the precipitation over the ice differs from today's."""

import numpy as np

from adem.ice.parameters import Parameters

USUAL = 1.5  # mm a day
TRACE = 0.05  # mm a day: no place counts as wholly dry


def wetness(precipitation: np.ndarray) -> np.ndarray:
    """Of each site's climate, from its (month, site) normal: 1 is usual."""
    return (precipitation.mean(axis=0) + TRACE) / USUAL


def wetting(p: Parameters, lat: np.ndarray, wet: np.ndarray, warming: np.ndarray) -> np.ndarray:
    """Precipitation over its normal, after an annual `warming` since today.

    Cooling dries the north, and moves the storms to the south. An ice sheet lifts the air
    wherever it stands, so today's contrast between wet and dry lands counts only in part.
    """
    poleward = np.clip((lat - p.storm_latitude) / p.storm_width, -1, 1)
    growth = np.exp(p.snowfall_growth * poleward * warming)
    return p.snowfall_gain * wet ** (p.snowfall_power - 1) * growth
