"""A result as a CF Dataset."""

from typing import Any

import cftime
import numpy as np
import xarray as xr

from adem.basics import months
from adem.basics.constants import EARTH_RADIUS
from adem.basics.grid import DOWN_LONGITUDE, TRUE_LATITUDE, Grid, unproject
from adem.boundary import inputs
from adem.climate.case import Case, Fields
from adem.experiment.experiment import Experiment
from adem.results import restart
from adem.results.variables import AT_MONTH_END, MONTHLY, STEADY, WITH_BASELINE, Variable
from adem.stepping.simulator import Climate, Result
from adem.version import __version__

TIME = {"units": "days since 0001-01-01", "calendar": "noleap"}
# What the formulas and the fixed clouds, winds and rain can be trusted for.
VALID = {"forcing.solar_factor": (0.95, 1.05), "forcing.co2_ppm": (150, 1200)}
VALID_ANOMALY = 12.0  # K, in the annual mean over the domain


def skeleton(grid: Grid, month_numbers: np.ndarray) -> xr.Dataset:
    """Coordinates and projection, for months counted from January of year 1."""
    years, month = np.divmod(month_numbers, 12)
    edges = 365 * years[:, None] + np.stack([months.EDGES[month], months.EDGES[month + 1]], axis=1)
    lat, lon = unproject(*np.meshgrid(grid.x, grid.y))

    def dates(days: np.ndarray) -> np.ndarray:
        return cftime.num2date(days, TIME["units"], TIME["calendar"])

    def axis(name: str, values: np.ndarray) -> tuple:
        standard_name = f"projection_{name}_coordinate"
        return name, values, {"units": "m", "axis": name.upper(), "standard_name": standard_name}

    projection = {
        "grid_mapping_name": "polar_stereographic",
        "straight_vertical_longitude_from_pole": DOWN_LONGITUDE,
        "latitude_of_projection_origin": 90.0,
        "standard_parallel": TRUE_LATITUDE,
        "false_easting": 0.0,
        "false_northing": 0.0,
        "earth_radius": EARTH_RADIUS,
    }
    area = _on_box(grid, "cell_area", STEADY["cell_area"], grid.area)
    dataset = xr.Dataset(
        {"time_bounds": (("time", "bounds"), dates(edges)), "crs": ((), np.int32(0), projection)},
        {
            "time": (
                "time",
                dates(edges.mean(axis=1)),
                {"standard_name": "time", "axis": "T", "bounds": "time_bounds"},
            ),
            "y": axis("y", grid.y),
            "x": axis("x", grid.x),
            "lat": (("y", "x"), lat, {"units": "degrees_north", "standard_name": "latitude"}),
            "lon": (("y", "x"), lon, {"units": "degrees_east", "standard_name": "longitude"}),
        },
    )
    for name, variable in dataset.variables.items():
        variable.encoding = {"_FillValue": None} | (
            TIME | {"dtype": "f8"} if "time" in str(name) else {}
        )
    return dataset.assign(cell_area=area)


def _masked(case: Case, variable: Variable, values: np.ndarray) -> np.ndarray:
    land = case.geography.land
    defined: dict[str, Any] = {
        "cell": True,
        "land": land > 0,
        "sea": land < 1,
        "interior": case.grid.interior,
    }
    return np.where(defined[variable.where], values * variable.factor, np.nan)


def _on_box(
    grid: Grid, name: str, variable: Variable, values: np.ndarray, kind: str = ""
) -> xr.Variable:
    """`kind` is "", "anomaly" or "baseline"."""
    meaning = {"": "", "anomaly": ": anomaly from the baseline", "baseline": ", in the baseline"}
    attributes = {
        "units": variable.units,
        "long_name": variable.meaning + meaning[kind],
        "grid_mapping": "crs",
    }
    if variable.standard_name and kind != "anomaly":
        attributes["standard_name"] = variable.standard_name
    if name != "cell_area":
        attributes["cell_measures"] = "area: cell_area"
    if values.ndim == 2 and name not in AT_MONTH_END:
        attributes["cell_methods"] = "time: mean"
    box = grid.to_box(values.astype(np.float32))
    return xr.Variable(
        ("time", "y", "x")[-box.ndim :], box, attributes, {"_FillValue": np.float32(1e20)}
    )


