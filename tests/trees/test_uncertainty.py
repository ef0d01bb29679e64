"""Uncertain data, against quadrature, SciPy, and the same file loaded with each draw's values."""

import json

import numpy as np
import pytest
from scipy import stats

import plantrel
from plantrel.analyses.uncertainty.figures import figure_of
from plantrel.diagram.budget import Budget
from tests.helpers import build, close, failing, parallel, problems, series

WIDE = {"lognormal": {"error_factor": 3}}
Q = "stations.s0.failure_probability"


def test_the_small_tree_of_scram():
    gates = {"top": {"or": ["g", "h"]}, "g": {"and": ["a", "b"]}, "h": {"and": ["c", "d"]}}
    own, shared = {"failure_rate": 2e-5}, {"type": "t"}
    paths = "variables.a", "variables.c", "types.t"
    data = {
        "fault_tree": {"top": "top", "gates": gates},
        "mission_time": 8760,
        "types": {"t": {"failure_rate": 1e-5}},
        "variables": {"a": own, "b": shared, "c": own, "d": shared},
        "uncertainty": {f"{path}.failure_rate": WIDE for path in paths},
    }
    result = plantrel.uncertainty(build(data), draws=100_000)
    assert result.point == close(0.0267768, 2e-6)
    assert result.interval[0] < 0.025050 < result.interval[1] < result.interval[0] * 1.01
    assert result.std == close(0.021384, 0.02)
    assert result.drivers[0].parameter == "types.t.failure_rate"


@pytest.mark.parametrize(
    ("spread", "expected"),
    [
        ({"lognormal": {"sigma": 0.5}}, stats.lognorm(0.5, scale=0.01 * np.exp(-0.125))),
        ({"gamma": {"shape": 0.5}}, stats.gamma(0.5, scale=0.02)),
        ({"gamma": {"shape": 400}}, stats.gamma(400, scale=0.01 / 400)),
        ({"beta": {"alpha": 0.4}}, stats.beta(0.4, 39.6)),
        ({"beta": [2, 198]}, stats.beta(2, 198)),
        ({"uniform": ["0.5%", 0.02]}, stats.uniform(0.005, 0.015)),
        ({"triangular": [0, 0.01, 0.04]}, stats.triang(0.25, 0, 0.04)),
    ],
)
def test_each_distribution_has_the_quantiles_of_scipy(spread, expected):
    (value,) = build(parallel(failing(0.01), uncertainty={Q: spread})).uncertainty
    levels = np.array([0.001, 0.05, 0.5, 0.95, 0.999])
    assert value.quantiles(levels) == close(expected.ppf(levels), 2e-5)


def test_a_draw_stays_in_its_range_and_a_note_says_how():
    result = plantrel.uncertainty(build(parallel(failing(0.5), uncertainty={Q: WIDE})))
    assert 0.99 < max(result.figures) < 1
    assert "is cut off at 1" in result.notes[0]


def test_shares_of_the_variance_and_chances_match_closed_forms():
    spreads = {Q: {"uniform": [0, 2e-6]}, Q.replace("s0", "s1"): {"uniform": [0, 4e-6]}}
    needs = {"max_failure_probability": 2e-6, "min_flow": 1, "min_cut_order": 2}
    data = series(failing(1e-6), failing(2e-6), uncertainty=spreads, requirements=needs)
    result = plantrel.uncertainty(build(data))
    assert [row.share for row in result.drivers] == pytest.approx([0.8, 0.2], abs=0.02)
    assert [row.probability for row in result.requirements] == pytest.approx([0.25, 1, 0], abs=0.01)


MODES = {"trip": {"failure_rate": 0.01}, "wear": {"mttf": 500, "capacity_ratio": 0.5, "mttr": 40}}
CHAIN = {
    "states": [{"capacity_ratio": 1}, {"capacity_ratio": 0.5}],
    "transitions": [{"from": 1, "to": 2, "rate": 0.1}, {"from": 2, "to": 1, "rate": 1}],
}
PAIR = {"common_causes": {"g": {"members": ["s0"], "beta": 0.1}}}
QUAKE = {"fragilities": {"s0": {"median": 0.5, "beta": 0.4}}, "curve": [[0.1, 0.01], [2, 1e-5]]}
REPAIRED = {"mttf": 100, "repair_time": {"lognormal": {"mean": 5, "sigma": 1}}, "delay": 2}
CASES = {
    "reliability": ({"reliability": 0.4, "installed": 2}, {}, ["stations.s0.reliability"], True),
    "repair": (REPAIRED, {}, ["types.t.repair_time.lognormal.mean", "types.t.delay"], True),
    "own and inherited": (REPAIRED, {}, ["types.t.mttf", "stations.s1.mttf"], True),
    "wear": ({"weibull": {"shape": 2, "scale": 99}}, {"life": 50}, ["types.t.weibull.scale"], True),
    "shape": (
        {"weibull": {"shape": 2, "scale": 99}},
        {"life": 50},
        ["types.t.weibull.shape"],
        False,
    ),
    "modes": (
        {"modes": MODES, "mttr": 3},
        {},
        ["types.t.mttr", "stations.s1.modes.wear.mttf"],
        True,
    ),
    "spared modes": ({"modes": MODES, "mttr": 3, "installed": 2}, {}, ["types.t.mttr"], False),
    "beta": (REPAIRED | {"count": 2}, PAIR, ["common_causes.g.beta", "types.t.mttf"], True),
    "stated beta": (failing(0.1, count=2), PAIR, ["common_causes.g.beta", Q], True),
    "chain": (CHAIN, {}, ["types.t.transitions.0.rate"], False),
    "tests": ({"failure_rate": 1e-3, "test_interval": 50}, {}, ["types.t.failure_rate"], False),
    "hazard": (REPAIRED, {"hazards": {"q": QUAKE}}, ["hazards.q.fragilities.s0.median"], True),
}


