"""No worse plant passes `compare`, and no better one fails it."""

import itertools
import json
import random

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

import plantrel
from plantrel.analyses.simulate import runs
from tests.features.mixed import operated_plants, plant_with_standby, shuffled, worsenings
from tests.helpers import build, close, failing, parallel, series

FEW = plantrel.Sampling(histories=200)
PUMP = {"mttf": "5 y", "mttr": "8 h"}
TURNAROUND = {"assets": "all", "every": "4 y", "duration": "14 d"}
TRIPLE = parallel(
    PUMP | {"count": 3, "crew": "m", "part": "kit", "ageing": "running"},
    life="20 y",
    crews={"m": 2},
    spare_parts={"kit": {"stock": 2, "lead_time": "2 d"}},
)
"""It fails so seldom that no history ever sees it fail."""
LINE = series(
    {"capacity": 1.5, "mttf": 100, "mttr": 10, "crew": "m"},
    {"capacity": 2, "storage": {"volume": 20}},
    {"mttf": 300, "mttr": 3, "crew": "m"},
    life=500,
    units={"time": "d"},
    crews={"m": 1},
)


def changed(data, changes):
    data = json.loads(json.dumps(data))
    for path, value in changes.items():
        *parents, key = path.split(".")
        node = data
        for parent in parents:
            node = node[parent]
        node[key] = value
    return data


def compare(before, after, sampling=FEW, **options):
    return plantrel.compare(build(before), build(after), sampling=sampling, **options)


def assert_only_this_way_is_worse(better, worse, reason):
    assert reason in "; ".join(compare(better, worse).regressions)
    assert compare(worse, better).regressions == ()


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("stations.s0.mttr", "48 h", "the failure probability is higher"),
        ("stations.s0.ageing", "calendar", "ageing while idle for s0_1"),
        ("crews.m", 1, "a smaller crew for s0_1"),
        ("spare_parts.kit.stock", 1, "less stock"),
        ("spare_parts.kit.lead_time", "3 d", "a longer lead_time"),
    ],
)
def test_a_change_that_no_history_sees(key, value, reason):
    assert_only_this_way_is_worse(TRIPLE, changed(TRIPLE, {key: value}), reason)


def test_a_new_name_hides_no_smaller_crew():
    after = json.loads(json.dumps(changed(TRIPLE, {"crews.m": 1})).replace('"s0"', '"P"'))
    assert compare(TRIPLE, after).regressions == (
        "no clear gain makes up for a smaller crew for P_3, P_2, P_1",
    )


def test_standby_members_start_in_the_order_given():
    def plant(*members):
        group = {"members": members, "running": 1, "fail_to_start": "5%", "switch_time": "2 h"}
        return parallel(PUMP, PUMP | {"capacity": 0.6}, life="20 y", standby={"g": group})

    assert_only_this_way_is_worse(plant("s0", "s1"), plant("s1", "s0"), "availability is lower")
    (change,) = compare(plant("s0", "s1"), plant("s1", "s0")).changes
    assert (change.section, change.keys) == ("standby", ("members",))


def standing_by(*members, **rules):
    """A group that loses so seldom that no history ever sees it."""
    group = {"members": [f"s{k}" for k in range(len(members))], "running": 1} | rules
    return parallel(*members, life="20 y", standby={"g": group})


TWO_MODES = {"modes": {"trip": PUMP, "seizure": {"mttf": "50 y", "mttr": "2 d"}}}
NESTED = parallel(
    {"count": 3, "standby": {"running": 1}, "series": {"pump": PUMP, "motor": PUMP}}, life="20 y"
)


@pytest.mark.parametrize(
    ("before", "key", "value", "reason"),
    [
        (standing_by(*[PUMP] * 3), "standby.g.dormancy", 0.2, "a higher dormancy for s0, s1, s2"),
        (standing_by(*[PUMP] * 3), "stations.s2.ageing", "calendar", "ageing while idle for s2"),
        (NESTED, "stations.s0.standby.dormancy", 1, "a higher dormancy for s0_1"),
        (NESTED, "stations.s0.series.pump.ageing", "calendar", "while idle for s0_1/pump"),
        (
            standing_by(*[TWO_MODES] * 3, fail_to_start=1e-4),
            *("standby.g.start_mode", "seizure", "a slower start_mode for s0, s1, s2"),
        ),
        (
            standing_by(PUMP, PUMP, PUMP | {"mttf": "2 y"}),
            *("standby.g.hand_back", False, "more running time for s2"),
        ),
        (
            standing_by(PUMP | {"mttr": "9 h"}, PUMP, PUMP, hand_back=False),
            *("standby.g.hand_back", True, "more running time for s0"),
        ),
        (
            standing_by(PUMP, PUMP, PUMP | {"mttf": "2 y"}),
            *("standby.g.members", ["s2", "s0", "s1"], "more running time for s2"),
        ),
    ],
)
def test_a_rule_of_standby_whose_effect_no_history_sees(before, key, value, reason):
    after = changed(before, {key: value})
    assert_only_this_way_is_worse(before, after, reason)
    assert compare(before, after).after.production_availability == 1


