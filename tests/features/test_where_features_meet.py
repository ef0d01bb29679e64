"""Small plants in which two features meet, each with a value known in closed form."""

import math
from pathlib import Path

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

import plantrel
from plantrel import Response
from tests.helpers import build, close, failing, parallel, problems, series

CASES = Path(__file__).with_name("cases")
SURE = math.log(10)  # a repair at confidence 0.9 takes this many mean repair times


def case(name, **overrides):
    return plantrel.load(CASES / f"{name}.yaml", overrides)


def failure(plant):
    return plantrel.reliability(plant).failure_probability


def verdict(plant_file):
    (only,) = plantrel.check(plant_file).requirements
    return only.met, only.actual


def process(products, **units):
    entries = {
        name: {"inputs": inputs.split(), "outputs": outputs.split(), **data}
        for name, (inputs, outputs, data) in units.items()
    }
    return {"process": {"raw": ["feed", "air"], "products": products, "units": entries}}


class TestLoops:
    def test_tied_buses_die_with_both_generators(self):
        plant = case("bus_tie_loop")
        assert failure(plant) == close(0.01)
        assert [each.variables for each in plantrel.cut_sets(plant).sets] == [("GA", "GB")]
        assert "tie_ab" in plantrel.max_flow(plant.with_failed("GA", "GB")).stopped_units
        assert plantrel.check(CASES / "bus_tie_loop.yaml", strict=True).passed

    def test_a_fed_recycle_sustains_itself(self, run):
        data = process(
            ["gas"], R=("feed recycle", "mix", failing(0.1)), S=("mix", "gas recycle", failing(0.2))
        )
        assert failure(build(data)) == close(0.28)
        run("check", run.write("p.json", data), "--strict")

    def test_a_loop_that_outlives_its_producers_is_flagged(self, run):
        data = process(
            ["a"], G=("feed", "a", failing(0.1)), ab=("a air", "b", {}), ba=("b air", "a", {})
        )
        (problem,) = run.json("check", run.write("p.json", data), "--strict", status=1)["problems"]
        assert (problem["code"], "G stopped" in problem["message"]) == (
            "self-sustaining-loop",
            True,
        )


class TestInstalledUnits:
    def test_each_unit_counts_in_the_order_of_a_cut(self):
        result = plantrel.cut_sets(case("installed_is_one_failure"))
        assert (result.sets[0].order, result.orders[0].order, result.single_points) == (2, 2, ())
        assert not plantrel.cut_sets(case("installed_is_one_failure"), max_order=1).sets
        assert verdict(CASES / "installed_is_one_failure.yaml") == (True, 2)

    def test_a_single_failure_leaves_the_other_unit(self):
        plant = case("installed_is_one_failure")
        ranking = plantrel.rank_scenarios(plant, failures=2).scenarios
        assert [(each.scenario, each.recovery_time) for each in ranking] == [
            ("P (2 of 2)", close(50 * SURE)),
            ("P (1 of 2)", 0),
        ]

    @pytest.mark.parametrize(("crews", "hours"), [(None, 50), (1, 100), (2, 50), (9, 50)])
    def test_the_first_repair_restores_the_position(self, crews, hours):
        result = plantrel.resilience(
            case("installed_is_one_failure"), "trip", Response(crews=crews)
        )
        assert (result.recovery_time, result.optimal) == (close(hours * SURE), True)

    def test_a_spare_crew_goes_where_it_helps(self):
        data = series({"mttr": 10, "installed": 2}, {"mttr": 90, "installed": 3})
        data["scenarios"] = {"both": {"fails": ["s0", "s1"], "crews": 3}}
        assert plantrel.resilience(build(data)).recovery_time == close(45 * SURE)

    def test_losing_the_spares_is_a_new_single_point(self):
        result = plantrel.compare(case("installed_before"), case("installed_after"))
        assert result.regressions == ("there are new single points of failure: P",)

    @pytest.mark.parametrize(("q", "lower"), [(0.01, 0), (0.8, 0.4)])
    def test_bounds_assume_nothing_between_units(self, q, lower):
        result = plantrel.bounds(build(series(failing(q, installed=3))))
        assert (result.lower, result.upper, result.independent) == close((lower, q, q**3))

    def test_a_common_cause_may_hold_one_position(self):
        causes = {"c": {"members": ["s0"], "beta": 0.1}}
        plant = build(series(failing(0.1, installed=2), common_causes=causes))
        assert failure(plant) == close(0.01 + 0.99 * 0.09**2)
        assert "`installed`" in problems(series(failing(0.1), common_causes=causes))[0].message

    def test_idle_units_are_said_to_age(self):
        assert "hot standby" in plantrel.reliability(case("standby_is_hot")).notes[0]
        spared = plantrel.redundancy(build(series({"mttf": 9}, mission_time=1)), spares=1)
        assert "hot standby" in spared.notes[0]

    def test_a_certain_failure_is_no_protection(self):
        assert verdict(CASES / "certain_failure_hides_single_point.yaml") == (False, 1)
        plant = case("certain_failure_hides_single_point")
        assert plantrel.cut_sets(plant).single_points == ("A",)


