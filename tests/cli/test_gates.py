"""`check` and `compare` as gates."""

from xml.etree import ElementTree

import pytest
from hypothesis import given

import plantrel
from benchmarks import plants as large
from plantrel.analyses.requirements import judge_requirements
from plantrel.diagram.budget import Budget
from tests.helpers import build, close, failing, parallel, series
from tests.oracles import Enumeration
from tests.strategies import plants

UNIT = {"mttf": 9, "mttr": 1}


def required(run, data, **requirements):
    return run.write("plant.json", data | {"requirements": requirements})


@pytest.mark.parametrize(
    ("name", "just_met", "missed", "actual"),
    [
        ("max_failure_probability", 0.01, 0.0099, 0.01),
        ("min_flow", 2, 2.0001, 2),
        ("min_cut_order", 2, 3, 2),
        ("min_availability", 0.99, 0.9901, 0.99),
    ],
)
def test_each_requirement_at_its_limit(name, just_met, missed, actual, run):
    assert run.json("check", required(run, parallel(UNIT, UNIT), **{name: just_met}))["passed"]
    result = run.json("check", required(run, parallel(UNIT, UNIT), **{name: missed}), status=1)
    (verdict,), (problem,) = result["requirements"], result["problems"]
    assert (verdict["actual"], verdict["limit"], sorted(verdict["responsible"])) == (
        close(actual),
        missed,
        ["s0", "s1"],
    )
    assert f'"{name}"' in run.read("plant.json").splitlines()[problem["line"] - 1]


@given(plants())
def test_the_smallest_cut_matches_enumeration(data):
    orders = [len(names) for names in Enumeration(data).further_failures()]
    plant = build(data | {"requirements": {"min_cut_order": 9}})
    (verdict,) = judge_requirements(plant, Budget(), plantrel.Sampling())
    assert (verdict.actual, verdict.met) == (min(orders, default=None), not orders)


def test_a_sampled_figure_passes_only_if_its_whole_interval_does(run):
    options = "--memory", 0.001, "--samples", 5000
    first = run.json(
        "check", required(run, large.grid(4, 0.2), max_failure_probability=1), *options
    )
    (verdict,) = first["requirements"]
    inside = (verdict["actual"] + verdict["interval"][1]) / 2
    assert first["method"] == "sampled"
    run(
        "check",
        required(run, large.grid(4, 0.2), max_failure_probability=inside),
        *options,
        status=1,
    )


def test_single_points_are_found_without_the_diagram(run):
    data = large.grid(4, 0.2)
    run("check", required(run, data, min_cut_order=2), "--memory", 0.001)
    assert (
        "cannot be checked"
        in run("check", required(run, data, min_cut_order=3), "--memory", 0.001, status=1).stdout
    )
    data["stations"]["T"] |= failing(0.1)
    assert (
        "look first at T"
        in run("check", required(run, data, min_cut_order=2), "--memory", 0.001, status=1).stdout
    )


def test_an_interval_counts_at_its_high_end(run):
    run("check", required(run, series(failing([0.01, 0.2])), max_failure_probability=0.1), status=1)


def test_many_files_in_ci_formats(run):
    files = (
        "starter",
        required(run, series(UNIT), min_flow=1, min_cut_order=2),
        run.write("a,b.yaml", "target: 5%"),
    )
    lines = run("check", *files, "--format", "github", status=1).stdout.splitlines()
    assert lines[0].startswith("::error file=plant.json,line=")
    assert any(
        line.startswith("::error file=a%2Cb.yaml,line=1,col=9,") and "5%25" in line
        for line in lines
    )
    run("check", *files, "-o", "junit.xml", status=1)
    root = ElementTree.parse("junit.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("5", "2")
    assert [case.get("name") for case in root.iterfind(".//testcase[failure]")] == [
        "min_cut_order",
        "valid",
    ]


@pytest.mark.parametrize(
    ("after", "reason"),
    [
        (parallel(failing(0.1), failing(0.2)), "failure probability"),
        (parallel(failing(0.001, capacity=2)), "single points of failure: s0"),
        (parallel(failing(0.1), failing(0.1), target=0.5), "target"),
        (parallel(failing(0), failing(0.1, capacity=0.5)), "intact flow"),
    ],
)
def test_each_way_of_being_worse_fails_the_gate(after, reason, run):
    files = run.write("a.json", parallel(failing(0.1), failing(0.1))), run.write("b.json", after)
    assert reason in run("compare", *files, "--fail-if-worse", status=1).stderr
    assert run.json("compare", *files)["worse"]


@pytest.mark.parametrize("method", ["exact", "sampled"])
def test_a_plant_is_no_worse_than_itself(method, run):
    assert (
        run.json(
            "compare",
            "didactic",
            "didactic",
            "--fail-if-worse",
            "--method",
            method,
            "--samples",
            999,
        )["changes"]
        == []
    )


@pytest.mark.parametrize(
    ("raw", "products", "changed", "worse"),
    [
        (["r"], ["p"], ["products"], True),
        (["r"], ["q", "p"], [], False),
        (["r", "s"], ["p", "q"], ["raw"], False),
    ],
)
def test_products_are_the_target_of_a_process_graph(raw, products, changed, worse):
    def making(raw, products):
        units = {f"make_{m}": {"inputs": ["r"], "outputs": [m], "reliability": 0.9} for m in "pq"}
        return build({"process": {"raw": raw, "products": products, "units": units}})

    result = plantrel.compare(making(["r"], ["p", "q"]), making(raw, products))
    assert [change.id for change in result.changes] == changed
    assert result.worse == worse


def test_a_change_to_a_type_shows_on_its_assets():
    result = plantrel.compare(
        plantrel.load("starter"), plantrel.load("starter", {"types.pump.mttr": 1})
    )
    assert [(c.change, c.id, c.keys) for c in result.changes] == [
        ("changed", "P1", ("mttr",)),
        ("changed", "P2", ("mttr",)),
    ]


def test_a_gate_can_refuse_to_sample(run):
    file = required(run, large.grid(4, 0.2), max_failure_probability=1)
    assert (
        "cannot be checked"
        in run("check", file, "--memory", 0.001, "--method", "exact", status=1).stdout
    )


def test_a_lower_probability_is_no_worse_however_noisy_the_samples():
    plants = [
        plantrel.load("didactic", {"stations.n5.failure_probability": q}) for q in (0.03, 0.029)
    ]
    options = {"method": "sampled", "sampling": plantrel.Sampling(samples=999)}
    assert not plantrel.compare(*plants, **options).worse
    assert plantrel.compare(*reversed(plants), **options).worse
