"""Polar maps, with coastlines, of fields on the lattice."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from adem.basics import lattice, resources
from adem.basics.grid import project

EDGE = 20.0  # °N
_ROWS = slice(int(EDGE) - 2, None)
_X, _Y = project(np.append(lattice.LAT[_ROWS], 90)[:, None], np.append(lattice.LON, lattice.LON[0]))


def _closed(field: np.ndarray) -> np.ndarray:
    """With a row at the pole and the first column repeated, so that contours have no seam."""
    field = np.vstack([field[_ROWS], np.full(lattice.LON.size, field[-1].mean())])
    return np.ma.masked_invalid(np.hstack([field, field[:, :1]]))


@cache
def _coastline() -> tuple[np.ndarray, np.ndarray]:
    rows = (resources.GRIDS / "coastline.csv").read_text().splitlines()[2:]
    lon, lat = np.array(
        [row.split(",") if row != "," else ["nan"] * 2 for row in rows], dtype=float
    ).T
    return project(lat, lon)


class PolarMap:
    def __init__(
        self, figure: Figure, box: tuple[float, float, float, float], title: str, edge: float = EDGE
    ) -> None:
        self.axes: Axes = figure.add_axes(box, aspect="equal", frameon=False, xticks=[], yticks=[])
        self.axes.set_axis_off()
        self.axes.text(
            0.5, 1.01, title, ha="center", va="bottom", transform=self.axes.transAxes, fontsize=10.5
        )
        radius = float(np.hypot(*project(np.array(edge), np.array(0))))
        self.axes.set(xlim=(-1.01 * radius, 1.01 * radius), ylim=(-1.01 * radius, 1.01 * radius))
        self._outline = Circle((0, 0), radius, fill=False, linewidth=0.8, zorder=5)
        self.axes.add_patch(self._outline)
        self._clip(*self.axes.plot(*_coastline(), color="0.25", linewidth=0.4, zorder=3))
        for latitude in (40, 60, 80):
            self.parallel(latitude, color="0.45", linewidth=0.3)
            x, y = map(float, project(np.array(latitude), np.array(180.0)))
            self.axes.text(
                x,
                y,
                f"{latitude}°N",
                fontsize=6.5,
                color="0.3",
                ha="center",
                va="center",
                zorder=6,
            )

    def _clip(self, artist: Any) -> Any:
        artist.set_clip_path(self._outline)
        return artist

    def background(self, colour: str) -> None:
        self.axes.add_patch(Circle((0, 0), self._outline.radius, color=colour, zorder=0))

    def parallel(self, latitude: float, **style: Any) -> None:
        self._clip(
            *self.axes.plot(*project(np.array(latitude), np.arange(0, 361, 3)), zorder=3, **style)
        )

    def shade(self, field: np.ndarray, levels: Any, **style: Any) -> Any:
        return self._clip(self.axes.contourf(_X, _Y, _closed(field), levels, **style))

    def paint(self, field: np.ndarray, colour: str) -> None:
        """Colour the area where a share is a half or more."""
        if (field >= 0.5).any():
            self.shade(np.nan_to_num(field), [0.5, 2], colors=[colour])

    def outline(self, field: np.ndarray, level: float = 0.5, **style: Any) -> None:
        """Draw where the field crosses a level, if it does."""
        if (field[_ROWS] > level).any() and (field[_ROWS] < level).any():
            self._clip(self.axes.contour(_X, _Y, _closed(field), [level], zorder=4, **style))


def row_of_maps(
    figure: Figure,
    titles: list[str],
    bottom: float,
    top: float,
    left: float = 0.01,
    edge: float = EDGE,
) -> list[PolarMap]:
    width = (0.99 - left) / len(titles)
    return [
        PolarMap(
            figure, (left + (k + 0.02) * width, bottom, 0.96 * width, top - bottom), title, edge
        )
        for k, title in enumerate(titles)
    ]


def colour_bar(
    figure: Figure, shading: Any, box: tuple[float, float, float, float], label: str
) -> None:
    ticks = shading.levels[len(shading.levels) // 2 % 2 :: 2]
    figure.colorbar(
        shading, cax=figure.add_axes(box), orientation="horizontal", label=label, ticks=ticks
    )