def test_where_neither_member_is_the_better_hand_back_needs_a_gain_either_way():
    one = standing_by(PUMP, PUMP, {"mttf": "2 y", "mttr": "1 h"})
    other = changed(one, {"standby.g.hand_back": False})
    assert (compare(one, other).worse, compare(other, one).worse) == (True, True)


@pytest.mark.parametrize(
    ("before", "change"),
    [
        (standing_by(*[PUMP] * 3), {"standby.g.hand_back": True}),
        (standing_by(*[PUMP] * 3), {"stations.s2.mttf": "6 y"}),
        (standing_by(*[TWO_MODES] * 3), {"standby.g.start_mode": "seizure"}),
        (standing_by(*[TWO_MODES] * 3, fail_to_start=1e-4), {"standby.g.start_mode": "trip"}),
        (standing_by(*[PUMP] * 3, running=3), {"standby.g.dormancy": 1}),
    ],
    ids=["alike", "better-data", "starts-never-fail", "same-mode", "none-is-idle"],
)
def test_a_rule_of_standby_that_changes_nothing_is_no_cut(before, change):
    assert compare(before, changed(before, change)).regressions == ()


@pytest.mark.parametrize(
    ("volume", "worse"),
    [(2, False), ("48 t", False), ("48 h", False), ("47 t", True), ("47 h", True), ("2 t", True)],
)
def test_volumes_are_compared_by_what_they_hold(volume, worse):
    tank = {"capacity": 2, "storage": {"volume": "2 d"}}
    feed = PUMP | {"capacity": 2, "count": 3}
    before = series(feed, tank, life="20 y", units={"flow": "t/h", "time": "d"})
    after = changed(before, {"stations.s1.storage.volume": volume})
    assert ("a smaller tank at s1" in "".join(compare(before, after).regressions)) == worse
    assert compare(after, before).regressions == ()


def test_a_difference_that_no_history_saw_is_not_ruled_out():
    result = compare(TRIPLE, changed(TRIPLE, {"stations.s0.mttr": "7 h"}))
    missed_by_all = 1 - 0.025 ** (1 / FEW.histories)
    assert result.difference_interval == close((-missed_by_all, missed_by_all))
    assert not result.worse


def test_there_is_none_between_the_same_plants_or_where_nothing_is_random():
    assert compare(TRIPLE, TRIPLE).difference_interval == (0, 0)
    fixed = standing_by(*[{"lifetime": "1 y", "repair_time": "8 h"}] * 2)
    quicker = changed(fixed, {"stations.s0.repair_time": "7 h", "stations.s1.repair_time": "7 h"})
    assert compare(fixed, quicker).difference_interval == (0, 0)


def test_a_late_part_helps_where_it_keeps_a_useless_member_from_running():
    """While s0 runs, the only station of the next stage stands by."""

    def plant(lead_time):
        useless = {"lifetime": 70, "repair_time": 10, "part": "kit"}
        data = series(
            useless, {}, life=1000, standby={"g": {"members": ["s0", "s1"], "running": 1}}
        )
        data["stations"]["feed"] = {"stage": "m0", "capacity": 1, "lifetime": 5000, "mttr": 1}
        return data | {"spare_parts": {"kit": {"stock": 0, "lead_time": lead_time}}}

    result = compare(plant(45), plant(20))
    assert (result.before.availability, result.after.availability) == close((55 / 125, 30 / 100))
    assert "the availability is lower" in result.regressions


def test_a_change_to_a_plant_that_cannot_be_simulated_does_not_pass():
    stations = {n + k: PUMP | {"stage": n, "capacity": 1} for n in "PF" for k in "12"}
    hot = {"stages": ["P", "F"], "target": 1, "life": "2 y", "stations": stations}
    hot["edges"] = {f"pipe{k}": {"from": f"P{k}", "to": f"F{k}"} for k in "12"}
    groups = {f"{n}s": {"members": [f"{n}1", f"{n}2"], "running": 1} for n in "PF"}
    trains = hot | {"standby": groups}
    stopped = {"maintenance": {"ta": TURNAROUND | {"every": "1 y"}}}
    result = compare(trains, trains | stopped)
    assert "the availability is lower" in result.regressions
    assert "the new plant cannot be simulated, so it may be worse" in result.regressions
    assert any("make each line an assembly" in note for note in result.notes)
    assert not compare(trains, trains).worse
    assert "the availability is lower" in compare(trains, hot | stopped).regressions


