"""Losses by level and under a path, against enumeration."""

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
    ("only", "level", "count"), [("B", 2, 8), ("B_2", 2, 4), ("B/lean", 3, 6), ("B_1/lean_2", 3, 1)]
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
