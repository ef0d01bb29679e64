import itertools
import json
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import plantrel
from benchmarks import plants as large
from tests.helpers import bridge, build, close, failing, parallel, series
from tests.oracles import Enumeration, assets_of
from tests.strategies import plants

TABLE_3 = [
    (110_000, 15, "242211111", 0.05682995, 107_511.98),
    (150_000, 15, "232112112", 0.08785376, 145_161.23),
    (180_000, 15, "222212112", 0.09471154, 157_517.99),
    (35_000, 25, "564311131", 0.15141538, 33_095.95),
    (50_000, 25, "363312223", 0.39220722, 49_953.76),
    (70_000, 25, "443213224", 0.45626689, 68_609.60),
]


def written_failure(result):
    return plantrel.reliability(plantrel.loads(result.plant_file)).failure_probability


@pytest.mark.parametrize(("risk", "units", "design", "reliability", "risk_used"), TABLE_3)
def test_sules_table_3(risk, units, design, reliability, risk_used):
    result = plantrel.redundancy(plantrel.load("reforming"), limits={"risk": risk, "units": units})
    assert result.optimal
    assert "".join(map(str, result.units.values())) == design
    assert result.reliability == pytest.approx(reliability, abs=1e-8)
    assert result.used["risk"] == pytest.approx(risk_used, abs=0.01)
    assert result.risk.maintenance + result.risk.lost_production == close(result.used["risk"])


def every_design(data, rng):
    """Price the plant's variables, and return the failure probability and uses of every design."""
    truth, options = Enumeration(data), {}
    grouped = {m for group in data.get("common_causes", {}).values() for m in group["members"]}
    for name, entry in (assets_of(data) | data.get("variables", {})).items():
        if name not in truth.variables:
            continue
        models = [[float(p) for _, p in truth.variables[name]]]
        prices = [{"cost": rng.choice([0.1, 0.2, 0.7, 1]), "weight": rng.randint(1, 200)}]
        entry |= {"max_units": rng.randint(2, 3), "uses": prices[0]}
        if "failure_probability" in entry and name not in grouped and rng.random() < 0.3:
            models.append([0.95, 0.05])
            prices.append({"cost": 0.5, "weight": rng.randint(1, 200)})
            chances = entry.pop("failure_probability"), 0.05
            entry["choices"] = [failing(q, uses=u) for q, u in zip(chances, prices, strict=True)]
        options[name] = []
        for size in range(1, entry["max_units"] + 1):
            for mix in itertools.combinations_with_replacement(range(len(models)), size):
                tails = [
                    math.prod(sum(models[m][s:]) for m in mix) for s in range(len(models[0]) + 1)
                ]
                uses = {key: sum(prices[m][key] for m in mix) for key in prices[0]}
                options[name].append(
                    ([a - b for a, b in itertools.pairwise(tails)], uses | {"units": size})
                )
    designs = []
    for picks in itertools.product(*options.values()):
        failure = truth.failure(
            **{name: pick[0] for name, pick in zip(options, picks, strict=True)}
        )
        used = {key: round(sum(pick[1][key] for pick in picks), 9) for key in picks[0][1]}
        designs.append((min(float(failure), 1.0), used))  # its sum can round to above 1
    return designs


SMALL = st.one_of(
    plants(most=4),
    st.lists(st.sampled_from([0.1, 0.2, 0.4]), min_size=5, max_size=5).map(
        lambda qs: bridge(*map(failing, qs))
    ),
    st.lists(st.sampled_from([0.1, 0.2, 0.4]), min_size=2, max_size=4).map(
        lambda qs: series(*map(failing, qs))
    ),
)


@given(SMALL, st.integers(0, 10**6))
def test_the_most_reliable_design_matches_exhaustive_search(data, seed):
    rng = random.Random(seed)
    designs = every_design(data, rng)
    limits = {
        key: rng.choice(designs)[1][key] for key in rng.sample(["cost", "weight", "units"], 2)
    }
    fitting = [failure for failure, used in designs if all(used[k] <= x for k, x in limits.items())]
    if not fitting:
        with pytest.raises(plantrel.NoDesignError, match="least that would do"):
            plantrel.redundancy(build(data), limits=limits)
        return
    result = plantrel.redundancy(build(data), limits=limits)
    assert result.optimal
    assert result.failure_probability == pytest.approx(min(fitting), rel=1e-9, abs=1e-15)
    assert all(result.used[key] <= limit + 1e-9 for key, limit in limits.items())
    assert written_failure(result) == close(result.failure_probability)


@given(SMALL, st.integers(0, 10**6))
def test_the_cheapest_design_matches_exhaustive_search(data, seed):
    rng = random.Random(seed)
    designs = every_design(data, rng)
    allowed = min(rng.choice(designs)[0] + 1e-9, 1)
    result = plantrel.redundancy(build(data), min_reliability=1 - allowed)
    assert result.optimal
    assert result.failure_probability <= allowed
    assert result.used["cost"] == close(
        min(used["cost"] for failure, used in designs if failure <= allowed)
    )


@pytest.mark.parametrize("size", [0.1, 1e-9])
@pytest.mark.parametrize("weaker", range(3))
@pytest.mark.parametrize("in_series", [True, False])
def test_designs_that_differ_by_a_billionth_are_told_apart(size, weaker, in_series):
    data = series(
        *(failing(size * (1 + 1e-8 * (k == weaker))) for k in range(3)), failing(size / 10)
    )
    if not in_series:
        data["stations"]["twin"] = data["stations"]["s3"]
    result = plantrel.redundancy(build(data), spares=1)
    assert [name for name, count in result.units.items() if count > 1] == [f"s{weaker}"]


