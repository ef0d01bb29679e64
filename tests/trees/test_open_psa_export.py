"""SCRAM accepts the export of a fault tree, and agrees with it."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plantrel.diagram.budget import Budget
from plantrel.output.open_psa import fault_tree
from tests.helpers import build, close, failing, parallel
from tests.trees.open_psa import (
    by_scram,
    failure,
    imported,
    needs_scram,
)
from tests.trees.random_trees import trees


def _with_equipment(data, rng):
    """Give the events of a tree modes, counts, spares, states and common causes."""
    variables, names = data["variables"], {}
    for name, entry in variables.items():
        modes = {"trip": dict(entry), "foul": {"failure_probability": 0.2}}
        modes["foul"]["capacity_ratio"] = rng.choice([0, 0.5])
        states = [{"capacity_ratio": r, "probability": p} for r, p in [(1, 0.7), (0.5, 0.2)]]
        states.append({"capacity_ratio": rng.choice([0, 0.1]), "probability": 0.1})
        forms = [entry, {"failure_probability": rng.choice([0, 1])}, {"modes": modes}] * 2
        variables[name] = own = rng.choice([*forms, {"states": states}])
        own |= rng.choice([{}, {}, {"count": 2}, {"installed": 2}, {"label": "a <b> --"}])
        if "modes" in own and "installed" not in own:
            names[name] = f"{name}_1/trip" if "count" in own else f"{name}/trip"
        if "count" in own and "states" not in own:
            factors = rng.choice([{"beta": 0.1}, {"beta": 1}, {"alpha": [0.9, 0.1]}])
            data.setdefault("common_causes", {})[f"c-{name}-"] = {"members": [name], **factors}
    for gate in data["fault_tree"]["gates"].values():
        for inputs in filter(None, map(gate.get, ("and", "or", "of"))):
            inputs += [names[name] for name in inputs if name in names and rng.random() < 0.7]
    return data


@pytest.mark.slow
@needs_scram
@given(trees(5), st.randoms(use_true_random=True))
def test_scram_accepts_the_export_of_any_tree_and_agrees(data, rng):
    plant = build(_with_equipment(data, rng))
    names = sorted(filter(str.isprintable, plant.ids))
    plant = plant.with_failed(*rng.sample(names, rng.choice([0, 0, 1])))
    assert by_scram(fault_tree(plant, Budget())) == close(failure(plant), 1e-5)


@needs_scram
@pytest.mark.parametrize(
    ("gate", "expected"), [({"or": ["K", "K/trip", "V"]}, 0.109), ({"at_least": 2}, 0.1)]
)
def test_an_event_under_two_names_counts_twice_in_an_export(gate, expected):
    modes = {"trip": failing(0.1), "foul": failing(0.2, capacity_ratio=0.5)}
    gate = gate | {"of": ["K", "K/trip", "V"]} if "at_least" in gate else gate
    tree = {"top": "T", "gates": {"T": gate}}
    plant = build({"fault_tree": tree, "variables": {"K": {"modes": modes}, "V": failing(0.01)}})
    assert by_scram(fault_tree(plant, Budget())) == close(expected)


@pytest.mark.parametrize("needed", range(1, 7))
def test_a_vote_with_repeated_events_is_exported_without_them(needed):
    gate = {"at_least": needed, "of": ["K", "V", "L", "K/trip", "W", "L/trip"]}
    modes = {"modes": {"trip": failing(0.3)}}
    variables = {"K": modes, "L": modes, "V": failing(0.2), "W": failing(0.2)}
    plant = build({"fault_tree": {"top": "T", "gates": {"T": gate}}, "variables": variables})
    pairs, singles = [0.49, 0.42, 0.09], [0.64, 0.32, 0.04]
    chances = (pairs[i] * singles[j] for i in range(3) for j in range(3) if 2 * i + j >= needed)
    assert failure(imported(fault_tree(plant, Budget()))) == close(sum(chances))


@needs_scram
def test_proof_tests_are_exported_in_hours():
    plant = build(parallel({"failure_rate": 0.1, "test_interval": 0.3}, units={"time": "y"}))
    assert by_scram(fault_tree(plant, Budget())) == close(-math.expm1(-0.1 * 0.1), 1e-5)
