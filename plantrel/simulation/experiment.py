"""A simulation as an experiment for the sampling workers: chunks of histories, and their sums."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.plant import Plant
from plantrel.sampling.chunks import Chunk, Interrupted, generator
from plantrel.sampling.tally import Estimate, Tally
from plantrel.simulation.schedule import Schedule
from plantrel.simulation.simulator import Simulator
from plantrel.simulation.statistics import Spread, buckets, histogram
from plantrel.simulation.streams import Keys

LOSS, DOWNTIME, DOWN_AT_END = range(3)
"""The places of the shares in ``Sums.whole``, and in ``Sums.buckets`` after its counts."""

_FIRST, _LARGEST = 256, 2048  # histories in a chunk
_EVENTS_IN_A_CHUNK = 400_000


@dataclass(frozen=True)
class Sums:
    """All that is kept of some histories of one plant."""

    whole: Spread
    yearly: Spread
    """Of each year's loss."""
    yearly_downtime: Floats
    lives: Floats
    years: Floats
    """Histograms of the loss."""
    buckets: Floats
    outages: Floats
    """Their number, and that of the histories which had none."""
    charges: Floats
    crews: Floats
    stores: Floats
    tanks: Floats
    """For each tank: the time empty, the time full, the times emptied, and the level by time."""

    def paired(self, share: int) -> Floats:
        """Return the buckets of one share, as ``difference`` takes them."""
        return self.buckets[[0, 1 + share]]

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


class EachPlant(tuple[Sums, ...]):
    """The sums of each plant of an experiment, in the form that a ``Tally`` can add up."""

    def __add__(self, other: Any) -> "EachPlant":
        return EachPlant(ours + theirs for ours, theirs in zip(self, other, strict=True))


class SimulationExperiment:
    """Plays the same histories on a plant, and on some variants of it."""

    def __init__(self, plants: Sequence[Plant], year_ends: Floats, *, blames: bool) -> None:
        self._plants, self._year_ends, self._blames = plants, year_ends, blames

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what a worker builds for itself."""
        return {name: value for name, value in vars(self).items() if name != "simulators"}

    @cached_property
    def simulators(self) -> list[Simulator]:
        return [
            Simulator(plant, self._year_ends, blames=self._blames and place == 0)
            for place, plant in enumerate(self._plants)
        ]

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        """Play some histories. At the deadline or on Ctrl-C, keep those that are finished."""
        keys, finished = _histories(rng, samples), list[tuple[_Outcome, ...]]()
        try:
            for outcomes in zip(*(_outcomes(each, keys) for each in self.simulators), strict=True):
                finished.append(outcomes)
                if time.monotonic() > deadline:
                    break
        except KeyboardInterrupt as interrupt:
            del self.simulators  # one of them stands in the middle of a history
            raise Interrupted(self._tally(keys, finished) if finished else Tally()) from interrupt
        return self._tally(keys, finished)

    def estimate(self, tally: Tally) -> Estimate:
        """Return the share of production that is lost."""
        sums: Sums = tally.details[0]
        return sums.whole.estimate(LOSS, is_random=self.simulators[0].roster.is_random)

    def _tally(self, keys: Keys, finished: Sequence[tuple["_Outcome", ...]]) -> Tally:
        by_plant = zip(self.simulators, zip(*finished, strict=True), strict=True)
        sums = EachPlant(_summed(each.schedule, keys[: len(own)], own) for each, own in by_plant)
        return Tally(len(finished), len(finished) - int(sums[0].lives[0, 0]), details=sums)


class _Outcome(NamedTuple):
    """The accounts of one history."""

    lost: list[float]
    down: list[float]
    ends_short: bool
    outages: int
    charges: list[float]
    crews: list[list[float]]
    stores: list[list[float]]
    tanks: list[list[float]]


def _outcomes(simulator: Simulator, keys: Keys) -> Iterator[_Outcome]:
    history = simulator.history
    for ledger in simulator.play(keys):
        yield _Outcome(
            ledger.lost,
            ledger.down,
            history.flows.case.delivered < history.flows.case.demand,
            ledger.outages,
            ledger.blame.volumes if ledger.blame else [],
            [crew.accounts() for crew in history.crews],
            [store.accounts() for store in history.stores],
            [tank.accounts() for tank in history.tanks],
        )


def _summed(schedule: Schedule, keys: Keys, outcomes: Sequence[_Outcome]) -> Sums:
    lost, down, ends_short, outages, charges, crews, stores, tanks = (
        np.array(column, float) for column in zip(*outcomes, strict=True)
    )
    loss = lost.sum(axis=1) / (schedule.volumes.sum() or 1)
    shares = loss, down.sum(axis=1) / schedule.lengths.sum(), ends_short
    yearly = lost / np.where(schedule.volumes > 0, schedule.volumes, 1)
    is_whole = schedule.lengths >= schedule.lengths[0] * (1 - 1e-9)
    return Sums(
        whole=Spread.of(np.stack(shares, axis=1)),
        yearly=Spread.of(yearly),
        yearly_downtime=down.sum(axis=0),
        lives=histogram(loss),
        years=histogram(yearly[:, is_whole]),
        buckets=buckets(keys, *shares),
        outages=np.array([outages.sum(), np.count_nonzero(outages == 0)]),
        charges=charges.sum(axis=0),
        crews=crews.sum(axis=0),
        stores=stores.sum(axis=0),
        tanks=tanks.sum(axis=0),
    )


def history_chunks(seed: int, histories: int, events: float) -> Iterator[Chunk]:
    """Yield the chunks of a run whose histories have so many events each.

    However it is cut into chunks, its histories are the same. The first is short, since a time
    limit always waits for it.
    """
    largest = int(min(max(_EVENTS_IN_A_CHUNK / events, 1), _LARGEST))
    number = done = 0
    while done < histories:
        size = min(largest if number else min(max(largest // 8, 2), _FIRST), histories - done)
        yield Chunk(seed, number, size, skipped=done)
        number, done = number + 1, done + size


def first_history(seed: int) -> Keys:
    """Return the key of the history with which every run of this seed starts."""
    return _histories(generator(seed, 1), 1)


def _histories(rng: np.random.Generator, count: int) -> Keys:
    keys: Keys = rng.bit_generator.random_raw(count)
    return keys
