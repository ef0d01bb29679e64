"""How often a plant is simulated, what a stopped run keeps, and the compiled core."""

import os
import subprocess
import sys
from itertools import islice
from pathlib import Path

import pytest

import plantrel
from plantrel.simulation.core import IS_COMPILED, PLAIN_VARIABLE
from plantrel.simulation.dispatch.choice import dispatch_of
from plantrel.simulation.simulator import Simulator
from tests.helpers import build, close, series
from tests.simulation.one_history import random_plant
from tests.simulation.sampled import simulate

LIMITS = {"min_availability": 0.9, "min_production_availability": 0.9}


def line(volume=20):
    tank = {"capacity": 2, "storage": {"volume": volume}}
    return series({"capacity": 1.5, "mttf": 100, "mttr": 10}, tank, life=2000, requirements=LIMITS)


@pytest.mark.parametrize(
    ("command", "plants"),
    [("check p.json", 1), ("report p.json -o p.html", 1), ("compare p.json q.json", 2)],
)
def test_a_command_simulates_each_plant_once(command, plants, run, monkeypatch):
    played, play = [], Simulator.play

    def counted(self, keys):
        played.extend(keys)
        return play(self, keys)

    monkeypatch.setattr(Simulator, "play", counted)
    run.write("p.json", line())
    run.write("q.json", line(40))
    run(*command.split(), "--histories", 60)
    assert len(played) == 60 * plants


def test_a_time_limit_keeps_the_histories_that_are_finished():
    stopped = plantrel.simulate(build(line()), plantrel.Sampling(time_limit=0.15))
    same = simulate(line(), stopped.histories)
    assert (stopped.stopped, stopped.interval) == ("time_limit", close(same.interval))
    assert stopped.losses[0].loss == close(same.losses[0].loss)


def test_ctrl_c_prints_the_histories_that_are_finished_even_in_the_first_chunk(run, monkeypatch):
    file, play = run.write("p.json", line()), Simulator.play
    whole = run.json("simulate", file, "--histories", 40)

    def interrupted(self, keys):
        yield from islice(play(self, keys), 40)
        raise KeyboardInterrupt

    monkeypatch.setattr(Simulator, "play", interrupted)
    partial = run.json("simulate", file)
    assert (partial["interrupted"], partial["histories"]) == (True, 40)
    for name in ("interval", "losses", "storage"):
        assert partial[name] == whole[name]


def every_digit():
    """Return the results and the events of plants that use all of the core."""
    plants = map(build, [*map(random_plant, (5, 7, 8)), line()])
    results = [plantrel.simulate(p, plantrel.Sampling(histories=5), events=True) for p in plants]
    return [repr(each) for result in results for each in (result, *result.events)]


@pytest.mark.skipif(not IS_COMPILED, reason="the core is not compiled")
def test_the_compiled_core_and_its_source_give_the_same_events():
    script = f"from {__name__} import *; print(IS_COMPILED, *every_digit(), sep='\\n')"
    plain = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[2],
        env=os.environ | {PLAIN_VARIABLE: "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert plain.stdout.splitlines() == ["False", *every_digit()]


def test_ctrl_c_during_the_gains_keeps_the_result():
    plant, calls = plantrel.load("oxygen_supply"), []

    def progress(share):
        if 1.0 in calls:
            raise KeyboardInterrupt
        calls.append(share)

    sampling = plantrel.Sampling(histories=300, progress=progress, partial=True)
    result = plantrel.simulate(plant, sampling, over="5 y", gains=1)
    assert result.histories == 300
    assert result.losses[0].gain is not None
    assert any("The gains rest on the first" in note for note in result.notes)


def test_a_large_flat_network_folds_into_a_few_roots():
    plant = plantrel.load(Path(__file__).parents[2] / "benchmarks" / "lng_network.yaml")
    assert len(dispatch_of(plant).roots) < 6
