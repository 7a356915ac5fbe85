import functools
import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import HealthCheck, settings

import adem
from adem.cli.main import main

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=40, database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)  # fmt: skip
settings.load_profile("quick")


@functools.cache
def _result(name, items):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", adem.ModelWarning)
        return adem.run(name, dict(items))


@pytest.fixture(scope="session")
def result():
    """Runs each experiment once for all tests. In a key, __ stands for a dot."""

    def run(name, **changes):
        return _result(name, tuple((key.replace("__", "."), v) for key, v in changes.items()))

    return run


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    """Runs the command line in this process: its exit status, output and errors."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def monthly_file():
    """Writes a plain global climatology of `field(month, lat, lon)`, and returns its name."""

    def write(name, variable, units, field, step=4.0, edit=None):
        month, lat, lon = np.arange(12), np.arange(-88, 90, step), np.arange(0, 360, step)
        values = field(*np.meshgrid(month, lat, lon, indexing="ij")) + np.zeros(
            (12, lat.size, lon.size)
        )
        dataset = xr.Dataset(
            {variable: (("time", "lat", "lon"), values, {"units": units} if units else {})},
            {
                "time": ("time", 15 + 30.4 * month, {"units": "days since 2001-01-01"}),
                "lat": lat,
                "lon": lon,
            },
        )
        (edit(dataset) if edit else dataset).to_netcdf(name)
        return name

    return write
