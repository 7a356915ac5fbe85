"""The constants of the ice sheets. `python -m forcing.fit ice` sets the fitted ones."""
# ruff: noqa: E501
# fmt: off

from typing import Annotated, NamedTuple

from adem.basics.parameters import SHARE, Fitted, Parameter

TABLE = "fitted_ice_parameters"


class Parameters(NamedTuple):
    # Flow and bed
    flow_enhancement: Annotated[float, Parameter(1, 0.3, 4, "1", "Glen's A, over 1e-16 Pa-3 a-1")]
    sliding: Annotated[float, Fitted(25.9, 3, 120, "a-1", "Adds this times H² to the ice's diffusivity on soft sediment")]
    rock_sliding: Annotated[float, Fitted(0.382, 0, 0.5, SHARE, "Sliding on rock, over that on sediment")]
    soft_sediment: Annotated[float, Parameter(500, 100, 1000, "m", "Sediment that makes a bed wholly soft")]
    thawed_sliding: Annotated[float, Parameter(1, 0, 6, "1", "Relative gain of sliding on a thawed bed")]
    thaw_time: Annotated[float, Parameter(10, 3, 30, "ka", "Time in which thick ice thaws its bed")]
    thaw_thickness: Annotated[float, Parameter(2000, 1000, 3000, "m", "Ice that thaws all of it; half as much thaws none")]
    refreeze_time: Annotated[float, Parameter(10, 3, 30, "ka", "Time in which a bed forgets ice that has gone")]
    rebound_time: Annotated[float, Parameter(3, 2, 8, "ka", "Time in which the bed nears isostasy")]
    mantle_density: Annotated[float, Parameter(3300, 3000, 3500, "kg m-3", "Of the mantle", (2000, 6000))]
    northern_share: Annotated[float, Parameter(0.9, 0.8, 1, "1", "This ice's share in the fall of the sea", (0.5, 1))]
    # Calving
    calving_time: Annotated[float, Fitted(0.0707, 0.02, 0.5, "ka", "Life of floating ice in 200 m of water today, under a summer of 0 °C")]
    calving_summer: Annotated[float, Fitted(0.138, 0, 0.7, "K-1", "Growth of calving with the summer's warmth at sea level")]
    calving_warming: Annotated[float, Fitted(0.811, 0, 1, "K-1", "Its growth with the year's warming since today")]
    fjord_depth: Annotated[float, Parameter(2, 0, 3, "1", "Fjords lie this many standard deviations below the mean bed")]
    shelf_break: Annotated[float, Parameter(500, 400, 1200, "m", "Depth of today's sea beyond which no ice lasts")]
    # The air over the ice
    surface_amplification: Annotated[float, Fitted(0.526, 0.4, 1.3, "1", "Change of the air near the ground, over that at 700 hPa")]
    sunlight_warming: Annotated[float, Fitted(2.24, 0, 6, "K", "Its further change for 100 W m-2 of insolation")]
    glacial_cooling: Annotated[float, Fitted(1.43, 0, 3, "K", "Its further cooling at 190 ppm of CO2; above 284 ppm it warms likewise")]
    maritime_cooling: Annotated[float, Fitted(0.436, 0, 0.7, SHARE, "Loss at 190 ppm of today's warmth above the zonal mean")]
    ice_lapse_rate: Annotated[float, Parameter(6.5, 4, 7.5, "K km-1", "Cooling with the height of the surface", (0, 9.8))]
    peak_height: Annotated[float, Fitted(1.04, 0, 1.8, "1", "Bare ground counts this many standard deviations above its mean")]
    atlantic_weakening: Annotated[float, Fitted(0.405, 0, 0.7, SHARE, "Loss of the Atlantic's heat transport at 190 ppm")]
    # Snowfall
    snowfall_gain: Annotated[float, Fitted(1.55, 0.8, 2, "1", "Precipitation on the ice over the normal, where that is 1.5 mm a day")]
    snowfall_power: Annotated[float, Fitted(0.357, 0.3, 1, "1", "Elsewhere it goes as this power of the normal", (0, 2))]
    lift_today: Annotated[float, Parameter(0.5, 0, 1, SHARE, "Share of that change which the normal over today's ice has already")]
    snowfall_growth: Annotated[float, Parameter(0.04, 0, 0.07, "K-1", "Its growth in a climate warmer than today's")]
    storm_shift: Annotated[float, Fitted(0.0637, 0.02, 0.08, "K-1", "In a colder one, its loss in the north and its gain in the south")]
    storm_latitude: Annotated[float, Fitted(62.4, 50, 70, "°N", "The latitude between the two", (0, 90))]
    storm_width: Annotated[float, Parameter(8, 4, 20, "°", "Distance from it at which each has its full effect")]
    # Melt
    melt_threshold: Annotated[float, Fitted(74.8, 30, 90, "W m-2", "Heat that a surface at 0 °C loses to air at 0 °C")]
    melt_per_kelvin: Annotated[float, Fitted(4.01, 2.5, 12, "W m-2 K-1", "Heat that warmer air gives it")]
    glacier_wind: Annotated[float, Parameter(0.5, 0, 1, "W m-2 K-2", "Further heat from air above 0 °C, which drives a wind down the ice")]
    weather_spread: Annotated[float, Parameter(7, 3, 10, "K", "Half-range of temperature over the ice in a month")]
    transmission: Annotated[float, Parameter(0.55, 0.45, 0.7, SHARE, "Sunlight that reaches the ground at sea level")]
    transmission_height: Annotated[float, Parameter(0.06, 0, 0.1, "km-1", "Its growth with height", (0, 0.15))]
    firn_albedo: Annotated[float, Parameter(0.75, 0.65, 0.85, SHARE, "Of clean summer snow")]
    bare_ice_albedo: Annotated[float, Parameter(0.4, 0.3, 0.6, SHARE, "Of clean ice")]
    plain_darkening: Annotated[float, Fitted(0.41, 0, 0.5, "1", "Loss of albedo amid bare, dry plains of sediment; all dust takes at most 0.35")]
    outwash_darkening: Annotated[float, Fitted(0.41, 0, 0.6, "1", "Its growth when the sea has fallen by 100 m")]
    till_darkening: Annotated[float, Fitted(0.421, 0, 0.6, "1", "Further loss amid beds of thawed sediment")]
    dust_reach: Annotated[float, Parameter(300, 200, 2000, "km", "Distance over which their dust blows")]
    dust_onset: Annotated[float, Parameter(3, -2, 8, "°C", "Summer air at sea level below which a plain gives no dust")]
    refreezing: Annotated[float, Parameter(0.6, 0, 0.7, SHARE, "Share of melted snow that freezes again")]
