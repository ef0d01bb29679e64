"""Balances and `--product` as users meet them: commands, messages and written files."""

import json
from pathlib import Path

import pytest

import plantrel
from tests.helpers import build, close, failing, problems

PLATFORM = (Path(__file__).parents[2] / "plants/offshore_platform.yaml").read_text("utf-8")
STUDY = PLATFORM + (
    "common_causes: {cc: {members: [G], beta: 0.1}}\n"
    "scenarios: {one: {fails: [K_1]}}\n"
    "hazards: {storm: {fragilities: {K: {median: 1, beta: 0.4}}}}\n"
    "requirements: {min_flow: 20}\n"
)
TOWNS = {
    "stages": ["make", "use"],
    "target": 10,
    "stations": {
        "G": {"stage": "make", "capacity": 5, "count": 2, "mttf": 90, "mttr": 10},
        "north": {"stage": "use", "capacity": 4},
        "south": {"stage": "use", "capacity": 6},
    },
}


def balance(materials=(), **units):
    units = {"R": {"inputs": {"a": 2}, "outputs": {"p": 1, "w": 1}, "capacity": 10}} | units
    process = {"raw": ["a"], "products": ["p"], "units": units}
    return {"process": process | {"materials": {"p": {"demand": 10}, **dict(materials)}}}


@pytest.mark.parametrize("product", ["", "--product gas", "--target 150"])
@pytest.mark.parametrize(
    "command",
    [
        *("reliability", "maxflow", "mc --samples 999", "birnbaum", "cutsets", "bounds", "hazard"),
        *("availability --until 1y", "resilience --failures 2", "redundancy --spares 2"),
        *("layout --add 1", "compare p.yaml", "export", "draw --show importance", "draw"),
    ],
)
def test_every_command_takes_a_balance(command, product, run):
    name, *options = f"{command} {product}".split()
    assert "warning" not in run(name, run.write("p.yaml", STUDY), *options).stderr


def test_the_gate_and_the_report(run):
    run("check", run.write("p.yaml", STUDY), "--strict")
    run("report", "p.yaml", "-o", "r.html")
    gas = run.json("availability", "p.yaml", "--product", "gas")["production_availability"]
    assert f"{gas:.6g}" in run.read("r.html").partition("Each product")[2]


def test_what_limits_the_platform_with_one_compressor(run):
    result = run.json("maxflow", "offshore_platform", "--fail", "K_1")
    assert {row["id"]: row["delivered"] for row in result["products"]} == close(
        {"oil": 125 / 3, "gas": 13.5}
    )
    assert [row["ids"] for row in result["limits"][:2]] == [["K_1", "K_2"], ["wet_gas"]]
    assert next(row for row in result["materials"] if row["id"] == "wet_gas")["surplus"] == 10


def test_a_product_that_is_over_the_budget_is_named():
    result = plantrel.availability(plantrel.load("offshore_platform"), memory_mb=0.05)
    sampled = [row.id for row in result.products if row.interval]
    assert (result.method, sampled) == ("exact", ["oil", "gas"])
    assert any("oil, gas alone" in note for note in result.notes)


def test_a_scenario_loses_what_the_balance_does():
    result = plantrel.resilience(plantrel.loads(STUDY))
    assert result.min_performance == close((180 + 1 / 6) / 227.6)


@pytest.mark.parametrize("method", ["--method sampled", "--memory 0.001"])
def test_sampling_brackets_the_exact_figures(method, run):
    result = run.json("availability", "offshore_platform", "--samples", "1e5", *method.split())
    assert result["interval"][0] < 0.880583 < result["interval"][1]
    for row, exact in zip(
        [result, *result["products"]], (0.971059, 0.975912, 0.941914), strict=True
    ):
        assert row["production_interval"][0] < exact < row["production_interval"][1]


@pytest.mark.parametrize(
    ("plant", "remedy"),
    [
        (
            balance(S={"inputs": {"x": 1}, "outputs": {"p": 1}, "capacity": 1}),
            "no raw material or unit output x",
        ),
        (balance(S={"inputs": ["a"], "outputs": ["p"]}), "lacks `capacity`"),
        (balance(S={"inputs": {"a": -1}, "outputs": ["p"], "capacity": 1}), "0 or more"),
        (balance(S={"inputs": ["w"], "capacity": "50%"}), "give its capacity as a rate"),
        (balance({"p": {}}), "give every product a `demand`"),
        (balance({"w": {"demand": 1}}), "is not in `products`"),
        (balance({"w": {"supply": 1}}), "is not in `raw`"),
        (balance({"w": {"at_least": 2}}), "remove `at_least`"),
        (balance({"w": {"surplus": "lots"}}), "any"),
        (
            balance(
                A={"inputs": {"w": 1}, "outputs": {"x": 2}, "capacity": 1},
                B={"inputs": {"x": 1}, "outputs": {"w": 1}, "capacity": 1},
            ),
            "the loop of A, B makes",
        ),
        ({"process": balance()["process"] | {"products": ["p", "w"]}}, "w lacks a `demand`"),
    ],
)
def test_mistakes(plant, remedy):
    (problem,) = problems(plant)
    assert remedy in problem.message
    assert problem.line > 1