def test_a_new_life_hides_no_longer_turnaround():
    before = parallel(PUMP, maintenance={"ta": TURNAROUND})
    result = compare(before, changed(before, {"maintenance.ta.duration": "60 d", "life": "4 y"}))
    assert result.after.availability > result.before.availability
    assert result.on_old_yardstick.availability == close((1 - 60 / 1460) * (1 - 8 / 43808))
    assert "the availability is lower" in result.regressions


@pytest.mark.parametrize("was_there", [False, True])
def test_nor_does_an_item_that_is_never_repaired(was_there):
    before = parallel(PUMP, maintenance={"ta": TURNAROUND})
    spare = {"mission_time": "1 y", "stations.s1": {"stage": "only", "capacity": 1, "mttf": "9 y"}}
    with_spare = changed(before, spare)
    assert not compare(before, with_spare).worse
    after = changed(with_spare, {"maintenance.ta.duration": "60 d"})
    assert (
        "the availability is lower"
        in compare(with_spare if was_there else before, after).regressions
    )


@pytest.mark.parametrize(
    "more",
    [
        {"target": 2},
        {"life": 9000},
        {"mission_time": 99},
        {"demand": [{"duration": 5, "target": 2}]},
    ],
)
def test_asking_more_does_not_make_the_plant_worse(more):
    before = parallel({"mttf": 100}, {"mttf": 100}, mission_time=10, life=50)
    result = compare(before, before | more)
    assert (result.worse, result.on_old_yardstick) == (False, result.before)


def test_a_higher_price_hides_no_loss_of_another_product():
    def plant(first, second, value):
        units = {
            name: failing(q, inputs=["r"], outputs=[name.lower()], capacity=1)
            for name, q in (("P", first), ("Q", second))
        }
        materials = {"p": {"demand": 1, "value": value}, "q": {"demand": 1, "value": 10}}
        return {
            "process": {
                "raw": ["r"],
                "products": ["p", "q"],
                "units": units,
                "materials": materials,
            }
        }

    result = compare(plant(0.2, 0.1, 1), plant(0.05, 0.2, 1000))
    assert result.after.production_availability > result.before.production_availability
    assert result.on_old_yardstick.production_availability == close(1 - (0.05 + 2) / 11)
    assert result.regressions == ("the production availability is lower",)


def test_a_clear_gain_overrules_the_exact_figure_and_a_cut():
    slower = changed(LINE, {"stations.s0.mttr": 11, "crews.m": 1, "stations.s1.storage.volume": 99})
    assert compare(changed(LINE, {"crews.m": 2}), slower).regressions == ()


def test_but_not_where_a_rare_failure_can_undo_it():
    def plant(volume, mttf):
        rare = {"variables": {"wall": {"mttf": mttf, "mttr": 1e5}}, "stations.s2.needs": ["wall"]}
        feed = {"stations.s0.mttf": 20, "stations.s0.mttr": 0.002, "stations.s2.mttf": 1e12}
        return changed(LINE, rare | feed | {"stations.s1.storage.volume": volume})

    result = compare(plant(1e-4, 1e12), plant(20, 1e6))
    assert result.difference_interval[0] > 0  # no history met it, though it costs 2.5e-4
    assert "the production availability is lower" in result.regressions


@pytest.mark.parametrize("seed", range(4))
def test_new_names_and_another_order_are_no_worse(seed):
    text = json.dumps(shuffled(LINE, random.Random(seed))).replace('"m"', '"fitters"')
    after = json.loads(text.replace('"s0"', '"Z"').replace('"s1"', '"Y"').replace('"s2"', '"X"'))
    assert compare(LINE, after, plantrel.Sampling(histories=200, seed=seed)).regressions == ()


def test_nor_are_other_units_of_time():
    before = changed(TRIPLE, {"demand": [{"duration": "100 d", "target": t} for t in (1, 0.5)]})
    result = compare(before, before | {"units": {"time": "y"}})
    assert (result.regressions, result.on_old_yardstick) == ((), None)


@pytest.mark.parametrize(
    "change",
    [
        {"stations.s0.mttr": 9.999},
        {"stations.s0.capacity": 1.501},
        {"stations.s1.storage.volume": 20.001},
        {"stations.s0.label": "Feed"},
        {"crews.m": 2},
        {"stations.spare": {"stage": "m2", "capacity": 1, "mttf": 1, "mttr": 1e4}},
    ],
)
def test_a_slight_improvement_is_not_lost_in_the_noise(change):
    assert compare(LINE, changed(LINE, change)).regressions == ()


