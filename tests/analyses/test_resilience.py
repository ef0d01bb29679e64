import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import gamma

import plantrel
from plantrel import Response
from tests.helpers import build, close, failing, parallel, series

BOIL_OFF = plantrel.load("lng_boil_off")
SURE = math.log(10)  # a repair at confidence 0.9 takes this many mean repair times


def taking(hours, **more):
    return {"mttr": hours / SURE, **more}


def disrupted(data, **scenario):
    return build(data | {"scenarios": {"it": {"fails": list(data["stations"]), **scenario}}})


def test_the_papers_scenarios():
    one, two, three = (
        plantrel.resilience(BOIL_OFF, f"{n}_compressor{'s' * (n != 'one')}")
        for n in ("one", "two", "three")
    )
    assert (one.resilience, one.recovery_time) == (1, 0)
    assert two.repairs[0].end == pytest.approx(34.30, abs=0.005)
    assert (two.extremes["tank_pressure"], two.recovery_time) == pytest.approx(
        (122.57, 95), abs=0.005
    )
    assert (two.resilience, three.resilience) == pytest.approx((0.695, 0.119), abs=0.0005)
    assert (three.limit_time, three.recovery_time) == (pytest.approx(24.16, abs=0.005), None)


def test_the_pressure_without_repair():
    plant = plantrel.load("lng_boil_off", {"parameters.tank_pressure.max": 200})
    result = plantrel.resilience(plant, "three_compressors", Response(response_time=99, horizon=35))
    assert result.extremes["tank_pressure"] == pytest.approx(129.3, abs=0.05)


def test_the_sweep_of_the_repair_rate(run):
    results = run.json(
        "resilience",
        "lng_boil_off",
        "--scenario",
        "three_compressors",
        "--sweep",
        "repair-factor=1:3:5",
    )["results"]
    assert [round(r["resilience"], 2) for r in results] == [0.12, 0.12, 0.67, 0.74, 0.79]
    assert [round(r["repairs"][0]["end"], 2) for r in results] == [
        34.30,
        24.20,
        19.15,
        16.12,
        14.10,
    ]
    assert [r["limit_time"] is None for r in results] == [False, False, True, True, True]


def test_performance_is_flow_over_target():
    result = plantrel.resilience(
        disrupted(parallel(taking(10), taking(30), target=2), response_time=2)
    )
    assert (result.resilience, result.recovery_time) == close((10 / 32, 32))
    assert (result.min_performance, result.absorption) == (0, 0)
    assert "measured to recovery" in result.notes[0]
    assert (result.center, result.bandwidth) == close((22, 10))
    assert [(p.time, p.performance) for p in result.curve] == [
        close(p) for p in [(0, 0), (12, 0), (12, 0.5), (32, 0.5), (32, 1)]
    ]


def integrated(parameter, steps, times):
    """Return a parameter's performance by an ODE solver, stopping at nominal and the limit."""
    limit, offset, heights = parameter.get("max", parameter.get("min")), 0.0, []
    for (start, flow), (end, _) in itertools.pairwise([*steps, (times[-1] + 1, 0)]):
        push = parameter["gain"] * (2 - min(flow, 2 + parameter["catch_up"]))
        solution = solve_ivp(
            lambda _, y, push=push: push - y / parameter["time_constant"],
            (start, end),
            [offset],
            dense_output=True,
            rtol=1e-10,
            atol=1e-12,
        )
        heights += [*solution.sol([*times[(start <= times) & (times < end)], end])[0][:-1] / limit]
        offset = max(solution.y[0, -1] / limit, 0) * limit
    performance = 1 - np.array(heights).clip(0, 1)
    return performance * np.minimum.accumulate(performance > 0)


@settings(max_examples=25)
@given(st.lists(st.floats(0.1, 1), min_size=6, max_size=6))
@pytest.mark.slow
def test_several_parameters_match_an_ode_solver(x):
    parameters = {
        "rising": {
            "nominal": 0,
            "max": 8,
            "gain": x[0] / 2,
            "time_constant": 60 * x[1],
            "catch_up": x[2],
        },
        "falling": {
            "nominal": 0,
            "min": -5,
            "gain": -x[3] / 2,
            "time_constant": 20 * x[4],
            "catch_up": x[5] / 5,
        },
    }
    plant = disrupted(
        parallel(taking(5), taking(12), taking(20), target=2, parameters=parameters), horizon=80
    )
    times = np.linspace(0, 80, 80_001)
    heights = np.min(
        [integrated(p, [(0, 0), (5, 1), (12, 2), (20, 3)], times) for p in parameters.values()],
        axis=0,
    )
    result = plantrel.resilience(plant)
    assert (result.resilience, result.min_performance) == pytest.approx(
        (np.trapezoid(heights, times) / 80, heights.min()), abs=1e-6
    )
    recorded = plantrel.series_resilience(times, heights, nominal=1, lower=0, horizon=80)
    assert (result.absorption, result.center, result.bandwidth) == pytest.approx(
        (recorded.absorption, recorded.center, recorded.bandwidth), abs=2e-3
    )


