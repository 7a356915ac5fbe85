"""The constants of Eqs. 1 to 14.

The paper gives only K. The rest are a reconstruction from its stated assumptions, and are not
Adem's own values.
"""

import numpy as np

from adem.basics.constants import (
    AIR_DENSITY,
    AIR_HEAT_CP,
    AIR_HEAT_CV,
    GAS_CONSTANT,
    GRAVITY,
    STEFAN_BOLTZMANN,
    VAPORISATION_HEAT,
)
from adem.climate.winds import CORIOLIS

AUSTAUSCH = 3e6  # m2 s-1 (K, Eq. 8)
DEPTH = 8500.0  # m, of the air layer (H)
LAPSE_RATE = 6.5e-3  # K m-1 (β)
SURFACE_REFERENCE = 288.0  # K (T_s0)
CLOUD_HEIGHT = 3000.0  # m
HEIGHT_700 = 3000.0  # m, of the 700 hPa surface
AIR_REFERENCE = SURFACE_REFERENCE - LAPSE_RATE * HEIGHT_700  # K at 700 hPa, where T'_m is 0

AIR_ABSORPTION = 0.18  # share of the insolation (a2)
CLOUD_ABSORPTION = 0.04  # likewise, for full cloud (b3)
CLOUD_PER_CONDENSATION = 6.96e-3  # m2 W-1 (D2, Eq. 14), as in later code of Adem's group
ALBEDO_TOLERANCE = 0.1  # K between two computations of a month
WHITE_ELSEWHERE = 0.45  # albedo of snow or ice where January has none

TRANSFER = 1.3e-3  # the bulk coefficient for heat and vapour
SENSIBLE_PER_WIND = AIR_DENSITY * AIR_HEAT_CP * TRANSFER  # J m-3 K-1 (K3, Eq. 11)
HUMIDITY_SLOPE = 6.9e-4  # K-1: of saturation specific humidity, at 288 K
LATENT_PER_WIND = AIR_DENSITY * VAPORISATION_HEAT * TRANSFER * HUMIDITY_SLOPE  # (K4, Eq. 12a)
SALINE = 0.981  # vapour pressure over sea water, relative to fresh
LAND_WIND = 7.0  # m s-1: the |V_aN| that Eq. 11 takes over land
VAPOUR_GROWTH = 0.065  # K-1 (Clausius-Clapeyron)


def _layer() -> tuple[float, float]:
    """Mass of the layer (a0), and the mass-weighted streamfunction per kelvin of Eqs. 5 and 6."""
    height = (np.arange(200) + 0.5) / 200 * DEPTH
    temperature = SURFACE_REFERENCE - LAPSE_RATE * height
    exponent = GRAVITY / (GAS_CONSTANT * LAPSE_RATE) - 1
    density = AIR_DENSITY * (temperature / SURFACE_REFERENCE) ** exponent
    top = SURFACE_REFERENCE - LAPSE_RATE * DEPTH
    shear = top + (DEPTH - height) * (LAPSE_RATE - GRAVITY / GAS_CONSTANT)
    wind = np.average(GAS_CONSTANT * shear / (CORIOLIS * temperature), weights=density)
    return float(density.mean() * DEPTH), float(wind)


AIR_MASS, THERMAL_WIND = _layer()  # kg m-2; m2 s-1 K-1
AIR_CAPACITY = AIR_HEAT_CV * AIR_MASS  # J m-2 K-1 (C_v a0)


def window_flux(temperature: float) -> float:
    """Black-body flux between 8 and 13 µm, W m-2 (F)."""
    wavelength = 8e-6 + 5e-6 * (np.arange(200) + 0.5) / 200
    spectrum = 3.741772e-16 / wavelength**5 / np.expm1(1.438777e-2 / (wavelength * temperature))
    return float(spectrum.mean() * 5e-6)


def _linearised(temperature: float) -> tuple[np.ndarray, np.ndarray]:
    """Value and slope of the flux inside the window (F), and outside it (E)."""
    slope = window_flux(temperature + 0.5) - window_flux(temperature - 0.5)
    window = np.array([window_flux(temperature), slope])
    return window, STEFAN_BOLTZMANN * temperature**3 * np.array([temperature, 4]) - window


_window, _opaque = _linearised(SURFACE_REFERENCE)  # the ground, and the air just above it
_top = _linearised(SURFACE_REFERENCE - LAPSE_RATE * DEPTH)[1]
_cloud = window_flux(SURFACE_REFERENCE - LAPSE_RATE * CLOUD_HEIGHT)

# Eq. 9:  E_T = E(T_s) - E(T_a) - E(T_top) + ε [F(T_s) - 2 F(T_c)] + sunlight
A2, A3, A6 = float(-_opaque[1] - _top[1]), float(_opaque[1]), float(-_top[0])
D3, D6 = float(_window[1]), float(_window[0] - 2 * _cloud)
# Eq. 10:  E_s = E(T_a) - σ T_s⁴ + ε F(T_c) + sunlight
B2, B3, B6, B7 = A3, -A3 - D3, float(-_window[0]), _cloud
