import multiprocessing
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from distributed import LocalCluster

import adem
from adem.api.sweeps import sweep
from adem.api.sweeps.plan import make_plan
from adem.stepping import simulator as simulation

SMALL = {"grid": "adem512"}
OVER = {"forcing.co2_ppm": [280, 560], "forcing.solar_factor": [0.99, 1.0, 1.01]}


@pytest.fixture(scope="module")
def serial():
    return adem.sweep("present", OVER, settings=SMALL, workers=1)


@pytest.fixture
def spin_ups(monkeypatch):
    """The names of the cases that are spun up in this process."""
    names, original = [], simulation._spun_up
    monkeypatch.setattr(
        simulation, "_spun_up", lambda name, *rest: names.append(name) or original(name, *rest)
    )
    return names


def test_members_equal_single_runs(serial, result):
    member = serial.sel(forcing_co2_ppm=560, forcing_solar_factor=0.99)
    np.testing.assert_array_equal(
        member.tas_anomaly,
        result(
            "present", grid="adem512", forcing__co2_ppm=560, forcing__solar_factor=0.99
        ).tas_anomaly,
    )
    assert all(
        (serial.temperature_change.diff(dim) > 0).all() for dim in serial.temperature_change.dims
    )


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_two_cores_give_the_same(serial, monkeypatch, method):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip("this system cannot fork")
    context = multiprocessing.get_context(method)
    monkeypatch.setattr(multiprocessing, "get_context", lambda _=None: context)
    xr.testing.assert_identical(adem.sweep("present", OVER, settings=SMALL, workers=2), serial)


def test_a_real_scheduler_with_two_workers_gives_the_same(serial):
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        shared = adem.sweep("present", OVER, settings=SMALL, scheduler=cluster.scheduler_address)
    # A cluster's workers may round differently.
    numbers = [name for name in serial.data_vars if serial[name].dtype.kind == "f"]
    xr.testing.assert_allclose(shared[numbers], serial[numbers], atol=1e-3)
    assert (shared.status == "converged").all()


def test_the_baseline_is_computed_once(spin_ups):
    adem.sweep("lgm", {"forcing.co2_ppm": [180, 200, 220]}, settings=SMALL, workers=1)
    assert spin_ups == ["normal case", "preindustrial", "lgm", "lgm", "lgm"]


def test_an_interrupted_sweep_resumes(serial, spin_ups):
    def interrupt(done, _):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep.carry_out(make_plan("present", OVER, None, SMALL), Path("out.nc"), 1, None, interrupt)
    spin_ups.clear()
    resumed = adem.sweep("present", OVER, settings=SMALL, workers=1, output="out.nc")
    assert spin_ups == ["normal case", "present", "present"]
    assert [path.name for path in Path().iterdir()] == ["out.nc"]
    xr.testing.assert_identical(resumed, serial)


def test_a_failed_member_is_reported_and_the_rest_are_kept(command):
    Path("broken.nc").write_text("not netCDF")
    Path("cases.toml").write_text(
        '[[case]]\nname = "$bad$"\nforcing.ice_sheets = "broken.nc"\n'
        '[[case]]\nname = "good"\nforcing.co2_ppm = 500'
    )
    status, _, message = command(
        "sweep", "present", "--cases", "cases.toml", "--set", "grid=adem512", "--workers", "1"
    )
    kept = xr.load_dataset("present-sweep.nc")
    assert (
        status == 2
        and "case=$bad$ failed" in message
        and Path("present-sweep-response.png").exists()
    )
    assert list(kept.status) == ["failed", "converged"] and kept.ts.count(
        ["time", "y", "x"]
    ).values.tolist() == [0, 12 * 512]


@pytest.mark.parametrize(
    ("over", "cause"),
    [
        ({"forcing.co2_ppm": [300, -1]}, "forcing.co2_ppm"),
        ({"forcing.co2_ppm": [300, 300]}, "once"),
        ({"grid": ["octagon"]}, "cannot be swept"),
        ({"forcing.co2_ppm": range(100, 900), "forcing.ch4_ppb": range(800)}, "at most"),
        ({}, "needs values"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(spin_ups, over, cause):
    with pytest.raises(adem.InputError, match=cause):
        adem.sweep("present", over)
    assert not spin_ups
