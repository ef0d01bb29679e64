"""Random variables, and how a file's failure data becomes one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from plantrel.files.document import KeyPath
from plantrel.model.events import best_of
from plantrel.model.laws import Chain, Exponential, Law, Parallel, Share, Weibull
from plantrel.schema.entries import ChoiceSpec, StateSpec, VariableSpec
from plantrel.schema.failure_rules import numbered

_TWO_STATES = ("working", "failed")
_ALL_OR_NOTHING = (Fraction(1), Fraction(0))


@dataclass(frozen=True)
class Variable:
    """A random variable. Its states run from the best to the worst, which counts as failed."""

    id: str
    spec: VariableSpec = field(compare=False, repr=False)
    path: KeyPath = field(compare=False, repr=False)
    states: tuple[str, ...] = _TWO_STATES
    ratios: tuple[Fraction, ...] = _ALL_OR_NOTHING
    probabilities: tuple[float, ...] | None = None
    """What static analyses use; ``None`` for an interval, or for want of a mission time."""
    interval: tuple[Fraction, Fraction] | None = None
    """The range of the failure probability, where no single value is known."""
    law: Law | None = None
    repair_rate: float | None = None
    chain: Chain | None = None
    """The Markov chain of one unit."""
    own_share: Fraction = Fraction(1)
    """The part of its failure probability that common causes have left to it."""
    units: tuple[tuple[float, ...], ...] = ()
    """The state probabilities of each installed unit, where there is more than the one."""

    @property
    def worst(self) -> int:
        """The first of the states that have the lowest capacity ratio."""
        return self.ratios.index(self.ratios[-1])

    @property
    def is_fixed(self) -> bool:
        """Whether it has one state only, as when it is held failed."""
        return len(self.states) == 1

    def held_failed(self) -> "Variable":
        """Return this variable with its worst state as the only one."""
        return Variable(self.id, self.spec, self.path, self.states[-1:], self.ratios[-1:], (1.0,))

    def models(self) -> list[tuple[float, ...]]:
        """Return the state probabilities of one unit of each model that can be installed."""
        if self.spec.choices and not self.is_fixed:
            failures = (self.own_share * choice_failure(c) for c in self.spec.choices)
            return [(float(1 - failure), float(failure)) for failure in failures]
        return [self.units[0] if self.units else self.probabilities or ()]

    def with_units(self) -> "Variable":
        """Return the variable of all its installed units, given that of one."""
        counts = self.spec.installed
        if counts is None:
            return self
        total, pairs = sum(counts), zip(self.models(), counts, strict=False)
        units = tuple(model for model, count in pairs if model for _ in range(count))
        return replace(
            self,
            units=units,
            probabilities=tuple(best_of([*map(np.array, units)]).tolist()) if units else None,
            interval=self.interval and (self.interval[0] ** total, self.interval[1] ** total),
            law=self.law and Parallel(self.law, total),
        )

    def share(self, part: Fraction) -> "Variable":
        """Return this two-state variable with only a part of its failure probability."""
        probabilities, interval = self.probabilities, self.interval
        if probabilities is not None:
            up, down = probabilities
            probabilities = up + float(1 - part) * down, float(part * Fraction(repr(down)))
        return replace(
            self,
            probabilities=probabilities,
            interval=interval and (part * interval[0], part * interval[1]),
            law=self.law and Share(self.law, float(part)),
            own_share=part,
        )


def choice_failure(choice: ChoiceSpec) -> Fraction:
    """Return the failure probability of one unit of a model."""
    if choice.reliability is not None:
        return 1 - choice.reliability
    return choice.failure_probability or Fraction(0)


def build_variable(
    name: str, spec: VariableSpec, path: KeyPath, mission_time: float | None
) -> Variable:
    """Return the variable that validated failure data describes."""
    repair_rate = 1 / spec.mttr if spec.mttr else spec.repair_rate
    if spec.states is not None:
        variable = _multi_state(Variable(name, spec, path, repair_rate=repair_rate), spec.states)
    else:
        law, (low, high) = _two_state_law(spec, repair_rate), _stated_failure(spec)
        if low is not None and low == high:
            stated = (float(1 - low), float(low))
            return Variable(
                name, spec, path, probabilities=stated, law=law, repair_rate=repair_rate
            )
        variable = Variable(name, spec, path, law=law, repair_rate=repair_rate)
        if low is not None and high is not None:
            return replace(variable, interval=(low, high))
        if law is None:
            return replace(variable, probabilities=(1.0, 0.0))
    if variable.law is None:
        return variable
    time = np.inf if variable.law.repairable else mission_time
    if time is None:
        return variable
    at_time = variable.law.probabilities(np.array([time]))[:, 0]
    return replace(variable, probabilities=tuple(at_time.tolist()))


def _stated_failure(spec: VariableSpec) -> tuple[Fraction, Fraction] | tuple[None, None]:
    if spec.reliability is not None:
        return 1 - spec.reliability[1], 1 - spec.reliability[0]
    if spec.choices is not None:
        return choice_failure(spec.choices[0]), choice_failure(spec.choices[0])
    return spec.failure_probability or (None, None)


def _two_state_law(spec: VariableSpec, repair_rate: float | None) -> Law | None:
    if spec.weibull is not None:
        return Weibull(spec.weibull.shape, spec.weibull.scale)
    failure_rate = 1 / spec.mttf if spec.mttf else spec.failure_rate
    return None if failure_rate is None else Exponential(failure_rate, repair_rate or 0.0)


def _multi_state(variable: Variable, states: Sequence[StateSpec]) -> Variable:
    order = sorted(range(len(states)), key=lambda index: -states[index].capacity_ratio)
    ranked = [states[index] for index in order]
    variable = replace(
        variable,
        states=tuple(
            state.name or f"{float(100 * state.capacity_ratio):.10g}%" for state in ranked
        ),
        ratios=tuple(state.capacity_ratio for state in ranked),
    )
    if variable.spec.transitions is None:
        stated = [state.probability or Fraction(0) for state in ranked]
        return replace(variable, probabilities=tuple(float(p / sum(stated)) for p in stated))
    position = numbered([state.name for state in states])
    rates = np.zeros((len(states), len(states)))
    for transition in variable.spec.transitions:
        rates[position[transition.tail], position[transition.head]] += transition.rate
    ranked_rates = tuple(map(tuple, rates[np.ix_(order, order)].tolist()))
    chain = Chain(ranked_rates, order.index(0))
    return replace(variable, law=chain, chain=chain)
