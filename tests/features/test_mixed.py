"""With all features mixed: what must not matter, and what must be monotone."""

import copy
import itertools
import json

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import plantrel
from tests.features import mixed
from tests.features.mixed import entries_of, mixed_plants
from tests.helpers import build, close

SOME = settings(max_examples=settings().max_examples // 2)
RANDOM = st.randoms(use_true_random=True)


def chances(plant):
    """Return the probabilities of failure: static, at a time, and in a hazard."""
    has_rates = any(variable.law or variable.downtime for variable in plant.variables)
    return {
        "static": plantrel.reliability(plant, distribution=False).failure_probability,
        "at 7": plantrel.availability(plant, time=7).unavailability if has_rates else 0,
        "hazard": plantrel.hazard(plant, intensity=0.7, points=2).failure_probability,
    }


def figures(data):
    plant = build(data)
    cuts, bounds = plantrel.cut_sets(plant), plantrel.bounds(plant)
    return chances(plant) | {
        "frequency": plantrel.availability(plant, time=7).failure_frequency,
        **{f"order {entry.order}": entry.count for entry in cuts.orders},
        "single points": len(cuts.single_points),
        "lower": bounds.lower,
        "upper": bounds.upper,
    }


def with_resilience(data):
    plant = build(data)
    sets = plantrel.cut_sets(plant, top=1000).sets
    members = sorted(sorted(zip(each.variables, each.states, strict=True)) for each in sets)
    played = plantrel.resilience(plant).resilience
    return figures(data) | {"resilience": played, "sets": json.dumps(members)}


def same(expected):
    if isinstance(expected, dict):
        return {name: same(value) for name, value in expected.items()}
    return pytest.approx(expected, rel=1e-8, abs=1e-13) if isinstance(expected, float) else expected


@SOME
@given(mixed_plants(), RANDOM)
def test_the_order_of_keys_states_and_members_does_not_matter(data, rng):
    assert with_resilience(mixed.shuffled(data, rng)) == same(with_resilience(data))


@SOME
@given(mixed_plants(), st.sampled_from([mixed.with_types, mixed.with_decoy_types]))
def test_a_type_is_its_data_written_out_and_own_data_beats_it(data, rewrite):
    assert with_resilience(rewrite(data)) == same(with_resilience(data))


@SOME
@given(mixed_plants())
def test_installed_units_are_those_units_written_out(data):
    longhand = mixed.with_units_written_out(data)
    assume(longhand != data)
    assert figures(longhand) == same(figures(data))


def improvements(entry):
    for key, factor in (("failure_probability", 0.5), ("failure_rate", 0.5), ("mttf", 2)):
        if key in entry:
            yield {key: entry[key] * factor}
    if "mttr" in entry:
        yield {"mttr": entry["mttr"] / 2}
    if isinstance(count := entry.get("installed", 1), int):
        yield {"installed": count + 1}


@SOME
@given(mixed_plants(), RANDOM)
def test_better_equipment_never_makes_a_plant_worse(data, rng):
    better, members = (
        copy.deepcopy(data),
        data.get("common_causes", {}).get("cause", {}).get("members", ()),
    )
    options = [
        (entry, change)
        for name, entry in entries_of(better).items()
        if entry.keys() & set(mixed.FAILURE_KEYS)
        for change in improvements(entry)
        if name not in members or "installed" in change  # one member alone is a different group
    ]
    assume(options)
    entry, change = rng.choice(options)
    entry |= change
    before, after = chances(build(data)), chances(build(better))
    assert [name for name in before if after[name] > before[name] * (1 + 1e-9)] == []
    assert not plantrel.compare(build(data), build(better)).worse


@SOME
@given(mixed_plants())
def test_a_longer_mission_or_a_held_failure_never_makes_a_plant_better(data):
    assume("transitions" not in json.dumps(data))  # a chain that is repaired may improve with age
    plant = build(data)
    now = plantrel.reliability(plant).failure_probability
    for worse in (build(data | {"mission_time": 40}), plant.with_failed(next(iter(plant.assets)))):
        assert plantrel.reliability(worse).failure_probability >= now * (1 - 1e-9)


@SOME
@given(mixed_plants(), st.sampled_from([(1, 0), (1, 1), (2, 0)]))
def test_a_written_layout_is_the_one_that_was_scored(data, changes):
    try:
        result = plantrel.layout(build(data), add=changes[0], remove=changes[1])
    except plantrel.NoDesignError:
        return
    improved = plantrel.loads(result.plant_file)
    assert plantrel.reliability(improved).failure_probability == close(result.failure_probability)
    assert plantrel.hazard(improved, points=2).baseline == same(result.failure_probability)


def with_one_more(data):
    """Yield every plant that has one more unit."""
    for name, entry in entries_of(data).items():
        if entry.keys() & set(mixed.FAILURE_KEYS):
            counts = entry.get("installed", 1)
            counts = [counts] if isinstance(counts, int) else counts
            for model in range(len(counts)):
                more = copy.deepcopy(data)
                entries_of(more)[name]["installed"] = [
                    n + (k == model) for k, n in enumerate(counts)
                ]
                yield more


@pytest.mark.slow
@SOME
@given(mixed_plants())
def test_the_best_two_spares_match_trying_each_in_the_file(data):
    designs = itertools.chain.from_iterable(map(with_one_more, with_one_more(data)))
    least = min(
        plantrel.reliability(build(design), distribution=False).failure_probability
        for design in [data, *with_one_more(data), *designs]
    )
    result = plantrel.redundancy(build(data), spares=2)
    assert (result.failure_probability, result.optimal) == (same(least), True)
    written = plantrel.reliability(plantrel.loads(result.plant_file))
    assert written.failure_probability == same(least)
