"""Eq. 2 eliminated: the heating of the air as a linear form in its temperature and the albedo.

The form gives F3 and F4 of Eq. 3. For given cloud it is exact, so the albedo iteration needs
only its few terms, not Eqs. 9 to 14 again.
"""

import numpy as np

from adem.basics.compiled import inlined, kernel
from adem.climate.adem1982 import equations
from adem.climate.adem1982.constants import (
    SURFACE_REFERENCE,
    Constants,
)
from adem.climate.adem1982.equations import Eliminated, Sky, Tile

# The rows of a form. Each tile has the first four, and the cell the last two.
SURFACE, SURFACE_PER_AIR, SURFACE_PER_ALBEDO, HEATING_PER_ALBEDO = range(4)
TILE_ROWS, HEATING, SLOPE = 4, 8, 9


@inlined
def _black(
    c: Constants,
    sky: Sky,
    tile: Tile,
    i: int,
    ta700: np.ndarray,
    cloud: np.ndarray,
    before: np.ndarray,
) -> Eliminated:
    air, start = ta700[i] - c.air_reference, before[i] - SURFACE_REFERENCE
    return equations.eliminate_surface(c, sky, tile, i, air, start, cloud[i])


@inlined
def _linearise_tile(
    c: Constants,
    sky: Sky,
    tile: Tile,
    ta700: np.ndarray,
    cloud: np.ndarray,
    before: np.ndarray,
    rows: np.ndarray,
    cell: tuple,
) -> None:
    surface, per_air, per_albedo = rows[SURFACE], rows[SURFACE_PER_AIR], rows[SURFACE_PER_ALBEDO]
    heating_per_albedo, (heating, slope) = rows[HEATING_PER_ALBEDO], cell
    # Two loops, since one that writes six arrays does not vectorise.
    for i in range(ta700.size):
        black = _black(c, sky, tile, i, ta700, cloud, before)
        surface[i] = black.surface + SURFACE_REFERENCE - black.per_air * ta700[i]
        per_air[i], per_albedo[i] = black.per_air, black.per_albedo
    for i in range(ta700.size):
        black = _black(c, sky, tile, i, ta700, cloud, before)
        heating_per_albedo[i] = tile.share[i] * black.returned * black.per_albedo
        heating[i] += tile.share[i] * (black.heating - black.slope * ta700[i])
        slope[i] += tile.share[i] * black.slope


@kernel
def linearise(
    given: tuple, before: tuple, inertia: float, ta700: np.ndarray, gradient_terms: np.ndarray
) -> np.ndarray:
    """The form, with the cloud and condensation that go with this air.

    `given` is the sky, two tiles and constants, as plain tuples, which numba takes in faster.
    `before` is last month's air, land and sea.
    """
    c, sky = Constants(*given[3]), Sky(*given[0])
    form, cloud = np.empty((10, ta700.size)), np.empty(ta700.size)
    heating, slope, air_before = form[HEATING], form[SLOPE], before[0]
    for i in range(ta700.size):
        condensed = equations.condensation(sky, i, ta700[i] - c.air_reference, gradient_terms[i])
        cloud[i] = equations.cloud_cover(c, sky, i, condensed)
        heating[i], slope[i] = condensed + inertia * air_before[i], -inertia
    _linearise_tile(c, sky, Tile(*given[1]), ta700, cloud, before[1], form, (heating, slope))
    _linearise_tile(
        c, sky, Tile(*given[2]), ta700, cloud, before[2], form[TILE_ROWS:], (heating, slope)
    )
    return form


@inlined
def _add_tile(
    rows: np.ndarray, ta700: np.ndarray, whiteness: tuple, surface: np.ndarray, heating: np.ndarray
) -> None:
    bare, permanent, cover, white = whiteness
    for i in range(ta700.size):
        albedo = equations.albedo(bare[i], white[i], permanent[i], cover[i])
        surface[i] = (
            rows[SURFACE, i]
            + rows[SURFACE_PER_AIR, i] * ta700[i]
            + rows[SURFACE_PER_ALBEDO, i] * albedo
        )
        heating[i] += rows[HEATING_PER_ALBEDO, i] * albedo


@kernel
def evaluate(
    form: np.ndarray, ta700: np.ndarray, land: tuple, sea: tuple, surfaces: np.ndarray
) -> np.ndarray:
    """The air's heating. The temperatures of land and sea go into `surfaces`."""
    heating = form[HEATING] + form[SLOPE] * ta700
    _add_tile(form, ta700, land, surfaces[0], heating)
    _add_tile(form[TILE_ROWS:], ta700, sea, surfaces[1], heating)
    return heating
