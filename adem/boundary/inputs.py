"""From settings to the case that a physics is given."""

from typing import Any

import numpy as np

from adem.basics import lattice
from adem.basics.grid import Grid, domain_on_lattice, named_grid
from adem.basics.orbit import Orbit, orbit_at
from adem.boundary import gases, geography, ice_sheets, normals
from adem.boundary.sunlight import sunlight
from adem.climate.case import Case, Schemes
from adem.experiment.settings import BUILT_IN_ICE_SHEETS, REPLACEABLE_NORMALS, Settings, files_of
from adem.reading.gridded import Source, gaps_filled, read_climatology
from adem.schemes import catalogue

OPEN_SEA = 0.15  # concentration below which a file must have a sea temperature


def grid_of(settings: Settings) -> Grid:
    return named_grid(settings["grid"])


def source_of(
    settings: Settings, key: str, quantity: str, described_by: str | None = None
) -> Source:
    option = f"{described_by or key}_"
    files = tuple(files_of(key, settings[key]))
    return Source(
        quantity, files, settings[f"{option}variable"], settings[f"{option}units"], option
    )


def needed_for(name: str) -> np.ndarray:
    """Where on the lattice a file of this normal must have data."""
    land = geography.built_in("land")
    if name in normals.OF_LAND:
        return (land > 0.5) & (lattice.neighbourhood(land).mean(axis=0) > 0.5) & domain_on_lattice()
    # Lakes and narrow seas are masked in many files.
    sea = (lattice.neighbourhood(land).max(axis=0) == 0) & ~_caspian() & domain_on_lattice()
    if name == "sea_ice":
        return sea
    return (
        sea & (normals.built_in("sea_ice") < OPEN_SEA)
        if name in normals.OF_SEA
        else domain_on_lattice()
    )


def _caspian() -> np.ndarray:
    return (abs(lattice.LAT2 - 42) < 6) & (abs(lattice.LON2 - 51) < 5)


def read_normal(source: Source) -> np.ndarray:
    maps = read_climatology(source)
    filled = gaps_filled(maps, needed_for(source.quantity), source)
    if source.quantity == "sst":  # a gap under sea ice is cold, whatever the nearest data say
        return np.where(
            np.isnan(maps) & (normals.built_in("sea_ice") >= OPEN_SEA),
            normals.built_in("sst"),
            filled,
        )
    return filled


def normals_of(settings: Settings) -> normals.Normals:
    given = [name for name in REPLACEABLE_NORMALS if settings[f"normals.{name}"]]
    replaced = {name: read_normal(source_of(settings, f"normals.{name}", name)) for name in given}
    return normals.Normals(grid_of(settings), replaced)


def sea_anomaly(grid: Grid, source: Source) -> np.ndarray:
    maps = gaps_filled(read_climatology(source, steady=True), needed_for("sst"), source)
    return normals.on_grid(grid, "sst", maps)


def prescribed_sea(settings: Settings) -> np.ndarray | None:
    grid, value = grid_of(settings), settings["forcing.sst_anomaly"]
    if value is None or isinstance(value, float):
        return None if value is None else np.full((12, grid.size), value)
    return sea_anomaly(grid, source_of(settings, "forcing.sst_anomaly", "sst_anomaly"))


def relief_of(settings: Settings) -> geography.Relief:
    name = settings["forcing.ice_sheets"]
    if name == "present":
        return geography.present_relief()
    if name in BUILT_IN_ICE_SHEETS:
        past = ice_sheets.built_in(name)
    else:
        heights = [
            source_of(settings, f"forcing.{key}", "relief", "forcing.relief")
            for key in ("ice_sheets", "ice_sheets_present")
        ]
        ice = source_of(settings, "forcing.ice_sheets", "ice_sheet")
        past = ice_sheets.read(ice, heights[0], heights[1] if heights[1].files else None)
    return ice_sheets.relief(
        past, *(settings[f"forcing.ice_{part}"] for part in ("cover", "height", "coastline"))
    )


def orbit_of(settings: Settings) -> Orbit:
    given: dict[str, Any] = {name: settings[f"forcing.{name}"] for name in Orbit._fields}
    of_age = orbit_at(settings["forcing.orbit_ka"], settings["forcing.orbit_solution"])
    return of_age._replace(**{name: value for name, value in given.items() if value is not None})


def gas_forcing(settings: Settings) -> float:
    return gases.mean_forcing(
        *(settings[f"forcing.{gas}"] for gas in ("co2_ppm", "ch4_ppb", "n2o_ppb"))
    )


def case_of(settings: Settings, monthly: normals.Normals) -> Case:
    """The boundary conditions. The caller adds what an abnormal case departs from."""
    grid = grid_of(settings)
    return Case(
        grid,
        geography.on_grid(grid, relief_of(settings)),
        monthly,
        sunlight(
            grid,
            orbit_of(settings),
            settings["schemes.water_albedo"],
            settings["forcing.solar_factor"],
            settings["forcing.seasons"],
        ),
        gas_forcing(settings) * gases.forcing_pattern(grid, monthly["air_temperature"]),
        Schemes(
            catalogue.COVER[settings["schemes.snow_cover"]],
            catalogue.COVER[settings["schemes.ice_cover"]],
            catalogue.SNOW_ALBEDO[settings["schemes.snow_albedo"]],
        ),
    )
