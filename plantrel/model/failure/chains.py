"""A Markov chain as a failure law. Nothing about it depends on the order of the file's states."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.model.failure import markov
from plantrel.model.failure.durations import Exponential
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.repairs import Downtime
from plantrel.model.structure.graphs import reachable, strong_components

MOST_STATES, MOST_STATES_OVER_TIME, MOST_STATES_BY_TIMES = 5000, 1000, 10**7


class Transition(NamedTuple):
    """A jump between two states, which go by their index."""

    tail: int
    head: int
    rate: float


@dataclass(frozen=True)
class Chain:
    """States with these capacity ratios, from the best to the worst, of which one is the start."""

    ratios: tuple[Fraction, ...]
    transitions: tuple[Transition, ...]
    start: int = 0

    @cached_property
    def repairable(self) -> bool:
        """Whether it never settles for good at a reduced capacity."""
        reached = reachable([self.start], self._onward.__getitem__)
        for members in strong_components({state: self._onward[state] for state in reached}):
            closed = all(members.issuperset(self._onward[state]) for state in members)
            ratios = {self.ratios[state] for state in members}
            if closed and len(ratios) == 1 and ratios != {self.ratios[0]}:
                return False
        return True

    @property
    def always_returns(self) -> bool:
        """Whether it can come back to its start from wherever it goes."""
        reached = reachable([self.start], self._onward.__getitem__)
        return len(strong_components({state: self._onward[state] for state in reached})) == 1

    def probabilities(self, times: Floats) -> Floats:
        result, finite = np.empty((len(self.ratios), len(times))), np.isfinite(times)
        if finite.any():
            transient = markov.Transient(self._rates())
            result[:, finite] = transient.probabilities(self._only(self.start), times[finite])
        if not finite.all():
            result[:, ~finite] = _long_run(self)[:, None]
        return result

    def onsets(self, times: Floats) -> Floats:
        # From each state, the total rate into each later state or one beyond that.
        crossing = np.triu(self._rates()[:, ::-1].cumsum(axis=1)[:, ::-1], 1)
        onsets: Floats = crossing[:, 1:].T @ self.probabilities(times)
        return onsets

    def landmarks(self, until: float) -> Floats:
        return np.zeros(0)

    def beyond_limits(self, times: Floats) -> str | None:
        size, count = len(self.ratios), int(np.isfinite(times).sum())
        most, when = (MOST_STATES_OVER_TIME, "over time") if count else (MOST_STATES, "in all")
        if size > most:
            return f"has {size:,} states, and the limit {when} is {most:,}; merge some"
        if size * count > MOST_STATES_BY_TIMES:
            most = MOST_STATES_BY_TIMES // size
            return f"has {size:,} states, which allows {most:,} times; lower --points"
        return None

    def repair_time(self, confidence: float, factor: float) -> float:
        """Return the time from a failure until it is first back at its best capacity.

        ``factor`` multiplies the rate of every transition that does not lower the capacity.
        """
        ratios, rates = np.array(self.ratios, float), self._rates()
        rates[ratios[:, None] <= ratios] *= factor
        return markov.passage_time(rates, self._on_failing(), self._at(self.ratios[0]), confidence)

    def as_two_state(self) -> TwoState | None:
        """Return the same law in its plainer form, if it is just working or failed."""
        if self.ratios != (Fraction(1), Fraction(0)) or self.start != 0:
            return None
        (_, failure), (repair, _) = self._rates().tolist()
        return TwoState(Exponential(failure), Downtime(Exponential(repair)) if repair else None)

    def _on_failing(self) -> Floats:
        """Return the chance that a failure enters each of the states of lowest capacity."""
        worst = self._at(self.ratios[-1])
        entries = markov.first_arrival(self._rates(), self._only(self.start), worst)
        return entries / entries.sum() if entries.any() else self._only(int(worst[0]))

    def _at(self, ratio: Fraction) -> Ints:
        return np.flatnonzero([each == ratio for each in self.ratios])

    def _only(self, state: int) -> Floats:
        return np.eye(1, len(self.ratios), state).ravel()

    def _rates(self) -> Floats:
        rates = np.zeros((len(self.ratios),) * 2)
        for tail, head, rate in self.transitions:
            rates[tail, head] += rate
        return rates

    @cached_property
    def _onward(self) -> dict[int, list[int]]:
        return _successors(len(self.ratios), self.transitions)


@lru_cache(maxsize=64)
def _long_run(chain: Chain) -> Floats:
    return markov.long_run(chain._rates(), chain._only(chain.start))


def _successors(size: int, transitions: Sequence[Transition]) -> dict[int, list[int]]:
    onward: dict[int, list[int]] = {state: [] for state in range(size)}
    for tail, head, rate in transitions:
        onward[tail] += [head] if rate else []
    return onward


def ranked_chain(
    names: Sequence[str],
    ratios: Sequence[Fraction],
    transitions: Sequence[Transition],
    start: int | None,
) -> tuple[list[int], Chain]:
    """Put states in order from the best to the worst; return that order, and the chain.

    Of states with equal capacity, the one that the item passes through first comes first: a run-in
    state that is left for good, or else the one that is entered from other capacities, as by a
    repair or a failure. Without a ``start``, the chain starts in the first of all.
    """
    onward = _successors(len(names), transitions)
    depths = dict.fromkeys(onward, 0)  # how many classes of states can be left before each state
    for members in strong_components(onward):
        depth = max(depths[state] for state in members)
        for state in members:
            for head in onward[state]:
                depths[head] = max(depths[head], depth + (head not in members))
            depths[state] = depth
    entering, leaving = ([list[float]() for _ in names] for _ in range(2))
    for tail, head, rate in transitions:
        entering[head] += [rate] if ratios[tail] != ratios[head] else []
        leaving[tail].append(rate)

    def rank(state: int) -> tuple[object, ...]:
        isolated = not any(leaving[state]) and not depths[state]
        rates = -math.fsum(entering[state]), math.fsum(leaving[state])
        return -ratios[state], isolated, depths[state], *rates, names[state]

    order = sorted(range(len(names)), key=rank)
    place = {state: index for index, state in enumerate(order)}
    chain = Chain(
        tuple(ratios[state] for state in order),
        tuple(sorted(Transition(place[t.tail], place[t.head], t.rate) for t in transitions)),
    )
    return order, chain if start is None else replace(chain, start=place[start])
