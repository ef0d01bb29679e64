"""How assemblies and includes are written, named, changed and refused."""

import csv
import io

import pytest

import plantrel
from tests.helpers import build, close, failing, parallel, problems

PUMP_SET = {"series": {"P": "pump", "V": {"type": "valve", "in_series": 2}}}
TYPES = {
    "pump": {"modes": {"seal": {"mttf": 900, "mttr": 100}}},
    "valve": failing(0.01),
    "pump_set": PUMP_SET,
    "pumps": {"type": "pump_set", "count": 2},
}
TRAINS = parallel({"count": 2, "capacity": 0.5, "series": {"lean": "pumps"}}, types=TYPES)


def failure(plant):
    return plantrel.reliability(plant).failure_probability


def of_trains(pump=0.1, valve=0.01, sets=2):
    return 1 - (1 - (1 - (1 - pump) * (1 - valve) ** 2) ** sets) ** 2


def test_ids_are_paths_and_any_number_may_be_left_out():
    plant = build(TRAINS)
    assert failure(plant) == close(of_trains())
    assert plant.groups["s0/lean_2/P/seal"] == ("s0_1/lean_2/P/seal", "s0_2/lean_2/P/seal")
    assert failure(plant.with_failed("s0/lean_1")) == close(of_trains(sets=1))
    assert plantrel.max_flow(plant.with_failed("s0_2/lean/V_1")).max_flow == 0.5


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("types.pump.modes.seal.mttf", 400, {"pump": 0.2}),
        ("s0/lean/P.modes.seal.mttf", 400, {"pump": 0.2}),
        ("stations.s0/lean/V.failure_probability", 0.03, {"valve": 0.03}),
        ("stations.s0.series.lean.series.P.mttr", 225, {"pump": 0.2}),
        ("types.pump_set.series.P.mttr", 225, {"pump": 0.2}),
        ("s0/lean.count", 3, {"sets": 3}),
    ],
)
def test_set_reaches_a_part(key, value, expected, run):
    plant = plantrel.load(run.write("p.json", TRAINS), {key: value})
    assert failure(plant) == close(of_trains(**expected))


def test_set_changes_one_use_of_a_type_and_never_one_copy(run):
    file = run.write(
        "p.json", parallel({"series": {"a": "pump_set", "b": "pump_set"}}, types=TYPES)
    )
    plant = plantrel.load(file, {"s0/a/V.failure_probability": 0})
    assert failure(plant) == close(1 - 0.9**2 * 0.99**2)
    with pytest.raises(plantrel.PlantrelError, match="copies of s0/a/V are alike"):
        plantrel.load(file, {"s0/a/V_1.failure_probability": 0})
    with pytest.raises(plantrel.PlantrelError, match="nothing is called s0/a/W; did you mean"):
        plantrel.load(file, {"s0/a/W.failure_probability": 0})


def test_set_takes_the_ids_that_results_give_to_modes_and_common_causes(run):
    pumps = {"count": 2, "modes": {"seal": {"reliability": 0.9}}, "common_cause": {"beta": 0.5}}
    file = run.write("p.json", parallel({"series": {"P": pumps}}))
    plant = plantrel.load(file, {"s0/P/seal.reliability": 0.8, "s0/P/common_cause.beta": 0})
    assert failure(plant) == close(0.2**2)


@pytest.mark.parametrize(
    "key", ["types.valve.failure_probability", "s0/lean/V.failure_probability"]
)
def test_uncertainty_reaches_a_part(key):
    plant = build(TRAINS | {"uncertainty": {key: {"uniform": [0.02999, 0.03001]}}})
    assert plantrel.uncertainty(plant).mean == close(of_trains(valve=0.03), 1e-5)


def test_a_common_cause_of_assemblies_joins_the_same_failure_in_each():
    inline = TYPES | {"pumps": TYPES["pumps"] | {"common_cause": {"beta": 0.1}}}
    listed = {f"c{n}": {"members": [f"s0_{n}/lean"], "beta": 0.1} for n in (1, 2)}
    ours, theirs = build(TRAINS | {"types": inline}), build(TRAINS | {"common_causes": listed})
    assert failure(ours) == close(failure(theirs))
    assert failure(ours) > 1.5 * of_trains()
    assert "s0_1/lean/common_cause/P/seal" in ours.ids


