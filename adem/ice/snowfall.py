"""How the precipitation over the ice differs from today's."""

import numpy as np

from adem.ice.parameters import Parameters

USUAL = 1.5  # mm a day
TRACE = 0.05  # mm a day: no place counts as wholly dry


def wetness(precipitation: np.ndarray) -> np.ndarray:
    """Of each site's climate, from its (month, site) normal: 1 is usual."""
    return (precipitation.mean(axis=0) + TRACE) / USUAL


def lifted(p: Parameters, wet: np.ndarray, cover_today: np.ndarray) -> np.ndarray:
    """Precipitation on the ice over its normal, in today's climate.

    An ice sheet lifts the air wherever it stands, so the contrast between wet and dry lands counts
    only in part. The normal over today's ice has some of that lift already.
    """
    gain = p.snowfall_gain * wet ** (p.snowfall_power - 1)
    return gain + p.lift_today * cover_today * (1 - gain)


def shifted(p: Parameters, lat: np.ndarray, warming: np.ndarray) -> np.ndarray:
    """Precipitation over today's, after an annual `warming`.

    Cooling dries the north, and moves the storms to the south. Warming wets both.
    """
    poleward = np.clip((lat - p.storm_latitude) / p.storm_width, -1, 1)
    return np.exp(np.where(warming < 0, p.storm_shift * poleward, p.snowfall_growth) * warming)