class TestCommonCauses:
    @pytest.mark.parametrize("time", [1000, 20_000])
    def test_beta_splits_the_rate(self, time):
        own, shared = 1 - math.exp(-0.9e-3 * time), math.exp(-1e-4 * time)
        plant = case("common_cause_improves_plant", mission_time=time)
        assert plantrel.reliability(plant).reliability == close(shared * (1 - own**2), 1e-6)

    def test_beta_splits_the_hazard_rate_of_a_weibull_life(self):
        life = {"weibull": {"shape": 2, "scale": 10}}
        causes = {"c": {"members": ["s0", "s1"], "beta": 0.3}}
        plant = build(parallel(life, life, mission_time=5, common_causes=causes))
        assert failure(plant) == close(1 - math.exp(-0.075) * (1 - (1 - math.exp(-0.175)) ** 2))

    def test_the_order_of_members_does_not_matter(self):
        first, second = (
            case("common_cause_member_order", **{"common_causes.cc.members": list(order)})
            for order in ("AB", "BA")
        )
        assert plantrel.availability(first) == plantrel.availability(second)
        assert plantrel.availability(first, time=0).availability == 1

    def test_it_follows_the_installed_model(self):
        assert failure(case("common_cause_of_wrong_choice")) == close(0.018019)

    def test_one_good_member_does_not_cure_a_common_cause(self):
        plant = case("common_cause_of_wrong_choice", **{"stations.P1.installed": [1, 0]})
        shares = {row.id: row.probability for row in plantrel.importance(plant).variables}
        assert shares == close({"cc": 0.01, "P1": 0.0009, "P2": 0.09})
        assert "differ" in plantrel.reliability(plant).notes[0]

    def test_a_candidate_may_be_a_member(self):
        members = {"common_causes.cc.members": ["P1", "P2", "P3"]}
        plant = case("candidate_escapes_common_cause", **members)
        result = plantrel.layout(plant, only=["third"])
        assert (result.before, result.failure_probability) == close(
            (0.001 + 0.999 * 0.009**2, 0.001 + 0.999 * 0.009**3)
        )

    def test_a_candidate_that_escapes_a_cause_is_pointed_out(self):
        result = plantrel.layout(case("candidate_escapes_common_cause"), add=1)
        assert "P3 is of the same type as members of cc" in result.notes[0]


class TestOwnDataAndTypes:
    def test_an_own_probability_beats_a_types_rates(self):
        assert verdict(CASES / "own_probability_overruled_by_type.yaml") == (False, close(0.7))

    def test_an_own_repair_time_beats_a_types_probability(self):
        assert failure(case("own_mttr_overruled_by_type")) == close(0.5)

    def test_a_swept_probability_that_rates_overrule_is_flagged(self, run):
        sweep = "types.compressor.failure_probability=0.01,0.9"
        result = run("availability", "lng_boil_off", "--sweep", sweep)
        assert ("[overruled]" in result.stderr, "uses the rates" in result.stdout) == (True, True)


class TestHazards:
    @pytest.mark.parametrize("method", ["exact", "sampled"])
    def test_every_fragility_that_matches_applies(self, method):
        pump, power = (norm.sf(math.log(0.2 / median) / 0.3) for median in (0.2, 0.25))
        plant = case("type_fragility_dropped", **{"hazards.quake.fragilities.power.median": 0.25})
        sampling = plantrel.Sampling(samples=20_000)
        result = plantrel.hazard(plant, intensity=0.2, method=method, sampling=sampling)
        tolerance = 1e-9 if method == "exact" else 0.02
        assert result.failure_probability == close(1 - 0.999 * pump * power, tolerance)

    def test_a_curve_may_end_in_zeros(self):
        assert plantrel.hazard(case("hazard_curve_ends_in_zeros")).annual_rate == close(
            1.595e-4, 1e-3
        )

    def test_the_last_events_are_spread_up_to_the_first_zero(self):
        plant = case("hazard_curve_ends_in_zeros", **{"hazards.quake.curve": [[0.2, 1], [1, 0]]})
        mean = quad(lambda x: norm.cdf((x - math.log(0.5)) / 0.4), math.log(0.2), 0)[0] / math.log(
            5
        )
        assert plantrel.hazard(plant).annual_rate == close(mean, 1e-4)
        sampled = plantrel.hazard(plant, method="sampled", sampling=plantrel.Sampling(samples=9999))
        assert sampled.annual_rate == close(mean, 0.03)


