"""Fit the global parameters of the extended physics, and write `tables/fitted_parameters.csv`.

The fit sees the built-in normals and the CERES zonal means, and nothing else. Every parameter
is one number for the whole hemisphere, kept within its bounds and drawn toward its first guess.
"""

import argparse
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.optimize import least_squares

from adem.basics import resources
from adem.basics.grid import named_grid
from adem.basics.orbit import orbit_at
from adem.boundary.geography import on_grid, present_relief
from adem.boundary.normals import Normals
from adem.boundary.sunlight import sunlight
from adem.climate.case import Case, Fields, Schemes
from adem.climate.extended.model import Extended
from adem.climate.extended.parameters import Parameters, fitted, priors
from adem.climate.ramps import share_above
from adem.stepping.spinup import spin_up

BANDS = np.arange(20, 91, 5)
PRIOR_WEIGHT = 0.2  # the cost, as a misfit, of moving a parameter across its whole range


class Misfit:
    """Each term is a weighted error, scaled so that its tolerated root mean square counts as 1."""

    def __init__(self, ceres: Path) -> None:
        grid = named_grid("octagon")
        normals, geography = Normals(grid), on_grid(grid, present_relief())
        sun = sunlight(grid, orbit_at(), "robock1980")
        self.case = Case(grid, geography, normals, sun, np.zeros((12, grid.size)), Schemes())
        self._area = grid.area * (grid.lat > BANDS[0])
        self._bands = (
            np.digitize(grid.lat, BANDS) == np.arange(1, BANDS.size)[:, None]
        ) * grid.area
        zonal = xr.open_dataset(ceres, decode_times=False).interp(lat=np.minimum(grid.lat, 89.5))
        self._rlut, self._rsut = zonal.ztoa_lw_all_clim.values, zonal.ztoa_sw_all_clim.values

    def terms(self, fields: Fields) -> dict[str, np.ndarray]:
        normals = self.case.normals
        geography = self.case.geography
        ice = self.case.normals["sea_ice"]
        land = self._area * geography.land
        ground = self._area * geography.land * (geography.glacier == 0)
        far_sea = self._area * (geography.land == 0)
        open_sea = far_sea * (ice.max(axis=0) < 0.02)
        too_warm = fields["tas_land"] - normals["land_temperature"]
        snow = fields["snc"] - normals["snow"]
        side = [share_above(cover - 0.5, 0.25) for cover in (fields["snc"], normals["snow"])]
        # Ships' net flux has a known bias in the annual mean; its seasons are sound.
        heating = (
            fields["surface_radiation"] - fields["hfss"] - fields["hfls"] - normals["sea_heating"]
        )
        return {
            "land air temperature": _scaled(too_warm, land, 1.3),
            "ice-sheet air temperature": _scaled(too_warm, land * (geography.glacier > 0.8), 6),
            "snow cover": _scaled(snow, ground, 0.06),
            "snow line": _scaled(side[0] - side[1], ground, 0.12),
            "snow area": _scaled((snow @ ground / 1e12)[:, None], np.ones(1), 2.0),
            "zonal 700 hPa": self._zonal(fields["ta700"] - normals["air_temperature"], 1.0),
            "zonal rlut": self._zonal(fields["rlut"] - self._rlut, 7.0),
            "zonal rsut": self._zonal(fields["rsut"] - self._rsut, 7.0),
            "sea evaporation": _scaled(fields["hfls"] - normals["sea_evaporation"], open_sea, 40),
            "sea sensible heat": _scaled(fields["hfss"] - normals["sea_sensible"], open_sea, 15),
            "sea heating": _scaled(heating - heating.mean(axis=0), open_sea, 50),
            "ice temperature": _scaled(
                fields["ts"] - normals["ice_temperature"], far_sea * (ice > 0.9), 6
            ),
        }

    def _zonal(self, error: np.ndarray, tolerated: float) -> np.ndarray:
        area = self._bands.sum(axis=1)
        return _scaled(error @ self._bands.T / area, area, tolerated)

    def of(self, values: np.ndarray) -> dict[str, np.ndarray]:
        physics = Extended(self.case, Parameters(*map(float, values)))
        return self.terms(spin_up(physics, tolerance=0, max_years=2).fields)


def _scaled(error: np.ndarray, weight: np.ndarray, tolerated: float) -> np.ndarray:
    weight = np.broadcast_to(weight, error.shape)
    return (error * np.sqrt(weight / weight.sum()))[weight > 0] / tolerated


def fit(misfit: Misfit, start: np.ndarray, steps: int) -> np.ndarray:
    guess, low, high = np.array([prior[:3] for prior in priors().values()]).T

    def values(scaled: np.ndarray) -> np.ndarray:
        return low + (scaled - 1) * (high - low)  # each runs from 1 to 2, so that steps are alike

    def residuals(scaled: np.ndarray) -> np.ndarray:
        pull = PRIOR_WEIGHT * (values(scaled) - guess) / (high - low)
        return np.concatenate([*misfit.of(values(scaled)).values(), pull])

    first = np.clip(1 + (start - low) / (high - low), 1.001, 1.999)
    best = least_squares(
        residuals,
        first,
        bounds=(1, 2),
        diff_step=2e-3,
        x_scale=0.1,
        ftol=3e-4,
        max_nfev=steps,
        verbose=1,
    )
    return values(best.x)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m forcing.fit", description=__doc__)
    parser.add_argument("ceres", type=Path, help="the CERES EBAF zonal climatology, as netCDF")
    parser.add_argument("--steps", type=int, default=40)
    parser.add_argument("--refine", action="store_true", help="start from the fitted values")
    arguments = parser.parse_args()
    first_guess = fitted() if arguments.refine else [prior.guess for prior in priors().values()]
    cost = Misfit(arguments.ceres)
    result = fit(cost, np.array(first_guess), arguments.steps)
    rows = [f"{name},{value:.4g}" for name, value in zip(Parameters._fields, result, strict=True)]
    header = [
        "# Fitted by forcing/fit.py. Units and bounds are in docs/parameters.md.",
        "name,value",
    ]
    (resources.TABLES / "fitted_parameters.csv").write_text("\n".join(header + rows) + "\n")
    for name, term in cost.of(result).items():
        print(f"{name:24}{np.linalg.norm(term):6.2f}")