def test_an_idle_crew_or_an_ample_stock_is_no_cut():
    before = parallel(PUMP, life="20 y")
    more = {"crews": {"m": 1}, "spare_parts": {"kit": {"stock": 50, "lead_time": "1 d"}}}
    assert not compare(
        before, parallel(PUMP | {"crew": "m", "part": "kit"}, life="20 y", **more)
    ).worse


@pytest.mark.parametrize(
    ("after", "worse"),
    [
        (parallel(PUMP, PUMP, {"capacity": 0.1}), False),
        (parallel(PUMP, PUMP | {"mttr": "7.9 h"}), False),
        (
            parallel(PUMP, PUMP)
            | {"stations": {n: {"stage": "only", "capacity": 1, **PUMP} for n in "AB"}},
            False,
        ),
        (parallel(PUMP, PUMP | {"mttr": "8.1 h"}), True),
        (parallel(PUMP, PUMP, maintenance={"ta": TURNAROUND | {"duration": "14.1 d"}}), True),
    ],
)
def test_where_samples_cannot_tell_the_data_decide(after, worse):
    calendar = {"maintenance": {"ta": TURNAROUND}}
    sampling = plantrel.Sampling(samples=2000)
    result = compare(parallel(PUMP, PUMP, **calendar), calendar | after, sampling, method="sampled")
    assert result.worse == worse


def effect_of(before, after):
    """Return the signs of what `simulate` clearly shows a change to lose.

    It has other random numbers than the gate's, and ten times as many.
    """
    plants, signs = (build(before), build(after)), set()
    sampling = plantrel.Sampling(histories=10 * FEW.histories, seed=99)
    over = before.get("life", 600)
    old, new = (plantrel.simulate(plant, sampling, over=over) for plant in plants)
    for figure, (low, high) in (
        ("production_availability", old.interval),
        ("availability", old.availability_interval),
    ):
        fall = getattr(old, figure) - getattr(new, figure)
        if abs(fall) > 3 * (high - low) + 1e-9:
            signs.add(1 if fall > 0 else -1)
    return signs


def gains_clearly(before, after):
    """Whether paired histories, other than the gate's and ten times as many, show a gain."""
    sampling = plantrel.Sampling(histories=10 * FEW.histories, seed=99)
    played = runs.play([build(before), build(after)], before.get("life", 600), sampling)
    old, new = (sums.buckets[1:3, sums.buckets[0] > 0] for sums in played.sums)
    saved = old - new
    return (saved.sum(axis=1) > 4 * np.sqrt((saved**2).sum(axis=1))).any()


def check_one_worsening(data, rng, key=None):
    options = {}
    for path, worse in worsenings(data):
        if key in (None, path[-1]):
            options.setdefault(path[-1], []).append((path, worse))
    path, worse = rng.choice(options[rng.choice(sorted(options))])
    try:
        signs = effect_of(data, worse)
    except plantrel.InputError:  # such as the members of a common cause, which must be alike
        assume(False)
    old, new = (plantrel.reliability(build(each)).failure_probability for each in (data, worse))
    if 1 in signs or new > old * (1 + 1e-6):
        assert compare(data, worse).worse, path
    # A cause is repaired as its least reliable member is, so a worse member may mend it sooner.
    leads_a_cause = any(
        set(path) & set(c["members"]) for c in data.get("common_causes", {}).values()
    )
    if path[-1] == "hand_back":  # either way may be the worse one
        assert -1 not in signs or compare(worse, data).worse
    elif -1 not in signs and new >= old * (1 - 1e-9) and not leads_a_cause:
        # The gate pairs its histories, so it may find a real loss that `effect_of` cannot.
        assert compare(worse, data).regressions == () or gains_clearly(data, worse), path


@settings(max_examples=settings().max_examples // 10, phases=[Phase.generate])  # too slow to shrink
@given(operated_plants(), st.randoms(use_true_random=True))
def test_one_thing_made_worse_fails_the_gate_and_the_reverse_passes(data, rng):
    check_one_worsening(data, rng)


@pytest.mark.slow
@settings(max_examples=2 * settings().max_examples, phases=[Phase.generate])
@given(operated_plants(), st.randoms(use_true_random=True))
def test_the_same_more_widely(data, rng):
    check_one_worsening(data, rng)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(settings().max_examples // 10))
@pytest.mark.parametrize("key", ["dormancy", "hand_back", "start_mode", "volume"])
def test_the_same_for_standby_rules_and_volumes(key, seed):
    rng = random.Random(f"{key} {seed}")
    plants = (plant_with_standby(rng) for _ in itertools.count())
    check_one_worsening(next(data for data in plants if key in str(data)), rng, key)
