"""The global parameters of the extended physics. `python -m forcing.fit` sets their values."""

from functools import cache
from typing import Annotated, NamedTuple, get_type_hints

from adem.basics import resources


class Prior(NamedTuple):
    """What was held of a parameter before the fit: a first guess, and physical bounds."""

    guess: float
    low: float
    high: float
    unit: str
    meaning: str


class Parameters(NamedTuple):
    # Transport
    air_capacity: Annotated[float, Prior(7, 4, 10, "MJ m-2 K-1", "Heat capacity of the air")]
    diffusivity: Annotated[
        float, Prior(3, 1, 6, "1e6 m2 s-1", "Eddy diffusivity K in middle latitudes")
    ]
    tropical_diffusivity: Annotated[
        float, Prior(4, 0, 14, "1e6 m2 s-1", "Added to K, times cos⁸ of latitude")
    ]
    polar_diffusivity: Annotated[
        float, Prior(0, -0.9, 5, "1e6 m2 s-1", "Added to K, times sin¹⁶ of latitude")
    ]
    winter_mixing: Annotated[float, Prior(0, -0.4, 0.5, "1", "Relative gain of K in midwinter")]
    surface_wind_share: Annotated[
        float, Prior(1, 0.2, 1.6, "1", "Weight of the surface geostrophic wind in advection")
    ]
    spread_share: Annotated[
        float, Prior(0.5, 0, 1, "1", "Share of condensation heat that overturning spreads")
    ]
    spread_length: Annotated[float, Prior(1500, 500, 3500, "km", "Distance over which it spreads")]
    wave_damping: Annotated[
        float,
        Prior(4, 0, 12, "W m-2 K-1", "Overturning's damping of departures from the zonal mean"),
    ]
    summer_damping: Annotated[float, Prior(0.3, -1, 1, "1", "Its relative gain in midsummer")]
    polar_damping: Annotated[
        float, Prior(0.7, 0, 1, "1", "Share of it lost at the pole, times sin² of latitude")
    ]
    maritime_days: Annotated[float, Prior(3, 1, 8, "day", "Time for low air to forget the sea")]
    maritime_westerly: Annotated[
        float, Prior(0.3, 0, 1, "1e6 m2 s-1 K-1", "Thermal wind that carries sea air inland")
    ]
    # The free air near the ground
    lapse_rate: Annotated[
        float, Prior(5.5, 3.5, 7.5, "K km-1", "Lapse rate below 700 hPa in warm dry air")
    ]
    lapse_wet: Annotated[float, Prior(0, -2.5, 1, "K km-1", "Its change in a rainy month")]
    lapse_sun: Annotated[
        float, Prior(0, -0.4, 0.4, "K km-1", "Its change for 100 W m-2 of insolation")
    ]
    lapse_desert: Annotated[
        float,
        Prior(0.2, 0, 0.8, "K km-1", "Its further change for 100 W m-2 above 300, in a desert"),
    ]
    desert_height: Annotated[
        float, Prior(0.15, 0, 0.4, "km-1", "Share of that lost with each km of height")
    ]
    lapse_maritime: Annotated[float, Prior(0, -2, 2, "K km-1", "Its change in sea air")]
    lapse_cold: Annotated[float, Prior(0.14, 0, 0.35, "km-1", "Its fall for each kelvin of cold")]
    cold_onset: Annotated[
        float, Prior(0, -15, 10, "°C", "700 hPa temperature below which it falls")
    ]
    maritime_mixing: Annotated[
        float, Prior(0.5, 0, 1.5, "1", "Share of that fall that sea air undoes")
    ]
    sun_mixing: Annotated[
        float, Prior(0.1, 0, 0.25, "1", "Share of that fall that 100 W m-2 of insolation undoes")
    ]
    height_lapse: Annotated[
        float, Prior(4.2, 2.5, 6.5, "K km-1", "Cooling of the free air with the ground's height")
    ]
    band_lapse: Annotated[
        float, Prior(0.5, -1, 2.5, "K km-1", "Further cooling with height within a cell")
    ]
    ice_sheet_lapse: Annotated[
        float, Prior(1, -1, 3, "K km-1", "Further cooling with height over an ice sheet")
    ]
    ice_sheet_sun: Annotated[
        float, Prior(0.5, 0, 2, "K", "Further cooling there for 100 W m-2 of insolation")
    ]
    # Long wave
    window: Annotated[float, Prior(0.33, 0.2, 0.45, "1", "Share of emission in the window")]
    vapour_opacity: Annotated[float, Prior(0.45, 0.1, 1.5, "1", "Opacity of the window at 0 °C")]
    emission_depth: Annotated[
        float,
        Prior(28, 12, 45, "K", "Emission outside the window is this much colder than 700 hPa"),
    ]
    emission_rise: Annotated[
        float, Prior(0.25, 0, 0.5, "K K-1", "Growth of that depth with warmth (vapour feedback)")
    ]
    emission_wet: Annotated[float, Prior(8, 0, 30, "K", "Its growth in a rainy month")]
    cloud_depth: Annotated[
        float, Prior(0, -8, 25, "K", "Cloud tops are this much colder than 700 hPa")
    ]
    cloud_rise: Annotated[float, Prior(0.3, 0, 1, "K K-1", "Growth of that depth with warmth")]
    sky_emissivity: Annotated[
        float, Prior(0.95, 0.85, 1, "1", "Of the sky outside the window, seen from below")
    ]
    cloud_base: Annotated[
        float, Prior(0.8, 0.5, 1, "1", "Window emission of cloud bases over that of low air")
    ]
    # Short wave
    scattering: Annotated[
        float, Prior(0.33, 0.2, 0.5, "1", "Clear-sky reflectance at grazing incidence")
    ]
    cloud_thickness: Annotated[
        float, Prior(0.35, 0.1, 1.2, "1", "Scaled optical depth of cloud in a dry month")
    ]
    cloud_thickness_wet: Annotated[float, Prior(0.2, 0, 1, "1", "Its gain in a rainy month")]
    cloud_slant: Annotated[
        float, Prior(0.3, 0, 1.5, "1", "Softens the brightening of cloud under a low sun")
    ]
    dry_absorption: Annotated[
        float, Prior(0.14, 0.08, 0.24, "1", "Sunlight absorbed by dry air and cloud")
    ]
    vapour_absorption: Annotated[
        float, Prior(0.2, 0.05, 0.3, "1", "Absorbed besides when vapour closes the window")
    ]
    upward_absorption: Annotated[
        float, Prior(0.4, 0, 1, "1", "Absorption of reflected light over that of incoming")
    ]
    # Land
    land_capacity: Annotated[float, Prior(3, 0.5, 8, "MJ m-2 K-1", "Heat capacity of the ground")]
    stable_exchange: Annotated[
        float, Prior(4.5, 2, 15, "W m-2 K-1", "Sensible heat coefficient in stable air")
    ]
    unstable_exchange: Annotated[float, Prior(22, 10, 50, "W m-2 K-1", "Its gain in unstable air")]
    forest_exchange: Annotated[float, Prior(15, 0, 40, "W m-2 K-1", "Its further gain over forest")]
    screen_exchange: Annotated[
        float, Prior(50, 25, 200, "W m-2 K-1", "Sensible heat per kelvin between ground and 2 m")
    ]
    evaporation_efficiency: Annotated[
        float, Prior(1.2, 0.8, 1.5, "1", "Priestley-Taylor coefficient")
    ]
    # Snow and ice
    snowfall_offset: Annotated[
        float, Prior(-1, -6, 4, "K", "Added to the free air to part snow from rain")
    ]
    snowfall_wet: Annotated[float, Prior(0, -8, 4, "K", "Added besides in a rainy month")]
    melt_offset: Annotated[
        float, Prior(-1, -8, 4, "K", "Added to the free air to give the air over snow")
    ]
    melt_sun: Annotated[float, Prior(1, 0, 4, "K", "Added besides, for 100 W m-2 of sunlight")]
    snow_trend: Annotated[
        float,
        Prior(0.35, 0.15, 0.6, "1", "Departure of each half month, over the month's warming aloft"),
    ]
    daily_spread: Annotated[
        float, Prior(8, 4, 13, "K", "Half-range of daily temperature in a month")
    ]
    spread_sun: Annotated[
        float, Prior(0.2, 0, 1, "1", "Narrowing of that range for 100 W m-2 of sunlight")
    ]
    melt_factor: Annotated[float, Prior(3.5, 1.5, 8, "mm K-1 day-1", "Degree-day factor")]
    sublimation: Annotated[
        float, Prior(0.1, 0, 0.5, "mm day-1", "Sublimation for 100 W m-2 of sunlight")
    ]
    sublimation_height: Annotated[
        float, Prior(0.3, 0, 1.5, "km-1", "Its relative growth with height")
    ]
    mountain_rain: Annotated[
        float, Prior(0.4, 0, 1.5, "km-1", "Growth of precipitation with height within a cell")
    ]
    full_snow: Annotated[float, Prior(20, 5, 50, "mm", "Snow water that covers all the ground")]
    cover_memory: Annotated[
        float, Prior(0.5, 0, 1, "1", "Weight of the earlier cover while snow spreads")
    ]
    cold_snow_albedo: Annotated[
        float, Prior(0.72, 0.6, 0.85, "1", "Of dry seasonal snow in the open")
    ]
    wet_snow_albedo: Annotated[float, Prior(0.55, 0.4, 0.7, "1", "Of melting snow in the open")]
    forest_masking: Annotated[
        float, Prior(0.8, 0.3, 1, "1", "Share of snow that full forest hides")
    ]
    cold_ice_albedo: Annotated[float, Prior(0.75, 0.6, 0.85, "1", "Of cold sea ice")]
    wet_ice_albedo: Annotated[float, Prior(0.5, 0.35, 0.65, "1", "Of melting sea ice")]
    ice_melt_onset: Annotated[
        float, Prior(0, -5, 8, "°C", "Free air at which half the sea ice is wet")
    ]
    # Sea
    sea_exchange: Annotated[
        float, Prior(1.3, 0.6, 2.2, "J m-3 K-1", "Sensible heat per wind speed in unstable air")
    ]
    sea_humidity: Annotated[float, Prior(0.8, 0.7, 0.88, "1", "Relative humidity over the sea")]


def priors() -> dict[str, Prior]:
    hints = get_type_hints(Parameters, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


@cache
def fitted() -> Parameters:
    table = resources.table("fitted_parameters")
    return Parameters(**dict(zip(table["name"].tolist(), table["value"].tolist(), strict=True)))