def test_a_chain_is_repaired_when_it_is_first_back_at_full_capacity():
    unit = {
        "states": [
            {"name": n, "capacity_ratio": r}
            for n, r in (("S", 1), ("D1", 0.8), ("D2", 0.4), ("F", 0))
        ],
        "transitions": [
            {"from": a, "to": b, "rate": 0.2}
            for a, b in (("F", "D2"), ("D2", "D1"), ("D1", "S"), ("S", "F"))
        ],
    }
    plant = disrupted(series(unit), repair_confidence=0.95)
    assert plantrel.resilience(plant).recovery_time == close(gamma.ppf(0.95, 3, scale=5))
    assert plantrel.resilience(plant, response=Response(repair_factor=2)).recovery_time == close(
        gamma.ppf(0.95, 3, scale=2.5)
    )


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=2, max_size=5),
    st.integers(1, 2),
)
def test_crews_work_in_the_best_order(units, crews):
    target = sum(capacity for _, capacity in units)
    data = parallel(*(taking(hours, capacity=c) for hours, c in units), target=target)

    def lost(order):
        free, total = [0] * crews, 0
        for hours, capacity in order:
            free.sort()
            free[0] += hours
            total += free[0] * capacity
        return total / target

    result = plantrel.resilience(disrupted(data, crews=crews, horizon=50))
    assert result.optimal
    assert result.resilience == close(1 - min(map(lost, itertools.permutations(units))) / 50)


@given(
    st.lists(
        st.tuples(st.integers(1, 6), st.integers(1, 9), st.sampled_from(["mech", "elec", None])),
        min_size=2,
        max_size=5,
    ),
    st.sampled_from([None, 1, 2]),
)
def test_each_repair_waits_for_its_own_crew_and_for_the_scenarios(units, in_all):
    sizes, target = {"mech": 1, "elec": 2}, sum(capacity for _, capacity, _ in units)
    stations = (
        taking(hours, capacity=capacity, mttf=99, **({"crew": crew} if crew else {}))
        for hours, capacity, crew in units
    )
    data = parallel(*stations, target=target, crews=sizes)

    def lost(order):
        """Play it hour by hour."""
        ends = {}
        for hour in range(31):
            for place in order:
                busy = [units[each][2] for each, end in ends.items() if end > hour]
                crew = units[place][2]
                has_room = len(busy) < (in_all or 9) and busy.count(crew) < sizes.get(crew, 9)
                if has_room and place not in ends:
                    ends[place] = hour + units[place][0]
        return sum(end * units[place][1] for place, end in ends.items()) / target

    result = plantrel.resilience(disrupted(data, horizon=50), response=Response(crews=in_all))
    least = min(map(lost, itertools.permutations(range(len(units)))))
    assert (result.resilience, result.optimal) == (close(1 - least / 50), True)
    assert not any("`crews`" in note for note in result.notes)


def test_a_crew_follows_its_priorities_though_another_order_is_better():
    own = {"mttf": 99, "crew": "mech"}
    stations = taking(1, capacity=9, **own), taking(5, capacity=1, priority=1, **own)
    result = plantrel.resilience(disrupted(parallel(*stations, target=10, crews={"mech": 1})))
    assert [(each.id, round(each.end, 9)) for each in result.repairs] == [("s1", 5), ("s0", 6)]


def test_an_item_that_fails_as_a_whole_waits_for_the_crew_of_its_slowest_mode():
    modes = {"trip": taking(1, mttf=9, crew="inst"), "seal": taking(4, mttf=9, crew="mech")}
    data = series({"modes": modes}, {"modes": modes}, crews={"inst": 2, "mech": 1})
    assert plantrel.resilience(disrupted(data)).recovery_time == close(8)


