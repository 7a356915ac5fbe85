"""What the ice's fit sees: the last 122 ka of sea level, and ICE-6G."""

from pathlib import Path

import numpy as np

from adem.basics.grid import named_grid
from adem.reading.gridded import read_age
from adem.reading.series import Source
from forcing.fit.ice_emulator import AGES, MAPPED, Course

SLICES = dict(zip(MAPPED, (1.0, 0.3, 0.3, 0.7, 0.2, 0.7), strict=True))  # their weights


def northern_volume(observations: Path, ages: np.ndarray) -> np.ndarray:
    """Nine tenths of the sea's fall, m. The rest stands for Antarctica."""
    stack = np.loadtxt(observations / "sea_level_spratt2016.csv", delimiter=",", skiprows=1)
    return np.interp(ages, stack[:, 0], -0.9 * np.minimum(stack[:, 1], 0))


def ice_cover(observations: Path, ka: int) -> np.ndarray:
    path = observations / f"ice-sheets/I6_C.VM5a_1deg.{ka}.nc"
    return read_age(Source("ice_sheet", (str(path),)), ka, "").on_lattice()


class Misfit:
    def __init__(self, observations: Path, mesh: str) -> None:
        self.volume = northern_volume(observations, AGES)
        grid = named_grid(mesh)
        self._area, self._cover = grid.to_box(grid.area * (grid.lat > 38)), {}
        self._america = grid.to_box(1.0 * ((grid.lon > 191) & (grid.lon < 300)))
        for ka in SLICES:
            self._cover[ka] = grid.to_box(grid.remap(ice_cover(observations, ka)))

    def overlap(self, cycle: Course, ka: int, region: np.ndarray | bool = True) -> float:
        pair, area = (cycle.cover[ka], self._cover[ka]), self._area * region
        return (np.minimum(*pair) * area).sum() / (np.maximum(*pair) * area).sum()

    def scores(self, steady: Course, cycle: Course) -> dict[str, float]:
        return {
            "rmse": np.sqrt(np.mean((cycle.volume - self.volume) ** 2)),
            "correlation": np.corrcoef(cycle.volume, self.volume)[0, 1],
            "peak": cycle.volume[(AGES <= 30) & (AGES >= 16)].max(),
            "today": cycle.volume[-1],
            "steady": steady.volume.max(),
            "greenland": np.abs(steady.greenland).max(),
            **{f"overlap {ka}": self.overlap(cycle, ka) for ka in SLICES},
        }

    def cost(self, steady: Course, cycle: Course, gain: float) -> float:
        if cycle.volume.size < AGES.size:  # it ran away, and the sooner the worse
            return 200.0 + AGES.size - cycle.volume.size
        s = self.scores(steady, cycle)
        beyond = [
            (100 - s["peak"]) / 8,
            (s["today"] - 2) / 3,
            (-1 - s["today"]) / 2,
            (s["steady"] - 2.5) / 2,
            (s["greenland"] - 1.2) / 0.4,
        ]
        extent = sum(weight * (1 - s[f"overlap {ka}"]) ** 2 for ka, weight in SLICES.items())
        # Or the fit would settle for ice in Siberia.
        extent += (1 - self.overlap(cycle, 21, self._america == 1)) ** 2
        return (
            (s["rmse"] * (1 + gain) / 7) ** 2
            + 20 * (1 - s["correlation"])
            + 18 * extent
            + sum(2 * np.log1p(max(b, 0) ** 2) for b in beyond)
        )