def gridded(
    case: Case, fields: Fields, baseline: tuple[Case, Fields] | None
) -> dict[str, xr.Variable]:
    """The declared variables among `fields`, and their anomalies."""
    variables = {}
    for name, variable in (MONTHLY | STEADY).items():
        if name in fields:
            values = _masked(case, variable, fields[name])
            variables[name] = _on_box(case.grid, name, variable, values)
            if baseline and variable.anomaly:
                before = _masked(baseline[0], variable, baseline[1][name])
                variables[f"{name}_anomaly"] = _on_box(
                    case.grid, name, variable, values - before, "anomaly"
                )
                if name in WITH_BASELINE:
                    variables[f"{name}_baseline"] = _on_box(
                        case.grid, name, variable, before, "baseline"
                    )
    return variables


def steady_fields(case: Case) -> Fields:
    land = case.geography.land
    return {
        "sftlf": land,
        "sftgif": land * case.geography.glacier,
        "orog": land * case.geography.height,
    }


def _fields(climate: Climate) -> Fields:
    fields = climate.cycle.fields
    return (
        fields
        | steady_fields(climate.case)
        | {"smb": 365 * months.annual_mean(fields["mass_balance"])}
    )


def common_attributes(experiment: Experiment) -> dict[str, Any]:
    return {
        "Conventions": "CF-1.8",
        "title": experiment.title,
        "source": f"adem {__version__}, after Adem (1982)",
        "history": f"Computed by adem {__version__} from the stored settings",
        "adem_version": __version__,
        "physics": experiment.settings["physics"],
        "grid": experiment.settings["grid"],
        **({"baseline": experiment.baseline.name} if experiment.baseline else {}),
        **experiment.attributes(),
    }


def doubts(result: Result) -> list[str]:
    """Why a result should not be taken at face value."""
    settings, found = result.experiment.settings, []
    for name, climate in {"normal case": result.normal, "baseline": result.baseline}.items():
        if climate and climate is not result.climate and not climate.cycle.converged:
            found.append(
                f"not converged: the {name} still changes by {climate.cycle.change:.3g} K a year"
            )
    if not (cycle := result.climate.cycle).converged:
        change = (
            f"the last still changed by {cycle.change:.3g} K"
            if np.isfinite(cycle.change)
            else "two are needed"
        )
        if cycle.change < settings["spinup.tolerance"]:
            change = "the last could not be confirmed as a settled, balanced cycle"
        found.append(
            f"not converged after {cycle.checkpoint.years} years: {change} "
            f"(tolerance {settings['spinup.tolerance']:g} K)"
        )
    for key, (low, high) in VALID.items():
        if not low <= settings[key] <= high:
            found.append(
                f"{key} = {settings[key]:g} is outside the model's range of validity, "
                f"{low:g} to {high:g}"
            )
    warming = result.climate.case.grid.mean(
        months.annual_mean(cycle.fields["ts"] - result.normal.cycle.fields["ts"])
    )
    if abs(warming) > VALID_ANOMALY:
        found.append(
            f"the climate is {warming:+.0f} K from today's, outside the model's range of validity"
        )
    return found


def to_dataset(result: Result) -> xr.Dataset:
    case, cycle, baseline = result.climate.case, result.climate.cycle, result.baseline
    variables = gridded(
        case, _fields(result.climate), (baseline.case, _fields(baseline)) if baseline else None
    )
    counts = cycle.fields["albedo_iterations"].astype(np.int32)
    variables["albedo_iterations"] = xr.Variable(
        "time", counts, {"units": "1", "long_name": "Iterations of the albedo"}
    )
    dataset = skeleton(case.grid, np.arange(12)).assign(
        variables | {"restart": restart.pack(cycle.checkpoint)}
    )
    converged = all(c.cycle.converged for c in (result.climate, result.normal, baseline) if c)
    orbit = inputs.orbit_of(result.experiment.settings)
    return dataset.assign_attrs(
        common_attributes(result.experiment),
        converged=np.int32(converged),
        status="converged" if converged else "not converged",
        years_to_converge=np.int32(cycle.checkpoint.years if cycle.converged else -1),
        years_run=np.int32(cycle.checkpoint.years),
        last_change=cycle.change,
        warnings="\n".join(doubts(result)),
        greenhouse_forcing=inputs.gas_forcing(result.experiment.settings),
        **{f"orbit_{name}": value for name, value in orbit._asdict().items()},
    )
