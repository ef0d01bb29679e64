"""Losses that add up, and the commands that act on production."""

import copy

import pytest
from hypothesis import assume, given

import plantrel
from plantrel.analyses.design.last_stage import taken_as_consumers
from tests.calendar.brute_force import shapley
from tests.helpers import build, close, failing, parallel, series
from tests.oracles import Enumeration, assets_of
from tests.strategies import networks, plants

COMPRESSOR = {
    "capacity": "50%",
    "modes": {"trip": {"mttf": 900, "mttr": 9}, "seal": {"mttf": 4000, "mttr": 100}},
}
TRAIN = {
    "stages": ["inlet", "compression"],
    "target": 100,
    "types": {"compressor": COMPRESSOR},
    "stations": {
        "V": {"stage": "inlet", "capacity": 100, "mttf": 9000, "mttr": 9},
        "K": {"stage": "compression", "type": "compressor", "count": 2},
    },
}
STOP = {"assets": ["K"], "every": 1000, "duration": 20, "stagger": 20}


def made(data):
    return plantrel.availability(build(data)).production_availability


@given(plants(most=4))
def test_losses_are_the_shapley_values_of_every_state(data):
    model = Enumeration(data)
    assume(model.target)
    expected = dict.fromkeys(model.variables, 0)
    for state in model.flows:

        def loss(failed, state=state):
            flow = model.flows[tuple(s * (place in failed) for place, s in enumerate(state))]
            return max(1 - flow / model.target, 0)

        failed = [place for place, s in enumerate(state) if s]
        for place in failed:
            expected[[*expected][place]] += model.chance(state) * shapley(loss, failed, place)
    result = plantrel.availability(build(data))
    found = {row.id: row.loss for row in result.losses if row.kind == "unplanned"}
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-13)
    assert sum(r.loss for r in result.losses) == pytest.approx(1 - result.production_availability)


def test_many_likely_failures_need_more_points_and_get_them():
    rows = plantrel.availability(build(parallel(*[failing(0.5)] * 30))).losses
    assert [row.loss for row in rows] == close([0.5**30 / 30] * 30)


@pytest.mark.parametrize(
    ("by", "groups", "perfect"),
    [
        ("asset", {"V", "K_1", "K_2"}, None),
        ("type", {"V", "compressor"}, {"capacity": "50%"}),
        ("stage", {"inlet", "compression"}, {"capacity": "50%"}),
        (
            "mode",
            {"V", "trip", "seal"},
            COMPRESSOR | {"modes": {"trip": COMPRESSOR["modes"]["trip"]}},
        ),
    ],
)
def test_groups_add_up_and_have_their_true_gain(by, groups, perfect, run):
    data = TRAIN | {"maintenance": {"wash": STOP}}
    result = run.json("availability", run.write("p.json", data), "--by", by)
    assert {row["id"] for row in result["losses"]} == groups | {"wash"}
    assert sum(r["loss"] for r in result["losses"]) == close(1 - result["production_availability"])
    if perfect:
        gain = made(data | {"types": {"compressor": perfect}}) - made(data)
        assert result["losses"][0]["gain"] == close(gain)


def test_the_shortfall_of_the_intact_plant_has_a_row():
    rows = plantrel.availability(build(parallel(failing(0.1), target=4))).losses
    assert [(row.kind, row.loss) for row in rows] == [
        ("unplanned", close(0.025)),
        ("shortfall", 0.75),
    ]


@pytest.mark.parametrize(("limit", "status"), [(0.94, 0), (0.96, 1)])
def test_the_gate_follows_the_calendar(limit, status, run):
    data = TRAIN | {"maintenance": {"wash": STOP}, "life": 9000}
    data["requirements"] = {"min_production_availability": limit}
    (verdict,) = run.json("check", run.write("p.json", data), status=status)["requirements"]
    assert (verdict["actual"], "wash" in verdict["responsible"]) == (
        close(made(data)),
        bool(status),
    )


@pytest.mark.parametrize(
    ("change", "regression"),
    [
        (
            {"maintenance": {"wash": STOP | {"duration": 21}}},
            "the production availability is lower",
        ),
        ({"maintenance": {"wash": STOP | {"duration": 19}}}, None),
        ({"demand": [{"duration": 1, "target": "50%"}]}, "the demand is lower"),
        ({"life": 900}, "the life is shorter"),
    ],
)
def test_compare_sees_the_calendar(change, regression):
    before = TRAIN | {"maintenance": {"wash": STOP}, "life": 9000}
    result = plantrel.compare(build(before), build(before | change))
    assert result.after.production_availability == close(made(before | change))
    assert regression in result.regressions if regression else not result.worse
    assert result.changes


def test_compare_sees_production_that_falls_while_nothing_else_does():
    def plant(left):
        return build(series({"modes": {"foul": failing(0.1, capacity_ratio=left)}}))

    assert plantrel.compare(plant(0.8), plant(0.5)).regressions == (
        "the production availability is lower",
    )


@given(networks(most=4, shared=False))
def test_the_best_spare_for_production_matches_trying_each(data):
    options = [data]
    for name, entry in assets_of(data).items():
        if {"failure_probability", "states"} & entry.keys():
            options.append(copy.deepcopy(data))
            assets_of(options[-1])[name]["installed"] = 2
    result = plantrel.redundancy(build(data), spares=1, objective="production")
    assert (result.production_before, result.production_availability, result.optimal) == (
        pytest.approx(made(data)),
        pytest.approx(max(map(made, options))),
        True,
    )


@given(networks(most=3, shared=False))
def test_the_best_copy_for_production_matches_trying_each(data):
    stations = data["stations"]
    names = [name for name in stations if name not in taken_as_consumers(build(data))]
    site = "parallel_to" if "edges" in data else "label"
    options = [data | {"stations": stations | {"copy": stations[n] | {site: n}}} for n in names]
    result = plantrel.layout(build(data), add=1, only=names, objective="production")
    assert result.production_availability == pytest.approx(max(map(made, [data, *options])))


def test_redundancy_points_to_a_copy_that_beats_its_spare():
    plant = build(TRAIN)
    spare = plantrel.redundancy(plant, spares=1, objective="production")
    third = plantrel.layout(plant, add=1, objective="production")
    assert spare.production_availability < third.production_availability
    figures = f"{third.production_availability:.6g}, against {spare.production_availability:.6g}"
    assert figures in " ".join(spare.notes)
    assert "parallel copy" not in " ".join(plantrel.redundancy(plant, spares=1, only=["V"]).notes)


def test_a_design_keeps_the_shutdowns_true():
    data = parallel(failing(0.1), failing(0.2), failing(0.3), target=1)
    data["maintenance"] = {"a": STOP | {"assets": ["s0"]}, "b": STOP | {"assets": "s2"}}
    improved = plantrel.loads(plantrel.layout(build(data), add=1, remove=1).plant_file)
    assert [shutdown.subjects for shutdown in improved.shutdowns] == [("s0", "s0_2")]
