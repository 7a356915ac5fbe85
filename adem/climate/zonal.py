"""Zonal means on a grid whose cells do not lie in rings."""

import numpy as np

from adem.basics.grid import Grid

SPACING = 4.0  # degrees between the knots of the profile


class ZonalMean:
    """The least-squares profile through the interior cells, in straight lines between knots."""

    def __init__(self, grid: Grid) -> None:
        southmost = grid.lat[grid.interior].min()
        knots = round((90 - southmost) / SPACING)
        place = np.clip((grid.lat - southmost) / (90 - southmost) * knots, 0, knots - 1e-9)
        self._knot, self._toward_next = place.astype(int), place % 1
        self._weight, self._size = grid.area * grid.interior, knots + 1
        tents = np.maximum(1 - np.abs(place - np.arange(knots + 1)[:, None]), 0)
        self._inverse = np.linalg.pinv(np.stack([self._sums(tent) for tent in tents]))

    def _sums(self, field: np.ndarray) -> np.ndarray:
        weighted = self._weight * field
        upper = weighted * self._toward_next
        lower = np.bincount(self._knot, weighted - upper, self._size)
        return lower + np.bincount(self._knot + 1, upper, self._size)

    def departure(self, field: np.ndarray) -> np.ndarray:
        """The field less its zonal mean. Over the interior it sums to zero."""
        profile = (self._inverse * self._sums(field)).sum(axis=1)
        return field - profile[self._knot] - self._toward_next * np.diff(profile)[self._knot]
