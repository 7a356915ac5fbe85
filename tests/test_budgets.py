"""Conservation, computed from the output fields."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adem.basics import months
from adem.climate.adem1982 import constants
from adem.climate.extended import atmosphere, sea
from adem.climate.extended.parameters import Parameters, fitted, priors
from adem.climate.extended.tiles import Tiles
from adem.experiment.experiment import load
from adem.stepping.simulator import PHYSICS, Simulator

RUNS = [
    ("adem1982", {}),
    ("adem1982", {"grid": "adem512", "forcing__solar_factor": 0.98}),
    ("lgm", {"physics": "adem1982"}),
    ("present", {}),
    ("lgm", {}),
    ("2xco2", {"rim": "local-balance"}),
    ("present", {"forcing__sst_anomaly": -2}),
    ("adem1982", {"forcing__sst_anomaly": 2}),
]


@pytest.mark.parametrize(("name", "changes"), RUNS)
def test_equations_1_and_2_close_in_every_cell(result, name, changes):
    run = result(name, **changes)
    air = (
        run.air_storage
        + run.advection
        + run.eddy_transport
        - run.air_radiation
        - run.condensation
        - run.hfss
    )
    surface = (
        run.surface_storage
        + run.melt_heat
        - run.surface_radiation
        + run.hfss
        + run.hfls
        - run.ocean_convergence
    )
    radiation = run.rsdt - run.rsut - run.rlut - run.air_radiation - run.surface_radiation
    assert air.count() > 0.8 * run.ts.count()
    assert max(abs(air).max(), abs(surface).max(), abs(radiation).max()) < 0.01


def test_the_papers_terms_follow_from_the_output_temperature(result):
    run = result("adem1982")
    air = run.ta700.astype(float)
    laplacian = (
        sum(air.shift({axis: step}) for axis in "xy" for step in (1, -1)) - 4 * air
    ) / run.cell_area
    assert abs(run.eddy_transport + constants.AIR_CAPACITY * 3e6 * laplacian).max() < 0.05
    storage = constants.AIR_CAPACITY * (air - air.roll(time=1)) / months.SECONDS[:, None, None]
    assert abs(run.air_storage - storage).max() < 0.01


@pytest.mark.parametrize("name", ["present", "lgm"])
def test_energy_closes_over_the_domain(result, name):
    """The flux through the rim is computed here, face by face, from the temperatures."""
    run, normal = result(name), result("present")
    physics = PHYSICS["extended"](Simulator().case(load("present").settings))
    grid, inner = physics.case.grid, physics.case.grid.interior
    outward = ~inner[grid.neighbours]
    local = run.rsdt - run.rsut - run.rlut + run.ocean_convergence + run.condensation - run.hfls
    kept = (local - run.air_storage - run.surface_storage - run.melt_heat).values[:, grid.inside]
    for month in range(12):
        advection, eddy = physics.links(month)
        air, usual = (r.ta700.values[month][grid.inside].astype(float) for r in (run, normal))
        # The wind brings in the mean of the two sides; no anomaly is conducted through the rim.
        conducted = ((advection + eddy) * (usual[grid.neighbours] - usual)).sum(
            axis=0, where=outward
        )
        carried = (2 * advection * (air - 270)).sum(axis=0, where=outward)
        imbalance = (
            (kept[month] + conducted + carried)[inner] @ grid.area[inner] / grid.area[inner].sum()
        )
        assert abs(imbalance) < 0.05


@pytest.mark.parametrize("name", ["present", "lgm"])
def test_water_closes_for_snow_and_soil(result, name):
    run = result(name)
    seconds = months.SECONDS[:, None, None]
    snow = (run.snowfall - run.snowmelt - run.sublimation - run.snow_to_ice) * seconds - (
        run.snw - run.snw.roll(time=1)
    )
    gain = run.land_precipitation - run.snowfall + run.snowmelt - run.soil_evaporation - run.runoff
    soil = gain * seconds - (run.mrso - run.mrso.roll(time=1))
    within_the_year = [month for month in range(12) if month != months.AUGUST]
    assert max(abs(snow[within_the_year]).max(), abs(soil[within_the_year]).max()) < 2e-3  # mm
    assert abs(snow).max() < 0.2  # August follows the July of the year before
    assert run.snw.min() > -1e-6 and run.mrso.min() >= 0 and run.mrso.max() <= 200


@given(st.randoms(), st.floats(220, 310), *[st.floats(0, 1)] * 3, st.floats(0, 6))
def test_short_wave_conserves_energy_for_any_parameters(random, air, cloud, albedo, sun, height):
    p = Parameters(
        **{name: random.uniform(prior.low, prior.high) for name, prior in priors().items()}
    )
    one = np.ones(1)
    tiles = Tiles(np.zeros(1, int), np.zeros(1, int), one, height * one, 0 * one, 1)
    sky = atmosphere.sky_over(p, tiles, cloud * one, 3 * one, 100 * one, sun * one)
    absorbed, reflected = atmosphere.short_wave(atmosphere.air_over(p, sky, 0, air, 0.5), albedo)
    assert absorbed >= 0 and reflected > 0 and absorbed + reflected < 100


def test_enthalpy_gives_back_the_observed_sea():
    sst, ice = np.array([300, 276, 272.5, 271.35]), np.array([0, 0, 0.3, 0.97])
    pack = sea.ice_pack(*sea.from_observations(sst, ice), -1.0, -1.0)
    np.testing.assert_allclose([pack.water, pack.cover], [sst, ice], atol=1e-9)


def test_fitted_parameters_are_within_their_bounds():
    assert all(
        priors()[k].low <= value <= priors()[k].high for k, value in fitted()._asdict().items()
    )