@pytest.mark.parametrize("case", CASES)
def test_a_draw_is_the_file_with_those_values_set(case, run):
    kind, more, paths, is_quick = CASES[case]
    data = parallel({"type": "t"}, {"type": "t"}, target=1.5, types={"t": kind}, mission_time=30)
    plant = plantrel.load(
        file := run.write("p.json", data | more | {"uncertainty": dict.fromkeys(paths, WIDE)})
    )
    values = [1.7 * value.stated for value in plant.uncertainty]
    values[-1] /= 3
    drawn = plantrel.load(file, dict(zip(paths, values, strict=True)))
    over_time = plantrel.availability(drawn)
    expected = {
        "failure_probability": plantrel.reliability(drawn).failure_probability,
        "unavailability": over_time.unavailability,
        "production_availability": over_time.production_availability,
    } | ({"annual_rate": plantrel.hazard(drawn).annual_rate} if plant.hazards else {})
    figures = {name: figure_of(plant, name, None, Budget()) for name in expected}
    found = {name: each.at(np.array(values)[:, None])[0] for name, each in figures.items()}
    assert found == close(expected, 1e-6)
    assert figures["failure_probability"].is_quick == is_quick


def test_other_states_share_what_a_drawn_one_leaves():
    states = [{"capacity_ratio": r, "probability": p} for r, p in [(1, 0.6), (0.5, 0.3), (0, 0.1)]]
    spread = {"stations.s0.states.2.probability": {"uniform": [0, 0.5]}}
    figure = figure_of(
        build(parallel({"states": states}, uncertainty=spread)),
        "failure_probability",
        None,
        Budget(),
    )
    assert figure.at(np.array([[0.4]]))[0] == close(0.4 + 0.2)


@pytest.mark.parametrize(
    ("path", "spread", "words"),
    [
        ("stations.s9.failure_probability", WIDE, "there is no s9"),
        ("stations.s0.mttf", WIDE, "stations.s0.failure_probability"),
        ("stations.s0.capacity", WIDE, "cannot be uncertain"),
        (Q, {"uniform": [0.2, 0.1]}, "from the lowest"),
        (Q, {"uniform": [0.2, 3]}, "at most 1"),
        (Q, WIDE | {"gamma": {"shape": 2}}, "just one of"),
        (Q, WIDE | {"also": [Q]}, "twice"),
    ],
)
def test_mistakes_are_located(path, spread, words):
    (problem,) = problems(parallel(failing(0.1), uncertainty={path: spread}))
    assert (words in problem.message, problem.line > 10) == (True, True), problem


def test_the_gate_holds_a_requirement_at_a_percentile(run):
    needs = {"max_failure_probability": 0.18, "min_production_availability": 0.82}
    data = parallel(failing(0.1), uncertainty={Q: {"uniform": [0, 0.2]}}, requirements=needs)
    file = run.write("p.json", data)
    assert "`uncertainty` (see `uncertainty`)" in run("check", file).stdout
    run("check", file, "--confidence", "85%")
    rows = run.json("check", file, "--confidence", "95%", status=1)["requirements"]
    assert [(row["met"], round(row["actual"], 3)) for row in rows] == [(False, 0.19), (False, 0.81)]
    crewed = {"crews": {"c": 1}, "stations": parallel(REPAIRED | {"crew": "c"})["stations"]}
    file = run.write("c.json", data | crewed | {"uncertainty": {"stations.s0.mttf": WIDE}})
    assert "needs a simulation" in run("check", file, "--confidence", "85%", status=1).stdout


@pytest.mark.parametrize(
    "options", ["layout --add 1", "layout --remove 1", "redundancy --spares 1"]
)
def test_a_written_design_keeps_every_value_uncertain(options, run):
    stations = failing(0.1, count=2), failing(0.3), failing(0.2)
    spreads = {Q.replace("s0", f"s{k}"): {"gamma": {"shape": 9}} for k in range(3)}
    file = run.write("p.yaml", json.dumps(parallel(*stations, target=2, uncertainty=spreads)))
    run(*options.split(), file, "--write", "new.yaml")
    plant = plantrel.load("new.yaml")
    drawn = [name for value in plant.uncertainty for use in value.uses for name in use.subjects]
    assert sorted(drawn) == sorted(plant.index)


def test_one_seed_gives_one_result_and_the_report_has_a_section(run):
    first, again, other = (run.json("uncertainty", "cooling_water", "--seed", s) for s in (1, 1, 2))
    assert first == again
    assert first["mean"] != other["mean"]
    assert "5th to 95th percentile" in run("report", "cooling_water", "-o", "-").stdout


def test_a_rate_that_a_probability_overrules_fails_a_strict_gate(run):
    data = parallel(failing(0.1, mttf=9, mttr=1), uncertainty={"stations.s0.mttf": WIDE})
    assert "[overruled]" in run("check", run.write("p.json", data), "--strict", status=1).stdout


@pytest.mark.parametrize("mttr", [0.05, 24, 3000])
def test_one_rule_of_integration_suits_every_draw(mttr):
    def plant(repair):
        stop = {"assets": "all", "every": 9000, "duration": 100, "renews": True}
        spread = {"stations.s0.mttr": {"lognormal": {"error_factor": 10}}}
        data = series({"mttf": 500, "mttr": repair}, life=30_000, maintenance={"stop": stop})
        return build(data | {"uncertainty": spread})

    figure = figure_of(plant(24), "unavailability", None, Budget())
    (found,) = figure.at(np.array([[mttr]]))
    assert found == close(plantrel.availability(plant(mttr)).unavailability, 1e-6)
