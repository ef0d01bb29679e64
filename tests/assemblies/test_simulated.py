"""Nested plants in the simulation, against the same plant written flat and a Markov chain."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given

from tests.assemblies.flat import FlatNetwork
from tests.assemblies.test_written_flat import CREWS, FEWER, NETWORKS, RANDOM, some_path, with_rates
from tests.helpers import close, parallel
from tests.simulation.sampled import HOURLY, assert_loses, simulate, standby


@FEWER
@given(NETWORKS, RANDOM)
def test_a_nested_plant_has_the_histories_of_the_same_plant_written_flat(oracle, rng):
    data = with_rates(oracle.data) | CREWS | {"life": 600}
    written = FlatNetwork(data)
    path, ids = some_path(rng, [name for name in written.edges if name[0] in "AB"])

    def played(data, assets):
        stop = {"assets": assets, "first": 100, "every": 300, "duration": 20}
        result = simulate(data | {"maintenance": {"overhaul": stop}}, 20, events=True)
        changes = [each for each in result.events if each.event in ("failed", "restored")]
        figures = [*result.interval, result.availability, result.planned_loss]
        figures += [result.failure_frequency, *(crew.load for crew in result.crews)]
        figures += [number for each in changes for number in (each.time, each.flow)]
        return [each.id for each in changes], figures

    names, figures = played(written.data, [edge for name in ids for edge in written.edges[name]])
    assert played(data, [path]) == (names, close(figures))


PARTS = {"pump": {"mttf": 150, "mttr": 10}, "filter": {"mttf": 100, "mttr": 30}}
SLOWER = {"pump": {"mttf": 40, "mttr": 10}, "filter": {"mttf": 100, "mttr": 60}}


class State(NamedTuple):
    """Of a duty and a standby train."""

    running: int | None
    failed: frozenset[tuple[int, str]]
    cold: frozenset[int]
    """The trains that have stood by since they last ran."""


def after_switching(state, failed, group):
    """Yield each state that may follow once these parts are the failed ones, with its chance."""
    able = [train for train in (0, 1) if all(train != owner for owner, _ in failed)]
    if not able:
        yield State(None, failed, state.cold), 1
        return
    stays = state.running in able and not group["hand_back"]
    train = state.running if stays else able[0]
    is_started = state.running is not None and state.running not in able
    risk = group.get("fail_to_start", 0) * is_started
    yield State(train, failed, state.cold.union(able) - {train}), 1 - risk
    if risk:
        yield State(None, failed | {(train, group["start_mode"])}, state.cold), risk


def time_without_a_train(trains, group):
    states, rates = [State(0, frozenset(), frozenset([1]))], defaultdict(float)
    for tail, state in enumerate(states):  # which grows as more are reached
        for train, name in product((0, 1), PARTS):
            part, pace = trains[train][name], group.get("dormancy", 0) if train in state.cold else 1
            rate = 1 / part["mttr"] if (train, name) in state.failed else pace / part["mttf"]
            for head, chance in after_switching(state, state.failed ^ {(train, name)}, group):
                if head not in states:
                    states.append(head)
                rates[tail, states.index(head)] += rate * chance
    balances = np.zeros((len(states), len(states)))
    for (tail, head), rate in rates.items():
        balances[head, tail] += rate
        balances[tail, tail] -= rate
    balances[0] = 1
    shares = np.linalg.solve(balances, np.eye(len(states))[0])
    return shares @ [state.running is None for state in states]


@pytest.mark.parametrize(
    "group",
    [
        {"hand_back": False},
        {"hand_back": True},
        {"hand_back": False, "dormancy": 0.5},
        {"hand_back": True, "fail_to_start": 0.3, "start_mode": "pump"},
        {"hand_back": False, "fail_to_start": 0.3, "start_mode": "filter", "dormancy": 0.2},
    ],
)
def test_standby_of_whole_trains_matches_its_markov_chain(group):
    data = parallel({"series": PARTS}, {"series": SLOWER}, life=50_000)
    result = simulate(data | {"standby": standby("s0", "s1", **group)}, 60)
    assert_loses(result, time_without_a_train([PARTS, SLOWER], group), within=0.05)


def test_a_duty_and_a_standby_train_stay_in_step():
    parts = {"pump": {"mttf": 17_520, "mttr": 48}, "filter": {"mttf": 8760, "mttr": 48}}
    trains = {"series": parts, "count": 2, "standby": {"running": 1}}
    result = simulate(parallel(trains, life="20 y", **HOURLY), 2000)
    assert_loses(result, time_without_a_train([parts] * 2, {"hand_back": False}), within=0.25)