@pytest.mark.parametrize("subject", ["s0/lean/V", "valve", "any_valve"])
def test_a_hazard_reaches_parts_by_path_and_by_type(subject):
    types = TYPES | {"any_valve": failing(0.01), "valve": {"type": "any_valve"}}
    hazard = {"fragilities": {subject: {"median": 1, "beta": 0.4}}}
    plant = build(TRAINS | {"types": types, "hazards": {"quake": hazard}})
    result = plantrel.hazard(plant, intensity=1)
    assert result.failure_probability == close(of_trains(valve=1 - 0.99 * 0.5), 1e-7)


def test_standby_is_about_the_copies_or_about_the_parts():
    item, one = {"mttf": 9, "mttr": 1}, {"running": 1}
    types = {"pair": {"parallel": {"F": item, "G": item | {"in_series": 2}}, "standby": one}}
    parts = {"a": {"type": "pair", "count": 2}, "b": item | {"count": 2, "standby": one}}
    groups = build(parallel({"series": parts}, types=types)).standby
    assert {name: group.members for name, group in groups.items()} == {
        "s0/a_1": ("s0/a_1/F", "s0/a_1/G"),
        "s0/a_2": ("s0/a_2/F", "s0/a_2/G"),
        "s0/b": ("s0/b_1", "s0/b_2"),
    }


def doubling(levels, width="ab"):
    types = {f"t{n}": {"series": dict.fromkeys(width, f"t{n + 1}")} for n in range(levels)}
    return parallel({"type": "t0"}, types=types | {f"t{levels}": failing(0.1)})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            parallel({"type": "a"}, types={"a": {"series": {"x": "b"}}, "b": {"type": "a"}}),
            "itself",
        ),
        (parallel({"series": {"P": "pmp"}}, types=TYPES), "did you mean pump"),
        (
            parallel({"type": "a"}, types={"a": {"series": {"x": {"mtff": 1}}}}),
            "s0 uses the type a",
        ),
        (parallel({"series": {"P": {"capacity": 50}}}), "write it as 50%"),
        (parallel({"series": {}}), "has no parts"),
        (parallel({"series": {"a": {}}, "parallel": {"b": {}}}), "both `series` and `parallel`"),
        (parallel({"series": {"a": {"count": 2, "in_series": 2}}}), "both `count` and"),
        (parallel({"series": {"a": {"standby": {"running": 1}}}}), "nothing to stand by"),
        (parallel({"count": 2, "standby": {"running": 3}}), "3 cannot run"),
        (parallel({"series": {"a": {"needs": ["s0"]}}}), "depends on it in turn"),
        (parallel({"series": {"a": {}}, "installed": 2}), "give it a `count`"),
        (TRAINS | {"scenarios": {"x": {"fails": ["s0/lean/Q"]}}}, "no asset or variable s0/lean/Q"),
        (doubling(25, "a"), "over 20 levels"),
        (doubling(18), "over 20,000 different parts"),
        (parallel({"count": 999, "series": {"a": {"count": 999}}}), "over 200,000 items"),
    ],
)
def test_mistakes_are_located(data, words):
    (problem,) = problems(data)
    assert words in problem.message
    assert problem.line > 1


def test_a_counted_need_points_to_assemblies():
    data = parallel({"count": 2, "needs": ["M"]}, variables={"M": failing(0.1, count=2)})
    assert "make s0 an assembly" in " ".join(plantrel.reliability(build(data)).notes)


DATA = (
    "units: {time: d}\ncrews: {idle: 1}\ntypes:\n  pump: {mttf: 9, mttr: 1}\n  spare: {mttf: 1}\n"
)
PLANT = """\
units: {time: h}
include: [data.yaml]
stages: [a]
target: 1
stations: {P: {stage: a, capacity: 1, type: pump, delay: 24}}
"""


@pytest.fixture
def included(run):
    run.write("data.yaml", DATA)
    return run.write("p.yaml", PLANT)


def test_an_included_file_has_its_own_units_and_the_plant_wins(included, run):
    assert failure(plantrel.load(included)) == close(2 / 11)
    assert failure(plantrel.load(included, {"types.pump.mttf": "48 h"})) == close(0.5)
    assert plantrel.check(included, strict=True).passed
    run.write("p.yaml", PLANT + "types: {pump: {mttf: 75, mttr: 1}}")
    assert failure(plantrel.load(included)) == close(0.25)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("types.pump.mttr", 3),
        ("types.pump.mttr", "0.125 d"),
        ("stations.P.mttr", "3"),
        ("types.pump", {"mttf": 216, "repair_rate": 1 / 3}),
        ("types.pump", {"mttf": 216, "repair_time": {"uniform": [2, 4]}}),
    ],
)
def test_what_is_set_in_an_included_type_is_in_the_plants_units(key, value, included):
    assert failure(plantrel.load(included, {key: value})) == close(27 / (216 + 27))


