"""The start of a month: what each tile is given, from its calendar month and the last state."""

from typing import NamedTuple

import numpy as np

from adem.basics.compiled import inlined, kernel
from adem.basics.constants import DAY, SEA_WATER_CAPACITY
from adem.climate.extended import circulation, ocean
from adem.climate.extended.atmosphere import Sky
from adem.climate.extended.land import Land
from adem.climate.extended.parameters import Parameters
from adem.climate.extended.sea import Sea, ice_pack
from adem.climate.extended.surface import unless_given
from adem.climate.extended.tiles import Tiles, add_to_cells, taken
from adem.climate.ramps import exponential
from adem.climate.whitening import FROM_PHYSICS


class Rain(NamedTuple):
    """Of one calendar month. In the normal case it does not change with warmth."""

    responds: float  # 1 or 0
    normal_air: np.ndarray  # K, of the month before
    area: np.ndarray  # summing to 1
    condensation: np.ndarray  # W m-2: G5, less any evaporation that returns at once
    vapour_convergence: np.ndarray  # W m-2
    on_land: np.ndarray  # mm a day on each land tile, at that temperature


class Month(NamedTuple):
    """What is fixed in one calendar month."""

    days: float
    land_tiles: Tiles
    sea_tiles: Tiles
    land_sky: Sky
    sea_sky: Sky
    forest: np.ndarray
    bare_albedo: np.ndarray
    wind: np.ndarray
    water_albedo: np.ndarray
    greenhouse: np.ndarray
    rain: Rain
    winds: circulation.Winds
    ocean: ocean.Ocean


class Before(NamedTuple):
    """The state at the end of last month."""

    air: np.ndarray
    skin: np.ndarray
    snow: np.ndarray
    soil: np.ndarray
    enthalpy: np.ndarray
    ice_skin: np.ndarray
    sea: np.ndarray


class Given(NamedTuple):
    land: Land
    sea: Sea
    enthalpy: np.ndarray  # prescribed, or else a first guess
    open_water: np.ndarray  # its expected share, which makes the air maritime
    condensation: np.ndarray
    overturning: np.ndarray


@inlined
def _rain_heat(p: Parameters, rain: Rain, air_before: np.ndarray) -> np.ndarray:
    """Warmer air carries more vapour."""
    warming = rain.responds * (rain.area * (air_before - rain.normal_air)).sum()
    return rain.condensation + np.expm1(p.vapour_growth * warming) * rain.vapour_convergence


@inlined
def _land(p: Parameters, month: Month, before: Before, maritime: np.ndarray) -> Land:
    tiles, rain = month.land_tiles, month.rain
    air, snow, soil = (
        taken(before.air, tiles.cell),
        taken(before.snow, tiles.slot),
        taken(before.soil, tiles.slot),
    )
    precipitation = taken(rain.normal_air, tiles.cell)
    for i in range(air.size):
        warming = rain.responds * (air[i] - precipitation[i])
        precipitation[i] = rain.on_land[i] * exponential(p.precipitation_growth * warming)
        # Extrapolation over years can overshoot an empty store.
        snow[i], soil[i] = max(snow[i], 0.0), max(soil[i], 0.0)
    return Land(
        month.land_sky,
        month.days,
        tiles.relief,
        month.forest,
        month.bare_albedo,
        taken(maritime, tiles.cell),
        precipitation,
        air,
        taken(before.skin, tiles.slot),
        snow,
        soil,
    )


@kernel
def prepare(parameters: tuple, month: Month, before: Before) -> Given:
    p, tiles, deep = Parameters(*parameters), month.sea_tiles, month.ocean
    unheated = taken(before.enthalpy, tiles.slot)
    enthalpy, open_water = np.empty(unheated.size), np.empty(unheated.size)
    for i in range(unheated.size):
        expected = unheated[i] + deep.now.enthalpy[i] - deep.last.enthalpy[i]
        cover = ice_pack(p, expected, deep.now.spread[i], FROM_PHYSICS, FROM_PHYSICS).cover
        open_water[i] = unless_given(1 - cover, deep.open_water[i])
        enthalpy[i] = expected if deep.free else deep.prescribed[i]
    inertia = p.mixed_layer_depth * SEA_WATER_CAPACITY / (month.days * DAY)
    if deep.free:
        unheated = (
            unheated + (deep.convergence + ocean.response(p, deep, tiles, unheated)) / inertia
        )
    exposed = np.zeros(tiles.cells)
    add_to_cells(exposed, tiles.cell, tiles.share, open_water)
    maritime = circulation.maritime(month.winds, exposed)
    sea = Sea(
        month.sea_sky,
        inertia,
        1.0 * deep.free,
        month.wind,
        month.water_albedo,
        deep.now.spread,
        deep.now.held_ice,
        taken(maritime, tiles.cell),
        unheated,
    )
    return Given(
        _land(p, month, before, maritime),
        sea,
        enthalpy,
        open_water,
        _rain_heat(p, month.rain, before.air),
        circulation.overturning(month.winds, before.air),
    )
