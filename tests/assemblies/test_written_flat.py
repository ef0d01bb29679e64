"""A random nested network gives the same results as that plant written flat, with edges."""

import re

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import plantrel
from tests.assemblies.flat import FlatNetwork
from tests.assemblies.nested import nested_plants
from tests.helpers import build

FEWER = settings(max_examples=max(settings().max_examples // 4, 1))
NETWORKS, RANDOM = nested_plants(["network"]), st.randoms(use_true_random=True)
CREWS = {"crews": {"mech": 1, "inst": 2}}


def near(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=1e-11)


def with_rates(node):
    """Return part of a file with a life, a repair and a crew in place of each probability."""
    if not isinstance(node, dict):
        return node
    own = {key: with_rates(value) for key, value in node.items()}
    if chance := own.pop("failure_probability", None):
        own |= {"mttf": 40 / chance, "mttr": 5 + 30 * chance}
        own["crew"] = "mech" if chance < 0.25 else "inst"
    return own


def some_path(rng, ids):
    """Return a path, perhaps without its numbers, and the ids that it names."""
    path = rng.choice(sorted(ids))
    if rng.random() < 0.5:
        return path, [path]
    plain = re.sub(r"_\d", "", path)
    return plain, [name for name in sorted(ids) if re.sub(r"_\d", "", name) == plain]


def by_id(rows, *fields):
    return {(row.id, field): getattr(row, field) for row in rows for field in fields}


@FEWER
@given(NETWORKS, RANDOM)
def test_static_figures(oracle, rng):
    written = FlatNetwork(oracle.data)
    nested, flat = build(oracle.data), build(written.data)
    if rng.random() < 0.4:
        path, ids = some_path(rng, written.edges.keys() - {"air"})
        nested = nested.with_failed(path)
        flat = flat.with_failed(*(edge for name in ids for edge in written.edges[name]))

    def figures(plant):
        whole, bounds = plantrel.reliability(plant), plantrel.bounds(plant)
        measures = by_id(plantrel.importance(plant).variables, "birnbaum", "fussell_vesely")
        return measures | {
            "flow": plantrel.max_flow(plant).max_flow,
            "failure": whole.failure_probability,
            "expected": whole.expected_flow,
            "lower": bounds.lower,
            "upper": bounds.upper,
        }

    def sets(plant):
        found = plantrel.cut_sets(plant, top=1000)
        return {frozenset(each.variables) for each in found.sets}, {*found.single_points}

    assert figures(nested) == near(figures(flat), 1e-6)
    assert sets(nested) == sets(flat)


@FEWER
@given(NETWORKS, RANDOM)
def test_availability_over_a_life_with_shutdowns(oracle, rng):
    data = with_rates(oracle.data) | CREWS | {"life": 600}
    written = FlatNetwork(data)
    path, ids = some_path(rng, [name for name in written.edges if name[0] in "AB"])
    dates = {"first": 100, "every": 300, "duration": 20, "stagger": 10 * (len(ids) > 1)}

    def figures(data, assets):
        plant = build(data | {"maintenance": {"overhaul": dates | {"assets": assets}}})
        result = plantrel.availability(plant, by="variable")
        names = "availability", "production_availability", "failure_frequency", "planned_loss"
        return by_id(result.losses, "loss", "gain") | {n: getattr(result, n) for n in names}

    edges = [edge for name in ids for edge in written.edges[name]]
    assert figures(data, [path]) == near(figures(written.data, edges), 1e-5)


@FEWER
@given(NETWORKS, RANDOM)
def test_hazard(oracle, rng):
    written = FlatNetwork(oracle.data)
    items = [n for n in written.variables if not any(e.startswith(f"{n}/") for e in written.edges)]
    path, ids = some_path(rng, [name for name in items if name in written.edges] or items)

    def figures(data, subjects):
        fragilities = {name: {"median": 0.5, "beta": 0.4} for name in subjects}
        quake = {"fragilities": fragilities, "correlation": 0.5, "intensity": "PGA"}
        result = plantrel.hazard(build(data | {"hazards": {"quake": quake}}), intensity=0.6)
        return by_id(result.contributors, "share") | {"failure": result.failure_probability}

    assert figures(oracle.data, [path]) == near(figures(written.data, ids), 1e-6)


@FEWER
@given(NETWORKS, RANDOM)
def test_resilience_with_crews(oracle, rng):
    data = with_rates(oracle.data) | CREWS
    written = FlatNetwork(data)
    path, ids = some_path(rng, written.edges)
    under = [v for v in written.variables if any(f"{v}/".startswith(f"{n}/") for n in ids)]
    assume(0 < len(under) <= 5)

    def figures(data, fails):
        result = plantrel.resilience(build(data | {"scenarios": {"it": {"fails": fails}}}))
        return result.resilience, result.absorption, result.recovery_time or 0.0

    assert figures(data, [path]) == near(figures(written.data, under))