def test_a_sweep_of_an_included_type_is_in_the_plants_units(included, run):
    table = run("reliability", included, "--sweep", "types.pump.mttr=3,30", "--format", "csv")
    found = [float(row["failure_probability"]) for row in csv.DictReader(io.StringIO(table.stdout))]
    assert found == close([27 / 243, 54 / 270])


def test_a_bare_number_needs_a_unit_where_only_the_included_file_has_one(included, run):
    run.write("p.yaml", PLANT.replace("units: {time: h}", "").replace("24", "24 h"))
    error = run("reliability", included, "--set", "types.pump.mttr=3", status=2).stderr
    assert "3 has no unit" in error


@pytest.mark.parametrize("repair", ["mttr: 1", "repair_rate: 1", "repair_time: 1"])
def test_setting_one_key_of_an_included_law_keeps_the_rest_as_it_was(repair, included, run):
    data = DATA.replace("mttr: 1", repair)
    run.write("data.yaml", data.replace("mttf: 9", "weibull: {shape: 2, scale: 9}"))
    run.write("p.yaml", PLANT.replace("type: pump, delay: 24", "series: {A: pump}"))
    assert failure(plantrel.load(included, {"P/A.weibull.shape": 1})) == close(0.1)


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("../data.yaml", DATA, "p.yaml:2:11: error [unreadable]"),
        ("none.yaml", DATA, "there is no file"),
        ("data.yaml", DATA.replace("mttr", "mtr"), "data.yaml:4:19: error [unknown-key]"),
        ("data.yaml", DATA.replace("mttr: 1", "mttr: 1, crew: x"), "data.yaml:4:"),
        ("data.yaml, other.yaml", DATA, "other.yaml:4:3: error [duplicate-id]"),
        ("data.yaml", "stages: [a]", "has no `types`"),
    ],
)
def test_a_fault_in_an_include_names_its_file(name, data, words, run):
    run.write("data.yaml", data)
    run.write("other.yaml", data)
    file = run.write("p.yaml", PLANT.replace("data.yaml", name))
    assert words in run("reliability", file, status=2).stderr


def test_an_included_file_is_an_input(included, run):
    assert (
        "is an input"
        in run("reliability", included, "--format", "json", "-o", "data.yaml", status=2).stderr
    )
    assert "2 files" not in run("check", included, "data.yaml").stdout
    assert run.read("data.yaml") == DATA


def test_compare_sees_a_change_in_an_included_file(included, run):
    (run.folder / "new").mkdir()
    run.write("new/data.yaml", DATA.replace("mttr: 1", "mttr: 2"))
    result = plantrel.compare(
        plantrel.load(included), plantrel.load(run.write("new/p.yaml", PLANT))
    )
    assert result.worse
    assert [(change.id, change.keys) for change in result.changes] == [("P", ("mttr",))]


def test_compare_names_the_copies_of_a_new_single_point_once(run):
    def plant(pumps):
        parts = {"P": failing(0.1, count=pumps)}
        return parallel({"count": 3, "capacity": 1, "series": parts}, target=3)

    shown = run("compare", run.write("a.json", plant(2)), run.write("b.json", plant(1))).stdout
    assert "there are new single points of failure" in " ".join(shown.split())
    assert "(3 copies)" in shown
    assert "s0_2/P_1" not in shown


def test_init_copies_what_a_plant_includes(run):
    run("init", "lng.yaml", "--from", "lng_plant")
    assert plantrel.max_flow(plantrel.load("lng.yaml")).max_flow == 1060


@pytest.mark.parametrize(
    ("factors", "key"), [({"beta": 0.2}, "beta"), ({"mgl": [0.2, 0.5]}, "mgl.0")]
)
def test_a_factor_on_a_part_is_as_uncertain_as_one_in_its_section(factors, key):
    pumps, spread = {"count": 3, "reliability": 0.9}, {"uniform": [0.1, 0.6]}
    inline = parallel(
        {"series": {"P": pumps | {"common_cause": factors}}},
        uncertainty={f"s0/P/common_cause.{key}": spread},
    )
    apart = parallel(
        {"series": {"P": pumps}},
        common_causes={"c": {"members": ["s0/P"]} | factors},
        uncertainty={f"common_causes.c.{key}": spread},
    )
    first, second = (plantrel.uncertainty(build(each), draws=100) for each in (inline, apart))
    assert first.drivers[0].low < first.drivers[0].high == close(second.drivers[0].high)
    assert first.mean == close(second.mean, 0.05)
