"""What was released keeps working. The files in `released/` are never made anew."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from interface import interface

import adem

RELEASED = Path(__file__).parent / "released"
THEN = json.loads((RELEASED / "interface.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::adem.ModelWarning")


def test_functions_keep_their_arguments_and_new_ones_are_optional():
    now = interface()["names"]
    for name, arguments in THEN["names"].items():
        positional = [argument for argument in arguments if argument[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert all(argument in now[name] for argument in arguments), name
        assert all(new[2] is not None for new in now[name] if new not in arguments), name


def test_commands_keep_their_flags_and_new_ones_are_optional():
    now, commands = interface()["flags"], {flag.split()[0] for flag in THEN["flags"]}
    for flag, then in THEN["flags"].items():
        assert now[flag] == then or (then, now[flag]) == ([True, None], [False, "?"]), flag
    added = [flag for flag in now if flag not in THEN["flags"] and flag.split()[0] in commands]
    assert not [flag for flag in added if now[flag][0]]


def test_settings_keep_their_defaults_and_take_what_they_took():
    now = interface()
    for key, (default, (low, high), choices) in THEN["settings"].items():
        own, limits, allowed = now["settings"][key]
        assert own == default and limits[0] <= low and limits[1] >= high, key
        assert set(choices) <= set(allowed), key
    assert set(THEN["experiments"]) <= set(now["experiments"])


@pytest.mark.parametrize("name", ["run", "stopped", "stopped-adem1982"])
def test_a_stored_run_opens_repeats_and_resumes(name):
    path = RELEASED / f"{name}.nc"
    stored = xr.load_dataset(path)
    assert adem.validate(path)["robock_snow_rmse_jan"] < 0.3 and adem.plot(path, "ts").axes
    repeated, resumed = adem.run(path), adem.run(path, resume=True)
    assert set(stored.variables) <= set(repeated.variables)
    assert set(stored.attrs) <= set(repeated.attrs)
    assert abs(repeated.ts - stored.ts).mean() < 1.5
    settled = adem.run(path, {"spinup.max_years": 200})
    assert resumed.converged and resumed.years_run > stored.years_run
    assert abs(resumed.ts - settled.ts).mean() < 0.02


def test_a_stored_sweep_opens_and_its_members_repeat():
    stored = xr.load_dataset(RELEASED / "sweep.nc")
    member = stored.isel(case=0, forcing_co2_ppm=1)
    assert adem.plot(member, "tas_anomaly").axes
    Path("member.toml").write_text(member.member_settings.item())
    assert abs(adem.run("member.toml").tas_anomaly - member.tas_anomaly).mean() < 0.3
    cases = [{"name": "faint", "forcing.solar_factor": 0.99}]
    again = adem.sweep(
        "present",
        {"forcing.co2_ppm": [280, 560]},
        cases=cases,
        settings={"grid": "adem512"},
        workers=1,
    )
    assert all(again[name].dims == stored[name].dims for name in stored.variables)


def test_a_stored_forecast_opens_and_is_close_to_a_new_one():
    stored = xr.load_dataset(RELEASED / "forecast.nc")
    again = adem.forecast("present", 1.0, 3, 2, settings={"grid": "adem512"})
    assert adem.plot(RELEASED / "forecast.nc").axes
    assert set(stored.variables) <= set(again.variables)
    assert np.abs(again.ts_sea_anomaly - stored.ts_sea_anomaly).mean() < 0.2


def test_changed_built_in_data_warn_but_do_not_stop_a_resume():
    stored = xr.load_dataset(RELEASED / "stopped.nc")
    checksums = json.loads(stored.input_checksums) | {"built-in normals.nc": "other"}
    stored.assign_attrs(input_checksums=json.dumps(checksums)).to_netcdf("old.nc")
    with pytest.warns(adem.ModelWarning, match="numbers will differ"):
        assert adem.run("old.nc", resume=True).converged
