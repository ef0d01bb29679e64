"""What `redundancy` and `layout` do with assemblies, and how they write it."""

import re
import shutil
from pathlib import Path

import pytest
import yaml

import plantrel

STRINGS = """\
stages: [k]
target: 100
types:
  string:  # a compressor with its driver
    series:
      K: {failure_probability: 0.1, uses: {cost: 3}}
      GT: {failure_probability: 0.2, uses: {cost: 5}}
stations:
  S: {stage: k, type: string, count: 2, capacity: 50, needs: [fuel], uses: {cost: 1}}  # both run
variables:
  fuel: {failure_probability: 0.01, uses: {cost: 100}}
"""
DATA = """\
types:
  pump: {failure_probability: 0.1}
  pump_set: {series: {P: pump, M: {failure_probability: 0.05}}}
  pumps: {type: pump_set, count: 2, standby: {running: 1}}
  train: {capacity: 50%, series: {lean: pumps, C: {failure_probability: 0.001}}}
"""
TRAINS = """\
include: [data/types.yaml]  # the company's
stages: [a]
target: 100
stations:
  T: {stage: a, type: train, count: 2}
"""
SET, COLUMN = 1 - 0.9 * 0.95, 0.999


def train(sets):
    return (1 - SET**sets) * COLUMN


def failure(plant):
    return plantrel.reliability(plant).failure_probability


@pytest.fixture
def site(run):
    (run.folder / "site/data").mkdir(parents=True)
    (run.folder / "site/data/types.yaml").write_text(DATA)
    (run.folder / "site/plant.yaml").write_text(TRAINS)
    return run.folder / "site"


def trains(site, more=""):
    (site / "plant.yaml").write_text(TRAINS + more)
    return plantrel.load(site / "plant.yaml")


def written(site, design):
    return plantrel.loads(design.plant_file, str(site / "new.yaml"))


@pytest.mark.parametrize(
    "design", [lambda p: plantrel.layout(p, add=1), lambda p: plantrel.redundancy(p, spares=1)]
)
def test_a_copy_has_its_own_parts_and_shares_what_it_needs(design):
    best, up = design(plantrel.loads(STRINGS)), 0.9 * 0.8
    assert best.failure_probability == pytest.approx(1 - 0.99 * (up**3 + 3 * up**2 * (1 - up)))
    assert (best.used["cost"], best.used["units"], len(best.added)) == (127, 7, 1)
    assert best.plant_file.endswith(STRINGS.replace("count: 2", "count: 3"))


def test_a_copy_that_shares_a_private_need_gets_a_note():
    text = "{stages: [k], target: 1, variables: {GT: {failure_probability: 0.1}}, stations: "
    text += "{K: {stage: k, capacity: 1, failure_probability: 0.1, needs: [GT]}}}"
    assert "The copy of K shares GT" in " ".join(plantrel.layout(plantrel.loads(text), add=1).notes)


def test_one_train_gets_a_third_pump_set_and_the_types_stay_where_they_are(site):
    best = plantrel.layout(trains(site), add=1, only=["T_1/lean"])
    assert best.added == ("T_1/lean_1",)
    assert best.failure_probability == pytest.approx(1 - train(3) * train(2))
    data = yaml.safe_load(best.plant_file)
    assert data["stations"]["T_1"]["series"] == {"lean": {"count": 3}}
    assert "types" not in data
    assert "include: [data/types.yaml]  # the company's" in best.plant_file
    assert len(written(site, best).standby["T_1/lean"].members) == 3


def test_trains_that_change_alike_keep_their_count(site):
    best = plantrel.redundancy(trains(site), spares=2, only=["T/C"])
    station = yaml.safe_load(best.plant_file)["stations"]["T"]
    assert (station["count"], station["series"]) == (2, {"C": {"installed": 2}})


def test_the_copies_of_a_part_change_together(site):
    one, two = (plantrel.redundancy(trains(site), spares=k, only=["T_1/lean_2/P"]) for k in (1, 2))
    assert one.failure_probability == one.before
    assert "cannot tell those apart: T_1/lean/P." in " ".join(one.notes)
    assert [name for name, units in two.units.items() if units > 1] == [
        "T_1/lean_1/P",
        "T_1/lean_2/P",
    ]
    spared = (1 - (1 - 0.99 * 0.95) ** 2) * COLUMN
    assert two.failure_probability == pytest.approx(1 - spared * train(2))


def test_the_least_cost_may_be_a_whole_assembly(site):
    goal = train(3) * train(2) - 1e-9
    best = plantrel.redundancy(trains(site), min_reliability=goal, only=["T/lean"])
    assert (best.used["units"], best.optimal) == (12, True)
    assert best.reliability == pytest.approx(train(3) * train(2))


SECTIONS = """\
common_causes:
  flood: {members: [T/lean_1/P, T_2/lean_2/P], beta: 10%}
maintenance:
  overhaul: {assets: [T/lean_1], every: 100, duration: 1, stagger: 10}
scenarios:
  fire: {fails: [T/lean]}
hazards:
  quake:
    fragilities: {T/lean_1/M: {median: 1, beta: 0.5}, T_2: {median: 2, beta: 0.5}}
uncertainty:
  types.pump.failure_probability: {uniform: [0.05, 0.15]}
  stations.T.series.C.failure_probability: {uniform: [0.0005, 0.0015]}
"""


