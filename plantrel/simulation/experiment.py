"""A simulation as an experiment for the sampling workers: chunks of histories, and their sums."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from plantrel.arrays import Floats
from plantrel.diagram.budget import Budget
from plantrel.model.plant import Plant
from plantrel.sampling.chunks import Chunk, generator
from plantrel.sampling.settings import Progress
from plantrel.sampling.tally import Estimate, Tally
from plantrel.simulation.agenda import slot_bits
from plantrel.simulation.blame import Blame
from plantrel.simulation.histories import Histories, Simulator
from plantrel.simulation.log import Log
from plantrel.simulation.statistics import Spread, buckets, histogram
from plantrel.simulation.streams import Keys

LOSS, DOWNTIME, DOWN_AT_END = range(3)
"""The places of the shares in ``Sums.whole``, and in ``Sums.buckets`` after its counts."""

_FIRST, _LARGEST = 256, 2048
_MOST_CELLS = 1 << 23  # histories times slots, variables or years, in one batch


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
    """Plays the same histories on a plant, and on the plant as each of its products sees it."""

    def __init__(
        self, plants: Sequence[Plant], year_ends: Floats, budget: Budget, *, blames: bool
    ) -> None:
        self._plants, self._year_ends = plants, year_ends
        self._budget, self._blames = budget, blames
        self.on_progress: Progress | None = None
        """Hears how many histories' worth of work is done, where they run in this process."""
        self._done = 0.0

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what a worker builds for itself."""
        state = {name: value for name, value in vars(self).items() if name != "simulators"}
        return state | {"on_progress": None}

    @cached_property
    def simulators(self) -> list[Simulator]:
        return [Simulator(plant, self._year_ends, self._budget) for plant in self._plants]

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        keys, sums = _histories(rng, samples), []
        for simulator in self.simulators:
            slots = 1 << slot_bits(simulator.slots)
            cells = slots + simulator.tables.variable_count + len(self._year_ends)
            batches = np.array_split(keys, min(samples * cells // _MOST_CELLS + 1, samples))
            first, *rest = (self._play(simulator, each, deadline) for each in batches)
            sums.append(sum(rest, first))
        losing = samples - int(sums[0].lives[0, 0])
        return Tally(samples, losing, details=EachPlant(sums))

    def estimate(self, tally: Tally) -> Estimate:
        """Return the share of production that is lost."""
        sums: Sums = tally.details[0]
        return sums.whole.estimate(LOSS, is_random=self.simulators[0].parts.is_random)

    def _play(self, simulator: Simulator, keys: Keys, deadline: float) -> Sums:
        is_blamed = self._blames and simulator is self.simulators[0]
        rng = np.random.default_rng(keys[0])
        blame = Blame(simulator.parts, simulator.tables, rng) if is_blamed else None
        histories, work = Histories(simulator, keys, Log(), blame), len(keys) / len(self._plants)
        tell = self.on_progress
        histories.run(deadline, tell and (lambda share: tell(self._done + share * work)))
        self._done += work

        ledger, schedule, tanks = histories.ledger, simulator.schedule, histories.tanks
        loss = ledger.lost.sum(axis=1) / (schedule.volumes.sum() or 1)
        downtime = ledger.down.sum(axis=1) / schedule.dates[-1]
        shares = loss, downtime, (histories.flows.demand > histories.flows.delivered).astype(float)
        yearly = ledger.lost / np.where(schedule.volumes > 0, schedule.volumes, 1)
        is_whole = schedule.lengths >= schedule.lengths[0] * (1 - 1e-9)
        return Sums(
            whole=Spread.of(np.stack(shares, axis=1)),
            yearly=Spread.of(yearly),
            yearly_downtime=ledger.down.sum(axis=0),
            lives=histogram(loss),
            years=histogram(yearly[:, is_whole]),
            buckets=buckets(keys, *shares),
            outages=np.array([ledger.outages.sum(), np.count_nonzero(ledger.outages == 0)]),
            charges=blame.charges if blame else np.zeros(0),
            crews=histories.lifecycles.crews.totals(),
            stores=histories.lifecycles.stores.totals(),
            tanks=tanks.totals() if tanks else np.zeros((0, 4)),
        )


def history_chunks(seed: int, histories: int, *, may_stop: bool) -> Iterator[Chunk]:
    """Yield the chunks of a run. However it is cut into them, its histories are the same.

    Each step costs much the same for one history as for a few hundred, so a short run is one or two
    chunks. One that is long, or that may stop early, starts small.
    """
    number = done = 0
    while done < histories:
        if may_stop or histories > 2 * _LARGEST:
            size = min(max(_FIRST, done), _LARGEST)
        else:
            size = histories if histories <= _LARGEST else -(-histories // 2)
        yield Chunk(seed, number, min(size, histories - done), skipped=done)
        number, done = number + 1, done + size


def first_history(seed: int) -> Keys:
    """Return the key of the history with which every run of this seed starts."""
    return _histories(generator(seed, 1), 1)


def _histories(rng: np.random.Generator, count: int) -> Keys:
    keys: Keys = rng.bit_generator.random_raw(count)
    return keys
