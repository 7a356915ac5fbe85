"""The paper's iteration between surface temperature and the cover and albedo of snow and ice."""

from collections.abc import Sequence

import numpy as np

from adem.constants import ZERO_CELSIUS
from adem.physics.case import Case, State
from adem.schemes.catalogue import NEED_RECENT_MONTHS, Weather

TOLERANCE = 0.1  # K between two computations
MOST_FLIPS = 3  # a tile that changes between white and bare this often in a month stays white
MOST_ITERATIONS = 60
FROM_PHYSICS = -1.0  # in place of a cover or an albedo that no rule and no baseline gives


class Whiteness:
    """Snow on a set of land tiles, or ice on a set of sea tiles, through one month."""

    def __init__(self, case: Case, month: int, weather: Weather, tiles: np.ndarray | slice) -> None:
        """`tiles` picks these tiles out of the baseline's flattened fields."""
        self._weather = weather
        self._cover_rule = case.schemes.ice_cover if weather.sea else case.schemes.snow_cover
        self._albedo_rule = case.schemes.albedo
        self.cover, self.albedo = np.full(weather.white.size, FROM_PHYSICS), weather.white
        self._flips = np.zeros(weather.white.size, np.int8)
        if departure := case.departure:
            kind = "ice" if weather.sea else "snow"
            if departure.hold.ice_area if weather.sea else departure.hold.snow_area:
                self.cover = departure.baseline[f"tile_{kind}_cover"][month].ravel()[tiles]
                self._cover_rule = None
            if departure.hold.meltwater:
                self.albedo = departure.baseline[f"tile_{kind}_albedo"][month].ravel()[tiles]
                self._albedo_rule = None
        self.has_rules = bool(self._cover_rule or self._albedo_rule)

    def follow(self, temperature: np.ndarray, watch_flips: bool = False) -> bool:
        """Apply the rules to a surface temperature, K, and say whether any tile has flipped."""
        celsius, flipped = temperature - ZERO_CELSIUS, False
        if self._cover_rule:
            cover = self._cover_rule(celsius, self._weather)
            if watch_flips:
                cover[self._flips >= MOST_FLIPS] = 1.0
                flips = np.abs(cover - self.cover) > 0.5
                self._flips += flips
                flipped = bool(flips.any())
            self.cover = cover
        if self._albedo_rule:
            self.albedo = self._albedo_rule(celsius, self._weather)
        return flipped


class AlbedoIteration:
    """Starts from last month's temperatures, and ends when two computations agree to 0.1 K."""

    def __init__(self, surfaces: Sequence[Whiteness], last_month: Sequence[np.ndarray]) -> None:
        self._surfaces = surfaces
        self._previous = np.concatenate(last_month)
        self.count = 0
        self.settled = not any(surface.has_rules for surface in surfaces)
        for surface, temperature in zip(surfaces, last_month, strict=True):
            surface.follow(temperature)

    def advance(self, temperatures: Sequence[np.ndarray]) -> None:
        """Take the surface temperatures of one computation, and prepare the next."""
        self.count += 1
        previous, self._previous = self._previous, np.concatenate(temperatures)
        agree = self.count > 1 and np.abs(self._previous - previous).max() < TOLERANCE
        watch_flips = agree or self.count > 4
        flips = [
            s.follow(t, watch_flips) for s, t in zip(self._surfaces, temperatures, strict=True)
        ]
        self.settled = (agree and not any(flips)) or self.count >= MOST_ITERATIONS


def recent_months(case: Case, name: str, before: State, latest: np.ndarray) -> State:
    """The state's last twelve months of one surface, °C, for the schemes that look back."""
    if NEED_RECENT_MONTHS.isdisjoint(case.schemes):
        return {}
    celsius = latest[None] - ZERO_CELSIUS
    return {name: np.concatenate([celsius, before.get(name, celsius.repeat(12, axis=0))[:11]])}
