"""Random variables: whatever can fail, with all that the plant file says of it resolved."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import KeyPath
from plantrel.model.failure.chains import Chain
from plantrel.model.failure.events import best_of, tails
from plantrel.model.failure.laws import Law, Parallel
from plantrel.model.failure.repairs import Downtime
from plantrel.model.operation.resources import Upkeep

StateProbabilities: TypeAlias = tuple[float, ...]
Range: TypeAlias = tuple[Fraction, Fraction]

ALL_OR_NOTHING = (Fraction(1), Fraction(0))


def two_states(failure: Fraction) -> StateProbabilities:
    """Return the probabilities of working and of having failed, each with all its digits."""
    return float(1 - failure), float(failure)


def percentage(ratio: Fraction) -> str:
    """Return a capacity ratio as text, which is also the name of a state that has no other."""
    return f"{float(100 * ratio):.10g}%"


@dataclass(frozen=True)
class Consequence:
    """What a failure costs, in the risk model of Süle, Baumgartner and Abonyi."""

    maintenance: float
    lost_production: float


@dataclass(frozen=True)
class DesignData:
    """What only `redundancy` and `layout` need to know of an asset or variable."""

    uses: Mapping[str, Fraction] = field(default_factory=dict)
    """The resources that one unit takes."""
    max_units: int | None = None
    consequence: Consequence | None = None


@dataclass(frozen=True)
class EquipmentModel:
    """A model of equipment, of which a variable may have any number of units."""

    probabilities: StateProbabilities | None = None
    """Those of one unit, where the file states them."""
    name: str | None = None
    """Only one of several ``choices`` has a name."""
    uses: Mapping[str, Fraction] = field(default_factory=dict)
    """What it takes in place of the variable's own resources of the same names."""


