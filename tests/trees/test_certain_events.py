"""Folding the events of probability 0 or 1 changes no figure."""

from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import plantrel
from plantrel.diagram.budget import Budget
from plantrel.diagram.certain_events import certain_states, with_states_folded
from plantrel.diagram.compile import failure_diagram
from tests.helpers import build, close, failing
from tests.trees.random_trees import minimal_cut_sets, probability, trees


@st.composite
def switched_trees(draw):
    data = draw(trees())
    for entry in data["variables"].values():
        own = entry["failure_probability"]
        entry["failure_probability"] = draw(st.sampled_from([own, own, 0, 1]))
    return data


def too_large_unless_folded(plant, module):
    def diagram(asked, budget):
        if asked is plant:
            raise budget.exceeded()
        return failure_diagram(asked, budget)

    return mock.patch(f"plantrel.analyses.{module}.failure_diagram", diagram)


def measures(result):
    cells = ((row.id, key, value) for row in result.variables for key, value in vars(row).items())
    return {(name, key): value for name, key, value in cells if isinstance(value, float)}


@given(switched_trees())
def test_a_folded_tree_has_the_same_probability(data):
    plant = build(data)
    diagram = failure_diagram(with_states_folded(plant, certain_states(plant)), Budget())
    assert diagram.probability(plant.probabilities()) == close(probability(data))


def test_an_event_that_its_rate_makes_certain_is_folded_as_failed():
    tree = {"top": "T", "gates": {"T": {"and": ["worn", "valve"]}}}
    variables = {"worn": {"failure_rate": 1}, "valve": failing(0.1)}
    plant = build({"fault_tree": tree, "variables": variables, "mission_time": 1e4})
    assert certain_states(plant) == {"worn": 1}
    assert plantrel.reliability(plant).failure_probability == close(0.1)


@given(switched_trees(), st.sampled_from(["variable", "group"]))
def test_folded_events_keep_their_importance(data, by):
    data["variables"]["e0"] |= {"count": 2}
    data["variables"]["e1"] = {"failure_rate": 1e-4, "test_interval": 1000}
    data["variables"] |= {"off": failing(0), "on": failing(1)}
    data["common_causes"] = {"cause": {"members": ["e0"], "beta": 0.1}}
    data["fault_tree"]["gates"]["all"] = {
        "at_least": 2,
        "of": [data["fault_tree"]["top"], "off", "on"],
    }
    data["fault_tree"]["top"] = "all"
    plant = build(data)
    whole = plantrel.importance(plant, by=by)
    with too_large_unless_folded(plant, "importance"):
        folded = plantrel.importance(plant, by=by, method="exact")
    assert measures(folded) == pytest.approx(measures(whole), rel=1e-6)


@given(switched_trees())
def test_cut_sets_that_do_not_fit_are_those_that_can_occur(data):
    data["variables"]["e0"] = failing(0)
    plant = build(data)
    never = {name for name, entry in data["variables"].items() if entry == failing(0)}
    assert plantrel.cut_sets(plant).count == len(minimal_cut_sets(data))
    with too_large_unless_folded(plant, "cut_sets"):
        result = plantrel.cut_sets(plant, top=10**4)
    possible = {cut for cut in minimal_cut_sets(data) if not cut & never}
    assert {frozenset(row.variables) for row in result.sets} == possible
    assert "leave out every set that cannot occur" in result.notes[0]
