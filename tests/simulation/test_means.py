"""Means over many histories, against Markov chains and the exact engine."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

import plantrel
from plantrel.simulation.statistics import Spread, buckets, difference
from tests.calendar.brute_force import scheduled_plants
from tests.features.mixed import mixed_plants
from tests.helpers import build, close, failing, parallel, series
from tests.simulation.sampled import simulate

SOME = settings(max_examples=settings().max_examples // 3)
UNIT, MACHINE = {"failure_rate": 0.001, "mttr": 100}, {"failure_rate": 0.01, "repair_rate": 0.1}


def bank(count, running=None, crews=None, **standby):
    crew = {"crew": "c"} if crews else {}
    data = parallel(*[UNIT | crew] * count, target=count - 1, crews={"c": crews or 1})
    group = {"members": list(data["stations"]), "running": running, **standby}
    return data | ({"standby": {"g": group}} if running else {})


def unequal(*priorities):
    units = [(50, 0.001, 50), (30, 0.002, 100), (20, 0.003, 150)]
    entries = [
        {"capacity": c, "failure_rate": rate, "mttr": mttr, "crew": "c", "priority": priority}
        for (c, rate, mttr), priority in zip(units, priorities, strict=True)
    ]
    return parallel(*entries, target=100, crews={"c": 1})


def line(volume, **more):
    tank = {"storage": {"volume": volume, "initial": "50%"}}
    return series(MACHINE | more, tank, MACHINE | more)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (bank(3), 0.987979),
        (bank(3, crews=1), 0.973646),
        (bank(3, running=2), 0.991262),
        (bank(3, running=2, crews=1), 0.980707),
        (bank(2, running=1), 1 - 0.004525),
        (bank(2, running=1, crews=1), 1 - 0.009009),
        (bank(2, running=1, crews=1, fail_to_start=0.05), 1 - 0.013453),
        (unequal(1, 1, 1), 0.809667),
        (unequal(1, 2, 3), 0.813430),
    ],
)
def test_crews_and_standby(data, expected):
    result = simulate(data, 2000, over=60_000)
    start_as_new = (1 - expected) * 300 / 60_000
    assert result.production_availability == pytest.approx(
        expected, abs=3.3 * result.std_error + start_as_new
    )
    assert result.std_error < 0.005 * (1 - expected) * 3


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (series(MACHINE | {"capacity": 1.2}, {"capacity": 2, "storage": {"volume": 24}}), 0.983882),
        (series(MACHINE, {"capacity": 2, "storage": {"volume": 24, "initial": 0}}), 0.909091),
        (line(0), 0.826446),
        (line(10), 0.855772),
        (line(50), 0.887052),
        (line(0, ageing="running"), 0.833333),
        (line(10, ageing="running"), 0.858726),
        (line(50, ageing="running"), 0.887574),
    ],
)
def test_tanks(data, expected):
    result = simulate(data, 400, over=20_000)
    start_as_new = (1 - expected) * 50 / 20_000
    assert result.production_availability == pytest.approx(
        expected, abs=3.3 * result.std_error + start_as_new
    )


def test_a_stock_of_parts_matches_its_markov_chain():
    data = series({"mttf": 100, "repair_time": 1e-9, "part": "kit"})
    data["spare_parts"] = {"kit": {"stock": 1, "lead_time": {"exponential": 50}}}
    result = simulate(data, over=20_000)  # with 0, 1 or 2 on order, as 1 : 1/2 : 1/8
    assert result.availability == pytest.approx(12 / 13, abs=4 * result.std_error)
    assert result.spare_parts[0].stock_out_probability == close(1 / 3, 0.02)


def agrees(plant, over):
    exact = plantrel.availability(plant, over=over)
    result = plantrel.simulate(plant, plantrel.Sampling(histories=2000), over=over)
    for figure, (low, high) in (
        (exact.production_availability, result.interval),
        (exact.availability, result.availability_interval),
    ):
        assert low - 0.7 * (high - low) - 1e-6 <= figure <= high + 0.7 * (high - low) + 1e-6
    return exact, result


@SOME
@given(scheduled_plants())
def test_independent_items_on_a_calendar_agree_with_availability(data):
    exact, result = agrees(build(data), 70)
    assert result.exact_production_availability == close(exact.production_availability)
    expected = {(row.kind, row.id): row.loss for row in exact.losses}
    found = {(row.kind, row.id): row.loss for row in result.losses}
    assert found == pytest.approx(expected, abs=0.04)
    assert result.planned_loss == pytest.approx(exact.planned_loss or 0)


@SOME
@given(mixed_plants())
def test_chains_units_and_common_causes_agree_with_availability(data):
    agrees(build(data), 60)


@pytest.mark.parametrize("memory", [1024, 1e-9])
@pytest.mark.parametrize("name", ["offshore_platform", "starter"])
def test_shipped_plants_agree_in_every_figure_with_or_without_diagrams(name, memory):
    plant, sampling = plantrel.load(name), plantrel.Sampling(histories=500)
    exact = plantrel.availability(plant, over="2 y", by="asset")
    result = plantrel.simulate(plant, sampling, over="2 y", by="asset", memory_mb=memory)
    assert result.failure_frequency == close(exact.failure_frequency, 0.06)
    assert result.losses[0].loss == close(max(row.loss for row in exact.losses), 0.12)
    for ours, theirs in zip(
        [*result.years, *result.products], [*exact.years, *exact.products], strict=True
    ):
        assert 1 - ours.production_availability == close(1 - theirs.production_availability, 0.12)


def test_a_chain_may_have_more_states_than_fit_a_byte():
    states = [{"name": f"s{k}", "capacity_ratio": 1 - k / 200} for k in range(200)]
    jumps = [{"from": f"s{k}", "to": f"s{(k + 1) % 200}", "rate": 1} for k in range(200)]
    agrees(build(series({"states": states, "transitions": jumps})), 300)


def test_a_worn_common_cause_has_its_share_of_the_failures():
    worn = {"weibull": {"shape": 3, "scale": 100}, "repair_time": 5}
    data = parallel(worn, worn, common_causes={"c": {"members": ["s0", "s1"], "beta": 0.2}})
    result = simulate(data, 300, over=30_000)
    assert 1 - result.availability == close(plantrel.availability(build(data)).unavailability, 0.04)


def test_the_spread_of_lives_and_the_chance_of_no_outage():
    result = simulate(series({"mttf": 8760}), 20_000, over=17_520)
    lives = {key: min(-math.log(int(key) / 100) / 2, 1) for key in ("10", "50", "90")}
    assert result.exceeded == close(lives, 0.06)
    assert (result.annual_exceeded["10"], result.annual_exceeded["90"]) == (1, 0)
    assert result.no_outage_probability == close(math.exp(-2), 0.05)


def test_a_probability_is_drawn_once_with_a_note():
    result = simulate(series(failing(0.3), life=10), 4000)
    assert (result.exceeded, result.availability) == ({"10": 1, "50": 1, "90": 0}, close(0.7, 0.04))
    assert "drawn once" in result.notes[0]


@pytest.mark.parametrize("size", ["fixed", "exponential", "lognormal"])
@pytest.mark.parametrize("losses", [0.5, 3, 10, 50, 300, 3000])
def test_intervals_cover_however_few_histories_lose_anything(losses, size):
    rng, count, covered = np.random.default_rng(0), 300, 0
    for _ in range(600):
        hits = rng.poisson(losses)
        sizes = {"fixed": np.ones, "exponential": rng.standard_exponential}.get(
            size, lambda n: rng.lognormal(-0.5, 1, n)
        )(hits)
        shares = 0.01 + 1e-4 * np.bincount(rng.integers(count, size=hits), sizes, count)
        low, high = Spread.of(shares[:, None]).estimate().interval
        covered += low <= 0.01 + 1e-4 * losses / count <= high
    assert 0.93 <= covered / 600 <= (0.975 if losses >= 300 else 1)


def test_the_interval_of_a_difference_covers():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(400):
        keys, shared = rng.bit_generator.random_raw(500), rng.exponential(1, 500)
        changed = shared + rng.exponential(0.1, 500) * (rng.random(500) < 0.2)
        low, high = difference(buckets(keys, shared), buckets(keys, changed)).interval
        covered += low <= 0.02 <= high
    assert (0.93 <= covered / 400 <= 0.985, high - low < 0.02) == (True, True)


@pytest.mark.slow
def test_intervals_of_whole_simulations_cover():
    data = bank(3) | {"life": 3000}
    exact = plantrel.availability(build(data)).production_availability
    intervals = [simulate(data, 200, seed).interval for seed in range(300)]
    assert 0.92 <= np.mean([low <= exact <= high for low, high in intervals]) <= 0.985
