import math
from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

import plantrel
from benchmarks import plants as large
from tests.helpers import build, close, failing, parallel
from tests.oracles import Enumeration
from tests.strategies import plants


def minimal_sets(truth, paths):
    """Return each minimal set, as its variables and its probability."""
    wanted = set(truth.flows) - truth.failing if paths else truth.failing
    found = []
    for state in wanted:
        step = 1 if paths else -1
        milder = [(*state[:i], s + step, *state[i + 1 :]) for i, s in enumerate(state)]
        if wanted.isdisjoint(milder):
            pairs = zip(truth.variables.items(), state, strict=True)
            within = {name: each[: s + 1] if paths else each[s:] for (name, each), s in pairs}
            members = {n: each for n, each in within.items() if each != truth.variables[n]}
            chance = math.prod(sum(p for _, p in each) for each in members.values())
            found.append((sorted(members), round(float(chance), 12)))
    return found


@given(plants(), st.booleans(), st.sampled_from([None, 1, 2]))
def test_sets_match_enumeration(data, paths, max_order):
    truth = Enumeration(data)
    expected = minimal_sets(truth, paths)
    result = plantrel.cut_sets(build(data), top=10_000, paths=paths, max_order=max_order)
    assert result.count == len(expected)
    assert {e.order: e.count for e in result.orders} == Counter(len(names) for names, _ in expected)
    listed = [(sorted(entry.variables), round(entry.probability, 12)) for entry in result.sets]
    assert sorted(listed) == sorted(e for e in expected if len(e[0]) <= (max_order or 99))
    if not paths:
        further = truth.further_failures() if set() not in truth.further_failures() else []
        singles = [names for names in (*(n for n, _ in expected), *further) if len(names) == 1]
        assert set(result.single_points) == set().union(*singles)


@given(plants(), st.booleans())
def test_the_most_probable_sets_come_first(data, paths):
    chances = sorted((chance for _, chance in minimal_sets(Enumeration(data), paths)), reverse=True)
    result = plantrel.cut_sets(build(data), top=2, paths=paths)
    assert [round(entry.probability, 12) for entry in result.sets] == chances[:2]


def test_the_sets_of_sules_figure():
    plant = plantrel.load("block_diagram")
    cuts, paths = (plantrel.cut_sets(plant, paths=paths).sets for paths in (False, True))
    assert ["".join(entry.variables) for entry in cuts] == ["1", "2", "3", "456"]
    assert ["".join(entry.variables) for entry in paths] == ["1234", "1235", "1236"]


def test_sets_are_counted_without_being_listed():
    result = plantrel.cut_sets(build(large.parallel_units(40, 3, 0.1)), paths=True, top=3)
    assert (result.count, len(result.sets)) == (3**40, 3)
    assert result.sets[0].probability == close(0.9**40)
    assert plantrel.cut_sets(build(large.wide_stages(60, 1, 0.1))).count == math.comb(60, 7)


def test_plants_that_always_and_never_fail():
    always = plantrel.cut_sets(build(parallel(failing(0.1), target=2)))
    assert (always.count, always.sets[0].variables, always.sets[0].probability) == (1, (), 1)
    never = plantrel.cut_sets(build(parallel(failing(0.1), {})))
    assert (never.count, never.sets) == (0, ())


def test_a_set_names_the_state_of_each_variable():
    rows = ("good", 1, 0.7), ("worn", 0.5, 0.2), ("down", 0, 0.1)
    unit = {"states": [{"name": n, "capacity_ratio": r, "probability": p} for n, r, p in rows]}
    sets = plantrel.cut_sets(build(parallel(unit, unit))).sets
    assert {entry.states for entry in sets} == {("worn", "down"), ("down", "worn")}
    assert [entry.probability for entry in sets] == close([0.03, 0.03])
