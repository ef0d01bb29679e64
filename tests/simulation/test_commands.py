"""`simulate` beside the other commands and options."""

import gc
import tracemalloc
from itertools import islice

import pytest

import plantrel
from plantrel.simulation.simulator import Simulator
from tests.helpers import build, close, parallel, problems, series

MAKER = {"capacity": 1.5, "mttf": 100, "mttr": 10}
TANK = {"capacity": 2, "storage": {"volume": 20}}
NEW = {"stage": "only", "capacity": 1, "crew": "c", "modes": {"a": {"mttf": 99, "mttr": 9}}}
LINE = series(MAKER, TANK, life=2000)


def with_volume(volume):
    return series(MAKER, TANK | {"storage": {"volume": volume}}, life=2000)


def test_one_seed_gives_one_result_on_any_number_of_jobs(run):
    arguments = "simulate", run.write("p.json", LINE), "--histories", 5000, "--over", 300, "--gains"
    one, two = (run.json(*arguments, "--jobs", jobs) for jobs in (1, 2))
    assert one | {"settings": 0} == two | {"settings": 0}
    assert run.json(*arguments, "--seed", 1)["interval"] != one["interval"]


def test_memory_does_not_grow_with_the_histories_even_if_no_garbage_is_collected():
    def peak(histories):
        tracemalloc.reset_peak()
        plantrel.simulate(plant, plantrel.Sampling(histories=histories), over=100)
        return tracemalloc.get_traced_memory()[1]

    plant = plantrel.load("oxygen_supply")
    gc.disable()
    tracemalloc.start()
    try:
        few, many = peak(2 * 2048), peak(6 * 2048)
    finally:
        tracemalloc.stop()
        gc.enable()
    assert many < 1.3 * few


def test_a_sweep_pairs_its_histories(run):
    sweep = "--sweep", "stations.s1.storage.volume=20,21,40"
    first, near, far = run.json("simulate", run.write("p.json", LINE), *sweep)["results"]
    low, high = near["difference_interval"]
    assert near["difference"] == close(
        near["production_availability"] - first["production_availability"]
    )
    assert 0 < low < high < far["difference"]
    assert high - low < (first["interval"][1] - first["interval"][0]) / 5
    assert "Gain" in run("simulate", "p.json", *sweep, "--plot", "size.svg").stdout


def test_an_unrelated_item_changes_no_other_draw():
    data = LINE | {"variables": {"unused": {"mttf": 30, "mttr": 3, "priority": 1}}}
    assert plantrel.simulate(build(data)).interval == close(plantrel.simulate(build(LINE)).interval)


def test_a_run_stops_at_its_error_its_time_or_an_interrupt(monkeypatch):
    plant = build(LINE | {"life": 300})
    precise = plantrel.simulate(plant, plantrel.Sampling(rel_error=0.05))
    assert precise.stopped == "rel_error"
    assert precise.std_error <= 0.05 * (1 - precise.production_availability)
    assert plantrel.simulate(plant, plantrel.Sampling(time_limit=1e-9)).histories == 256
    play = Simulator.play

    def interrupted(self, keys):
        yield from islice(play(self, keys), 300)
        if len(keys) > 300:
            raise KeyboardInterrupt

    monkeypatch.setattr(Simulator, "play", interrupted)
    partial = plantrel.simulate(plant, plantrel.Sampling(histories=10**8))
    assert (partial.interrupted, partial.histories) == (True, 256 + 300)
    monkeypatch.undo()
    assert partial.interval == close(
        plantrel.simulate(plant, plantrel.Sampling(histories=556)).interval
    )


def test_a_limit_that_is_not_reached_changes_no_history():
    plain, limited = (
        plantrel.simulate(build(LINE), plantrel.Sampling(histories=900, time_limit=limit))
        for limit in (None, 1e6)
    )
    assert (limited.histories, limited.interval) == (900, close(plain.interval))


def test_progress_rises_in_several_steps():
    shares = []
    plantrel.simulate(build(LINE), plantrel.Sampling(progress=shares.append), over=200_000)
    assert (len(shares) > 4, shares == sorted(shares), shares[-1]) == (True, True, 1)


@pytest.mark.parametrize(
    ("name", "limit", "met"),
    [
        ("min_production_availability", 0.97, True),
        ("min_availability", 0.97, True),
        ("max_failure_probability", 0.03, True),
        ("min_production_availability", 0.995, False),
    ],
)
def test_gates_simulate(name, limit, met, run):
    file = run.write("p.json", LINE | {"requirements": {name: limit}})
    (verdict,) = run.json("check", file, status=int(not met))["requirements"]
    assert (verdict["method"], verdict["responsible"]) == ("sampled", [] if met else ["s0"])
    assert "leave out --method exact" in run("check", file, "--method", "exact", status=1).stdout


def test_a_gate_needs_the_whole_interval(run):
    result = plantrel.simulate(build(LINE))
    limit = (result.interval[0] + result.production_availability) / 2
    file = run.write("p.json", LINE | {"requirements": {"min_production_availability": limit}})
    (verdict,) = run.json("check", file, status=1)["requirements"]
    assert verdict["actual"] > limit


def test_cold_standby_over_a_mission_is_judged_at_its_end(run):
    data = parallel({"mttf": 100}, {"mttf": 100}, mission_time=100)
    data["standby"] = {"g": {"members": ["s0", "s1"], "running": 1}}
    file = run.write("p.json", data | {"requirements": {"max_failure_probability": 0.33}})
    assert run.json("check", file)["requirements"][0]["actual"] == close(1 - 2 / 2.718282, 0.15)


