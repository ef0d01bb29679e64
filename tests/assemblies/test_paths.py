"""Commands and sections that take a path to a part."""

import json

import jsonschema
import pytest
import yaml

import plantrel
from plantrel.files.shipped import find_plant
from tests.assemblies.nested import Oracle
from tests.assemblies.test_levels import PLANT
from tests.helpers import build


@pytest.mark.parametrize(
    ("path", "failed", "out"),
    [
        ("B_1/lean", [], ["B_1/lean_1", "B_1/lean_2"]),
        ("B/lean_1/P/seal", ["B_1/lean_1/P/seal", "B_2/lean_1/P/seal"], []),
        ("B_2/lean/common_cause", ["B_2/lean/common_cause/P/seal"], []),
        ("B/lean/common_cause", [f"B_{k}/lean/common_cause/P/seal" for k in (1, 2)], []),
        ("power/G", ["power/G"], []),
    ],
)
def test_fail_takes_a_path(path, failed, out, run):
    flow = run.json("maxflow", run.write("plant.yaml", PLANT), "--fail", path)["max_flow"]
    assert min(flow, 10) == 10 * Oracle(PLANT).flow(frozenset(failed), out)


@pytest.mark.parametrize(
    ("silenced", "named"),
    [
        ([], "A/P"),
        (["A/P"], "B_1/P"),
        (["A", "B_1/P"], "B_2/P"),
        (["A", "B/P"], None),
        (["P"], None),
    ],
)
def test_ignore_warnings_takes_a_path(silenced, named, run):
    stations = {"A": {"stage": "in"}, "B": {"stage": "out", "count": 2}}
    data = {
        "stages": ["in", "out"],
        "target": 1,
        "units": {"time": "h"},
        "types": {"set": {"capacity": 1, "series": {"P": {"mttf": 5, "mttr": 5000}}}},
        "stations": {name: entry | {"type": "set"} for name, entry in stations.items()},
        "ignore_warnings": [f"implausible:{path}" for path in silenced],
    }
    problems = run.json("check", run.write("plant.yaml", data))["problems"]
    assert [each["message"].split()[0] for each in problems] == [named] * bool(named)


def test_an_exported_tree_has_the_same_failure_probability(run):
    run("export", run.write("plant.yaml", PLANT), "-o", "tree.xml")
    run("import", "tree.xml", "-o", "back.yaml")
    expected = sum(chance for _, chance, flow in Oracle(PLANT).states() if flow < 1)
    assert run.json("reliability", "back.yaml")["failure_probability"] == pytest.approx(expected)


def test_compare_sees_a_part_that_got_worse():
    text = json.dumps(PLANT)
    after = json.loads(text.replace('"failure_probability": 0.2', '"failure_probability": 0.3'))
    assert plantrel.compare(build(PLANT), build(after)).worse
    assert not plantrel.compare(build(after), build(PLANT)).worse


class TestJsonSchema:
    @pytest.fixture
    def errors(self, run):
        validator = jsonschema.Draft202012Validator(json.loads(run("schema").stdout))
        return lambda data: [error.message for error in validator.iter_errors(data)]

    def test_it_accepts_the_lng_plant(self, errors):
        assert errors(yaml.safe_load(find_plant("lng_plant").read_text("utf-8"))) == []

    @pytest.mark.parametrize(
        "part",
        [
            {"mtff": 5},
            {"count": 0},
            {"in_series": "two"},
            {"stage": "in"},
            {"parallel": {"deep": {"series": {"deeper": {"capacty": "50%"}}}}},
            {"count": 2, "standby": {"running": 1, "members": ["a"]}},
            {"count": 2, "common_cause": {"betta": 0.1}},
            {"series": ["a", "b"]},
        ],
    )
    def test_it_refuses_a_mistake_in_a_part(self, errors, part):
        assert errors(PLANT) == []
        assert errors(PLANT | {"types": {"set": {"series": {"P": part}}}})
