"""A design is real for every consumer, and the plant that it writes is the one that it assessed."""

import json
import random
import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import plantrel
from plantrel.cli.main import cli
from tests.balances.random_balances import balances
from tests.equipment.short_forms import short_plants
from tests.helpers import build, close, failing, parallel, series
from tests.oracles import assets_of

SOME = settings(max_examples=settings().max_examples // 4)
SEEDS = st.integers(0, 2**32).map(random.Random)
COMMANDS = (
    "layout --add 2",
    "layout --add 1 --remove 1",
    "layout --remove 1",
    "redundancy --spares 2",
)
WIDE = {"lognormal": {"error_factor": 2}}


def towns(north=(), south=(), target=70):
    stations = {
        "works": failing(0.0001, stage="supply", capacity=100),
        "north": {"stage": "use", "capacity": 45, **dict(north)},
        "south": {"stage": "use", "capacity": 25, **dict(south)},
    }
    edges = {
        "feed": {"from": "works", "to": "A"},
        "to_north": {"from": "A", "to": "north"},
        "AB": {"from": "A", "to": "B", **failing(0.01)},
        "to_south": {"from": "B", "to": "south", **failing(0.01)},
    }
    plant = {"stages": ["supply", "use"], "target": target, "junctions": ["A", "B"]}
    return plant | {"stations": stations, "edges": edges}


def written(result):
    return plantrel.loads(result.plant_file)


class TestConsumers:
    def test_a_pipe_is_copied_and_not_the_other_town(self):
        result = plantrel.layout(build(towns()), add=1)
        assert result.failure_probability == close(1 - 0.9999 * 0.99 * 0.9999)
        assert (result.added, "north, south" in result.notes[0]) == (("AB",), True)

    @pytest.mark.parametrize(
        "data",
        [
            towns(target=60),
            towns(target=90),
            towns({"count": 2}, target=115),
            towns(failing(0.001), failing(0.001)),
            towns(failing(0.001, capacity=35), failing(0.001, capacity=35)),
        ],
    )
    @pytest.mark.parametrize("objective", ["reliability", "production"])
    def test_none_is_copied(self, data, objective):
        added = plantrel.layout(build(data), add=2, objective=objective).added
        assert set(added) <= {"AB", "to_south", "works"}
        notes = plantrel.redundancy(build(data), spares=1, objective=objective).notes
        assert "north" not in " ".join(notes)

    def test_equal_towns_at_the_ends_of_pipes_that_can_fail_are_not_machines(self):
        data = towns(failing(0.001, capacity=35), failing(0.001, capacity=35))
        data["edges"]["to_south"]["from"] = "A"
        data["edges"].pop("AB")
        assert plantrel.layout(build(data | {"junctions": ["A"]}), add=1).added == ("to_south",)

    def test_none_is_removed_and_one_that_is_cut_off_is_named(self):
        with pytest.raises(plantrel.NoDesignError, match="only 0 can be"):
            plantrel.layout(build(towns(target=40)), remove=1, only=["south"])
        notes = plantrel.layout(build(towns(target=40)), remove=1).notes
        assert "gives up south" in " ".join(notes)

    def test_alike_machines_in_the_last_stage_are_copied_with_a_note(self):
        data = series({"capacity": 9}, failing(0.1), target=2)
        data["stations"]["twin"] = data["stations"]["s1"]
        result = plantrel.layout(build(data), add=1)
        assert result.failure_probability == close(0.1**3 + 3 * 0.9 * 0.1**2)
        assert "as equipment" in result.notes[0]
        assert plantrel.layout(build(data | {"target": 1}), add=1).notes == ()

    def test_a_candidate_that_is_one_more_consumer_gets_a_note(self):
        east = {"east": {"stage": "use", "capacity": 25, "parallel_to": "north"}}
        result = plantrel.layout(build(towns() | {"candidates": {"c": {"stations": east}}}))
        assert "takes east as equipment" in " ".join(result.notes)


def test_a_product_that_is_given_up_keeps_its_demand():
    unit = {"inputs": ["feed"], "failure_rate": "1/y", "mttr": "24 h"}
    units = {
        "O": unit | {"outputs": ["oil"], "capacity": 60},
        "G": unit | {"outputs": ["gas"], "capacity": 40},
    }
    materials = {"oil": {"demand": 60}, "gas": {"demand": 40}}
    process = {"raw": ["feed"], "products": ["oil", "gas"], "units": units, "materials": materials}
    result = plantrel.layout(build({"process": process}), remove=1, objective="production")
    again = plantrel.availability(written(result))
    assert [result.production_availability, again.production_availability] == close(
        [0.6 * 365 / 366] * 2
    )


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"K": {"modes": {"trip": failing(0.1), "seal": failing(0.1)}}}, "one of their modes"),
        ({"K": failing(0.1, installed=2, max_units=3)}, ""),
        ({"K": {"mttf": 9, "mttr": 1}}, "standby"),
    ],
)
def test_an_event_that_can_have_no_spare_is_left_alone(more, words):
    gates = {"T": {"or": ["K", "H"]}, "H": {"and": ["K/trip" if "modes" in words else "K", "V"]}}
    data = {"fault_tree": {"top": "T", "gates": gates}, "variables": more | {"V": failing(0.1)}}
    data |= {"standby": {"g": {"members": ["K", "V"], "running": 1}}} if words == "standby" else {}
    result = plantrel.layout(build(data), add=1)
    assert (result.added, words in " ".join(result.notes)) == ((), True)


