"""Snowfall less melt at the ice's own heights. Melt comes of absorbed sunlight and warm air."""

from typing import NamedTuple

import numpy as np

from adem.basics import months
from adem.basics.compiled import inlined, kernel
from adem.basics.constants import DAY, FUSION_HEAT
from adem.basics.ramps import mean_above, share_above
from adem.ice.parameters import Parameters

RAIN_ABOVE = 1.0  # °C


class Weather(NamedTuple):
    """(month, site), for the cells that may hold ice."""

    celsius: np.ndarray  # brought down to today's sea level
    insolation: np.ndarray  # W m-2, at the top of the atmosphere


class Surface(NamedTuple):
    """For each site."""

    height: np.ndarray  # km
    cooling: np.ndarray  # K, from sea level
    wetting: np.ndarray  # precipitation over its normal
    darkening: np.ndarray


@inlined
def melt(p: Parameters, celsius: float, sunlight: float, albedo: float) -> float:
    """mm a day, as a mean over the month's warmer and colder days."""
    from_air = p.melt_per_kelvin * celsius + p.glacier_wind * max(celsius, 0.0) ** 2
    heat = sunlight * (1 - albedo) + from_air - p.melt_threshold
    return mean_above(heat, p.melt_per_kelvin * p.weather_spread) * (DAY / FUSION_HEAT)


@kernel
def balance(
    parameters: tuple,
    earlier: Weather,
    later: Weather,
    elapsed: float,
    precipitation: np.ndarray,
    surface: Surface,
) -> np.ndarray:
    """mm of water a year, at the share `elapsed` of the way from one weather to the other.

    The year starts in October with no snow. Ice melts only when that year's snow has gone.
    """
    p, (height, cooling, wetting, darkening) = Parameters(*parameters), surface
    snow, ice = np.zeros(height.size), np.zeros(height.size)
    for step in range(12):
        month = (months.OCTOBER + step) % 12
        days, falling = months.DAYS[month], precipitation[month]
        cold, warm = earlier.celsius[month], later.celsius[month]
        dim, bright = earlier.insolation[month], later.insolation[month]
        for i in range(snow.size):
            celsius = cold[i] + elapsed * (warm[i] - cold[i]) - cooling[i]
            sunlight = dim[i] + elapsed * (bright[i] - dim[i])
            sunlight *= p.transmission + p.transmission_height * height[i]
            frozen = 1 - share_above(celsius - RAIN_ABOVE, p.weather_spread)
            supply = snow[i] + days * falling[i] * wetting[i] * frozen
            of_snow = days * melt(p, celsius, sunlight, p.firn_albedo - darkening[i]) + 1e-6
            of_ice = days * melt(p, celsius, sunlight, p.bare_ice_albedo - darkening[i] / 2)
            melted = min(supply, of_snow)
            snow[i] = supply - melted
            ice[i] += p.refreezing * melted - (1 - melted / of_snow) * of_ice
    return snow + ice
