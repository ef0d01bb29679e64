"""Known answers, names, messages and written files for `count`, percentages and `modes`."""

import pytest
import yaml

import plantrel
from tests.helpers import build, close, failing, parallel, problems

TRAIN = """\
units: {flow: t/h, time: h}
stages: [wells, compression]
target: 100
types:
  compressor:
    capacity: 50%
    uses: {cost: 5}
    modes:
      trip: {failure_rate: 6/y, mttr: 4 h}
      seal:
        weibull: {shape: 2, scale: 3 y}
        delay: 1 d
        repair_time: {lognormal: {mean: 96 h, sigma: 0.6}}
      fouling: {failure_rate: 120 per 1e6 h, mttr: 24 h, capacity_ratio: 0.8}
stations:
  W: {stage: wells, capacity: 200}
  K: {stage: compression, type: compressor, count: 3}   # the trains
edges:
  line: {from: W, to: K}
"""
TWO_MODES = {"modes": {"a": {"mttf": 90, "mttr": 10}, "b": {"mttf": 400, "mttr": 100}}}


def train(more=""):
    return plantrel.loads(TRAIN + more)


def failure(plant):
    return plantrel.reliability(plant).failure_probability


def test_three_halves_have_the_published_production_availability():
    plant = build(parallel({"capacity": "50%", "count": 3, "failure_rate": 0.001, "mttr": 100}))
    assert plantrel.availability(plant).production_availability == pytest.approx(0.987979, abs=1e-6)


def test_the_trains_against_a_closed_form():
    stopped = [6 / 8760 * 4, 120 / (3 * 8760 * 0.886226925452758)]
    runs, clean = 1 / ((1 + stopped[0]) * (1 + stopped[1])), 1 / (1 + 120e-6 * 24)
    assert failure(train()) == close(1 - runs**3 - 3 * (1 - runs) * (runs * clean) ** 2, 1e-8)


@pytest.mark.parametrize(
    ("name", "flow"),
    [("K", 0), ("K_1", 100), ("K/seal", 0), ("K/fouling", 120), ("K_2/fouling", 140)],
)
def test_what_each_name_holds_failed(name, flow):
    assert plantrel.max_flow(train().with_failed(name)).max_flow == flow


def test_another_target_does_not_move_a_percentage(run):
    assert run.json("maxflow", run.write("p.yaml", TRAIN), "--target", "120")["max_flow"] == 150
    run("layout", "p.yaml", "--target", "120", "--add", "1", "--write", "more.yaml")
    assert run.json("maxflow", "more.yaml")["max_flow"] == 200


def test_a_cause_of_whole_assets_strikes_in_each_mode():
    plant = train("common_causes: {cc: {members: [K], beta: 0.1}}")
    assert plantrel.cut_sets(plant).single_points == ("cc/trip", "cc/seal")
    assert plantrel.max_flow(plant.with_failed("cc/fouling")).max_flow == 120
    assert plantrel.max_flow(plant.with_failed("cc")).max_flow == 0
    one = train("common_causes: {cc: {members: [K/trip], beta: 0.1}}")
    assert plantrel.cut_sets(one).single_points == ("cc",)


def test_a_scenario_takes_the_repair_of_the_mode_that_it_names_or_else_the_slowest():
    scenarios = {"whole": {"fails": ["s0"]}, "a": {"fails": ["s0/a"]}, "b": {"fails": ["s0/b"]}}
    plant = build(parallel(TWO_MODES, scenarios=scenarios))
    whole, first, second = (plantrel.resilience(plant, name) for name in scenarios)
    assert whole.recovery_time == second.recovery_time == close(10 * first.recovery_time)
    assert "slowest" in " ".join(whole.notes)
    assert "slowest" not in " ".join(first.notes)


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ({}, 1 - 0.9 * 0.8),
        ({"modes": {"a": {"mttf": 40}}}, 1 - 0.8 * 0.8),
        ({"modes": {"c": failing(0.5)}}, 1 - 0.9 * 0.8 * 0.5),
        ({"mttr": 10}, 1 - 0.9 * 40 / 41),
        ({"mttr": 10, "modes": {"b": {"mttr": 400}}}, 1 - 0.9 * 0.5),
        (failing(0.3), 0.3),
    ],
)
def test_an_entry_amends_the_modes_of_its_type(own, expected):
    assert failure(build(parallel({"type": "t", **own}, types={"t": TWO_MODES}))) == close(expected)