@pytest.mark.parametrize(
    ("plant", "reason"),
    [
        (balance({"a": {"supply": 19}}), "a is short"),
        (balance({"w": {"surplus": 9}}), "w has nowhere to go"),
        (balance(T={"inputs": ["w"], "capacity": 4}), "w has nowhere to go"),
        (balance({"p": {"demand": 11}}), "raise the `capacity` of R"),
    ],
)
def test_an_intact_shortfall_names_its_cause(plant, reason, run):
    (problem,) = run.json("check", run.write("p.json", plant))["problems"]
    assert reason in problem["message"]


def test_an_outlet_that_would_hardly_help_is_not_offered_as_the_cause(run):
    warning = run("maxflow", "offshore_platform", "--set", "process.materials.gas.demand=31").stderr
    assert "nowhere" not in warning
    assert "raise the `capacity`" in warning


def test_a_candidate_that_uses_a_by_product_leaves_its_outlet_open():
    data = balance(R=failing(0.1, inputs={"a": 2}, outputs={"p": 1, "w": 1}, capacity=9))
    user = failing(0.2, inputs=["w"], outputs=["p"], capacity=1)
    result = plantrel.layout(build(data | {"candidates": {"more": {"units": {"U": user}}}}))
    assert (result.added, result.failure_probability) == (("more",), close(1 - 0.9 * 0.8))


def test_a_removal_that_gives_up_a_product_says_so():
    data = balance({"q": {"demand": 1}}, Q={"inputs": ["a"], "outputs": ["q"], "capacity": 1})
    data["process"]["products"] = ["p", "q"]
    result = plantrel.layout(build(data).with_target(10), remove=1)
    assert (result.removed, "gives up q" in result.notes[0]) == (("Q",), True)
    assert plantrel.loads(result.plant_file).target == 11


def test_less_demand_is_an_easier_yardstick_even_at_a_higher_price():
    changes = {"process.materials.gas.demand": 20, "process.materials.gas.value": 2}
    before, after = (plantrel.load("offshore_platform", each) for each in ({}, changes))
    assert "less is demanded of gas" in plantrel.compare(before, after).regressions


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (balance(S={"inputs": ["a"], "outputs": ["pp"], "capacity": 1}), "nothing uses pp"),
        ({"process": balance()["process"] | {"raw": ["a", "p"]}}, "p is raw as well"),
    ],
)
def test_slips_that_would_flatter_or_idle_the_plant(plant, words, run):
    (problem,) = run.json("check", run.write("p.json", plant))["problems"]
    assert words in problem["message"]


def test_a_unit_that_just_meets_its_demand_is_no_limit():
    data = balance({"q": {"demand": 2}}, Q={"inputs": ["a"], "outputs": ["q"], "capacity": 1})
    data["process"]["products"] = ["p", "q"]
    assert plantrel.max_flow(build(data)).bottleneck == ("Q",)


def test_deleting_the_only_user_of_a_waste_is_no_improvement():
    before = build(balance(T=failing(0.1, inputs=["w"], capacity=10)))
    assert "may now be dumped: w" in plantrel.compare(before, build(balance())).regressions[0]


def test_set_can_limit_a_material_that_has_no_entry():
    plant = plantrel.load("offshore_platform", {"process.materials.well_fluid.supply": 50})
    assert plantrel.max_flow(plant).max_flow == close(113.8)


class TestOneProduct:
    def test_it_is_named_and_the_plants_requirements_are_not_held_against_it(self, run):
        run("report", run.write("p.yaml", STUDY), "--product", "gas", "-o", "r.html")
        assert "are not judged here" in run.read("r.html")
        assert "gas alone" in run("export", "p.yaml", "--product", "gas").output
        assert (
            "gas alone"
            in run("reliability", "p.yaml", "--product", "gas", "--format", "csv").output
        )

    def test_other_consumers_are_no_bottleneck(self):
        assert plantrel.max_flow(build(TOWNS).with_product("north")).bottleneck == ("north",)

    def test_a_consumer_has_first_call(self):
        rows = {row.id: row for row in plantrel.availability(build(TOWNS)).products}
        assert (rows["north"].availability, rows["south"].availability) == close((0.99, 0.81))
        assert rows["south"].production_availability == close(0.81 + 0.18 * 5 / 6)

    def test_a_design_for_a_consumer_keeps_the_files_target(self, run):
        run(
            "layout",
            run.write("p.json", TOWNS),
            "--product",
            "south",
            "--add",
            1,
            "--write",
            "n.yaml",
        )
        assert plantrel.load("n.yaml").target == 10
        assert "--product south" in run.read("n.yaml")

    def test_a_graph_without_demands_must_make_that_product_alone(self):
        units = {name: failing(q, outputs=[name.lower()]) for name, q in (("A", 0.1), ("B", 0.2))}
        plant = build({"process": {"products": ["a", "b"], "units": units}})
        assert plantrel.reliability(plant.with_product("b")).failure_probability == close(0.2)

    @pytest.mark.parametrize(
        ("command", "remedy"),
        [
            ("reliability offshore_platform --product oli", "did you mean oil?"),
            ("reliability p.json --product G", "no last-stage station G"),
            ("layout offshore_platform --product oil --remove 1", "leave out one"),
        ],
    )
    def test_mistakes(self, command, remedy, run):
        run.write("p.json", json.dumps(TOWNS))
        assert remedy in run(*command.split(), status=2).stderr
