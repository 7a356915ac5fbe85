"""The ice's weather: what is observed today, plus the climate's change at 700 hPa."""

import numpy as np

from adem.basics.constants import SOLAR_CONSTANT, ZERO_CELSIUS
from adem.basics.grid import Grid
from adem.basics.orbit import Orbit, monthly_sun
from adem.boundary import geography, normals
from adem.climate import zonal
from adem.ice.mass_balance import Weather
from adem.ice.sheets import IceSheets, Normals
from adem.ice.smoothing import blurred

LATITUDES = np.arange(36.0, 91, 3)


def zonal_insolation(orbit: Orbit, solar_factor: float) -> np.ndarray:
    """(month, latitude), W m-2."""
    return solar_factor * SOLAR_CONSTANT * monthly_sun(LATITUDES, np.arange(12)[:, None], orbit)[0]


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
        self._celsius = (around + weight * (on_land - around)).reshape(12, -1).take(sites, axis=1)
        rain = grid.remap(precipitation).take(sites, axis=1)
        self.normals = Normals(rain.astype(np.float32), self._celsius.mean(axis=0))
        self._sample = climate.interpolation(grid.lat[sites], grid.lon[sites])
        self._lat, self._climate = grid.lat[sites], climate

    def weather(self, warming: np.ndarray, insolation: np.ndarray) -> Weather:
        """From the change at 700 hPa since today on the climate's grid, and `zonal_insolation`."""
        waves = zonal.waves(self._climate, warming)
        warming = warming - (1 - self._p.local_share) * waves
        celsius = self._celsius + self._p.surface_amplification * self._sample(warming)
        place = (self._lat - LATITUDES[0]) / (LATITUDES[1] - LATITUDES[0])
        south = place.astype(int)
        sun = insolation.take(south, axis=1) + place % 1 * np.diff(insolation).take(south, axis=1)
        return Weather(celsius.astype(np.float32), sun.astype(np.float32))
