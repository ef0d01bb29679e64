"""How likely every state of every variable is at any time, with the calendar applied.

A shutdown needs no engine of its own. It holds an asset's variable in its worst state, and an asset
without a variable that can do this gets a *switch*: one that never fails by itself.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.errors import InputError
from plantrel.model.failure.laws import Law
from plantrel.model.failure.modes import merged_by
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Variable
from plantrel.model.features import is_tested
from plantrel.model.operation.dates import Recurrence, common_cycle, edges
from plantrel.model.operation.outages import Outage, outages, renewals
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import FlowNetwork
from plantrel.model.structure.switches import switch_id, with_switches

_MOST_DATES_IN_A_CYCLE = 50_000


class Period(NamedTuple):
    """A stretch of time."""

    start: float
    length: float
    is_cut_short: bool = False
    """Whether it is only the start of a cycle that is too long to follow."""

    @property
    def end(self) -> float:
        return self.start + self.length


class Timeline:
    """A plant with its switches, and the laws that its variables follow."""

    def __init__(
        self, plant: Plant, outages: Sequence[Outage], law_of: Callable[[Variable], Variable]
    ) -> None:
        self.outages = [_as_few_as_will_do(plant, outage) for outage in outages]
        self.plant, switch_of = _with_switches(plant, self.outages)
        self._held_by = _by_outages(self.outages, switch_of)
        self.failures = [law_of(failure) for failure in self.plant.failures]
        self._variables = merged_by(self.failures, self.plant.variable_id)

    @classmethod
    def from_new(cls, plant: Plant) -> "Timeline":
        """Return the timeline on which everything starts as new."""
        dates = renewals(plant)
        return cls(plant, outages(plant), lambda v: _renewed(v, dates.get(v.id, ())))

    @classmethod
    def in_the_long_run(cls, plant: Plant) -> "Timeline":
        """Return the timeline on which all that no date touches is in its steady state."""
        dates = renewals(plant)
        return cls(plant, outages(plant), lambda v: _settled(_renewed(v, dates.get(v.id, ()))))

    @classmethod
    def of_tests(cls, plant: Plant) -> "Timeline":
        """Return the timeline of static analyses, on which only the proof tests change anything."""
        return cls(plant, (), lambda v: v if is_tested(v) else _static(v))

    @cached_property
    def recurrences(self) -> set[Recurrence]:
        """The dates at which some probability jumps."""
        laws = (failure.unit_law for failure in self.failures)
        tests = {each for law in laws if isinstance(law, ProofTested) for each in law.tests}
        return tests | {each for outage in self.outages for each in (outage.starts, outage.ends)}

    def edges(self, period: Period) -> Floats:
        """Return the ends of a period, and each date and landmark between them."""
        return edges(period.start, period.end, self.recurrences, self.landmarks(period))

    def landmarks(self, period: Period) -> list[Floats]:
        """Return, for each law that has any, the times at which it bends or changes quickly."""
        laws = {failure.unit_law for failure in self.failures}
        return [times for law in laws if law and len(times := law.landmarks(period.end))]

    def cycle(self, *others: float) -> Period | None:
        """Return one common cycle of the dates and of other periods, once all have settled."""
        periods = {*others, *(each.every for each in self.recurrences)}
        if not periods:
            return None
        laws = (failure.unit_law for failure in self.failures)
        begun = [law.settles_by for law in laws if isinstance(law, ProofTested)]
        begun += [each.first for each in self.recurrences]
        length, longest = common_cycle(periods), max(periods)
        pace = sum(1 / each.every for each in self.recurrences) + 1 / longest
        affordable = longest * math.ceil(_MOST_DATES_IN_A_CYCLE / pace / longest)
        step = length if length <= affordable else longest
        start = step * math.ceil(max(begun, default=0) / step)
        return Period(start, min(length, affordable), length > affordable)

    def outages_on(self, times: Floats) -> Bools:
        """Return whether each ``[outage, time]`` is under way."""
        return np.array([each.is_on(times) for each in self.outages], bool).reshape(-1, len(times))

    def probabilities(self, times: Floats, on: Bools | None = None) -> list[Floats]:
        """Return each variable's ``[state, time]`` probabilities, with some outages ``on``.

        By default, those are the ones that the calendar has at each time.
        """
        states = self._by_law(lambda variable: variable.probabilities_at(times))
        return self._while_out(
            states, self.outages_on(times) if on is None else on, _in_worst_state
        )

    def planned(self, on: Bools) -> list[Floats]:
        """Return the same for a plant in which nothing ever fails."""
        sizes = [len(variable.states) for variable in self._variables]
        best = {size: np.repeat(np.eye(size, 1), on.shape[1], axis=1) for size in set(sizes)}
        return self._while_out([best[size] for size in sizes], on, _in_worst_state)

    def onsets(self, times: Floats, on: Bools) -> list[Floats]:
        """Return how often each ``[event, time]`` of each variable begins, while in service."""
        rates = self._by_law(lambda variable: variable.onsets_at(times))
        return self._while_out(rates, on, lambda each, is_out: np.where(is_out, 0.0, each))

    def marks(self, times: Floats, *, with_onsets: bool) -> Iterator[Floats]:
        """Yield rows of numbers. Two times at which they all agree have the same probabilities."""
        for variable in (each for each in dict.fromkeys(self._first_alike) if each.law):
            yield from variable.probabilities_at(times)
            yield from variable.onsets_at(times) if with_onsets else ()
        yield from np.packbits(self.outages_on(times), axis=0).astype(float)

    def past_limits(self, times: Floats) -> InputError | None:
        """Return an error if some law is too much work to follow to these times."""
        for law, variable in {v.unit_law: v for v in reversed(self.failures)}.items():
            if law and (reason := law.beyond_limits(times)):
                return self.plant.source.error(variable.path, "limit", f"{variable.id} {reason}")
        return None

    def check_limits(self, times: Floats) -> None:
        if error := self.past_limits(times):
            raise error

    @cached_property
    def _first_alike(self) -> list[Variable]:
        """For each variable, the first that has its law. Many share that of their type."""
        first: dict[Law, Variable] = {}
        return [first.setdefault(law, v) if (law := v.law) else v for v in self._variables]

    def _by_law(self, of: Callable[[Variable], Floats]) -> list[Floats]:
        return [*map(cache(of), self._first_alike)]

    def _while_out(
        self, rows: list[Floats], on: Bools, change: Callable[[Floats, Bools], Floats]
    ) -> list[Floats]:
        """Change the rows of the variables that are out. Those that are alike stay one array."""
        result = list(rows)
        for turns, held in self._held_by.items():
            if (is_out := np.logical_or.reduce(on[[*turns]])).any():
                alike = {id(rows[index]): rows[index] for index in held}
                changed = {key: change(each, is_out) for key, each in alike.items()}
                for index in held:
                    result[index] = changed[id(rows[index])]
        return result


def _in_worst_state(states: Floats, is_out: Bools) -> Floats:
    held = states * ~is_out
    held[-1] += is_out
    return held


def _as_few_as_will_do(plant: Plant, outage: Outage) -> Outage:
    """Without its first stage nothing flows, so pipes that cannot fail need get no switch."""
    if isinstance(plant.system, FlowNetwork):
        first = tuple(station.id for station in plant.system.stations if station.stage == 0)
        return replace(outage, assets=first) if set(first) <= set(outage.assets) else outage
    return outage


def _with_switches(plant: Plant, outages: Sequence[Outage]) -> tuple[Plant, dict[str, int]]:
    """Return the plant with its switches, and the variable that takes out each asset."""
    names, switches = {}, {}
    for asset in {name: plant.assets[name] for each in outages for name in each.assets}.values():
        own = (n for n in asset.variables if plant.governed[n] == (asset.id,))
        stopping = next((name for name in own if plant.ratios(asset, name)[-1] == 0), None)
        names[asset.id] = stopping or switch_id("out", asset.id)
        if stopping is None:
            switches[names[asset.id]] = [asset.id]
    plant = with_switches(plant, switches)
    return plant, {asset: plant.index[name] for asset, name in names.items()}


def _by_outages(
    outages: Sequence[Outage], switch_of: Mapping[str, int]
) -> dict[tuple[int, ...], list[int]]:
    """Return the variables that the very same outages hold, by the rows of those."""
    rows_of, held = defaultdict[int, list[int]](list), defaultdict[tuple[int, ...], list[int]](list)
    for row, outage in enumerate(outages):
        for asset in outage.assets:
            rows_of[switch_of[asset]].append(row)
    for index, rows in rows_of.items():
        held[tuple(rows)].append(index)
    return held


def _renewed(variable: Variable, dates: tuple[Recurrence, ...]) -> Variable:
    law = variable.unit_law
    if not dates or law is None:
        return variable
    if isinstance(law, ProofTested):
        return replace(variable, unit_law=replace(law, renewals=dates))
    return replace(variable, unit_law=_Renewed(law, dates))


def _settled(variable: Variable) -> Variable:
    if variable.unit_law is None or isinstance(variable.unit_law, ProofTested | _Renewed):
        return variable
    return replace(variable, unit_law=_Steady(variable.unit_law))


def _static(variable: Variable) -> Variable:
    pairs = zip(variable.models, variable.model_probabilities, strict=True)
    models = tuple(replace(model, probabilities=stated) for model, stated in pairs)
    return replace(variable, models=models, unit_law=None)


@dataclass(frozen=True)
class _Renewed:
    """A law that starts again on some dates."""

    law: Law
    dates: tuple[Recurrence, ...]

    @property
    def repairable(self) -> bool:
        return True

    def probabilities(self, times: Floats) -> Floats:
        return self.law.probabilities(self._ages(times))

    def onsets(self, times: Floats) -> Floats:
        return self.law.onsets(self._ages(times))

    def landmarks(self, until: float) -> Floats:
        if not len(ages := np.sort(self.law.landmarks(min(until, self._oldest)))):
            return ages
        spells = pairwise(edges(0, until, self.dates).tolist())
        return np.concatenate([born + ages[born + ages < end] for born, end in spells])

    def beyond_limits(self, times: Floats) -> str | None:
        return self.law.beyond_limits(times.clip(max=self._oldest))

    @property
    def _oldest(self) -> float:
        return min(max(each.first, each.every) for each in self.dates)

    def _ages(self, times: Floats) -> Floats:
        times = np.where(np.isinf(times), 0, times)  # a placeholder: it has no steady state
        return reduce(np.minimum, (each.since(times) for each in self.dates), times)


@dataclass(frozen=True)
class _Steady:
    """A law that is in its steady state at every time."""

    law: Law

    @property
    def repairable(self) -> bool:
        return self.law.repairable

    def probabilities(self, times: Floats) -> Floats:
        return np.repeat(self.law.probabilities(np.array([np.inf])), len(times), axis=1)

    def onsets(self, times: Floats) -> Floats:
        return np.repeat(self.law.onsets(np.array([np.inf])), len(times), axis=1)

    def landmarks(self, until: float) -> Floats:
        return np.zeros(0)

    def beyond_limits(self, times: Floats) -> str | None:
        return self.law.beyond_limits(np.array([np.inf]))