@pytest.mark.parametrize(("only", "new"), [("T_1/lean", "T_1/lean_3"), ("T_1", "T_1_2/lean_1")])
def test_a_copy_joins_all_that_names_its_original(site, only, new):
    plant = trains(site, SECTIONS)
    after = written(site, plantrel.layout(plant, add=1, only=[only]))
    assert f"{new}/P" in after.common_causes[0].members
    assert new in after.shutdowns[0].subjects
    assert f"{new}/P" in after.scenarios["fire"].fails
    before, now = (each.hazards["quake"].fragilities for each in (plant, after))
    assert now == {**before, f"{new}/M": before["T_1/lean_1/M"]}
    columns = [name for name in after.assets if name.endswith("/C")]
    drawn = yaml.safe_load(after.source.text)["uncertainty"]
    assert len(drawn["stations.T_1.series.C.failure_probability"]["also"]) == len(columns) - 1


def test_a_removed_assembly_frees_its_parts_and_is_forgotten(site):
    plant = trains(site, SECTIONS).with_target(50)
    best = plantrel.layout(plant, add=1, remove=1)
    after = written(site, best)
    assert best.failure_probability == pytest.approx(failure(after))
    assert not any(name.startswith(f"{best.removed[0]}/") for name in after.ids)
    assert best.used["units"] == len(after.equipment)


def test_another_target_leaves_the_shares_of_parts_alone():
    text = """\
stages: [a]
target: 100
types: {half: {capacity: 50%, failure_probability: 0.1}}
stations:
  A: {stage: a, type: half}
  B: {stage: a, capacity: 60%, parallel: {x: half, y: {capacity: 50%, failure_probability: 0.2}}}
"""
    best = plantrel.layout(plantrel.loads(text).with_target(80), add=1, only=["B/y"])
    assert best.failure_probability == pytest.approx(1 - 0.9 * (1 - 0.1 * 0.2**2))
    assert failure(plantrel.loads(best.plant_file)) == pytest.approx(best.failure_probability)


def test_a_candidate_may_be_an_assembly():
    text = STRINGS + "candidates: {third: {stations: {N: {stage: k, type: string, capacity: 50}}}}"
    best, up = plantrel.layout(plantrel.loads(text), limits={"cost": 126}), 0.72
    assert (best.added, best.used["cost"]) == (("third",), 126)
    assert best.failure_probability == pytest.approx(1 - 0.99 * (up**3 + 3 * up**2 * (1 - up)))


@pytest.mark.parametrize(
    ("part", "more", "reason"),
    [
        ("{type: p, in_series: 2}", "", "`in_series`"),
        ("p", "common_causes: {c: {members: [A, B], beta: 0.1}}", "by their path"),
        ("{type: p, count: 2, common_cause: {alpha: [0.9, 0.1]}}", "", "alpha"),
        ("{parallel: {a: p, b: p}, standby: {running: 1}}", "", "`standby`"),
        ("p, x_1: p", "", "may be taken"),
    ],
)
def test_what_cannot_be_copied_is_named_with_the_reason(part, more, reason):
    station = f"{{stage: a, capacity: 1, series: {{x: {part}}}}}"
    text = "stages: [a]\ntarget: 2\ntypes: {p: {failure_probability: 0.1}}\n"
    plant = plantrel.loads(f"{text}stations: {{A: {station}, B: {station}}}\n{more}")
    notes = plantrel.layout(plant, add=1, only=["A/x"]).notes
    assert any(re.search(f"{reason}.*: A/x\\b", note) for note in notes)


@pytest.mark.parametrize("output", ["site/new.yaml", "new.yaml", "new.json"])
def test_the_written_plant_finds_its_included_files(run, site, output):
    run("layout", "site/plant.yaml", "--add", 1, "--only", "T_1/lean", "--write", output)
    assert failure(plantrel.load(output)) == pytest.approx(1 - train(3) * train(2))


def test_another_folder_needs_a_copy_of_the_included_files(run, site):
    Path("other").mkdir()
    command = "redundancy", "site/plant.yaml", "--spares", 2, "--only", "T/lean", "--write"
    assert "first copy" in run(*command, "other/new.yaml", status=2).stderr
    shutil.copytree(site / "data", "other/data")
    run(*command, "other/new.yaml")
    assert failure(plantrel.load("other/new.yaml")) == pytest.approx(1 - train(3) ** 2)


def test_an_included_type_that_is_set_is_written_only_in_its_own_units(site):
    changed = {"types.pump.failure_probability": 0.2}
    best = plantrel.layout(plantrel.load(site / "plant.yaml", changed), add=1)
    assert [*yaml.safe_load(best.plant_file)["types"]] == ["pump"]
    (site / "data/types.yaml").write_text(DATA + "units: {time: d}")
    (site / "plant.yaml").write_text(TRAINS + "units: {time: h}")
    with pytest.raises(plantrel.PlantrelError, match="other `units`"):
        plantrel.layout(plantrel.load(site / "plant.yaml", changed), add=1)


def test_an_included_file_is_never_overwritten(run, site):
    run("layout", "site/plant.yaml", "--add", 1, "--write", "site/data/types.yaml", status=2)
    assert (site / "data/types.yaml").read_text() == DATA


@pytest.mark.parametrize("objective", ["reliability", "production"])
def test_the_lng_plant_gains_most_from_a_third_train(objective):
    plant = plantrel.load("lng_plant")
    best = plantrel.layout(plant, add=1, objective=objective)
    assert best.optimal
    assert best.failure_probability == pytest.approx(
        failure(plantrel.load("lng_plant", {"stations.train.count": 3}))
    )
