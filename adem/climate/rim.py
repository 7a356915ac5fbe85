"""The boundary conditions of Eq. 3, for one calendar month."""

import numpy as np

from adem.climate.case import Case
from adem.climate.solver.links import Links, closed_at_rim


class FixedRim:
    """The observed zonal mean. The other rims add an anomaly to it."""

    def __init__(self, case: Case, month: int) -> None:
        self._grid, self._cells = case.grid, case.grid.rim
        self._observed = case.normals["air_temperature"][month, self._cells]

    def links(self, links: Links) -> Links:
        return links

    def place(self, air: np.ndarray) -> None:
        """Set the rim, before the columns are computed."""
        air[self._cells] = self._observed

    def imbalance(self, heating: np.ndarray) -> float:
        """How far the rim is from its own budget, W m-2, if it has one."""
        return 0.0

    def balance(self, air: np.ndarray, heating: np.ndarray, slope: np.ndarray) -> bool:
        """Move the rim toward that budget, and say whether it has moved."""
        return False


class LocalBalanceRim(FixedRim):
    """The paper's: the anomaly is the one that needs no change of transport."""

    def __init__(self, case: Case, month: int) -> None:
        super().__init__(case, month)
        assert case.departure is not None
        self._normal_heating = case.departure.normal["local_heating"][month, self._cells]

    def place(self, air: np.ndarray) -> None:
        """It stays where its budget has put it."""

    def imbalance(self, heating: np.ndarray) -> float:
        return float(np.abs(heating[self._cells] - self._normal_heating).max())

    def balance(self, air: np.ndarray, heating: np.ndarray, slope: np.ndarray) -> bool:
        air[self._cells] -= (heating[self._cells] - self._normal_heating) / slope[self._cells]
        return True


class NoGradientRim(FixedRim):
    """The anomaly is that of the cells just inside."""

    def __init__(self, case: Case, month: int) -> None:
        super().__init__(case, month)
        assert case.departure is not None
        self._inward = self._grid.neighbours[:, self._cells].astype(np.intp)
        inside = self._grid.interior[self._inward]
        self._weights = inside / inside.sum(axis=0)
        self._normal = case.departure.normal["ta700"][month, self._inward]

    def links(self, links: Links) -> Links:
        return Links(*(closed_at_rim(self._grid, weights) for weights in links))

    def place(self, air: np.ndarray) -> None:
        anomaly = (self._weights * (air[self._inward] - self._normal)).sum(axis=0)
        air[self._cells] = self._observed + anomaly


RIMS = {"fixed": FixedRim, "local-balance": LocalBalanceRim, "no-gradient": NoGradientRim}