def test_six_spares_on_the_gas_plant():
    result = plantrel.redundancy(plantrel.load("gas_supply"), spares=6)
    assert result.optimal
    assert [name for name, n in result.units.items() if n > 1] == [
        "X30",
        "X33",
        "X35",
        "X46",
        "X61",
        "X87",
    ]


def test_the_series_program_agrees_with_the_general_search(monkeypatch):
    plant, limits = build(large.series_with_choices(6)), {"cost": 45, "weight": 80}
    by_program = plantrel.redundancy(plant, limits=limits)
    monkeypatch.setattr("plantrel.analyses.design.solve.fatal_states", lambda _: None)
    assert plantrel.redundancy(plant, limits=limits).reliability == close(
        by_program.reliability, 1e-12
    )


@pytest.mark.parametrize("name", ["gas_supply", "reforming"])
def test_a_search_cut_short_is_not_called_optimal(name, monkeypatch):
    monkeypatch.setattr("plantrel.analyses.design.problem.FIRST_DESIGN_SECONDS", 0)
    plant = plantrel.load(name)
    best, hurried = (plantrel.redundancy(plant, spares=8, time_limit=t) for t in (60, 1e-9))
    assert not hurried.optimal
    assert hurried.bound <= best.failure_probability <= hurried.failure_probability
    assert "best design found" in hurried.notes[0]


def test_no_fit_names_the_least_value_that_would_do(run):
    result = run(
        "redundancy", "reforming", "--limit", "risk=35000", "--limit", "units=15", status=1
    )
    assert "risk=35000 cannot be met, and the least that would do is 107511.9824" in result.stderr
    run("redundancy", "reforming", "--limit", "risk=107511.9824", "--limit", "units=15")
    assert "would do is 9" in run("redundancy", "reforming", "--limit", "units=8", status=1).stderr


def test_an_unreachable_reliability_names_the_highest():
    with pytest.raises(plantrel.NoDesignError, match=r"highest is 0\.99 "):
        plantrel.redundancy(build(series(failing(0.1, max_units=2))), min_reliability=0.999)


def test_only_takes_ids_and_types():
    plant = plantrel.load("lng_terminal")
    result = plantrel.redundancy(plant, spares=5, only=["tank", "C8"])
    assert {name for name, count in result.units.items() if count > 1} == {"C1", "C8"}
    with pytest.raises(plantrel.PlantrelError, match="did you mean tank"):
        plantrel.redundancy(plant, spares=1, only=["tnak"])


def test_units_that_nothing_limits_are_not_free():
    plant = build(series(failing(0.1, uses={"cost": 1}), failing(0.2)))
    result = plantrel.redundancy(plant, limits={"cost": 3})
    assert (dict(result.units), "s1" in result.notes[0]) == ({"s0": 3, "s1": 1}, True)
    with pytest.raises(plantrel.PlantrelError, match="nothing limits"):
        plantrel.redundancy(plant)


def test_spares_come_on_top_of_what_is_installed():
    result = plantrel.redundancy(build(series(failing(0.1, installed=3), failing(0.1))), spares=1)
    assert dict(result.units) == {"s0": 3, "s1": 2}


def test_a_common_cause_defeats_every_spare():
    causes = {"cause": {"members": ["s0", "s1"], "beta": 0.1}}
    result = plantrel.redundancy(
        build(parallel(failing(0.1), failing(0.1), common_causes=causes)), spares=3
    )
    assert result.failure_probability == close(0.01 + 0.99 * 0.09**5)


def test_the_written_plant_keeps_the_target_that_was_asked_for(run):
    found = run.json(
        "redundancy", "didactic", "--spares", 2, "--target", 0.5, "--write", "new.yaml"
    )
    assert run.json("reliability", "new.yaml")["failure_probability"] == close(
        found["failure_probability"]
    )


def test_a_sweep_marks_the_limits_at_which_nothing_fits(run):
    results = run.json("redundancy", "reforming", "--sweep", "units=8,9,12")["results"]
    assert "cannot be met" in results[0]["notes"][0]
    assert results[1]["reliability"] == pytest.approx(0.00902133, abs=1e-8)
    assert results[2]["reliability"] > results[1]["reliability"]


def test_the_cheapest_design_comes_with_a_bound_when_time_is_short():
    plant = plantrel.load("didactic")
    best, hurried = (
        plantrel.redundancy(plant, min_reliability=0.99, time_limit=t) for t in (60, 1e-9)
    )
    assert (best.optimal, hurried.optimal, hurried.reliability >= 0.99) == (True, False, True)
    assert hurried.bound <= best.used["units"] <= hurried.used["units"]


def test_a_risk_limit_needs_consequences():
    with pytest.raises(plantrel.PlantrelError, match="consequence"):
        plantrel.redundancy(plantrel.load("didactic"), spares=1, limits={"risk": 5})


def test_a_design_is_written_as_json_if_its_name_says_so(run):
    found = run.json("redundancy", "starter", "--spares", 1, "--write", "new.json")
    assert json.loads(run.read("new.json"))["name"] == "Send-out line"
    assert run.json("reliability", "new.json")["failure_probability"] == close(
        found["failure_probability"]
    )


@pytest.mark.parametrize("command", ["redundancy --spares 1", "layout --add 1 --remove 0"])
def test_a_written_plant_keeps_its_comments(command, run):
    run("init", "line.yaml")
    run(*command.split(), "line.yaml", "--write", "better.yaml")
    old, new = (set(run.read(name).splitlines()) for name in ("line.yaml", "better.yaml"))
    assert len(old - new) <= 1
    assert not any("#" in line for line in old - new)
