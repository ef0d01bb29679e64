"""Files as people save them, and the message for each mistake."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import plantrel
from plantrel.files import yaml_reader
from plantrel.files.shipped import shipped_plants
from plantrel.files.yaml_writer import dump_yaml
from plantrel.schema.json_schema import json_schema
from tests.helpers import build, close, failing, parallel, problems, series

CLEAN = """\
name: Süd
stages: [pumping, export]
target: 1
stations:
  Süd-1: {stage: pumping, capacity: 1, failure_probability: 0.03}
  NO: {stage: pumping, capacity: 1, failure_probability: 0.001}
  010: {stage: export, capacity: 1}
edges:
  1.10: {from: Süd-1, to: 010}
  null: {from: NO, to: 010}
"""
MERGED = CLEAN.replace("Süd-1: {", "Süd-1: &pump {").replace(
    "NO: {stage: pumping, capacity: 1,", "NO: {<<: *pump,"
)
AS_JSON = json.dumps(yaml.load(CLEAN, yaml.BaseLoader), indent="\t")
CODES = (Path(__file__).parents[2] / "docs/plant-files.md").read_text("utf-8")


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CLEAN.replace("\n", end).encode() for end in ("\r\n", "\r", " \n\t\n")),
        CLEAN.replace("0.001", "1e-3").replace("0.03", "3%").encode(),
        CLEAN.replace("failure_probability: 0.03", "reliability: '97 %'").encode(),
        CLEAN.replace("stage: export", "stage: 2").encode(),
        f"---\n{CLEAN}...\n".encode(),
        MERGED.encode(),
        AS_JSON.encode(),
    ],
)
def test_every_way_of_saving_gives_the_same_result(content, run):
    result = run.json("birnbaum", run.write("plant.yaml", content))
    assert (result["plant"], result["failure_probability"]) == ("Süd", close(3e-5))
    assert [row["id"] for row in result["variables"]] == ["NO", "Süd-1"]
    assert run.json("maxflow", "plant.yaml", "--fail", "1.10")["flows"][0]["edge"] == "null"


def test_the_pure_python_parser_reads_the_same(monkeypatch):
    fast = yaml_reader.parse_yaml(MERGED, "plant")
    monkeypatch.setattr(yaml_reader, "_LOADER", yaml.BaseLoader)
    assert yaml_reader.parse_yaml(MERGED, "plant") == fast


@pytest.mark.parametrize(
    ("old", "new", "place", "code", "remedy"),
    [
        ("capacity: 1}", "capcity: 1}", "7:24", "unknown-key", "did you mean capacity?"),
        ("capacity: 1}", "capacity:1}", "7:24", "unknown-key", "space after the colon"),
        ("from: NO", "from: N0", "10:16", "unknown-id", "did you mean NO?"),
        ("stage: export", "stage: exprot", "7:16", "unknown-id", "did you mean export?"),
        ("target: 1", "target: 1\ntarget: 2", "4:1", "duplicate-key", "line 3"),
        ("0.03", "1.5", "5:61", "out-of-range", "from 0 to 1"),
        ("0.03", ".nan", "5:61", "bad-number", "finite"),
        ("0.03", "true", "5:61", "bad-number", "finite"),
        ("0.03", "1e999", "5:61", "out-of-range", "another unit"),
        ("0.03", "0,03", "5:61", "decimal-comma", "decimal point"),
        ("0.03", "[0,03]", "5:61", "wrong-type", "decimal points"),
        ("0.03", "[0.2, 0.1]", "5:61", "out-of-range", "swap"),
        (" 0.03", " ", "5:61", "missing-value", "no value"),
        ("target: 1", "target: 1,000", "3:9", "decimal-comma", "thousands"),
        ("target: 1", "target: 1:30", "3:9", "bad-number", "finite"),
        ("capacity: 1}", "capacity: -1}", "7:34", "out-of-range", "0 or more"),
        ("capacity: 1}", "capacity: -5%}", "7:34", "out-of-range", "0% or more"),
        (", capacity: 1}", "}", "7:3", "missing-key", "lacks `capacity`"),
        (", to: 010}\n  null", "}\n  null", "9:3", "missing-key", "lacks `to`"),
        ("export]", "export, metering]", "2:27", "empty-stage", "give it one"),
        ("0.03", "0.03, reliability: 0.9", "5:67", "conflict", "keep one"),
        ("0.03", "0.03, variable: NO", "5:40", "conflict", "keep one"),
        ("0.03", "0.03, needs: [010]", "5:74", "unknown-id", "no failure data"),
        ("0.03", "0.03, type: pump", "5:73", "unknown-id", "none is defined"),
        ("0.03", "0.03, parallel_to: NO", "9:3", "conflict", "shares the edges"),
        ("0.03", "0.03, installed: [1, 2]", "5:67", "conflict", "choices"),
        ("  null:", "  NO:", "10:3", "duplicate-id", "rename one"),
        ("  NO:", "\tNO:", "6:1", "tab-indentation", "use spaces"),
        ("export]", "export", "3:7", "syntax", "from line 2"),
        ("name: Süd", "format: 2", "1:9", "format", "upgrade"),
        ("name: Süd", "name: !!python/object:os.system x", "1:7", "syntax", "tags"),
        ("name: Süd", "name: &a [*a]", "1:11", "syntax", "anchor"),
        ("name: Süd", "name:\xa0Süd", "1:6", "syntax", "non-breaking space (U+00A0)"),
        ("target: 1", "target:\u202f1", "3:8", "syntax", "non-breaking space (U+202F)"),
        ("capacity: 1}", "capacity:\xa01}", "7:33", "syntax", "non-breaking space"),
        ("name: Süd", "name: \x00", "1:7", "encoding", "control character"),
        (
            "name: Süd",
            "ignore_warnings: [dead-egde]",
            "1:19",
            "unknown-id",
            "did you mean dead-edge?",
        ),
        ("name: Süd", "scenarios: {a: {fails: [N0]}}", "1:25", "unknown-id", "did you mean NO?"),
        (
            "name: Süd",
            "common_causes: {c: {members: [NO, Süd-1], beta: 0.1}}",
            "1:35",
            "common-cause",
            "make them equal",
        ),
        (
            "name: Süd",
            "parameters: {p: {nominal: 1, min: 0, gain: 1}}",
            "1:44",
            "missing-key",
            "sign of `gain`",
        ),
        (
            "name: Süd",
            "hazards: {h: {fragilities: {NO: {median: 1, beta: -1}}}}",
            "1:51",
            "out-of-range",
            "0 or more",
        ),
        (
            "name: Süd",
            "variables: {v: {states: [{capacity_ratio: 1, probability: 0.9}]}}",
            "1:25",
            "probability-sum",
            "sum to 0.9",
        ),
    ],
)
def test_a_mistake_gets_one_placed_message_with_a_remedy(old, new, place, code, remedy):
    (problem,) = problems(CLEAN.replace(old, new, 1))
    assert (f"{problem.line}:{problem.column}", problem.code) == (place, code)
    assert remedy in problem.message
    assert f"`{code}`" in CODES


def test_mistakes_of_every_kind_are_reported_together():
    text = (
        CLEAN.replace("0.03", "3").replace("from: NO", "from: N0").replace("name", "nmae")
        + "target: 2\n"
    )
    assert [p.code for p in problems(text)] == [
        "unknown-key",
        "out-of-range",
        "unknown-id",
        "duplicate-key",
    ]


@pytest.mark.parametrize("text", ["", "# nothing", "[1, 2]", "just text"])
def test_what_is_no_plant_says_so(text):
    assert "plantrel init" in problems(text)[0].message


def test_a_process_graph_has_its_own_mistakes():
    units = {"u": {"inputs": ["fed"], "outputs": ["gas"]}}
    found = problems(
        {"target": 1, "process": {"raw": ["feed"], "products": ["gaz"], "units": units}}
    )
    assert [problem.code for problem in found] == ["conflict", "unknown-id", "unknown-id"]


BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 30)
)


@pytest.mark.parametrize(
    "content", [BOMB, "a: " + "[" * 100_000, "#" * (17 << 20)], ids=["aliases", "nesting", "size"]
)
def test_files_past_a_limit_are_refused(content, run):
    (problem,) = run.json("check", run.write("big.yaml", content), status=1)["problems"]
    assert problem["code"] == "limit"


JUNK = st.recursive(
    st.sampled_from([None, "", "1", "0.5", "-1", "x", "P1", "power", "1e400", True]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["P1", "type", "from", "states", "x"]), inner, max_size=2)
    ),
    max_leaves=4,
)


def paths_in(node, path=()):
    items = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else ()
    )
    return [found for key, item in items for found in ((*path, key), *paths_in(item, (*path, key)))]


@given(st.sampled_from(["starter", "lng_boil_off", "block_diagram", "coal_to_methanol"]), st.data())
def test_no_damage_to_a_file_gives_anything_but_an_input_error(name, data):
    plant = yaml.load(shipped_plants()[name].read_text("utf-8"), yaml.BaseLoader)
    for _ in range(data.draw(st.integers(1, 3))):
        *parents, last = data.draw(st.sampled_from(paths_in(plant)))
        holder = plant
        for key in parents:
            holder = holder[key]
        holder[last] = data.draw(JUNK)
    try:
        assert 0 <= plantrel.reliability(build(plant)).failure_probability <= 1
    except plantrel.InputError as error:
        assert error.problems  # noqa: PT017


def with_warnings():
    data = series({}, {}, target=5, variables={"spare": failing(0.1)})
    data["stations"]["idle"] = {"stage": "m1", "capacity": 1, "mttf": 5}
    return data | {"edges": {"a": {"from": "s0", "to": "s1"}, "back": {"from": "s1", "to": "s0"}}}


def test_warnings_fail_only_a_strict_check(run):
    file = run.write("plant.json", with_warnings())
    codes = {problem["code"] for problem in run.json("check", file)["problems"]}
    assert codes == {
        "dead-edge",
        "unreachable-station",
        "unused-variable",
        "target-above-flow",
        "no-mission-time",
    }
    run("check", file, "--strict", status=1)
    result = run("maxflow", file)
    assert ("warning" in result.stdout, len(result.stderr.splitlines())) == (False, 4)


def test_warnings_can_be_silenced_by_code_or_by_id(run):
    silenced = ["dead-edge:back", "unused-variable:other", "target-above-flow", "no-mission-time"]
    result = run.json(
        "check", run.write("plant.json", with_warnings() | {"ignore_warnings": silenced})
    )
    assert {problem["code"] for problem in result["problems"]} == {
        "unreachable-station",
        "unused-variable",
    }


def test_only_the_pressure_plants_have_a_warning():
    found = plantrel.check(*shipped_plants()).problems
    assert [re.sub(" can.*", "", problem.message) for problem in found] == ["edge e25"] * 2


@pytest.mark.parametrize(
    ("own", "failure"),
    [
        ({}, 0.1),
        ({"reliability": 0.8}, 0.2),
        ({"mttf": 3}, 0.25),
        ({"mttf": 3, "repair_rate": 3}, 0.1),
        ({"variable": "v"}, 0.4),
    ],
)
def test_an_entrys_own_failure_data_beats_its_types(own, failure):
    data = parallel(
        {"type": "t", **own}, types={"t": failing(0.1, mttr=1)}, variables={"v": failing(0.4)}
    )
    assert plantrel.reliability(build(data)).failure_probability == close(failure)


@given(st.text(min_size=1), st.text())
def test_written_yaml_reads_back_as_it_was(key, value):
    data = {"stations": {key: {"label": value, "needs": [value, key]}}, "name": value}
    assert yaml_reader.parse_yaml(dump_yaml(data, comment=value), "plant").data == data


@pytest.mark.parametrize("name", shipped_plants())
def test_the_json_schema_accepts_shipped_plants_and_rejects_a_typo(name):
    data = json.loads(json.dumps(yaml.safe_load(shipped_plants()[name].read_text("utf-8"))))
    validator = jsonschema.Draft202012Validator(json_schema())
    validator.check_schema(json_schema())
    validator.validate(data)
    assert not validator.is_valid(data | {"tagret": 1})


@pytest.mark.parametrize(
    ("data", "valid"),
    [
        *((series(failing(q)), True) for q in ("3%", "100 %", "1e-3", "2.5E-04", "0.5", "1", ".5")),
        *((series(failing(q)), False) for q in ("150%", "1.5", "-1e-3", "2e3", 1.5)),
        (series({"capacity": "1e3", "mttf": "2e4", "x": "-1e2"}), True),
        *((series({"mttf": value}), False) for value in ("0", "-1e3", "5%")),
        (series({}, format=2), False),
        (series({}) | {"stations": {"s0": {"capacity": 1}}}, False),
        (series({}) | {"stations": {"s0": None}}, False),
    ],
)
def test_the_json_schema_agrees_with_the_reader(data, valid):
    assert jsonschema.Draft202012Validator(json_schema()).is_valid(data) == valid
    assert build(data) if valid else problems(data)


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (series({"mttr": 5}), "never-fails"),
        (series({"needs": ["power"]}, variables={"power": None}), "never-fails"),
        (series({}, junctions={"header": failing(0.5)}), "unused-junction"),
        (
            series(
                failing(0.1),
                failing(0.1),
                joint_failures=[{"variables": ["s0", "s1"], "probability": 0.2}],
            ),
            "contradiction",
        ),
        (series({}, edges=None), "missing-value"),
    ],
)
def test_data_that_would_have_no_effect_fails_a_strict_check(data, code, run):
    (problem,) = run.json("check", run.write("p.json", data), "--strict", status=1)["problems"]
    assert problem["code"] == code
    assert f"`{code}`" in CODES


@pytest.mark.parametrize(
    ("typed", "meant"), [("unavailability", "failure_probability"), ("lambda", "failure_rate")]
)
def test_another_word_for_a_key_leads_to_that_key(typed, meant):
    assert f"did you mean {meant}?" in problems(series({typed: 0.1}))[0].message


def test_json_from_other_programs():
    assert (
        build(series(failing(0.1, label=None)) | {"$schema": "a.json", "name": None}).name
        == "plant"
    )
    for key in ("failure_probability", "variable", "type", "parallel_to"):
        assert {p.code for p in problems(series({key: None}))} == {"missing-value"}
    listed = series({}) | {"stations": [{"id": "P1", "stage": "m0", "capacity": 1}]}
    assert "`P1: {stage: ...}`" in problems(listed)[0].message


@pytest.mark.parametrize(
    ("name", "content"), [("a.xlsx", b"PK\x03\x04\0\1"), ("a.csv", "id,stage\n")]
)
def test_a_table_in_place_of_a_plant_points_to_import(name, content, run):
    assert "plantrel import" in run("reliability", run.write(name, content), status=2).stderr