class TestChains:
    def test_a_failure_enters_the_state_that_its_transition_names(self):
        def waiting(t):
            return (0.1 * math.exp(-0.002 * t) - 0.002 * math.exp(-0.1 * t)) / 0.098

        expected = brentq(lambda t: waiting(t) - 0.1, 1, 1e4)
        assert plantrel.resilience(case("markov_state_order")).recovery_time == close(expected)

    def test_a_chain_starts_in_its_best_state_unless_told_otherwise(self):
        plant = case("markov_failed_listed_first")
        assert plantrel.resilience(plant).recovery_time == close(100 * SURE)
        assert plantrel.availability(plant, time=0).availability == 1
        broken = case("markov_failed_listed_first", **{"stations.K.initial": "failed"})
        assert plantrel.availability(broken, time=0).availability == 0

    def test_a_chain_may_leave_a_state_for_good(self):
        plant = case("markov_run_in_state")
        assert (failure(plant), plantrel.availability(plant).unavailability) == close(
            (1 / 101,) * 2
        )
        assert plantrel.availability(plant, time=0).failure_frequency == close(0.005)

    @pytest.mark.parametrize("capacity", [39, 40])
    def test_a_scenario_takes_the_asset_that_it_names_out_of_service(self, capacity):
        plant = case("scenario_ignores_junction", **{"junctions.H.capacity": capacity})
        assert plantrel.resilience(plant).resilience == 0

    def test_ranked_failures_go_no_further_than_the_worst_state(self):
        (only,) = plantrel.rank_scenarios(case("failures_invents_a_state"), failures=1).scenarios
        assert only.resilience == 1

    @staticmethod
    def ladder(size):
        steps = [(k, k + 1, 1) for k in range(1, size)] + [
            (k + 1, k, 1.001) for k in range(1, size)
        ]
        unit = {
            "states": [{"capacity_ratio": int(k < size - 1)} for k in range(size)],
            "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in steps],
            "initial": 1,
        }
        return build(series(unit))

    @pytest.mark.slow
    def test_a_long_chain_has_a_steady_state_but_is_refused_over_time(self):
        plant, ratio = self.ladder(3000), 1 / 1.001
        assert failure(plant) == close(ratio**2999 * (1 - ratio) / (1 - ratio**3000))
        with pytest.raises(plantrel.InputError, match="limit over time is 1,000"):
            plantrel.availability(plant, time=5)

    def test_a_hundred_states_at_ten_thousand_times(self):
        curve = plantrel.availability(self.ladder(100), until=1e5, points=10_000).curve
        assert 1 - curve[-1].availability == close(failure(self.ladder(100)), 1e-6)


class TestLayoutCosts:
    @pytest.mark.parametrize(("budget", "expected"), [(1004, 0.1), (3003, 0.1), (3004, 0.019)])
    def test_a_copy_pays_for_its_own_supply(self, budget, expected):
        result = plantrel.layout(case("layout_free_power_supply"), add=2, limits={"cost": budget})
        assert result.failure_probability == close(expected)
        assert plantrel.layout(plantrel.loads(result.plant_file), add=0).used == result.used

    def test_a_built_candidates_own_cost_stays_in_the_file(self):
        plant = case("candidate_escapes_common_cause", **{"candidates.third.uses": {"cost": 5}})
        improved = plantrel.loads(plantrel.layout(plant).plant_file)
        assert plantrel.layout(improved, add=0).used["cost"] == 35

    def test_a_removal_does_not_free_what_others_still_need(self):
        data = parallel(failing(0.1, uses={"cost": 7}), {"needs": ["s0"], "uses": {"cost": 1}})
        result = plantrel.layout(build(data), remove=1, only=["s0"])
        assert result.used["cost"] == 8
        assert plantrel.layout(plantrel.loads(result.plant_file), add=0).used["cost"] == 8


class TestFiguresSayWhatTheyAre:
    def test_no_repair_means_no_downtime(self):
        result = plantrel.availability(case("downtime_without_repair"), time=5000)
        assert (result.mean_downtime, "nothing repairs P" in result.notes[0]) == (None, True)

    def test_a_mission_time_that_ages_nothing(self, run):
        assert "steady state" in run("reliability", CASES / "mission_time.yaml").stdout
        assert "not the chance of a failure" in plantrel.reliability(case("mission_time")).notes[0]
        checked = run.json("check", CASES / "mission_time.yaml", "--strict", status=1)
        assert checked["problems"][0]["code"] == "unused-mission-time"

    def test_a_gate_does_not_assume_the_independence_that_the_file_denies(self):
        assert verdict(CASES / "joint_failures_gate.yaml") == (False, close(0.009))

    @pytest.mark.parametrize(
        ("joint", "met", "actual"), [(0.05, False, 0.95), ([0, 0.05], True, 0.99)]
    )
    def test_nor_does_the_gate_on_availability(self, joint, met, actual, run):
        data = parallel(*[{"mttf": 9, "mttr": 1}] * 2, requirements={"min_availability": 0.98})
        data["joint_failures"] = [{"variables": ["s0", "s1"], "probability": joint}]
        assert verdict(run.write("p.json", data)) == (met, close(actual))
