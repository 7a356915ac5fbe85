"""The ice's weather: what is observed today, plus the climate's change at 700 hPa.

Fitted terms add what that level misses: the ground's own answer to sunlight and to CO2, and the
glacial chill of the lands that the sea keeps mild today.
"""

import numpy as np

from adem.basics.constants import SOLAR_CONSTANT, ZERO_CELSIUS
from adem.basics.grid import Grid
from adem.basics.means import Means
from adem.basics.orbit import Orbit, monthly_sun, orbit_at
from adem.boundary import geography, normals
from adem.ice.ground import SOUTHERN_LIMIT
from adem.ice.mass_balance import Weather
from adem.ice.sheets import IceSheets, Normals
from adem.ice.smoothing import blurred

LATITUDES = np.arange(36.0, 91, 3)


def zonal_insolation(orbit: Orbit, solar_factor: float) -> np.ndarray:
    """(month, latitude), W m-2."""
    return solar_factor * SOLAR_CONSTANT * monthly_sun(LATITUDES, np.arange(12)[:, None], orbit)[0]


def _above_zonal_mean(lat: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The means are those of the bands of 2° in which ice may lie."""
    middles = np.arange(SOUTHERN_LIMIT + 1, 88, 2)
    return values - np.interp(lat, middles, [values[abs(lat - m) < 1].mean() for m in middles])


class Downscaling:
    def __init__(self, sheets: IceSheets, climate: Grid, precipitation: np.ndarray) -> None:
        """`precipitation` is the run's normal on the lattice."""
        grid, sites, self._p = sheets.grid, sheets.sites, sheets.p
        land = geography.built_in("land")
        reduced = (
            normals.built_in("land_temperature")
            + self._p.ice_lapse_rate * geography.built_in("height") / 1000
        )
        # Ice that spreads over the sea has the air of the land about it.
        weight = grid.to_box(grid.remap(land)) ** 2 + 1e-9
        on_land = grid.to_box(grid.remap(reduced - ZERO_CELSIUS, land))
        around = np.stack([blurred(month * weight, 200e3 / grid.mesh) for month in on_land])
        around /= blurred(weight, 200e3 / grid.mesh)
        celsius = (around + weight * (on_land - around)).reshape(12, -1)
        self._celsius = celsius.take(sites, axis=1).astype(np.float32)
        rain = grid.remap(precipitation).take(sites, axis=1)
        self.normals = Normals(rain.astype(np.float32), self._celsius.mean(axis=0))
        self._sample = climate.interpolation(grid.lat[sites], grid.lon[sites])
        self._maritime = np.maximum(_above_zonal_mean(grid.lat, celsius.mean(axis=0))[sites], 0)
        place = (grid.lat[sites] - LATITUDES[0]) / (LATITUDES[1] - LATITUDES[0])
        south, toward_north = place.astype(int), place % 1
        self._between = Means(np.c_[south, south + 1], np.c_[1 - toward_north, toward_north])
        self._sun_today = self._between.of(zonal_insolation(orbit_at(0), 1.0))

    def weather(self, warming: np.ndarray, insolation: np.ndarray, glaciality: float) -> Weather:
        """From the change at 700 hPa since today on the climate's grid, and `zonal_insolation`."""
        p, sun = self._p, self._between.of(insolation)
        change = p.surface_amplification * self._sample(warming)
        change -= p.glacial_cooling * glaciality
        change -= p.maritime_cooling * max(glaciality, 0) * self._maritime
        change += p.sunlight_warming / 100 * (sun - self._sun_today)
        return Weather(self._celsius + change.astype(np.float32), sun.astype(np.float32))
