"""The normal heating G2N, G3N and G5N, derived so that they close this model's own budgets.

They are remainders of Eqs. 1 and 2 at observed temperatures. Much of this physics' skill in
the normal case is therefore inherited from those observations.
"""

import numpy as np

from adem import lattice, months
from adem.constants import EVAPORATION_PER_WATT, MIXED_LAYER_CAPACITY
from adem.grid import Grid
from adem.physics.adem1982.constants import AIR_CAPACITY


def tendency(monthly: np.ndarray) -> np.ndarray:
    """The model's backward difference, per second."""
    return (monthly - np.roll(monthly, 1, axis=0)) / months.SECONDS[:, None]


def evaporated_share(radiation: np.ndarray, precipitation: np.ndarray) -> np.ndarray:
    """1 - d7: the share of the net radiation on land that evaporates water, by Budyko's curve."""
    available = months.annual_mean(np.maximum(radiation, 0)) + 1e-3
    dryness = available * EVAPORATION_PER_WATT / (months.annual_mean(precipitation) + 1e-3)
    of_rain = np.sqrt(dryness * np.tanh(1 / dryness) * -np.expm1(-dryness))
    return (radiation > 0) * of_rain / dryness


def sea_sensible(radiation: np.ndarray, evaporation: np.ndarray, sea: np.ndarray) -> np.ndarray:
    """G2N at sea: the remainder of Eq. 2."""
    return radiation - evaporation - MIXED_LAYER_CAPACITY * tendency(sea)


def condensation(
    grid: Grid, precipitation: np.ndarray, air: np.ndarray, other_heating: np.ndarray
) -> np.ndarray:
    """G5N: the heat of the observed precipitation, plus the zonal-mean remainder of Eq. 1."""
    observed = precipitation / EVAPORATION_PER_WATT
    remainder = AIR_CAPACITY * tendency(air) - other_heating - observed
    return observed + _zonal_mean(grid, remainder)


def _zonal_mean(grid: Grid, monthly: np.ndarray) -> np.ndarray:
    """Of the interior, smoothed over about 2° of latitude."""
    row, weight = np.minimum(grid.lat.astype(int), 89), grid.area * grid.interior
    smoothing = np.exp(-0.5 * ((lattice.LAT - lattice.LAT[:, None]) / 2) ** 2)
    sums = np.stack([np.bincount(row, weight * field, 90) for field in monthly])
    return grid.from_zonal(sums @ smoothing / (np.bincount(row, weight, 90) @ smoothing))
