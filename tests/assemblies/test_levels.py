"""Losses, importance and uncertainty by level and under a path, against enumeration."""

import math
import re
from collections import defaultdict

import pytest

import plantrel
from tests.assemblies.nested import Oracle
from tests.helpers import build


def item(chance, kind):
    return {"failure_probability": chance, "type": kind}


SEAL = {"modes": {"seal": {"failure_probability": 0.2}}, "type": "pump"}
PLANT = {
    "stages": ["in", "out"],
    "target": 10,
    "types": {"pump": {}, "motor": {}, "vessel": {}},
    "variables": {"power": {"series": {"G": item(0.05, "motor")}}},
    "stations": {
        "A": {"stage": "in", "capacity": 12, "series": {"V": item(0.03, "vessel")}},
        "B": {
            "stage": "out",
            "count": 2,
            "capacity": 6,
            "needs": ["power"],
            "series": {
                "V": item(0.1, "vessel"),
                "lean": {"count": 2, "common_cause": {"beta": 0.25}, "series": {"P": SEAL}},
            },
        },
    },
}


def losses(**options):
    result = plantrel.availability(build(PLANT), **options)
    return {row.id: row for row in result.losses}


def summed(name_of):
    sums = defaultdict(float)
    for name, row in losses(by="variable").items():
        sums[name_of(name)] += row.loss
    return sums


@pytest.mark.parametrize("level", [1, 2, 3, 4, 9])
def test_a_level_sums_by_the_first_steps_of_the_path(level):
    expected = summed(lambda name: "/".join(re.split("/(?!common_cause)", name)[:level]))
    found = losses(by=f"level:{level}")
    assert {name: row.loss for name, row in found.items()} == pytest.approx(expected)


def test_a_nested_plant_shows_its_top_systems_with_their_gains():
    states = list(Oracle(PLANT).states())
    flows = {failed: float(flow) for failed, _, flow in states}
    found = losses()
    assert set(found) == {"A", "B_1", "B_2", "power"}
    for name, row in found.items():
        gain = math.fsum(
            chance * (flows[frozenset(f for f in failed if not f.startswith(name))] - float(flow))
            for failed, chance, flow in states
        )
        assert (row.gain, row.assets) == (pytest.approx(gain), (name,))


@pytest.mark.parametrize(
    ("only", "level", "count"),
    [
        ("B", 2, 8),
        ("B_2", 2, 4),
        ("B/lean", 3, 6),
        ("B/lean/common_cause", 3, 2),
        ("B_1/lean_2", 3, 1),
    ],
)
def test_a_path_opens_the_next_level_and_changes_no_figure(only, level, count):
    found, every = losses(only=only), losses(by=f"level:{level}")
    assert len(found) == count
    assert found == {name: every[name] for name in found}
    whole, part = (plantrel.availability(build(PLANT), only=each) for each in (None, only))
    assert part.unplanned_loss == pytest.approx(whole.unplanned_loss)


def test_a_type_under_a_path_leaves_out_its_other_uses():
    each = losses(by="variable")
    assert losses(by="type", only="B")["vessel"].loss == pytest.approx(2 * each["B_1/V"].loss)


@pytest.mark.parametrize(
    ("by", "name_of"),
    [
        ("type", lambda n: {"V": "vessel", "G": "motor", "l": "pump"}[n[-1]]),
        ("stage", lambda n: "in" if n.startswith("A") else "out"),
        ("mode", lambda n: "seal" if n.endswith("seal") else n),
        ("asset", lambda n: n if "common" in n else n.removesuffix("/seal")),
    ],
)
def test_parts_and_their_common_causes_have_types_stages_modes_and_assets(by, name_of):
    assert {name: row.loss for name, row in losses(by=by).items()} == pytest.approx(summed(name_of))


def test_sampled_losses_under_a_path_agree():
    sampling = plantrel.Sampling(samples=100_000)
    exact, sampled = losses(only="B_1"), losses(only="B_1", method="sampled", sampling=sampling)
    assert {n: row.loss for n, row in sampled.items()} == pytest.approx(
        {n: row.loss for n, row in exact.items()}, rel=0.2
    )


def test_a_slash_in_a_flat_id_is_no_step():
    stations = {"P/1": {"stage": "a", "capacity": 1, "modes": SEAL["modes"]}}
    plant = build({"stages": ["a"], "target": 1, "stations": stations})
    assert [row.id for row in plantrel.availability(plant, by="level:1").losses] == ["P/1"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"only": "B/laen"}, "did you mean B/lean"),
        ({"by": "level:0"}, "cannot sum by"),
        ({"by": "level:1", "only": "B/lean"}, "level:2 or deeper"),
    ],
)
def test_a_wrong_path_or_level_is_refused(options, message):
    with pytest.raises(plantrel.PlantrelError, match=message):
        losses(**options)