@pytest.mark.parametrize(("size", "hours"), [(1, 6), (2, 3), (3, 2), (9, 2)])
def test_a_crew_starts_on_as_many_spare_units_as_it_can(size, hours):
    data = parallel(taking(6, mttf=99, installed=3, crew="mech"), crews={"mech": size})
    assert plantrel.resilience(disrupted(data)).recovery_time == close(hours)


def test_a_long_order_is_only_the_best_found():
    data = parallel(*(taking(5, capacity=k) for k in range(1, 10)), target=45)
    result = plantrel.resilience(disrupted(data, crews=1))
    assert not result.optimal
    assert [repair.id for repair in result.repairs] == [f"s{k}" for k in reversed(range(9))]


def test_a_plant_that_never_recovers_has_no_resilience_without_a_horizon():
    plant = plantrel.load(
        "lng_boil_off", {"scenarios.three_compressors": {"fails": ["C2", "C3", "C4"]}}
    )
    result = plantrel.resilience(plant, "three_compressors")
    assert (result.resilience, result.horizon, "--horizon" in result.notes[0]) == (0, None, True)


def test_equal_resilience_is_ranked_by_absorption():
    data = parallel(taking(10), taking(10), taking(20), target=3)
    data["scenarios"] = {"shallow": {"fails": ["s2"]}, "deep": {"fails": ["s0", "s1"]}}
    ranking = plantrel.rank_scenarios(build(data), Response(horizon=40)).scenarios
    assert [entry.scenario for entry in ranking] == ["deep", "shallow"]
    assert ranking[0].resilience == close(ranking[1].resilience)


def test_every_single_and_double_failure_is_ranked():
    ranking = plantrel.rank_scenarios(
        build(series(taking(5), taking(20), failing(0.1))), failures=2
    )
    assert [(e.scenario, round(e.resilience, 9)) for e in ranking.scenarios] == [
        ("s1", 0),
        ("s0 + s1", 0),
        ("s0", 0.75),
    ]
    assert "s2" in ranking.notes[0]


def test_a_process_graph_is_down_until_it_is_repaired():
    overrides = {
        "types.compressor.mttr": 10 / SURE,
        "scenarios.it": {"fails": ["C2", "C3"], "crews": 1, "horizon": 40},
    }
    assert plantrel.resilience(plantrel.load("lng_terminal", overrides)).resilience == close(0.75)


def test_missing_repair_data_names_the_asset():
    with pytest.raises(plantrel.InputError, match="s1 is never repaired"):
        plantrel.resilience(disrupted(series(taking(1), failing(0.1))))


def test_centre_and_bandwidth_of_a_straight_recovery():
    result = plantrel.series_resilience(
        [5, 7, 17, 90], [100, 106, 100, 100], nominal=100, upper=110
    )
    assert (result.center, result.bandwidth, result.recovery_time) == close((3, math.sqrt(11), 12))
    assert (result.resilience, result.absorption, result.min_performance) == close((0.7, 0.7, 0.4))


def test_a_series_is_normalised_on_both_sides_and_stays_failed_at_its_limit():
    swing = plantrel.series_resilience([0, 1, 3, 4], [0, 1, -1, 0], nominal=0, upper=2, lower=-4)
    assert swing.resilience == close(1 - (0.5 + 0.25) / 4)
    burst = plantrel.series_resilience([0, 4, 8], [0, 4, 0], nominal=0, upper=2)
    assert (burst.limit_time, burst.resilience, burst.recovery_time) == (2, close(1 / 8), None)


def test_a_series_can_start_late_but_not_end_early():
    assert plantrel.series_resilience(
        [0, 10, 12, 14], [0, 0, 1, 0], nominal=0, upper=2, start=10
    ).resilience == close(0.75)
    with pytest.raises(plantrel.PlantrelError, match="before recovery"):
        plantrel.series_resilience([0, 1], [0, 1], nominal=0, upper=2, horizon=5)


def test_without_a_horizon_crews_do_not_put_off_recovery():
    data = parallel(taking(1, capacity=9), taking(1), taking(100, capacity=0), target=10)
    result = plantrel.resilience(disrupted(data, crews=1))
    assert ([repair.id for repair in result.repairs], result.recovery_time) == (
        ["s0", "s1", "s2"],
        close(2),
    )


def test_a_plant_held_down_never_recovers():
    plant = disrupted(series(taking(1), taking(1))).with_failed("s1")
    assert plantrel.resilience(plant).recovery_time is None


def test_a_code_for_a_bad_reading_is_flagged():
    assert (
        "-9999" in plantrel.series_resilience([0, 1, 2], [1, -9999, 1], nominal=1, upper=2).notes[0]
    )
