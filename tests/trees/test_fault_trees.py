"""Fault trees against enumeration, and with every command."""

import pytest
from hypothesis import given

import plantrel
from plantrel.model.features import COMMANDS
from tests.helpers import build, close, failing, problems
from tests.trees.random_trees import minimal_cut_sets, probability, trees

EVENTS = {name: failing(0.1) for name in "abc"}


def tree(**gates):
    return {"fault_tree": {"top": "top", "gates": gates}, "variables": EVENTS}


@given(trees())
def test_probability_and_cut_sets_match_enumeration(data):
    plant = build(data)
    assert plantrel.reliability(plant).failure_probability == close(probability(data))
    found = plantrel.cut_sets(plant, top=10**4).sets
    assert {frozenset(row.variables) for row in found} == minimal_cut_sets(data)


@given(trees())
def test_sampling_covers_the_exact_value(data):
    result = plantrel.monte_carlo(build(data), plantrel.Sampling(samples=20_000))
    assert abs(result.failure_probability - probability(data)) < 0.02


@pytest.mark.parametrize(
    ("gates", "code", "words"),
    [
        ({"top": {"or": ["a", "g"]}, "g": {"and": ["b", "top"]}}, "conflict", "cycle through"),
        ({"top": {"or": ["a", "top"]}}, "conflict", "cycle through top"),
        ({"top": {"or": ["a", "bb"]}}, "unknown-id", "did you mean b"),
        ({"top": {"at_least": 3, "of": ["a", "b"]}}, "out-of-range", "can never happen"),
        ({"top": {"xor": ["a", "b"]}}, "conflict", "would let a failure help"),
        ({"top": {"or": ["a"], "and": ["b"]}}, "conflict", "just one of"),
        ({"top": {"or": ["a"]}, "a": {"or": ["b"]}}, "duplicate-id", "already a variable"),
    ],
)
def test_mistakes_are_located(gates, code, words):
    problem = problems(tree(**gates))[0]
    assert (problem.code, words in problem.message, problem.line > 3) == (code, True, True)


@pytest.mark.parametrize("command", sorted({*COMMANDS} - {"hazard", "resilience", "compare"}))
def test_every_command_takes_a_tree(command, run):
    more = {"redundancy": ["--spares", 1], "layout": ["--add", 1], "report": ["-o", "r.html"]}
    result = run(command, "cooling_water", *more.get(command, []))
    assert "\0" not in result.stdout.replace("\\x00", "\0")


def test_a_design_is_written_as_a_tree(run):
    best = run.json("layout", "cooling_water", "--add", 1, "--write", "better.yaml")
    assert "fault_tree:" in run.read("better.yaml")
    again = run.json("reliability", "better.yaml")["failure_probability"]
    assert again == close(best["failure_probability"])


def test_the_drawing_has_each_gate_and_event(run):
    dot = run("draw", "cooling_water").stdout
    assert all(text in dot for text in ("No power", "AND", "OR", "2/3", "P_3"))
