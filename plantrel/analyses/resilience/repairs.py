"""The order in which a few crews should take on many repairs."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from heapq import heappop, heappush
from itertools import permutations
from time import monotonic

MOST_ORDERED_EXACTLY = 7
_SEARCH_SECONDS = 20.0

Merit = Callable[[Sequence["Repair"]], tuple[float, ...]]


@dataclass(frozen=True)
class Repair:
    """One repair, timed from the disruption."""

    id: str
    start: float
    end: float


@dataclass(frozen=True)
class RepairJob:
    """A repair that is yet to be given its time."""

    id: str
    duration: float
    crew: str | None = None
    priority: float = math.inf
    """Of the jobs that wait for one crew, the lowest number goes first."""
    teams: int = 1
    """How many units of its position are worked on at once."""


@dataclass(frozen=True)
class Workforce:
    """How many repairs can run at once: by each crew's name, and under ``None`` in all."""

    sizes: Mapping[str | None, int]
    start: float

    def limits_on(self, job: RepairJob) -> set[str | None]:
        return {None, job.crew} & self.sizes.keys()

    def overbooked(self, jobs: Iterable[RepairJob]) -> set[str | None]:
        """Return the limits that would be passed if all the jobs ran at once."""
        asked = Counter[str | None]()
        for job in jobs:
            asked.update(dict.fromkeys(self.limits_on(job), job.teams))
        return {limit for limit, count in asked.items() if count > self.sizes[limit]}

    def schedule(self, order: Sequence[RepairJob]) -> tuple[Repair, ...]:
        """Start each job in turn as soon as there is room. No crew idles while it could work."""
        free, now, waiting = dict(self.sizes), self.start, _by_priority(order)
        repairs, running = list[Repair](), list[tuple[float, int, RepairJob]]()
        while waiting:
            left = []
            for job in waiting:
                if min(free.get(None, math.inf), free.get(job.crew, math.inf)) < job.teams:
                    left.append(job)
                    continue
                free |= {limit: free[limit] - job.teams for limit in self.limits_on(job)}
                repairs.append(Repair(job.id, now, now + job.duration))
                heappush(running, (now + job.duration, len(repairs), job))
            waiting, now = left, running[0][0]
            while running and running[0][0] == now:
                done = heappop(running)[2]
                free |= {limit: free[limit] + done.teams for limit in self.limits_on(done)}
        return tuple(repairs)


def _by_priority(order: Sequence[RepairJob]) -> list[RepairJob]:
    """Return the order in which each crew's jobs have changed places to follow their priority."""
    ranked = sorted(order, key=lambda job: job.priority)
    queues = {
        crew: iter([job for job in ranked if job.crew == crew]) for crew in {j.crew for j in order}
    }
    return [next(queues[job.crew]) if job.crew else job for job in order]


def best_schedule(
    jobs: Sequence[RepairJob], workforce: Workforce, merit: Merit
) -> tuple[tuple[Repair, ...], bool]:
    """Return the schedule of greatest merit, and whether every order was tried.

    Past a few jobs that compete, one at a time is moved to another place for as long as that helps.
    """
    short = workforce.overbooked(jobs)
    rivals = [job for job in jobs if short & workforce.limits_on(job)]
    others = [job for job in jobs if not short & workforce.limits_on(job)]
    merit_of_set = cache(lambda repairs: merit([*repairs]))  # many orders give one schedule

    def schedule(order: Sequence[RepairJob]) -> tuple[Repair, ...]:
        return workforce.schedule([*order, *others])

    def merit_of(order: Sequence[RepairJob]) -> tuple[float, ...]:
        return merit_of_set(frozenset(schedule(order)))

    if len(rivals) <= MOST_ORDERED_EXACTLY:
        return schedule(max(permutations(rivals), key=merit_of) if rivals else ()), True
    deadline = monotonic() + _SEARCH_SECONDS
    order = max(rivals, sorted(rivals, key=lambda job: job.duration), key=merit_of)
    best, improved = merit_of(order), True
    while improved and monotonic() < deadline:
        improved = False
        for taken, put in permutations(range(len(rivals)), 2):
            trial = order[:taken] + order[taken + 1 :]
            trial.insert(put, order[taken])
            if monotonic() < deadline and (value := merit_of(trial)) > best:
                order, best, improved = trial, value, True
    return schedule(order), False
