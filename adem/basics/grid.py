"""The polar-stereographic octagons, and remapping to them."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from adem.basics import lattice, resources
from adem.basics.constants import EARTH_RADIUS

if TYPE_CHECKING:
    from adem.basics.means import Means

_DEFINITION = tomllib.loads((resources.GRIDS / "grids.toml").read_text(encoding="utf-8"))
GRID_NAMES = tuple(_DEFINITION["grid"])
ICE_GRID_NAMES = tuple(_DEFINITION["ice"]["grid"])
TRUE_LATITUDE = _DEFINITION["projection"]["true_latitude"]
DOWN_LONGITUDE = _DEFINITION["projection"]["longitude_along_minus_y"]
_SCALE = 1 + np.sin(np.radians(TRUE_LATITUDE))

# The four links of a cell, as steps in (row, column). Each is followed by its opposite.
DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0))


def project(lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Map coordinates x and y, m."""
    radius = EARTH_RADIUS * _SCALE * np.tan(np.radians(90 - lat) / 2)
    angle = np.radians(lon - DOWN_LONGITUDE)
    return radius * np.sin(angle), -radius * np.cos(angle)


def unproject(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Latitude, and longitude from 0 to 360."""
    lat = 90 - 2 * np.degrees(np.arctan(np.hypot(x, y) / (EARTH_RADIUS * _SCALE)))
    return lat, (DOWN_LONGITUDE + np.degrees(np.arctan2(x, -y))) % 360


def map_factor(lat: np.ndarray) -> np.ndarray:
    """Distance on the map over distance on the sphere (m)."""
    return _SCALE / (1 + np.sin(np.radians(lat)))


@dataclass(frozen=True, eq=False)
class Grid:
    """An octagon of cells inside a box of (y, x). Fields hold the octagon's cells, row by row."""

    name: str
    mesh: float  # m, on the map
    x: np.ndarray
    y: np.ndarray
    inside: np.ndarray  # (y, x): which points of the box are cells

    def __reduce__(self) -> tuple:
        return named_grid, (self.name,)  # caches know a grid by its identity

    @cached_property
    def position(self) -> tuple[np.ndarray, ...]:
        """Row and column of each cell."""
        return np.nonzero(self.inside)

    @cached_property
    def lat(self) -> np.ndarray:
        return unproject(*np.meshgrid(self.x, self.y))[0][self.inside]

    @cached_property
    def lon(self) -> np.ndarray:
        return unproject(*np.meshgrid(self.x, self.y))[1][self.inside]

    @cached_property
    def corners(self) -> tuple[np.ndarray, np.ndarray]:
        """(y, x, corner): latitude and longitude, anticlockwise."""
        x, y = (axis[..., None] for axis in np.meshgrid(self.x, self.y))
        half = self.mesh / 2
        return unproject(x + half * np.array([-1, 1, 1, -1]), y + half * np.array([-1, -1, 1, 1]))

    @property
    def size(self) -> int:
        return self.lat.size

    @cached_property
    def area(self) -> np.ndarray:
        """m2, on the sphere."""
        return (self.mesh / map_factor(self.lat)) ** 2

    @cached_property
    def neighbours(self) -> np.ndarray:
        """(direction, cell): the cell across each link, or the cell itself at the edge."""
        cells = np.arange(self.size)
        number = np.full((self.y.size + 2, self.x.size + 2), -1)
        row, column = (axis + 1 for axis in self.position)
        number[row, column] = cells
        across = np.stack([number[row + j, column + i] for j, i in DIRECTIONS])
        return np.where(across < 0, cells, across).astype(np.uint32)  # unsigned indices are faster

    @cached_property
    def interior(self) -> np.ndarray:
        """Cells with four neighbours. The others are the rim."""
        return (self.neighbours != np.arange(self.size)).all(axis=0)

    @cached_property
    def rim(self) -> np.ndarray:
        return np.flatnonzero(~self.interior)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Mean over the domain, by area."""
        return (values * self.area).sum(axis=-1) / self.area.sum()

    def to_box(self, values: np.ndarray) -> np.ndarray:
        """Fields on (..., y, x), missing outside the domain."""
        box = np.full((*values.shape[:-1], *self.inside.shape), np.nan, dtype=values.dtype)
        box[..., self.inside] = values
        return box

    def to_corners(self, values: np.ndarray) -> np.ndarray:
        """Fields on (..., y + 1, x + 1): the mean of the cells that meet at each corner."""
        padded = np.zeros((*values.shape[:-1], self.y.size + 2, self.x.size + 2))
        padded[..., 1:-1, 1:-1][..., self.inside] = values
        return _sum_of_four(padded) / np.maximum(_sum_of_four(np.pad(self.inside, 1) * 1.0), 1)

    def from_zonal(self, profile: np.ndarray) -> np.ndarray:
        """Monthly profiles on the lattice's latitudes, at the cells."""
        return np.stack([np.interp(self.lat, lattice.LAT, month) for month in profile])

    @cached_property
    def _from_lattice(self) -> "Means":
        """The lattice point under each part of a cell, and the part's area."""
        count = max(round(self.mesh / 55e3), 3)
        offsets = ((np.arange(count) + 0.5) / count - 0.5) * self.mesh
        dx, dy = (axis.ravel() for axis in np.meshgrid(offsets, offsets))
        lat, lon = unproject(
            self.x[self.position[1], None] + dx, self.y[self.position[0], None] + dy
        )
        points = np.minimum(lat.astype(int), 89) * 360 + lon.astype(int) % 360
        return _means(points, map_factor(lat) ** -2)

    def remap(self, values: np.ndarray, share: np.ndarray | None = None) -> np.ndarray:
        """Area means of lattice maps over each cell, or over its `share` (of land, say) alone.

        A cell with none of that share takes the plain mean.
        """
        flat = values.reshape(*values.shape[:-2], -1)
        return self._from_lattice.of(flat, None if share is None else share.ravel() + 1e-9)

    def _place(self, lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Row and column, with their fractions."""
        x, y = project(np.maximum(lat, -80), lon)
        return (y - self.y[0]) / self.mesh, (x - self.x[0]) / self.mesh

    def contains(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        row, column = (np.round(axis).astype(int) + 1 for axis in self._place(lat, lon))
        return np.pad(self.inside, 1)[row.clip(0, self.y.size + 1), column.clip(0, self.x.size + 1)]

    @cached_property
    def southern_edge(self) -> float:
        """The latitude north of which the grid covers every longitude."""
        return float(
            lattice.LAT[~self.contains(lattice.LAT2, lattice.LON2).all(axis=1)].max() + 0.5
        )

    def around(self, lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(..., corner): the four cells about each place, and their bilinear weights."""
        number = np.nan_to_num(self.to_box(np.arange(self.size) * 1.0), nan=self.size)
        number = np.pad(number.astype(int), 1, "edge")
        row, column = self._place(lat, lon)
        row, column = (
            np.clip(row + 1, 0, self.y.size + 0.999),
            np.clip(column + 1, 0, self.x.size + 0.999),
        )
        steps = (0, 0), (0, 1), (1, 0), (1, 1)
        cells = np.stack(
            [number[row.astype(int) + j, column.astype(int) + i] for j, i in steps], -1
        )
        shares = np.stack([np.abs((1 - j - row % 1) * (1 - i - column % 1)) for j, i in steps], -1)
        return cells.clip(max=self.size - 1), shares * (cells < self.size)

    def interpolation(self, lat: np.ndarray, lon: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """From fields on the cells to these places, by the known cells alone."""
        return _means(*self.around(lat, lon)).of

    @cached_property
    def to_lattice(self) -> Callable[[np.ndarray], np.ndarray]:
        return self.interpolation(lattice.LAT2, lattice.LON2)


def _means(points: np.ndarray, weights: np.ndarray) -> "Means":
    from adem.basics.means import Means  # late, so that settings can be listed without numba

    return Means(points, weights)


def _sum_of_four(box: np.ndarray) -> np.ndarray:
    rows = box[..., 1:, :] + box[..., :-1, :]
    return rows[..., 1:] + rows[..., :-1]


@cache
def domain_on_lattice() -> np.ndarray:
    """The lattice points inside the octagon."""
    outline, unit = _DEFINITION["outline"], _DEFINITION["projection"]["mesh"]
    i, j = np.abs(project(lattice.LAT2, lattice.LON2)) / unit
    return (i <= outline["i"]) & (j <= outline["j"]) & (i + j <= outline["diagonal"])


@cache
def named_grid(name: str) -> Grid:
    unit = _DEFINITION["projection"]["mesh"]
    if name in ICE_GRID_NAMES:
        half, step = _DEFINITION["ice"]["half_side"], _DEFINITION["ice"]["grid"][name]["step"]
        side = np.arange(step / 2 - half, half, step) * unit
        return Grid(name, step * unit, side, side, np.ones((side.size, side.size), bool))
    outline, step = _DEFINITION["outline"], _DEFINITION["grid"][name]["step"]
    i, j = (np.arange(-outline[key], outline[key] + step / 2, step) for key in ("i", "j"))
    inside = np.abs(i) + np.abs(j[:, None]) <= outline["diagonal"]
    return Grid(name, step * unit, i * unit, j * unit, inside)