@dataclass(frozen=True, eq=False)
class Variable:
    """A *position* with one or more units, the best of which does the work.

    Its states run from the best to the worst, which counts as failed. ``probabilities``,
    ``interval`` and ``law`` describe the position; the names that start with ``unit``, one unit.
    """

    id: str
    path: KeyPath = field(default=(), repr=False)
    type: str | None = None
    label: str | None = None
    states: tuple[str, ...] = ("working", "failed")
    ratios: tuple[Fraction, ...] = ALL_OR_NOTHING
    models: tuple[EquipmentModel, ...] = (EquipmentModel(),)
    installed: tuple[int, ...] = (1,)
    """The number of units of each model."""
    is_stocked: bool = False
    """Whether the file lists its units, which a design must then keep."""
    unit_interval: Range | None = None
    """The range of the failure probability, where no single value is known."""
    unit_law: Law | None = None
    age: float | None = None
    """The time at which static analyses read the law: infinity, or the mission time if any."""
    downtime: Downtime | None = None
    upkeep: Upkeep = field(default=Upkeep(), repr=False)
    design: DesignData = field(default=DesignData(), repr=False)
    mode_of: str | None = None
    """The position of which it is one failure mode. Its units and design data are that one's."""
    modes: tuple["Variable", ...] = field(default=(), repr=False)
    """The failure modes that are merged in it."""

    @property
    def owner(self) -> str:
        """The id of its position."""
        return self.mode_of or self.id

    @property
    def worst(self) -> int:
        """The first of the states that have the lowest capacity ratio."""
        return self.ratios.index(self.ratios[-1])

    @property
    def is_fixed(self) -> bool:
        """Whether it has one state only, as when it is held failed."""
        return len(self.states) == 1

    @property
    def unit_count(self) -> int:
        return sum(self.installed)

    @property
    def has_choices(self) -> bool:
        return self.models[0].name is not None

    @property
    def is_stated(self) -> bool:
        """Whether the file states its probabilities, so that static analyses need no law."""
        return self.models[0].probabilities is not None or self.unit_interval is not None

    @property
    def has_failure_data(self) -> bool:
        return self.is_stated or self.unit_law is not None

    @cached_property
    def model_probabilities(self) -> tuple[StateProbabilities, ...]:
        """The static probabilities of one unit of each model; none, where the data give none."""
        if self.is_stated:
            return tuple(model.probabilities for model in self.models if model.probabilities)
        if self.unit_law is None:
            return ((1.0, 0.0),)
        if self.age is None or self.unit_law.beyond_limits(np.array([self.age])):
            return ()
        return (_at_age(self.unit_law, self.age),) * len(self.models)

    @property
    def unit_probabilities(self) -> list[StateProbabilities]:
        """The static probabilities of each installed unit."""
        pairs = zip(self.model_probabilities, self.installed, strict=False)
        return [model for model, count in pairs for _ in range(count)]

    @cached_property
    def probabilities(self) -> StateProbabilities | None:
        """What static analyses use; ``None`` for an interval, or for want of a mission time."""
        units = self.unit_probabilities
        if len(units) > 1:
            return tuple(best_of([np.array(unit) for unit in units]).tolist())
        return units[0] if units else None

    @property
    def interval(self) -> Range | None:
        if self.unit_interval is None:
            return None
        return self.unit_interval[0] ** self.unit_count, self.unit_interval[1] ** self.unit_count

    @property
    def law(self) -> Law | None:
        if self.unit_law is None or self.unit_count == 1:
            return self.unit_law
        return Parallel(self.unit_law, self.unit_count)

    @property
    def best_possible(self) -> int:
        """The best state that it is ever in. Only a certain failure makes that more than 0."""
        if self.unit_interval:
            return int(self.unit_interval[0] == 1)
        return next((s for s, chance in enumerate(self.probabilities or ()) if chance > 0), 0)

    @property
    def failures_to_stop(self) -> int:
        """How many units must fail for it to fail, beyond those that have failed for certain."""
        certain = sum(not any(unit[: self.worst]) for unit in self.unit_probabilities)
        return max(self.unit_count - certain, 1)

    def state_after(self, failure: "Variable") -> int:
        """Return its state once it has failed, or one of its modes has."""
        return sum(ratio > failure.ratios[-1] for ratio in self.ratios)

    def probabilities_at(self, times: Floats) -> Floats:
        """Return ``[state, time]`` probabilities. Without a law, they never change."""
        if self.law is not None:
            return self.law.probabilities(times)
        return np.repeat(np.array(self.probabilities)[:, None], len(times), axis=1)

    def onsets_at(self, times: Floats) -> Floats:
        """Return how often each ``[event, time]`` begins. Without a law, as often as one ends."""
        if self.law is not None:
            return self.law.onsets(times)
        down = self.downtime.mean if self.downtime else 0.0  # 0 only for what never fails
        repairs = self.unit_count / down if down else 0.0
        return tails(self.probabilities_at(times)) * repairs

    def repair_time(self, confidence: float, factor: float = 1.0, at_once: int = 1) -> float:
        """Return the time by which it works again with that confidence, or infinity.

        It works as soon as the first of the ``at_once`` units under repair does. ``factor``
        multiplies the repair rate.
        """
        if self.modes:
            return self.slowest_mode(confidence, factor, at_once).repair_time(
                confidence, factor, at_once
            )
        each = -math.expm1(math.log1p(-confidence) / at_once)
        if isinstance(self.unit_law, Chain):
            return self.unit_law.repair_time(each, factor)
        return self.downtime.quantile(each, factor) if self.downtime else math.inf

    def slowest_mode(self, confidence: float, factor: float, at_once: int) -> "Variable":
        """Return the mode that it has failed in where nothing says: the slowest of the worst."""
        worst = (mode for mode in self.modes if self.state_after(mode) == self.worst)
        times = {mode: mode.repair_time(confidence, factor, at_once) for mode in worst}
        return max(times, key=lambda mode: (times[mode] < math.inf, times[mode]), default=self)

    def held_failed(self) -> "Variable":
        """Return this variable with its worst state as the only one."""
        return replace(
            self.with_probabilities((1.0,)),
            states=self.states[-1:],
            ratios=self.ratios[-1:],
            unit_law=None,
            downtime=None,
        )

    def with_probabilities(self, unit: StateProbabilities | None) -> "Variable":
        """Return this variable with other stated probabilities for every unit, or with none."""
        models = tuple(replace(model, probabilities=unit) for model in self.models)
        return replace(self, models=models, unit_interval=None)

    def at_interval_end(self, end: int) -> "Variable":
        """Return this variable with any interval replaced by its low (0) or high (1) end."""
        if self.unit_interval is None:
            return self
        return self.with_probabilities(two_states(self.unit_interval[end]))

    def by_its_law(self) -> "Variable":
        """Return this variable as its law has it in the long run, or else at the mission time."""
        age = math.inf if self.unit_law and self.unit_law.repairable else self.age
        if self.unit_law is None or age is None or (age == self.age and not self.is_stated):
            return self
        return replace(self.with_probabilities(None), age=age)


@lru_cache(maxsize=1024)
def _at_age(law: Law, age: float) -> StateProbabilities:
    return tuple(law.probabilities(np.array([age]))[:, 0].tolist())
