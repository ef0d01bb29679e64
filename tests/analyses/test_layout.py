import copy
import itertools

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import plantrel
from plantrel.analyses.design.last_stage import taken_as_consumers
from tests.helpers import bridge, build, close, failing, parallel, problems, series
from tests.oracles import Enumeration, assets_of
from tests.strategies import plants


def with_copies(data, names):
    data = copy.deepcopy(data)
    if isinstance(data.get("junctions"), list):
        data["junctions"] = {name: {} for name in data["junctions"]}
    sections = [data.get(key, {}) for key in ("stations", "junctions", "edges")]
    for number, name in enumerate(names):
        section = next(s for s in [*sections, data.get("process", {}).get("units")] if name in s)
        entry = section[f"copy{number}"] = {**section[name], "parallel_to": name}
        original = entry.pop("variable", name)
        entry |= data.get("variables", {}).get(original, {})
        for group in data.get("common_causes", {}).values():
            group["members"] += [f"copy{number}"] * (original in group["members"])
    return data


def exhaustive(data, names, add, remove):
    return min(
        Enumeration(with_copies(data, added), failed=removed).failure()
        for removed in itertools.combinations(names, remove)
        for count in range(add + 1)
        for added in itertools.combinations_with_replacement(
            sorted(set(names) - set(removed)), count
        )
    )


@pytest.mark.slow
@given(plants(most=3), st.integers(0, 2), st.integers(0, 1), st.randoms(use_true_random=False))
def test_layouts_match_exhaustive_search(data, add, remove, rng):
    assets = assets_of(data)
    pipes = [
        (e["variable"], frozenset((e["from"], e["to"])))
        for e in assets.values()
        if {"from", "variable"} <= e.keys()
    ]
    assume(len(set(pipes)) == len(pipes) and (add or remove))
    equipment = sorted(name for name in assets if assets[name])
    equipment = [name for name in equipment if name not in taken_as_consumers(build(data))]
    assume(equipment)
    names = rng.sample(equipment, min(4, len(equipment)))
    expected = exhaustive(data, names, add, remove)
    if remove and expected == 1:
        with pytest.raises(plantrel.NoDesignError):
            plantrel.layout(build(data), add=add, remove=remove, only=names)
        return
    result = plantrel.layout(build(data), add=add, remove=remove, only=names)
    assert result.optimal
    assert result.failure_probability == close(float(expected))
    assert (len(result.added) <= add, len(result.removed)) == (True, remove)
    assert plantrel.reliability(plantrel.loads(result.plant_file)).failure_probability == close(
        float(expected)
    )


def test_a_removed_asset_leaves_its_shared_variable_without_its_needs():
    stations = failing(0.1, needs=["power"]), {"variable": "s0"}, failing(0.2)
    plant = build(parallel(*stations, variables={"power": failing(0.3)}))
    result = plantrel.layout(plant, remove=1, only=["s0"])
    written = plantrel.reliability(plantrel.loads(result.plant_file))
    assert written.failure_probability == close(result.failure_probability)


@pytest.mark.parametrize("target", [1, 2])
@pytest.mark.slow
def test_the_bridge_matches_exhaustive_search(target):
    data = bridge(*map(failing, (0.1, 0.3, 0.2, 0.25, 0.05))) | {"target": target}
    result = plantrel.layout(build(data), add=2, remove=1)
    assert result.failure_probability == close(float(exhaustive(data, list(data["edges"]), 2, 1)))


def test_the_gas_plant_ends_below_the_papers_layout():
    result = plantrel.layout(plantrel.load("gas_supply"), add=6, remove=6)
    assert result.optimal
    assert result.failure_probability <= 0.0254815883
    assert result.added == ("n57", "e3", "e6", "e27", "e56", "e102")
    assert len(result.removed) == 6


