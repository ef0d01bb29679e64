"""`count`, percentages and `modes` against the same plants written out, and in designs."""

import copy
import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import plantrel
from tests.equipment.short_forms import MODES, short_plants, without_counts, without_modes
from tests.features import mixed
from tests.features.test_mixed import (
    RANDOM,
    SOME,
    chances,
    figures,
    same,
    with_one_more,
    with_resilience,
)
from tests.helpers import build, close, parallel
from tests.oracles import assets_of


def failure(plant):
    return plantrel.reliability(plant, distribution=False).failure_probability


@SOME
@given(short_plants())
def test_a_count_is_its_assets_written_out(data):
    assert with_resilience(data) == same(with_resilience(without_counts(data)))


@SOME
@given(short_plants())
def test_modes_are_variables_that_the_asset_needs(data):
    short, longhand = build(data), build(without_modes(without_counts(data)))
    assert chances(short) == same(chances(longhand))
    for measure in (
        lambda plant: plantrel.availability(plant, time=7).failure_frequency,
        lambda plant: plantrel.bounds(plant).upper,
        lambda plant: plantrel.resilience(plant).resilience,
    ):
        assert measure(short) == same(measure(longhand))


@SOME
@given(short_plants(), RANDOM)
def test_types_and_order_do_not_matter(data, rng):
    assert figures(mixed.with_types(mixed.shuffled(data, rng))) == same(figures(data))


@SOME
@given(short_plants())
def test_merging_modes_changes_no_figure(data):
    plant = build(data)
    merged = plant.with_modes_merged(plant.equipment)
    assert chances(merged) == same(chances(plant))
    frequencies = [plantrel.availability(p, time=7).failure_frequency for p in (merged, plant)]
    assert frequencies[0] == same(frequencies[1])
    assert plantrel.resilience(merged).resilience == same(plantrel.resilience(plant).resilience)


@SOME
@given(short_plants())
def test_sampling_agrees(data):
    plant = build(data)
    sampled = plantrel.monte_carlo(plant, plantrel.Sampling(samples=4000, seed=1))
    assert sampled.failure_probability == pytest.approx(failure(plant), abs=0.04)


@pytest.mark.slow
@SOME
@given(short_plants(), st.sampled_from([(1, 0), (1, 1), (0, 2), (2, 0)]))
def test_a_layout_is_as_good_as_that_of_the_plant_written_out(data, changes):
    def best(plant):
        try:
            return plantrel.layout(build(plant), add=changes[0], remove=changes[1])
        except plantrel.NoDesignError:
            return None

    short, longhand = best(data), best(without_counts(data))
    assume(short)
    improved = plantrel.loads(short.plant_file)
    assert plantrel.hazard(improved, points=2).baseline == same(short.failure_probability)
    if longhand:  # which may not remove the asset that holds the edges
        assert short.failure_probability <= longhand.failure_probability * (1 + 1e-9)
        assert changes[1] or short.failure_probability == same(longhand.failure_probability)


@pytest.mark.slow
@SOME
@given(short_plants())
def test_the_best_spare_matches_trying_each_in_the_file(data):
    longhand = without_counts(data)
    least = min(failure(build(design)) for design in [longhand, *with_one_more(longhand)])
    result = plantrel.redundancy(build(data), spares=1)
    assert (result.failure_probability, result.optimal) == (same(least), True)
    assert failure(plantrel.loads(result.plant_file)) == same(least)


@pytest.mark.parametrize("extra", [{}, {"common_causes": {"c": {"members": ["s0"], "beta": 0.2}}}])
def test_a_spare_with_modes_is_a_second_asset_with_them(extra):
    quake = {
        "fragilities": {"s0": {"median": 1, "beta": 0.4}, "s0/trip": {"median": 0.6, "beta": 0.3}}
    }
    rest = {"hazards": {"quake": quake}, "mission_time": 20, **extra}
    modes = {name: mode for name, mode in MODES.items() if name != "fouling"}
    spared, counted = (parallel({"modes": modes, key: 2}, **rest) for key in ("installed", "count"))
    ours, theirs = figures(spared), figures(counted)
    for name in ("static", "at 7", "hazard", "frequency", "upper", "lower"):
        assert ours[name] == same(theirs[name]), name
    sampled = plantrel.hazard(build(spared), intensity=0.7, points=2, method="sampled")
    assert sampled.failure_probability == pytest.approx(ours["hazard"], abs=0.02)


def test_a_spare_with_a_derating_mode_gives_the_better_of_two():
    modes = {
        "stop": {"failure_probability": 0.1},
        "slow": {"failure_probability": 0.2, "capacity_ratio": 0.6},
    }
    result = plantrel.reliability(build(parallel({"modes": modes, "installed": 2})))
    assert result.failure_probability == close((1 - 0.9 * 0.8) ** 2)
    assert result.expected_flow == close(1 - 0.28**2 + 0.6 * (0.28**2 - 0.1**2))


@given(
    st.lists(st.sampled_from([20, 25, 40, 50, 75, 100]), min_size=1, max_size=4), st.integers(1, 2)
)
def test_shares_of_a_material_against_enumeration(shares, at_least):
    modes = {
        "stop": {"failure_probability": 0.1},
        "slow": {"failure_probability": 0.2, "capacity_ratio": 0.6},
    }
    units = {
        f"u{k}": {"outputs": ["m"], "capacity": f"{x}%", "modes": modes}
        for k, x in enumerate(shares)
    }
    process = {"products": ["m"], "units": units, "materials": {"m": {"at_least": at_least}}}
    chance = {Fraction(1): 0.72, Fraction(3, 5): 0.18, Fraction(0): 0.1}
    expected = math.fsum(
        math.prod(chance[ratio] for ratio in ratios)
        for ratios in itertools.product(chance, repeat=len(shares))
        if sum(r * x for r, x in zip(ratios, shares, strict=True)) < 100
        or sum(map(bool, ratios)) < at_least
    )
    assert failure(build({"process": process})) == close(expected)


@SOME
@given(short_plants())
def test_a_percentage_is_that_share_of_the_target(data):
    assume("process" not in data)
    data["target"] = 0.8
    short = copy.deepcopy(data)
    for entry in assets_of(short).values():
        if entry.get("capacity") in (0.1, 0.2, 0.3, 0.7, 0.8, 1, 2):
            entry["capacity"] = f"{round(125 * entry['capacity'], 6)}%"
    assert build(short).structure == build(data).structure