def test_a_repair_beside_the_modes_serves_those_that_have_none():
    modes = {"a": {"weibull": {"shape": 1, "scale": 90}}, "b": {"mttf": 400, "mttr": 100}}
    assert failure(build(parallel({"modes": modes, "mttr": 10}))) == close(1 - 0.9 * 0.8)


@pytest.mark.parametrize(
    ("plant", "remedy"),
    [
        (parallel({"count": 0}), "1 to 1000"),
        (parallel({"capacity": "3 x 50%"}), "`count: 3` beside `capacity: 50%`"),
        (parallel({"capacity": "100 t/h"}), "write 100 alone"),
        (parallel({"capacity_ratio": 0.5}), "did you mean modes?"),
        (parallel({"count": 2}, variables={"s0_2": {}}), "already used for a part of s0"),
        (parallel({"count": 2, **failing(0.1)}, {"variable": "s0"}), "name s0_1"),
        (
            parallel({"count": 2}, junctions=["j"], edges={"e": {"from": "s0_1", "to": "j"}}),
            "to that",
        ),
        (parallel(TWO_MODES | failing(0.1)), "keep one"),
        (parallel({"modes": {}}), "list some"),
        (parallel({"modes": {"a": {"mttr": 1}}}), "s0/a never fails"),
        (parallel({"modes": {"a": {"mttf": 9, "delay": 1}}}), "add `mttr`"),
        (parallel({"modes": {"a": {"mttf": 9, "ratio": 1}}}), "capacity_ratio"),
        (parallel(TWO_MODES, {"needs": ["s0/c"]}), "did you mean"),
        (parallel(TWO_MODES | {"installed": 2}, {"needs": ["s0/a"]}), "name it whole"),
        (parallel(TWO_MODES, joint_failures=[{"variables": ["s0"], "probability": 0}]), "name one"),
        (
            parallel(
                TWO_MODES, failing(0.1), common_causes={"c": {"members": ["s0", "s1"], "beta": 0.1}}
            ),
            "one mode of each",
        ),
        (
            {"process": {"products": ["m"], "units": {"u": {"outputs": ["m"], "capacity": 5}}}},
            "50%",
        ),
    ],
)
def test_mistakes(plant, remedy):
    (problem,) = problems(plant)
    assert remedy in problem.message


@pytest.mark.parametrize(
    ("plant", "code", "words"),
    [
        (parallel(failing(0.1, capacity="50%", installed=3)), "target-above-flow", "`count: 3`"),
        (parallel({"capacity": "33.3%", "count": 3}), "target-above-flow", "33.34%"),
        (
            {
                "process": {
                    "products": ["m"],
                    "units": {"u": failing(0.1, outputs=["m"], capacity="50%", installed=3)},
                }
            },
            "target-above-flow",
            "`count: 3`",
        ),
        (parallel({"failure_rate": 12, "mttr": 24, "count": 3}), "implausible", "per 1e6 h"),
        (parallel({"failure_rate": 12}, mission_time=8760), "implausible", "per 1e6 h"),
        (parallel(failing(0.99)), "implausible", "swapped"),
        (
            parallel({"mttf": 1e9, "repair_time": {"lognormal": {"mean": 96, "sigma": 8}}}),
            "implausible",
            "not a time",
        ),
        (
            {
                "process": {
                    "products": ["m"],
                    "units": {
                        "u": {"outputs": ["m"], "modes": {"a": failing(0.1, capacity_ratio=0.5)}}
                    },
                }
            },
            "no-capacity",
            "100%",
        ),
    ],
)
def test_warnings(plant, code, words, run):
    (problem,) = run.json("check", run.write("p.json", plant), "--strict", status=1)["problems"]
    assert (problem["code"], words in problem["message"]) == (code, True)
    run("check", run.write("p.json", plant | {"ignore_warnings": [code]}), "--strict")