def test_what_a_design_does_not_mend_gets_a_note():
    pumps = [{"mttf": 9, "mttr": 1}] * 2
    data = parallel(*pumps, target=3, standby={"g": {"members": ["s0", "s1"], "running": 2}})
    assert "raise `running`" in " ".join(plantrel.layout(build(data), add=1).notes)
    joint = [{"variables": ["s0", "s1"], "probability": 0.05}]
    data = series(failing(0.2), failing(0.1), joint_failures=joint)
    assert "of s0 were stated" in " ".join(plantrel.redundancy(build(data), spares=1).notes)


def test_a_copy_keeps_the_silence_of_its_original_and_takes_no_types_name():
    data = series(failing(0.1), types={"s0_2": {}}, ignore_warnings=["implausible:s0"])
    assert "implausible:s0_3" in written(plantrel.layout(build(data), add=1)).silenced_warnings


def spreads(plant):
    """Return each stated probability that is uncertain, with the draw that it follows."""
    drawn = {n: value for value in plant.uncertainty for use in value.uses for n in use.subjects}
    return {
        variable.id: (variable.probabilities[-1], drawn[variable.id].spread)
        for variable in plant.positions
        if variable.id in drawn
    }


class TestUncertainty:
    @SOME
    @given(SEEDS, st.integers(0, 2), st.integers(0, 1))
    def test_each_asset_has_the_draw_of_its_original(self, rng, add, remove):
        names = rng.sample(["P", "P_1", "P_2", "P_1_2", "P_3", "P_2_2"], 4)
        stations = {
            name: failing(
                (k + 1) / 20, stage="ab"[k % 2], capacity=1, **rng.choice([{}, {"count": 2}])
            )
            for k, name in enumerate(names)
        }
        assume(not any(f"{n}_{k}" in names for n in names for k in "12" if "count" in stations[n]))
        lead, follower, alone = (f"stations.{n}.failure_probability" for n in rng.sample(names, 3))
        uncertainty = {lead: {"uniform": [0.01, 0.2], "also": [follower]}, alone: WIDE}
        plant = build(
            {"stages": ["a", "b"], "target": 1, "stations": stations, "uncertainty": uncertainty}
        )
        improved = written(plantrel.layout(plant, add=add, remove=remove))
        before, after = dict(spreads(plant).values()), spreads(improved)
        for variable in improved.positions:  # whose probability tells its original
            chance = variable.probabilities[-1]
            assert after.get(variable.id, (chance, None)) == (chance, before.get(chance))

    def test_a_copy_follows_the_uncertain_fragility_of_its_own_original(self):
        fragile = {"median": 1, "beta": 0.4}
        data = series(failing(0.001), failing(0.1))
        data["stations"]["s0_1"] = data["stations"].pop("s1")
        data["hazards"] = {"q": {"fragilities": {"s0": fragile, "s0_1": fragile}}}
        data["uncertainty"] = {f"hazards.q.fragilities.{n}.median": WIDE for n in ("s0", "s0_1")}
        values = written(plantrel.layout(build(data), add=1)).uncertainty
        assert [[use.keys[1] for use in value.uses] for value in values] == [
            ["s0"],
            ["s0_1", "s0_1_2"],
        ]


