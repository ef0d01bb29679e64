"""Crews that have to be mobilised, and that work in shifts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import plantrel
from tests.helpers import build, close, problems, series
from tests.simulation.one_history import fixed_plant
from tests.simulation.sampled import history, times

DAYS = {"start": "7 h", "duration": "12 h"}


def with_crew(crew, *items, life=200, unit="h"):
    stations = (item | {"crew": "c"} for item in items)
    return series(*stations, crews={"c": crew}, life=life, units={"time": unit})


def fixed(life, repair, **more):
    return {"lifetime": life, "repair_time": repair, **more}


def restorations(data):
    return [(name, round(time, 6)) for time, name in times(history(data), "restored")]


def test_a_repair_goes_on_only_in_the_shift():
    data = with_crew({"size": 1, "shift": DAYS}, fixed(100, 20))
    assert restorations(data) == [("s0", 135)]
    assert history(data).production_availability == close(0.825)


def test_a_shift_is_the_same_in_any_unit_of_time():
    data = with_crew({"size": 1, "shift": DAYS}, fixed("100 h", "20 h"), life="200 h", unit="d")
    assert history(data).production_availability == close(0.825)


@given(st.integers(0, 23), st.integers(1, 23), st.integers(1, 60), st.integers(1, 40))
def test_a_repair_ends_when_its_hours_have_been_counted_off(start, length, life, repair):
    hours = [hour for hour in range(life, 1100) if (hour - start) % 24 < length]
    crew = {"size": 1, "shift": {"start": start, "duration": length}}
    data = with_crew(crew, fixed(life, repair), life=1100)
    assert restorations(data)[0] == ("s0", hours[repair - 1] + 1)


def test_a_crew_is_mobilised_once_for_work_that_overlaps():
    data = with_crew({"size": 1, "mobilise": 20}, fixed(100, 10), fixed(105, 10))
    assert restorations(data) == [("s0", 130), ("s1", 140)]
    (crew,) = history(data).crews
    assert (crew.mobilisations, crew.mean_wait, crew.load) == (1, close(22.5), close(0.1))


def test_a_crew_leaves_when_it_has_no_work():
    data = with_crew({"size": 2, "mobilise": 20}, fixed(100, 10), fixed(131, 10))
    assert restorations(data) == [("s0", 130), ("s1", 161)]
    assert history(data).crews[0].mobilisations == 2


@pytest.mark.parametrize("rule", [{"mobilise": 7}, {"shift": DAYS}])
def test_a_crew_that_comes_takes_the_most_urgent_repair_first(rule):
    data = with_crew({"size": 1} | rule, fixed(96, 2), fixed(97, 2, priority=1), life=150)
    assert restorations(data) == [("s1", 105), ("s0", 107)]


def test_a_random_mobilisation_adds_its_mean_to_each_lone_repair():
    crew = {"size": 1, "mobilise": {"exponential": 30}}
    plant = build(with_crew(crew, {"mttf": 100, "mttr": 20}, life=50_000))
    result = plantrel.simulate(plant, plantrel.Sampling(histories=100))
    assert result.production_availability == pytest.approx(2 / 3, abs=4 * result.std_error)


@pytest.mark.parametrize("seed", range(4))
def test_the_neutral_values_change_no_event(seed):
    data = fixed_plant(seed) | {"units": {"time": "h"}}
    neutral = {"mobilise": 0, "shift": {"start": 7, "duration": 24}}
    crews = {name: {"size": size} | neutral for name, size in data["crews"].items()}
    assert history(data | {"crews": crews}).events == history(data).events


@pytest.mark.parametrize(
    ("crew", "words"),
    [
        ({"mobilise": 3}, "size"),
        ({"size": 1, "shift": {"duration": "25 h"}}, "within 24 h"),
        ({"size": 1, "shift": {"start": 7, "duration": 0}}, "above 0"),
        (0, "from 1"),
    ],
)
def test_mistakes_in_a_crew(crew, words):
    (problem,) = problems(with_crew(crew, fixed(1, 1)))
    assert words in problem.message


def test_set_reaches_into_a_crew_in_either_form(run):
    plain = run.write("plain.json", with_crew(1, fixed(100, 10)))
    slow = run.write("slow.json", with_crew({"size": 1, "mobilise": 20}, fixed(100, 10)))
    first = plantrel.load(plain, {"crews.c.mobilise": 20, "crews.c.size": 2})
    assert first.crews == plantrel.load(slow, {"crews.c": 2}).crews


@pytest.mark.parametrize("rule", [{"mobilise": 500}, {"shift": DAYS}])
def test_the_gates_follow_a_crew_that_is_large_enough_but_not_there(rule, run):
    item, limit = {"mttf": 1e8, "mttr": 100}, {"min_availability": 1 - 1.5e-6}
    files = [
        run.write(f"{n}.json", with_crew(crew, item, life=1e4) | {"requirements": limit})
        for n, crew in enumerate([{"size": 1}, {"size": 1} | rule])
    ]
    run("check", files[0])
    run("check", files[1], status=1)
    run("compare", *files, "--fail-if-worse", status=1)
    run("compare", *files[::-1], "--fail-if-worse")
    assert "`mobilise` and `shift` " in " ".join(run("availability", files[1]).stdout.split())