class TestWrittenFiles:
    def test_a_copy_raises_the_count_and_changes_nothing_else(self):
        written = plantrel.layout(train(), add=1).plant_file
        assert written.endswith(TRAIN.replace("count: 3", "count: 4"))

    def test_a_removal_lowers_it(self):
        written = plantrel.layout(train(), remove=1, only=["K"]).plant_file
        assert written.endswith(TRAIN.replace("count: 3", "count: 2"))

    @pytest.mark.parametrize("longhand", [False, True])
    def test_a_scenario_on_them_all_strikes_a_copy_however_it_is_written(self, longhand):
        cause = "common_causes: {cc: {members: [K_1, K_2], beta: 0.1}}\n" * longhand
        plant = train(cause + "scenarios: {all: {fails: [K]}, one: {fails: [K_1/trip]}}")
        improved = plantrel.loads(plantrel.layout(plant, add=1).plant_file)
        assert [len(scenario.fails) for scenario in improved.scenarios.values()] == [4, 1]
        assert ("K" not in improved.groups) == longhand

    def test_a_count_does_not_grow_into_an_id_that_is_taken(self):
        result = plantrel.layout(train("junctions: [K_4]"), add=1, only=["K"])
        assert failure(plantrel.loads(result.plant_file)) == close(result.failure_probability)

    def test_equal_spares_stay_on_the_entry(self):
        written = plantrel.redundancy(train(), spares=3, only=["K"]).plant_file
        entry = yaml.safe_load(written)["stations"]["K"]
        assert (entry["count"], entry["installed"]) == (3, 2)

    @pytest.mark.parametrize("typed", [False, True])
    def test_unequal_spares_are_written_out_with_all_that_named_the_count(self, typed):
        more = "common_causes: {cc: {members: [K/trip], beta: 0.1}}\nscenarios: {all: {fails: K}}\n"
        text = (
            TRAIN.replace(", count: 3", "").replace("50%", "50%\n    count: 3") if typed else TRAIN
        )
        result = plantrel.redundancy(plantrel.loads(text + more), spares=1, only=["K_2"])
        data = yaml.safe_load(result.plant_file)
        assert data["stations"]["K_2"]["installed"] == 2
        assert data["scenarios"]["all"]["fails"] == ["K_1", "K_2", "K_3"]
        assert failure(plantrel.loads(result.plant_file)) == close(result.failure_probability)

    def test_a_position_whose_mode_is_needed_alone_gets_no_spare_and_says_so(self):
        result = plantrel.redundancy(
            build(parallel(TWO_MODES, failing(0.1, needs=["s0/a"]))), spares=1
        )
        assert (result.units, "one of their modes: s0" in result.notes[0]) == (
            {"s0": 1, "s1": 2},
            True,
        )

    def test_a_removal_frees_what_only_it_needs_and_leaves_no_trace(self):
        plant = parallel(
            failing(0.1),
            failing(0.1, needs=["fan"]),
            variables={"fan": failing(0.5, uses={"cost": 7})},
            common_causes={"c": {"members": ["s0", "s1"], "beta": 0.1}},
            joint_failures=[{"variables": ["s0", "s1"], "probability": [0, 1]}],
            scenarios={"trip": {"fails": ["s1"]}},
        )
        result = plantrel.layout(build(plant), remove=1, limits={"cost": 0})
        assert result.removed == ("s1",)
        assert "the scenario trip, 1 of the `joint_failures`" in result.notes[0]
        assert "s1" not in result.plant_file
        assert "fan" not in result.plant_file


