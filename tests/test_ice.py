"""The ice sheets by themselves, against exact solutions and conservation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adem.basics.constants import ICE_DENSITY
from adem.basics.grid import ICE_GRID_NAMES, named_grid
from adem.basics.parameters import usual_values
from adem.ice import albedo, flow, isostasy, mass_balance, sea_level
from adem.ice.parameters import TABLE, Parameters
from adem.ice.sheets import IceSheets, Normals
from adem.ice.smoothing import blurred

P = Parameters(**usual_values(Parameters, TABLE))
STIFFNESS = 1e-16 * (910 / ICE_DENSITY) ** 3  # the benchmarks' ice is a little lighter


def on_a_plane(mesh, half_width, start, balance, years, sliding=0.0):
    axis = np.arange(-half_width, half_width + 1, mesh)
    radius = np.hypot(*np.meshgrid(axis, axis))
    zero, thickness = 0 * radius, start(radius)
    at = flow.Conditions(
        zero, -1.0, zero + mesh**-2, STIFFNESS, zero + sliding, zero + balance(radius), zero, zero
    )
    for _ in range(int(years / 250)):
        thickness = flow.advance(thickness, at, 250.0)[0]
    return radius, thickness


def halfar(radius, height=3600, reach=750e3):
    return height * np.maximum(1 - (radius / reach) ** (4 / 3), 0) ** (3 / 7)


def test_halfars_dome_and_its_convergence():
    errors = []
    for mesh in (80e3, 40e3, 20e3):
        radius, thickness = on_a_plane(mesh, 1280e3, halfar, lambda _: 0, 25000)
        assert thickness.max() == pytest.approx(2283.4, rel=0.02 * (mesh / 80e3) ** 2 / 4)
        assert thickness.sum() == pytest.approx(halfar(radius).sum(), rel=1e-7)
        errors.append(np.abs(thickness - halfar(radius, 2283.4, 941.7e3)).mean())
    assert errors[0] > 1.3 * errors[1] > 1.3**2 * errors[2]


def test_eismints_moving_margin():
    misses, divides = [], []
    for mesh in (50e3, 25e3):
        balance = lambda r: np.minimum(0.5, 0.01 * (450 - r / 1e3))  # noqa: E731
        radius, thickness = on_a_plane(mesh, 800e3, np.zeros_like, balance, 50000)
        divides.append(abs(thickness.max() / 2987 - 1))
        misses.append(abs(np.sqrt((thickness > 0).sum() / np.pi) * mesh - 579.8e3))
    assert misses[1] < misses[0] < 50e3 and divides[1] < divides[0] < 0.001


def test_a_sliding_dome_follows_barenblatts_solution(monkeypatch):
    """∂H/∂t = ∇·(c H² ∇H) keeps H = H0 sqrt(1 - r²/R²), with R⁶ growing evenly."""
    monkeypatch.setattr(f"{__name__}.STIFFNESS", 0.0)
    dome = lambda r: 2000 * np.sqrt(np.maximum(1 - (r / 500e3) ** 2, 0))  # noqa: E731
    thickness = on_a_plane(20e3, 1000e3, dome, lambda _: 0, 5000, sliding=10.0)[1]
    assert thickness.max() == pytest.approx(
        2000 / (1 + 6 * 10 * 2000**2 * 5000 / 500e3**2) ** (1 / 3), rel=0.01
    )


@settings(max_examples=15)
@given(st.integers(0, 1000))
def test_on_any_bed_the_ice_stays_positive_and_flow_only_moves_it(seed):
    random, shape = np.random.default_rng(seed), (24, 24)
    inside = np.pad(np.ones((20, 20)), 2)
    thickness = inside * random.uniform(-1500, 3000, shape).clip(0)
    area = random.uniform(0.7e10, 1e10, shape)
    given_maps = (
        random.uniform(0, 80, shape),
        inside * random.normal(0, 1, shape),
        random.uniform(0, 0.01, shape),
    )
    bed = random.normal(0, 900, shape)
    at = flow.Conditions(bed, 0.0, 1 / area, 1e-16, *given_maps, random.random(shape) * (bed < 0))
    new, budget, _ = flow.advance(thickness, at, 100.0)
    assert new.min() >= 0 and budget.calving.max() <= 0 and budget.calving[bed > 0].min() > -0.01
    assert (
        abs((budget.flow * area).sum())
        < 1e-7 * (thickness * area).sum()
        < np.abs(budget.flow * area).sum()
    )


def test_floating_ice_calves_at_its_rate_and_grounded_ice_does_not():
    zero, slab = np.zeros((9, 9)), np.pad(np.ones((5, 5)), 2)
    at = flow.Conditions(zero - 300, 0.0, zero + 1e-10, 0.0, zero, zero, zero + 1e-3, zero)
    afloat, aground = (flow.advance(depth * slab, at, 500.0)[0][4, 4] for depth in (200, 500))
    assert afloat == pytest.approx(200 * np.exp(-0.5), rel=0.01) and aground == 500
    at_the_front = flow.advance(500 * slab, at._replace(front=zero + 0.5), 500.0)[0][4, 4]
    assert at_the_front == pytest.approx(500 * np.exp(-0.25), rel=0.01)


def test_the_bed_nears_isostasy_at_its_rate():
    bed = isostasy.rebound(P, np.zeros(1), np.zeros(1), np.array([3300.0]), 1000 * P.rebound_time)
    assert bed == pytest.approx(-917 * (1 - np.exp(-1)))


@pytest.mark.parametrize("grid", ICE_GRID_NAMES)
def test_greenland_has_its_published_volume_on_every_grid(grid):
    sheets = IceSheets(named_grid(grid), P)
    assert (sheets.today.thickness * sheets.area).sum() / 1e15 == pytest.approx(2.85, abs=0.02)
    assert sea_level.equivalent(sheets.load(sheets.today), sheets.area).sum() == pytest.approx(
        7.1, abs=0.3
    )


def balance(celsius, sunlight=0.0, rain=1.0):
    weather = mass_balance.Weather(*(np.full((12, 1), v, np.float32) for v in (celsius, sunlight)))
    surface = mass_balance.Surface(*np.array([[0.0], [0], [1], [0]]))
    return mass_balance.balance(
        tuple(P), weather, weather, 0.5, np.full((12, 1), rain, np.float32), surface
    )[0]


def test_the_mass_balance_in_its_limits():
    assert balance(-30) == pytest.approx(365, abs=0.01)
    heat = (
        300 * P.transmission * (1 - P.bare_ice_albedo) + 30 * P.melt_per_kelvin - P.melt_threshold
    ) + 900 * P.glacier_wind
    assert balance(30, 300) == pytest.approx(-heat * 365 * 86400 / 3.34e5)


@pytest.fixture(scope="module")
def under():
    """The conditions of today's ice, in an even climate that has warmed by some kelvins."""
    sheets = IceSheets(named_grid("95km"), P)
    rain = np.full((12, sheets.sites.size), 1.45, np.float32)

    def conditions(warming=0.0, today=-30.0, sun=0.0, rain=rain, **state):
        weather = mass_balance.Weather(0 * rain + np.float32(today + warming), 0 * rain + sun)
        normals = Normals(rain, np.full(sheets.sites.size, today))
        return sheets.conditions(sheets.today._replace(**state), normals, weather, weather, 0.0)

    def cell(lat, lon):
        grid = sheets.grid
        return np.argmin(np.hypot(grid.lat - lat, (grid.lon - lon % 360) / 2))

    conditions.cell, conditions.rain, conditions.today = cell, rain, sheets.today
    return conditions