@pytest.mark.parametrize(("volume", "worse"), [(19, True), (20, False), (21, False)])
def test_compare_pairs_its_histories(volume, worse):
    result = plantrel.compare(build(LINE), build(with_volume(volume)))
    low, high = result.difference_interval
    assert (result.method, result.worse, high < 0, low > 0) == (
        "sampled",
        worse,
        worse,
        volume > 20,
    )


@pytest.mark.parametrize("command", ["availability", "reliability", "birnbaum", "layout --add 1"])
def test_exact_commands_point_here(command, run):
    notes = " ".join(run.json(*command.split(), "oxygen_supply")["notes"])
    assert (
        "`storage` and `crews` and `spare_parts` and `standby` and `ageing` (see `simulate`)"
        in notes
    )


def test_the_report_has_a_section(run):
    page = run("report", run.write("p.json", LINE), "-o", "-", "--histories", 50).stdout
    assert "<h2>Simulation</h2>" in page
    assert "One history" in page
    assert page.index("production availability is 0.9") < page.index("it fails to deliver")


@pytest.mark.parametrize(
    "item",
    [
        {"weibull": {"shape": 2, "scale": 80_000}, "mttr": 24, "test_interval": 168},
        {"mttf": 9000, "mttr": 24, "delay": {"uniform": [0, 20]}, "test_interval": 8760},
    ],
)
def test_a_slow_exact_figure_is_left_out_with_a_note(item):
    result = plantrel.simulate(build(series(item, life=175_200)), plantrel.Sampling(histories=10))
    assert result.exact_production_availability is None
    assert "left out" in " ".join(result.notes)


def test_a_plant_with_nothing_random_needs_no_more_histories():
    plant = build(series({"lifetime": 500}, life=100))
    assert plantrel.simulate(plant, plantrel.Sampling(rel_error=0.05)).histories == 1000
    assert plantrel.simulate(plant, plantrel.Sampling(time_limit=1e-9)).histories == 256


def test_renewed_units_with_modes_have_their_exact_figure():
    modes = {"a": {"mttf": 1000, "mttr": 50}, "b": {"mttf": 500, "mttr": 90}}
    stop = {"assets": "all", "every": 300, "duration": 5, "renews": True}
    data = series({"installed": 2, "modes": modes}, maintenance={"m": stop}, life=2000)
    result = plantrel.simulate(build(data), plantrel.Sampling(histories=4000))
    assert 1 - result.production_availability == close(
        1 - result.exact_production_availability, 0.1
    )


@pytest.mark.parametrize(
    ("data", "codes"),
    [
        (LINE, []),
        (series(MAKER | {"capacity": 1}, TANK), ["tank-never-refills"]),
        (series(MAKER, TANK | {"capacity": 1}), ["tank-never-refills"]),
        (series(MAKER | {"capacity": 1}, TANK, MAKER), []),
        (series(MAKER | {"capacity": 1}, TANK, demand=[{"duration": 1, "target": 0.9}]), []),
        (parallel(*[MAKER | {"crew": "c"}] * 12, crews={"c": 1}), ["overloaded-crew"]),
        (parallel(*[MAKER | {"crew": "c"}] * 9, crews={"c": 1}), []),
        (parallel(MAKER | {"crew": "c"}, crews={"c": 1, "cc": 2}), ["unused-crew"]),
        (parallel(MAKER, spare_parts={"kit": {"stock": 1, "lead_time": 5}}), ["unused-part"]),
        (parallel(MAKER, crews={"c": 1}, candidates={"new": {"stations": {"N": NEW}}}), []),
    ],
)
def test_warnings(data, codes, run):
    assert [
        each["code"] for each in run.json("check", run.write("p.json", data))["problems"]
    ] == codes


def test_absurdly_many_events_are_refused_by_name():
    with pytest.raises(plantrel.InputError, match="s1 causes"):
        plantrel.simulate(build(series(MAKER, {"mttf": 1e-3, "mttr": 1e-5})))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (series(MAKER | {"crew": "fiters"}, crews={"fitters": 1}), "did you mean fitters"),
        (series(MAKER | {"part": "kit"}), "there is no part kit"),
        (series({"mttf": 5, "crew": "c"}, crews={"c": 1}), "add `mttr`"),
        (series({"ageing": "running"}), "on its variable"),
        (series(MAKER | {"ageing": "run"}), "give calendar or running"),
        (series({"storage": {"volume": 1, "initial": "101%"}}), "more than the `volume`"),
        (series(MAKER, standby={"g": {"members": "s0", "running": 2}}), "has 1 member"),
        (series(MAKER, standby={"g": {"members": ["s0", "s0"], "running": 1}}), "list it once"),
        (
            series({}, standby={"g": {"members": "s0", "running": 1, "fail_to_start": 0.1}}),
            "add `mttf`",
        ),
    ],
)
def test_mistakes(data, words):
    assert words in problems(data)[0].message


def test_a_design_keeps_the_standby_group_true():
    items = [{"mttf": mttf, "mttr": 1} for mttf in (30, 20, 10)]
    data = parallel(*items, standby={"g": {"members": ["s0", "s1", "s2"], "running": 3}})
    for add, members in (1, ("s0", "s1", "s0_2")), (0, ("s0", "s1")):
        group = plantrel.loads(plantrel.layout(build(data), add=add, remove=1).plant_file).standby[
            "g"
        ]
        assert (group.members, group.running) == (members, len(members))


def test_events_never_overwrite_an_input_or_serve_a_sweep(run):
    file = run.write("p.json", LINE)
    assert "is an input" in run("simulate", file, "--events", file, status=2).stderr
    assert (
        "no --sweep"
        in run("simulate", file, "--events", "e.csv", "--sweep", "over=1,2", status=2).stderr
    )