class TestDemandTables:
    @pytest.fixture
    def site(self, run):
        for folder in ("site", "site/data", "other"):
            (run.folder / folder).mkdir()
        run.write("site/data/load.csv", "load\n50%\n100%\n80%\n")
        run.write("other/load.csv", "7\n")
        demand = {"file": "data/load.csv", "step": "2 h"}
        run.write("site/p.yaml", parallel(failing(0.1, capacity=10), target=10, demand=demand))
        return plantrel.load("site/p.yaml")

    @pytest.mark.parametrize("command", ["layout --add 1", "redundancy --spares 1"])
    @pytest.mark.parametrize("target", [[], ["--target", 5]])
    @pytest.mark.parametrize("file", ["site/n.yaml", "n.json", "site/data/n.yaml", "other/n.yaml"])
    def test_the_demand_is_the_same_from_any_folder(self, command, target, file, site, run):
        run(*command.split(), "site/p.yaml", *target, "--write", file)
        again = plantrel.load(file)
        assert again.demand == site.demand
        assert bool(again.source.tables) == (not target and "other" not in file)

    def test_a_table_too_long_to_list_is_refused(self, site, run, monkeypatch):
        monkeypatch.setattr("plantrel.plantfile.kept_demand.MAX_BYTES", 99)
        result = run("layout", "site/p.yaml", "--add", 1, "--write", "other/n.yaml", status=2)
        assert "too long" in result.stderr
        assert not (run.folder / "other/n.yaml").exists()


def _with_a_study(data, rng):
    assets = assets_of(data) if "stages" in data else data["process"]["units"]
    some = rng.sample(sorted(assets), min(2, len(assets)))
    data["maintenance"] = {"m": {"assets": some, "every": 100, "duration": 1, "stagger": 5}}
    data["requirements"] = {"max_failure_probability": 0.01}
    section = "process.units" if "process" in data else "stations"
    entries = data["process"]["units"] if "process" in data else data["stations"]
    data["uncertainty"] = {
        f"{section}.{name}.mttr": WIDE for name, entry in entries.items() if "mttr" in entry
    }
    is_balance = any("demand" in m for m in data.get("process", {}).get("materials", {}).values())
    if "stages" in data or is_balance:
        data["demand"] = rng.choice(
            [{"file": "load.csv", "step": 2}, [{"duration": 2, "target": "70%"}]]
        )
    return {key: value for key, value in data.items() if value != {} or key == "edges"}


@SOME
@given(short_plants() | balances(most=4, size=3), SEEDS)
def test_a_design_read_from_another_folder_gives_the_figures_that_it_reported(data, rng):
    data, options = _with_a_study(data, rng), rng.choice(COMMANDS).split()
    is_for_production = "hazards" not in data and rng.random() < 0.7  # a balance, without rates
    options += ["--objective", "production"] if is_for_production else []
    options += ["--target", "0.2"] if "stages" in data and rng.random() < 0.3 else []
    with tempfile.TemporaryDirectory() as here, tempfile.TemporaryDirectory() as there:
        old, new = Path(here, "p.yaml"), Path(there, "new.yaml")
        old.write_text(json.dumps(data))
        Path(here, "load.csv").write_text("load\n50%\n120%\n")
        arguments = [*options, str(old), "--write", str(new), "--format", "json"]
        run = CliRunner().invoke(cli, arguments, catch_exceptions=False)
        assume(run.exit_code != 1)  # no design
        assert run.exit_code == 0, run.output
        plant, improved, reported = plantrel.load(old), plantrel.load(new), json.loads(run.stdout)
    again = plantrel.reliability(improved)
    assert again.failure_probability == close(reported["failure_probability"])
    assert float(improved.target) == (0.2 if "--target" in options else float(plant.target))
    assert (improved.demand, improved.requirements) == (plant.demand, plant.requirements)
    if is_for_production:
        made = again.expected_flow / float(improved.target)
        assert made == pytest.approx(reported["production_availability"], abs=1e-9)
    if "--remove" not in options:
        assert [v.spread for v in improved.uncertainty] == [v.spread for v in plant.uncertainty]