def test_cooling_moves_snowfall_south_and_a_wet_land_has_less_than_its_share(under):
    places, greenland = [under.cell(75, 100), under.cell(50, -90)], under.cell(72, -40)
    usual, cold, warm, wet = (
        at.balance.take(places)
        for at in (under(), under(-5), under(5), under(rain=under.rain + 4.5))
    )
    normal = 1.45 * 365 / 917
    assert usual == pytest.approx(normal * P.snowfall_gain, rel=1e-4)
    assert under().balance.take(greenland) == pytest.approx((normal + usual[0]) / 2, rel=1e-4)
    assert cold / usual == pytest.approx(np.exp(np.array([-5, 5]) * P.storm_shift), rel=1e-4)
    assert warm / usual == pytest.approx(np.exp(0.2), rel=1e-4)
    assert wet / usual == pytest.approx(5.95 / 1.45 * 4 ** (P.snowfall_power - 1), rel=1e-4)


def test_ice_calves_in_fjords_but_not_on_plains_and_faster_in_a_warmer_climate(under):
    hudson_bay, fjords, plain = under.cell(60, -86), under.cell(68.5, 16), under.cell(52, -105)
    usual, warm = under(today=0).calving, under(2, today=0).calving
    depth = -under.today.bed.take(hudson_bay)
    assert usual.take(hudson_bay) == pytest.approx(depth / 200 / P.calving_time / 1e3, rel=0.05)
    assert under.today.bed.take(fjords) > 0 and usual.take(fjords) > 0 == usual.take(plain)
    growth = np.exp(2 * (P.calving_summer + P.calving_warming))
    assert warm.take(hudson_bay) == pytest.approx(usual.take(hudson_bay) * growth, rel=1e-4)


def test_dust_comes_from_plains_that_are_warm_and_dry_and_from_thawed_sediment():
    one = np.ones((9, 9))

    def loss(soft=1.0, dusty=0.0, thawed=0.0, sea=0.0):
        return albedo.darkening(P, soft * one, dusty * one, thawed * one, sea, 95e3)[4, 4]

    assert loss() == loss(soft=0, dusty=1, thawed=1) == 0
    assert loss(dusty=0.2, sea=-100) == pytest.approx((P.plain_darkening + P.outwash_darkening) / 5)
    assert loss(thawed=0.5) == pytest.approx(P.till_darkening / 2)
    summer, wetness = np.array([15.0, 15, -5]), np.array([0.5, 4, 0.5])
    assert albedo.dustiness(P, summer, wetness).tolist() == [1, 0.5, 0]


def test_blurring_keeps_the_sum_and_has_its_reach():
    spot = np.zeros((201, 201))
    spot[100, 100] = 1
    spread = blurred(spot, 6.0).sum(axis=0)
    assert spread.sum() == pytest.approx(1) and spread @ (
        np.arange(201) - 100
    ) ** 2 == pytest.approx(36)
