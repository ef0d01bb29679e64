"""Published and independently computed values."""

import pytest

import plantrel
from benchmarks import plants as large
from tests.helpers import build, close


@pytest.mark.parametrize(
    ("name", "intact", "failure"),
    [
        ("didactic", 1, 0.391929165739),
        ("pressure_regulation", 145, 0.232713764180),
        ("pressure_regulation_expanded", 145, 0.183365089480),
        ("gas_supply", 1, 0.183856171667),
        ("gas_supply_earthquake", 1, 0.183856171667),
        ("air_separation", 1, 0.775766088),
        ("reforming", 1, 1 - 0.00902133),
        ("block_diagram", 1, 1 - 0.9**3 * (1 - 0.1**3)),
    ],
)
def test_shipped_plants(name, intact, failure):
    plant = plantrel.load(name)
    digits = 1e-8 if name == "reforming" else 1e-9
    assert plantrel.max_flow(plant).max_flow == intact
    assert plantrel.reliability(plant).failure_probability == pytest.approx(failure, abs=digits)
    sampled = plantrel.monte_carlo(plant, plantrel.Sampling(samples=100_000))
    assert abs(sampled.failure_probability - failure) < 4 * sampled.std_error


def test_the_lng_terminal_has_its_closed_form():
    def two_of_three(q):
        return (1 - q) ** 3 + 3 * q * (1 - q) ** 2

    works = 0.999 * two_of_three(0.05) * 0.99 * (1 - 0.03**2) * two_of_three(0.03) * (1 - 0.01**2)
    assert plantrel.reliability(plantrel.load("lng_terminal")).reliability == close(works)


def test_a_process_graph_says_what_stops(run):
    assert "C8, C9, C11, C12" in run("reliability", "lng_terminal", "--fail", "C8,C9").stdout
    result = plantrel.max_flow(plantrel.load("lng_terminal").with_failed("C8", "C9"))
    assert result.stopped_units == ("C8", "C9", "C11", "C12")
    assert set(result.lost_materials) == {"pumped_water", "natural_gas"}


@pytest.mark.parametrize(("failed", "flow"), [(("n9", "e9"), 1), (("n9", "e4"), 0.5)])
def test_the_fault_tree_misses_what_the_flow_model_sees(failed, flow):
    assert plantrel.max_flow(plantrel.load("didactic").with_failed(*failed)).max_flow == flow
    assert plantrel.max_flow(plantrel.load("didactic_fault_tree").with_failed(*failed)).meets_target


def test_birnbaum_of_the_gas_plant():
    found = {
        row.id: row.birnbaum for row in plantrel.importance(plantrel.load("gas_supply")).variables
    }
    tiers = {
        0.84138539: "X30 X33 X35 X46 X61 X87",
        0.14996649: "X29 X83 X86",
        0.06038072: "X62",
        0.04695107: "X1 X2 X31 X32",
    }
    for value, names in tiers.items():
        assert [found[name] for name in names.split()] == pytest.approx(
            [value] * len(names.split()), abs=1e-8
        )
    assert list(found)[:6] == tiers[0.84138539].split()


@pytest.mark.parametrize(
    ("name", "masses"),
    [
        (
            "gas_supply",
            {0: 0.1838561333, 0.25: 3.83e-8, 0.5: 0.2723495007, 0.75: 2.144e-7, 1: 0.5437941132},
        ),
        (
            "pressure_regulation",
            {0: 0.1167131195, 55: 0.1160006447, 90: 0.1432148042, 145: 0.6240714316},
        ),
    ],
)
def test_flow_distributions(name, masses):
    levels = plantrel.reliability(plantrel.load(name)).distribution
    assert {level.flow: level.probability for level in levels} == pytest.approx(masses, abs=1e-10)


def test_the_papers_improved_layout():
    data = large.shipped("gas_supply")
    for section in ("stations", "edges"):
        for name, entry in list(data[section].items()):
            if entry["variable"] in ("X30", "X33", "X35", "X46", "X61", "X87"):
                copy = {key: value for key, value in entry.items() if key != "variable"}
                sharing = {"parallel_to": name} if section == "stations" else {}
                data[section][f"{name}b"] = copy | sharing | {"failure_probability": 0.03}
    plant = build(data).with_failed(*(f"X{k}" for k in range(22, 28)))
    assert plantrel.reliability(plant).failure_probability == pytest.approx(0.0254815883, abs=1e-10)


def test_the_gas_plant_as_its_table_prints_it():
    data = large.shipped("gas_supply")
    for edge in data["edges"].values():
        edge["carries"] = (
            edge["carries"][0] if isinstance(edge["carries"], list) else edge["carries"]
        )
    result = plantrel.reliability(build(data))
    assert (result.intact_flow, round(result.failure_probability, 4)) == (0.75, 0.2448)


@pytest.mark.parametrize(
    ("data", "failure"),
    [
        (large.in_a_row("gas_supply", 10, 0.003), 0.167147510245),
        (large.grid(3, 0.1), 0.027497828593),
        (large.grid(6, 0.1), 0.0243550047148),
        (large.grid(8, 0.1), 0.0243387355179),
        (large.grid(6, 1e-4), 2.00040003e-8),
        (large.parallel_units(40, 3, 0.1), 1 - 0.999**40),
    ],
)
def test_larger_plants(data, failure):
    result = plantrel.reliability(build(data), method="exact")
    assert result.failure_probability == close(failure, 3e-9)


@pytest.mark.slow
def test_a_hundred_gas_plants_in_a_row():
    result = plantrel.importance(build(large.in_a_row("gas_supply", 100, 0.0003)))
    assert (result.method, len(result.variables)) == ("exact", 8898)
    assert result.failure_probability == close(0.164977226411)


def test_a_ten_by_ten_grid_is_exact():
    result = plantrel.reliability(build(large.grid(10, 0.1)), distribution=False)
    assert result.method == "exact"
    assert 0.0243383 < result.failure_probability < 0.0243387355  # a little below the 8 x 8 grid's