def test_a_copy_adds_capacity_but_shares_its_pipes():
    data = series({"capacity": 9}, {}, {"capacity": 9}, target=2)
    data["edges"] = {
        "a": {"from": "s0", "to": "s1", "capacity": 2},
        "b": {"from": "s1", "to": "s2"},
    }
    result = plantrel.layout(build(data), add=3, only=["s1"])
    assert (result.before, result.failure_probability, result.added) == (1, 0, ("s1",))
    assert plantrel.layout(build(data | {"target": 3}), add=3, only=["s1"]).failure_probability == 1


def with_candidates():
    data = bridge(*[failing(0.1)] * 5)
    crossover, pipe = data["edges"].pop("e2"), {"capacity": 1, **failing(0.5)}
    bypass = {"w1": {"from": "A", "to": "w", **pipe}, "w2": {"from": "w", "to": "B"}}
    data["candidates"] = {
        "crossover": {"uses": {"cost": 1}, "edges": {"e2": crossover}},
        "bypass": {"uses": {"cost": 5}, "junctions": ["w"], "edges": bypass},
    }
    return data


@pytest.mark.parametrize(
    ("budget", "added", "failure"),
    [
        (0, (), 0.0361),
        (1, ("crossover",), 0.02152),
        (5, ("bypass",), 0.01805),
        (6, ("crossover", "bypass"), 0.01076),
    ],
)
def test_candidates_are_chosen_within_a_budget(budget, added, failure):
    plant = build(with_candidates())
    result = plantrel.layout(plant, limits={"cost": budget})
    assert (result.added, result.failure_probability) == (added, close(failure))
    assert plantrel.reliability(plant).failure_probability == close(0.0361)
    assert set(plantrel.loads(result.plant_file).candidates) == {"crossover", "bypass"} - set(added)


def test_mistakes_in_candidates_are_found_on_loading():
    data = with_candidates()
    data["candidates"]["crossover"]["edges"] = {"e0": {"from": "u", "to": "w"}}
    assert {problem.code for problem in problems(data)} == {"duplicate-id", "unknown-id"}


def test_a_removal_pays_for_a_copy():
    data = bridge(*[failing(0.1, uses={"cost": 2})] * 5)
    assert plantrel.layout(build(data), add=2, limits={"cost": 10}).added == ()
    result = plantrel.layout(build(data), add=2, remove=1, limits={"cost": 10})
    assert (len(result.added), result.used["cost"]) == (1, 10)
    with pytest.raises(plantrel.NoDesignError, match="would do is 8"):
        plantrel.layout(build(data), remove=1, limits={"cost": 7})


def test_the_written_plant_keeps_its_hazards_and_scenarios():
    result = plantrel.layout(plantrel.load("gas_supply_earthquake"), add=2, remove=2)
    improved = plantrel.loads(result.plant_file)
    assert plantrel.hazard(improved).baseline == close(result.failure_probability)
    assert plantrel.resilience(improved).resilience > 0.8


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("plantrel.analyses.design.problem.FIRST_DESIGN_SECONDS", 0)
    result = plantrel.layout(plantrel.load("gas_supply"), add=3, time_limit=1e-9)
    assert not result.optimal
    assert result.bound <= result.failure_probability


def test_nothing_is_added_to_a_plant_that_it_cannot_save():
    assert plantrel.layout(build(series(failing(0.1), failing(0.1), target=2)), add=1).added == ()


@pytest.mark.parametrize("size", [2, 3])
def test_a_removed_member_of_a_common_cause_leaves_no_cost_or_warning(size, run):
    data = parallel(*[failing(0.1, uses={"cost": 3})] * size)
    data["common_causes"] = {"cause": {"members": list(data["stations"]), "beta": 0.1}}
    run("layout", run.write("a.json", data), "--remove", 1, "--write", "b.yaml")
    run("check", "b.yaml", "--strict")
    assert run.json("layout", "b.yaml", "--add", 0)["used"]["cost"] == 3 * (size - 1)
