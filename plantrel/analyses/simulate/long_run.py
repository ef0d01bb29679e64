"""How long a history must be to show the long run, and not the youth of a new plant."""

import math
from typing import NamedTuple

import numpy as np

from plantrel.model.failure.chains import Chain
from plantrel.model.failure.durations import Duration, Exponential
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Variable
from plantrel.model.operation.dates import common_cycle
from plantrel.model.operation.outages import outages, renewals
from plantrel.model.operation.timeline import Timeline
from plantrel.model.plant import Plant
from plantrel.units import HOURS, hours_in

USUAL_YEARS = 20
_FILLING_SHARE = 0.25  # of the usual period, in which empty tanks fill
_MOST_FAILURES_AND_DATES = 2000  # in a warm-up that is longer than the usual period
_MOST_WINDOWS_IN_A_CYCLE = 5
_MOST_LIVES = 100  # which an item that always lasts as long would need to fall out of step


class Horizon(NamedTuple):
    """Histories run to ``end``, and count only after ``warm_up``."""

    warm_up: float
    end: float


def usual_period(plant: Plant) -> float:
    """Return the length of a history where the file has no ``life``."""
    return float(USUAL_YEARS * HOURS["y"] / (hours_in(plant.time_unit) or 1))


def never_repaired(plant: Plant) -> list[str]:
    """Return the failures that neither a repair nor a renewal ever ends."""
    failures = Timeline.in_the_long_run(plant).failures
    return [failure.id for failure in failures if failure.law and not failure.law.repairable]


def warm_up_of(plant: Plant) -> float:
    """Return the time by which all has settled that can, without too many events."""
    affordable = max(usual_period(plant), _MOST_FAILURES_AND_DATES / (_pace(plant) or math.inf))
    times = [time for time in settling_times(plant).values() if time <= affordable]
    if plant.tanks:
        times.append(_FILLING_SHARE * usual_period(plant))
    return max(times, default=0.0)


def horizon(plant: Plant, warm_up: float) -> Horizon:
    """Return a horizon with at least this warm-up, and then whole cycles of the calendar."""
    dates = Timeline.in_the_long_run(plant).recurrences
    warm_up = max([warm_up, *(each.first for each in dates)])
    window, periods = max(usual_period(plant), warm_up), {each.every for each in dates}
    if plant.demand:  # so that the demanded volume is in proportion to the time
        warm_up = _rounded_up(warm_up, plant.demand.cycle)
        periods.add(plant.demand.cycle)
    if periods:
        cycle = common_cycle(periods)
        is_too_long = cycle > _MOST_WINDOWS_IN_A_CYCLE * window
        window = _rounded_up(window, max(periods) if is_too_long else cycle)
    return Horizon(warm_up, warm_up + window)


def settling_times(plant: Plant) -> dict[str, float]:
    """Return the time after which each repaired failure has forgotten that it started as new."""
    renewed, queues = renewals(plant), dict.fromkeys(plant.crews, 0.0)
    for failure in plant.failures:
        if (crew := failure.upkeep.crew) and failure.downtime:
            queues[crew] += failure.unit_count * failure.downtime.repair.mean
    queues = {name: work + plant.crews[name].added_to(work) for name, work in queues.items()}
    # Standby members take turns, so each wears for only a part of the time.
    turns = {m: len(g.members) / g.running for g in plant.standby.values() for m in g.members}
    times = {}
    for failure in plant.failures:
        law, upkeep = failure.unit_law, failure.upkeep
        if isinstance(law, Chain) and law.repairable:
            times[failure.id] = 10 * sum(sorted(stays(law).values())[:-1])
        elif isinstance(law, TwoState) and (law.repairable or failure.id in renewed):
            wear = _wear_memory(law.lifetime) * turns.get(failure.owner, 1)
            wear = min([wear, *(each.every for each in renewed.get(failure.id, ()))])
            spans = [law.downtime.delay, law.downtime.repair] if law.downtime else []
            spans += [plant.spare_parts[upkeep.part].lead_time] if upkeep.part else []
            down = sum(map(_longest, spans)) + queues.get(upkeep.crew or "", 0) + hidden(failure)
            times[failure.id] = 2 * (wear + down)
    return times


def stays(chain: Chain) -> dict[int, float]:
    """Return the mean stay of a chain in each state that it can leave."""
    paces = dict[int, float]()
    for tail, _, rate in chain.transitions:
        paces[tail] = paces.get(tail, 0) + rate
    return {state: 1 / pace for state, pace in paces.items() if pace}


def hidden(failure: Variable) -> float:
    """Return how long a failure can wait for the proof test that finds it."""
    law = failure.unit_law
    return min(each.every for each in law.tests) if isinstance(law, ProofTested) else 0.0


def _wear_memory(life: Duration) -> float:
    """Items that started together stay in step for more lives, the less their lives scatter."""
    if isinstance(life, Exponential):
        return 0.0
    early, late = life.quantiles(np.array([0.16, 0.84])).tolist()
    scatter = (late - early) / 2 / life.mean
    return max(_longest(life), life.mean / max(8 * scatter**2, 1 / _MOST_LIVES))


def _longest(duration: Duration) -> float:
    return float(duration.quantiles(np.array([0.99]))[0])


def _pace(plant: Plant) -> float:
    """Return about how many failures and dates a unit of time has."""
    pace = sum(1 / outage.starts.every for outage in outages(plant))
    if plant.demand:
        pace += len(plant.demand.levels) / plant.demand.cycle
    for failure in plant.failures:
        law = failure.unit_law
        if isinstance(law, Chain):
            pace += failure.unit_count / (sum(stays(law).values()) or math.inf)
        elif isinstance(law, TwoState):
            pace += failure.unit_count / (law.lifetime.mean or math.inf)
    return pace


def _rounded_up(time: float, step: float) -> float:
    return step * math.ceil(time / step * (1 - 1e-9))
