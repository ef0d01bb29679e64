"""One run of the simulation, for `simulate` and for the gates."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

import numpy as np

from plantrel.analyses.availability.question import year_ends
from plantrel.analyses.monte_carlo import stop_notes
from plantrel.analyses.simulate.idle import without_idle_operation
from plantrel.analyses.simulate.long_run import USUAL_YEARS, usual_period
from plantrel.errors import InputError, PlantrelError, listing
from plantrel.model.operation.timeline import Period
from plantrel.model.plant import Plant
from plantrel.sampling.run import SamplingRun, run_chunks
from plantrel.sampling.settings import Sampling
from plantrel.sampling.tally import Estimate
from plantrel.simulation.core import IS_COMPILED
from plantrel.simulation.experiment import SimulationExperiment, Sums, history_chunks
from plantrel.simulation.roster import Roster
from plantrel.simulation.simulator import Simulator
from plantrel.simulation.workload import events_in_a_history
from plantrel.units import hours_in

DEFAULT_HISTORIES = 1000
_MOST_HISTORIES = 100_000_000
_SECONDS_AN_EVENT = 6e-7 if IS_COMPILED else 1e-5
_LONG_SECONDS, _SLOW_SECONDS = 4, 20  # for which more cores pay, and for which a compiler does
_UNCOMPILED = (
    "The simulation ran uncompiled, which is over ten times as slow; the results are the same. "
    "Install a C compiler, and then plantrel again."
)
_MOST_NAMED = 10


@dataclass(frozen=True)
class Played:
    """The histories of a plant, and after it those of each of its products."""

    run: SamplingRun
    simulators: Sequence[Simulator]
    sums: Sequence[Sums]
    period: float
    notes: tuple[str, ...]

    @property
    def is_random(self) -> bool:
        return self.simulators[0].roster.is_random

    def estimate(self, share: int, plant: int = 0) -> Estimate:
        """Return the mean of ``LOSS``, ``DOWNTIME`` or ``DOWN_AT_END``."""
        return self.sums[plant].whole.estimate(share, is_random=self.is_random)


@dataclass(frozen=True)
class _Request:
    """All that decides a run. Plants are told apart by identity."""

    plants: tuple[Plant, ...]
    period: float
    sampling: Sampling
    blames: bool

    def covers(self, other: "_Request") -> bool:
        """Whether its run has all that another asks for."""
        first = self.plants[0]
        return (
            (self.period, self.sampling) == (other.period, other.sampling)
            and (self.blames or not other.blames)
            and other.plants in (self.plants, (first,), (without_idle_operation(first),))
        )


_shared = ContextVar[dict[_Request, Played]]("shared runs")


@contextmanager
def sharing_runs() -> Iterator[None]:
    """Let all that asks for the same histories of the same plant get them from one run."""
    token = _shared.set(_shared.get({}))
    try:
        yield
    finally:
        _shared.reset(token)


def play(
    plants: Sequence[Plant],
    over: float | None,
    sampling: Sampling,
    *,
    blames: bool = True,
) -> Played:
    """Simulate the same histories on each of some forms of a plant."""
    period, known = over or plants[0].life or usual_period(plants[0]), _shared.get({})
    request = _Request(tuple(plants), period, sampling, blames)
    played = next((run for asked, run in known.items() if asked.covers(request)), None)
    if played is None:
        played = known[request] = _play_anew(plants, period, sampling, blames=blames)
    count = len(plants)
    played = replace(played, simulators=played.simulators[:count], sums=played.sums[:count])
    if over or plants[0].life:
        return played
    unit = plants[0].time_unit or "h"
    length = f"{USUAL_YEARS} years" if hours_in(unit) else f"{period:g} {unit}"
    note = f"The file has no `life`, so each history lasts {length}."
    return replace(played, notes=(*played.notes, note))


def _play_anew(
    plants: Sequence[Plant], period: float, sampling: Sampling, *, blames: bool
) -> Played:
    plant = plants[0]
    if lacking := [v for v in plant.failures if v.law is None and v.probabilities is None]:
        raise InputError(map(plant.lack_of_probability, lacking[:_MOST_NAMED]))
    events = events_in_a_history(plant, period) * len(plants)
    ends = year_ends(plant, Period(0.0, period))
    experiment = SimulationExperiment(
        plants, ends if len(ends) else np.array([period]), blames=blames
    )
    may_stop = bool(sampling.rel_error or sampling.time_limit)
    if not may_stop and (sampling.histories or 0) > _MOST_HISTORIES:
        raise PlantrelError(
            f"{sampling.histories:,} histories are over the limit of {_MOST_HISTORIES:,}; ask for "
            "fewer, or add --time-limit"
        )
    is_open = may_stop and experiment.simulators[0].roster.is_random  # or more show nothing new
    sampling = replace(
        sampling, samples=sampling.histories or (None if is_open else DEFAULT_HISTORIES)
    )
    if sampling.jobs is None:
        seconds = min(sampling.most_samples * events * _SECONDS_AN_EVENT, sampling.seconds)
        sampling = replace(sampling, jobs=_cores() if seconds > _LONG_SECONDS else 1)
    chunks = history_chunks(sampling.seed, sampling.most_samples, events)
    run = run_chunks(experiment, chunks, sampling)
    roster = experiment.simulators[0].roster
    notes = [*stop_notes(run, sampling, "histories"), *_notes(roster, run)]
    if not IS_COMPILED and run.tally.samples * events * _SECONDS_AN_EVENT > _SLOW_SECONDS:
        notes.append(_UNCOMPILED)
    return Played(run, experiment.simulators, run.tally.details, period, tuple(notes))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _notes(roster: Roster, run: SamplingRun) -> Iterator[str]:
    plant = roster.original
    stated = [item for item in roster.items if item.failure.unit_law is None]
    if rated := {item.failure.id: None for item in stated if item.law}:
        yield f"{listing(rated)} fail as often as their probabilities and repair times imply."
    if drawn := {i.failure.id: None for i in stated if not i.law and max(i.chances) < 1}:
        yield (
            f"{listing(drawn)} have only a probability, so each is drawn once for each history, "
            "and stays that way. "
            + (
                "No tank can bridge that, so the loss is overstated; give each an `mttr`."
                if plant.tanks
                else "The mean is right, but the spread and the outages are not."
            )
        )
    if not run.tally.failures and run.estimate.interval[1]:
        yield "No history lost anything, so only the interval has meaning; try more --histories."
