"""`compare` sees every section, and a yardstick that was eased."""

import pytest

import plantrel
from tests.features.test_where_features_meet import case
from tests.helpers import build, close, failing, parallel

UNIT = {"mttf": 90, "mttr": 10, "type": "pump"}
QUAKE = {"curve": [[0.1, 0.01], [2, 1e-5]], "fragilities": {"pump": {"median": 1, "beta": 0.4}}}
EVERYTHING = parallel(
    UNIT,
    UNIT,
    name="Plant",
    units={"flow": "t/h"},
    mission_time=10,
    uses={"cost": 1},
    types={"pump": {}, "idle": {"capacity": 1}},
    common_causes={"c": {"members": ["s0", "s1"], "beta": 0.1}},
    joint_failures=[{"variables": ["s0", "s1"], "probability": [0, 0.05]}],
    hazards={"quake": QUAKE},
    scenarios={"trip": {"fails": ["s0", "s1"]}},
    parameters={"p": {"nominal": 0, "max": 1, "gain": 1}},
    candidates={"more": {"uses": {"cost": 1}}},
    requirements={"max_failure_probability": 0.1, "min_cut_order": 2},
    ignore_warnings=[],
)


def compared(run, key, value):
    file = run.write("p.json", EVERYTHING)
    return plantrel.compare(plantrel.load(file), plantrel.load(file, {key: value}))


@pytest.mark.parametrize(
    ("key", "value", "section", "name"),
    [
        ("name", "Other", "plant", "name"),
        ("units.flow", "kg/s", "plant", "units"),
        ("uses.cost", 2, "plant", "uses"),
        ("types.idle.capacity", 2, "types", "idle"),
        ("common_causes.c.beta", 0.05, "plant", "common_causes"),
        ("joint_failures.0.probability", [0, 0.06], "plant", "joint_failures"),
        ("hazards.quake.fragilities.pump.median", 2, "hazards", "quake"),
        ("scenarios.trip.crews", 1, "scenarios", "trip"),
        ("parameters.p.gain", 2, "parameters", "p"),
        ("candidates.more.uses.cost", 2, "candidates", "more"),
        ("requirements.min_cut_order", 3, "plant", "requirements"),
        ("ignore_warnings", ["dead-edge"], "plant", "ignore_warnings"),
    ],
)
def test_a_harmless_change_in_any_section_is_listed(key, value, section, name, run):
    result = compared(run, key, value)
    assert [(change.section, change.id) for change in result.changes] == [(section, name)]
    assert not result.worse


@pytest.mark.parametrize("key", ["common_causes.c.members", "scenarios.trip.fails"])
def test_another_order_is_no_change(key, run):
    assert compared(run, key, ["s1", "s0"]).changes == ()


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("requirements.max_failure_probability", 0.2, "max_failure_probability is eased"),
        ("requirements.min_cut_order", 1, "min_cut_order is eased"),
        ("requirements", {"min_cut_order": 2}, "max_failure_probability is gone"),
        ("mission_time", 5, "mission_time is shorter"),
        ("hazards", {}, "quake is gone"),
        ("hazards.quake.curve", [[0.1, 0.01], [2, 1e-6]], "quake is milder"),
        ("hazards.quake.curve", [[0.1, 0.01], [1, 1e-4]], "quake is milder"),
        ("hazards.quake.fragilities.pump.median", 0.9, "rate of failure by quake is higher"),
        ("joint_failures.0.probability", 0.05, "joint_failures allow a higher"),
    ],
)
def test_each_way_of_asking_less_or_delivering_less(key, value, reason, run):
    (regression,) = compared(run, key, value).regressions
    assert reason in regression


@pytest.mark.parametrize(
    ("before", "after", "reason"),
    [
        ("at_least_before", "at_least_after", "at_least is lower for cool"),
        ("fragility_before", "fragility_after", "the annual rate of failure by quake is higher"),
        ("fragility_before", "repair_time_after", "the availability is lower"),
    ],
)
def test_changes_that_leave_the_failure_probability_no_higher(before, after, reason):
    also = ("the production availability is lower",) * (reason == "the availability is lower")
    assert plantrel.compare(case(before), case(after)).regressions == (reason, *also)


def test_a_shorter_mission_hides_no_higher_failure_probability():
    result = plantrel.compare(case("mission_time_before"), case("mission_time_after"))
    assert result.after.failure_probability <= result.before.failure_probability
    first, *_, last = result.regressions
    assert (first, last) == ("the failure probability is higher", "the mission_time is shorter")


def test_availability_and_hazard_rates_are_those_of_their_own_commands():
    plant = case("fragility_before")
    figures = plantrel.compare(plant, plant).after
    assert figures.availability == close(plantrel.availability(plant).availability)
    assert figures.annual_rates == close({"quake": plantrel.hazard(plant).annual_rate})


def test_a_fragile_spare_is_no_worse_though_the_hazard_now_stops_the_plant_more_often():
    common = {"types": {"pump": {}}, "hazards": {"quake": QUAKE}}
    before = build(parallel(failing(0.1), **common))
    result = plantrel.compare(before, build(parallel(failing(0.1), {"type": "pump"}, **common)))
    assert result.after.annual_rates["quake"] > result.before.annual_rates["quake"]
    assert not result.worse


def regressions(before, after):
    return " ".join(plantrel.compare(build(before), build(after)).regressions)


@pytest.mark.parametrize("later", [[], [{"variables": ["s0", "s1"], "probability": [0, 0.1]}]])
def test_taking_back_a_statement_of_dependence_is_no_improvement(later):
    stated = [{"variables": ["s0", "s1"], "probability": 0.05}]
    before, after = (
        parallel(UNIT, UNIT, types={"pump": {}}, joint_failures=j) for j in (stated, later)
    )
    assert "joint_failures allow a higher" in regressions(before, after)


@pytest.mark.parametrize(
    ("before", "after", "reason"),
    [
        ({"mttf": 1000, "mttr": 100}, {"mttf": 1000}, "no longer repaired: s0"),
        ({"mttf": 1000}, {"mttf": 500, "mttr": 0.1}, "fail sooner"),
        (failing([0.1, 0.2]), failing([0.05, 0.3]), "the failure probability is higher"),
    ],
)
def test_another_kind_of_data_hides_nothing(before, after, reason):
    assert reason in regressions(parallel(before, mission_time=1), parallel(after, mission_time=1))


def test_a_repair_for_the_same_item_is_no_worse():
    before, after = ({"mttf": 1000}, {"mttf": 1000, "mttr": 1})
    assert not regressions(parallel(before, mission_time=100), parallel(after, mission_time=100))


def test_a_deleted_fragility_eases_the_yardstick():
    quakes = [QUAKE, QUAKE | {"fragilities": {"s0": QUAKE["fragilities"]["pump"]}}]
    before, after = (parallel(UNIT, UNIT, types={"pump": {}}, hazards={"q": q}) for q in quakes)
    assert regressions(before, after) == "the hazard q no longer has a fragility for s1"


def test_a_common_cause_of_a_former_single_point_is_not_a_new_one():
    group = {"c": {"members": ["s0", "s1"], "beta": 0.1}}
    after = parallel(failing(0.1), failing(0.1), common_causes=group)
    assert not regressions(parallel(failing(0.1)), after)
