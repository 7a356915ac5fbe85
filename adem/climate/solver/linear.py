"""A whole linear equation of the form of Eq. 3: by relaxation, and directly as its oracle."""

from typing import Any

import numpy as np

from adem.basics.grid import Grid
from adem.climate.solver.links import convergence
from adem.climate.solver.relaxation import Stencil, build_stencil, relax

LARGEST_FALL = 1e-3  # of the residual in one call of `relax`


class Operator:
    """The link weights of one month, ready to be applied and inverted."""

    def __init__(self, grid: Grid, weights: np.ndarray) -> None:
        self.grid, self.weights = grid, weights
        self.stencil: Stencil = build_stencil(grid, weights)

    def __call__(self, field: np.ndarray) -> np.ndarray:
        return convergence(self.weights, self.grid.neighbours, field)

    def solve(
        self, slope: np.ndarray, source: np.ndarray, guess: np.ndarray, tolerance: float
    ) -> np.ndarray:
        """The x with  operator(x) + slope x + source = 0  inside, and the guess on the rim."""
        field = guess.copy()
        for _ in range(10):
            residual = (self(field) + slope * field + source) * self.grid.interior
            target = max(LARGEST_FALL * np.abs(residual).max(), tolerance)
            relax(self.stencil, slope, residual, target, field)
            if target <= tolerance:
                break
        return field

    def matrix(self, slope: np.ndarray) -> Any:
        """The left-hand side as a sparse matrix. Rows of the rim are the identity's."""
        from scipy import sparse

        grid = self.grid
        rows = np.broadcast_to(np.arange(grid.size), self.weights.shape).ravel()
        links = sparse.coo_array((self.weights.ravel(), (rows, grid.neighbours.ravel())))
        diagonal = np.where(grid.interior, slope - self.weights.sum(axis=0), 1.0)
        return sparse.csc_array(links + sparse.diags(diagonal))

    def solve_directly(
        self, slope: np.ndarray, source: np.ndarray, guess: np.ndarray
    ) -> np.ndarray:
        """As `solve`, by sparse LU factors."""
        from scipy.sparse.linalg import splu

        return splu(self.matrix(slope)).solve(np.where(self.grid.interior, -source, guess))