@pytest.mark.parametrize("installed", [1, 2])
@pytest.mark.parametrize(
    "command",
    [
        *("reliability", "maxflow", "mc --samples 999", "birnbaum", "cutsets", "bounds", "hazard"),
        *("availability --until 1y", "resilience", "resilience --failures 2", "check --strict"),
        *(
            "redundancy --spares 2",
            "layout --add 1",
            "compare p.yaml",
            "export",
            "report -o r.html",
        ),
        *("draw", "draw --show importance", "draw --show flows --fail K_1"),
    ],
)
def test_every_command_takes_them(command, installed, run):
    more = (
        "common_causes: {cc: {members: [K], beta: 0.1}}\n"
        "scenarios: {two: {fails: [K_1, K_2/seal]}}\n"
        "hazards: {quake: {fragilities: {compressor: {median: 1, beta: 0.4}}}}\n"
    )
    name, *options = command.split()
    text = TRAIN.replace("count: 3", f"count: 3, installed: {installed}") + more
    assert "warning" not in run(name, run.write("p.yaml", text), *options).stderr


class TestOverrides:
    def test_a_dotted_key_amends_a_mode_of_the_type(self, run):
        file, rate = run.write("p.yaml", TRAIN), "modes.trip.failure_rate"
        own, shared = (
            plantrel.load(file, {f"{at}.{rate}": "9/y"})
            for at in ("stations.K", "types.compressor")
        )
        assert failure(own) == close(failure(shared)) != failure(train())

    @pytest.mark.parametrize(("key", "warns"), [("types.compressor", True), ("stations.K", False)])
    def test_a_repair_that_no_mode_takes_is_flagged(self, key, warns, run):
        result = run("reliability", run.write("p.yaml", TRAIN), "--set", f"{key}.mttr=1000h")
        assert ("overruled" in result.stderr) == warns

    def test_a_new_target_resizes_percentages_and_says_so(self, run):
        larger = plantrel.load(run.write("p.yaml", TRAIN), {"target": 120})
        assert "Capacities in %" in plantrel.max_flow(larger).notes[0]
        assert [change.id for change in plantrel.compare(train(), larger).changes] == [
            "target",
            "K",
        ]


@pytest.mark.parametrize(
    "life", [{"weibull": {"shape": 1, "scale": 90}}, {"mttf": 90, "type": "t"}]
)
def test_a_repair_that_is_lost_with_the_types_life_is_pointed_out(life):
    types = {"t": TWO_MODES, "plain": {"mttf": 90, "mttr": 10}}
    plant = build(parallel({"type": "plain"} | life, types=types, mission_time=9))
    assert "Nothing repairs s0" in plantrel.reliability(plant).notes[0]


def test_a_limit_on_what_only_a_candidate_uses(run):
    new = {"stations": {"n": {"stage": "only", "capacity": 1, "uses": {"cost": 6}}}}
    file = run.write("p.json", parallel(failing(0.1), candidates={"new": new}))
    assert run.json("layout", file, "--limit", "cost=5")["used"]["cost"] == 0


def test_a_scenario_on_a_cause_that_only_candidates_have():
    new = {"stations": {"n": {"stage": "only", "capacity": 1, "count": 2, **TWO_MODES}}}
    data = parallel(TWO_MODES, candidates={"new": new}, scenarios={"trip": {"fails": ["c"]}})
    with pytest.raises(plantrel.InputError, match="until a candidate is built"):
        plantrel.resilience(build(data | {"common_causes": {"c": {"members": ["n"], "beta": 0.1}}}))


def test_a_candidate_goes_with_the_only_maker_of_its_input():
    units = {"A": failing(0.1, outputs=["p"]), "B": failing(0.5, outputs=["p", "w"])}
    candidates = {"new": {"units": {"N": {"inputs": ["w"], "outputs": ["p"]}}}}
    plant = build({"process": {"products": ["p"], "units": units}, "candidates": candidates})
    assert "the candidate new" in plantrel.layout(plant, add=0, remove=1).notes[0]


def test_a_count_of_one_in_a_cause_of_its_own_can_be_removed():
    cause = {"c": {"members": ["s0"], "beta": 0.1}}
    plant = build(parallel(failing(0.5, count=1), failing(0.1), common_causes=cause))
    assert plantrel.layout(plant, remove=1).removed == ("s0_1",)