@pytest.mark.parametrize("level", [1, 2])
def test_the_importance_of_an_assembly_matches_enumeration(level):
    oracle = Oracle(PLANT)
    down = {failed: flow < 1 for failed, _, flow in oracle.states()}
    chances = {failed: chance for failed, chance, _ in oracle.states()}
    whole = sum(chances[failed] for failed in down if down[failed])
    rows = plantrel.importance(build(PLANT), by=f"level:{level}").variables
    assert {row.id for row in rows} == losses(by=f"level:{level}").keys()
    for row in rows:
        own = {name for name in oracle.chances if f"{name}/".startswith(f"{row.id}/")}
        best = sum(chance for failed, chance in chances.items() if down[failed - own])
        worst = sum(chance for failed, chance in chances.items() if down[failed | own])
        both = sum(chance for failed, chance in chances.items() if down[failed] and failed & own)
        expected = worst - best, 1 - best / whole, 1 - best / whole, worst / whole, both / whole
        found = row.birnbaum, row.criticality, row.fussell_vesely, row.raw, row.conditional
        assert found == pytest.approx(expected)


@pytest.mark.parametrize("method", ["exact", "sampled"])
def test_importance_under_a_path_keeps_its_variables(method):
    options = {"method": method, "sampling": plantrel.Sampling(samples=2000)}
    every = plantrel.importance(build(PLANT), **options).variables
    some = plantrel.importance(build(PLANT), only="B/lean", **options).variables
    assert some == tuple(row for row in every if "/lean" in row.id)


def test_uncertain_values_are_summed_where_they_count_in_one_system():
    vessel, spread = {"type": "vessel"}, {"uniform": [0.01, 0.15]}
    first = {"stage": "in", "capacity": 10, "series": {"V": vessel}}
    parts = {"V": vessel, "P": {"reliability": 0.9}, "M": {"type": "motor"}}
    second = {"stage": "out", "count": 2, "capacity": 5, "series": parts}
    types = {name: {"failure_probability": 0.1} for name in ("vessel", "motor")}
    values = {f"types.{name}.failure_probability": spread for name in types}
    values["B/P.reliability"] = {"uniform": [0.8, 1]}
    data = {"stages": ["in", "out"], "target": 10, "stations": {"A": first, "B": second}}
    plant = build(data | {"types": types, "uncertainty": values})

    def drivers(**options):
        return {d.parameter: d for d in plantrel.uncertainty(plant, draws=2000, **options).drivers}

    each, summed_up = drivers(), drivers(by="level:1")
    shared = "types.vessel.failure_probability"
    assert summed_up.keys() == {"B", shared}
    assert summed_up[shared] == each[shared]
    assert summed_up["B"].share == pytest.approx(sum(each[n].share for n in each if n != shared))
    ends = [
        1 - 0.9**3 * (pump * (1 - motor)) ** 2 for pump, motor in ((0.99, 0.017), (0.81, 0.143))
    ]
    assert [summed_up["B"].low, summed_up["B"].high] == pytest.approx(ends)
    assert drivers(by="level:2").keys() == {"B/P", "B/M", shared}
    assert drivers(only="A") == {shared: each[shared]}


class TestForPeople:
    def test_copies_that_tie_are_one_row_and_data_keep_them_all(self, run):
        arguments = "availability", run.write("plant.yaml", PLANT), "--only", "B/lean"
        table = run(*arguments).stdout
        assert "Lost production under B/lean" in table
        row = next(line for line in table.splitlines() if line.startswith("B/lean/P (each of 4)"))
        data = run.json(*arguments)
        loss = next(each["loss"] for each in data["losses"] if each["id"] == "B_2/lean_1/P")
        assert f" {100 * loss / (1 - data['production_availability']):.3g} " in row
        assert "B/lean/common_cause/P (each of 2)" in table
        assert len(data["losses"]) == 6

    def test_copies_that_differ_stay_apart(self, run):
        table = run(
            "birnbaum", run.write("plant.yaml", PLANT), "--fail", "B_1/lean_1", "--by", "level:2"
        ).stdout
        assert "B_1/lean_2 " in table
        assert "B_2/lean (each of 2)" in table

    def test_single_points_and_cut_sets_are_shortened(self, run):
        text = " ".join(run("cutsets", run.write("plant.yaml", PLANT)).stdout.split())
        assert "6, which are the failures of" in text
        assert "B/V (2 copies)" in text
        assert "B_1/lean_1/P/seal, B_1/lean_2/P/seal (+1 alike)" in text

    def test_a_cut_list_does_not_claim_to_have_counted_the_alike_sets(self, run):
        pumps = {"count": 4, "capacity": 1, "stage": "s", "series": {"M": {"reliability": 0.9}}}
        file = run.write("plant.yaml", {"stages": ["s"], "target": 3, "stations": {"P": pumps}})
        for top, words in (
            (1, "(more may be alike)"),
            (3, "(+2 or more alike)"),
            (6, "(+5 alike)"),
        ):
            assert words in run("cutsets", file, "--top", top).stdout

    def test_long_paths_fit_the_terminal(self, run):
        lines = run(
            "birnbaum", "lng_plant", "--only", "train/mixed_refrigerant"
        ).stdout.splitlines()
        assert max(map(len, lines)) <= 80
        assert any(line.startswith("train/mixed_refrigerant/") for line in lines)

    def test_a_path_without_losses_says_so(self, run):
        plant = run.write("plant.yaml", PLANT)
        text = run(
            "availability", plant, "--only", "A", "--set", "A/V.failure_probability=0"
        ).stdout
        assert "No loss lies under A." in text

    def test_a_level_needs_its_number(self, run):
        assert "as in level:2" in run("availability", "starter", "--by", "level", status=2).stderr
