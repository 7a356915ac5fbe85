"""Published treatments of snow, ice and water, one module a paper.

Every function takes numbers, arrays or DataArrays, and needs no model. Albedo, cover and cloud
are fractions; temperatures are in °C, angles in degrees, and months run from 1 to 12.
"""

from adem.schemes import cogley1979, green1980, robock1980, robock1983

__all__ = ["cogley1979", "green1980", "robock1980", "robock1983"]
