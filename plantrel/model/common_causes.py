"""The beta-factor model: a share of each member's failures strikes all the members at once.

That share becomes a variable of its own, so no engine knows of common causes. Where members have
lifetimes, beta splits their failure rate; a stated probability is split as it stands.

A cause cannot strike more often than any of its members fails. So where the installed units differ,
it takes beta of the most reliable one's failures, and each unit keeps the rest of its own.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from plantrel.errors import KeyPath
from plantrel.model.laws import TwoState
from plantrel.model.variables import EquipmentModel, Range, Variable, two_states
from plantrel.quantities import as_decimal


@dataclass(frozen=True)
class CommonCause:
    """A group of variables, all of whose units one cause can fail."""

    id: str
    path: KeyPath = field(repr=False)
    members: tuple[str, ...]
    """Those that belong to a candidate count once it is built."""
    beta: Fraction
    least_failure: Fraction | None = None
    """Stands in for the most reliable unit's probability, while a design is still being chosen."""


def split_common_causes(
    variables: Sequence[Variable], causes: Sequence[CommonCause]
) -> tuple[Variable, ...]:
    """Return each variable with only the failures that are its own, and then the causes."""
    by_id = {variable.id: variable for variable in variables} if causes else {}
    groups, groups_of = [], defaultdict(list)
    for cause in causes:
        if members := [by_id[name] for name in sorted(cause.members) if name in by_id]:
            groups.append(_Group(cause, members))
            for member in members:
                groups_of[member.id].append(groups[-1])
    own = (_own_part(v, groups_of[v.id]) if v.id in groups_of else v for v in variables)
    return (*own, *(group.variable() for group in groups))


def are_alike(members: Sequence[Variable]) -> bool:
    """Return whether all the installed units of a group have the same failure data."""
    failures = [unit[-1] for member in members for unit in member.unit_probabilities]
    return len({(member.unit_law, member.unit_interval) for member in members}) <= 1 and all(
        math.isclose(failure, failures[0], rel_tol=1e-12) for failure in failures
    )


class _Group:
    """What a cause takes from its members: of their probabilities, and of their rates."""

    def __init__(self, cause: CommonCause, members: Sequence[Variable]) -> None:
        self._cause, self._members = cause, members
        self._laws = {m.id: m.unit_law for m in members if isinstance(m.unit_law, TwoState)}
        self._has_law = len(self._laws) == len(members)
        self.by_rates = self._has_law and not any(member.is_stated for member in members)
        """Whether static analyses, too, split the rate."""
        self._exposures = self._measure_exposures() if self._has_law else {}
        self.taken = self._taken_probability()

    def variable(self) -> Variable:
        """Return the cause as a variable."""
        repairs = [member.downtime for member in self._members]
        slowest = max(filter(None, repairs), key=lambda r: r.mean) if all(repairs) else None
        cause = Variable(self._cause.id, self._cause.path, downtime=slowest)
        if self._has_law:
            pattern = min(self._members, key=self._reliability_rank)
            law = self._laws[pattern.id].thinned(float(self._cause.beta))
            cause = replace(cause, unit_law=law, age=pattern.age, downtime=law.downtime)
        if self.by_rates or self.taken is None:
            return cause
        if any(member.unit_interval for member in self._members):
            return replace(cause, unit_interval=self.taken)
        return replace(cause, models=(EquipmentModel(two_states(self.taken[0])),))

    def rate_share(self, member: Variable) -> float:
        """Return the share of a member's failure rate that the cause takes."""
        if self._has_law:
            own, least = self._exposures[member.id], min(self._exposures.values())
            return float(self._cause.beta) * (least / own if least < own else 1.0)
        failure = _failure_range(member)
        if self.taken and failure and failure[0]:
            return float(self.taken[0] / failure[0])
        return float(self._cause.beta)

    def _taken_probability(self) -> Range | None:
        beta, assumed = self._cause.beta, self._cause.least_failure
        if assumed is not None:
            return beta * assumed, beta * assumed
        ranges = list(filter(None, map(_failure_range, self._members)))
        if not ranges:
            return None
        return beta * min(low for low, _ in ranges), beta * min(high for _, high in ranges)

    def _measure_exposures(self) -> dict[str, float]:
        """Return a measure of each member's unreliability that is proportional to its rate."""
        laws = self._laws.items()
        odds = {name: law.downtime.mean / law.lifetime.mean for name, law in laws if law.downtime}
        if len(odds) == len(laws):
            return odds
        ages = [m.age for m in self._members if m.age and m.age < math.inf]
        age = np.array([min(ages or [law.lifetime.mean for _, law in laws])])
        return {name: float(law.lifetime.cumulative_hazard(age)[0]) for name, law in laws}

    def _reliability_rank(self, member: Variable) -> tuple[float, float, str]:
        """Put the most reliable member first; of equals, the one that fails most often."""
        law = self._laws[member.id]
        return float(f"{self._exposures[member.id]:.10e}"), law.lifetime.mean, repr(law)


def _failure_range(member: Variable) -> Range | None:
    """Return the failure probability of a member's most reliable unit, as a range."""
    if not member.unit_probabilities:
        return member.unit_interval
    least = as_decimal(min(unit[-1] for unit in member.unit_probabilities))
    return least, least


def _own_part(member: Variable, groups: Sequence[_Group]) -> Variable:
    own = member
    if isinstance(member.unit_law, TwoState):
        kept = max(1 - math.fsum(group.rate_share(member) for group in groups), 0.0)
        own = replace(member, unit_law=member.unit_law.thinned(kept))
    if all(group.by_rates for group in groups):
        return own
    taken = [group.taken for group in groups if group.taken]
    low, high = (sum((each[end] for each in taken), Fraction(0)) for end in (0, 1))
    if member.unit_interval:
        ends = member.unit_interval[0] - low, member.unit_interval[1] - high
        return replace(own, unit_interval=(min(ends), max(ends)))

    def lessened(up: float, down: float) -> tuple[float, float]:
        lost = min(low, as_decimal(down))
        return up + float(lost), float(as_decimal(down) - lost)

    pairs = zip(member.models, member.model_probabilities, strict=False)
    models = (replace(model, probabilities=lessened(*whole)) for model, whole in pairs)
    return replace(own, models=tuple(models) or member.models)
