"""The beta-factor model: a share of each member's failures strikes all the members at once.

That share becomes a variable of its own, so no engine knows of common causes. Where members have
lifetimes, beta splits their failure rate; a stated probability is split as it stands.

Where members differ, the cause takes beta of the failures of the least reliable one. That errs on
the safe side: one good member cannot cure what its poor neighbours have in common. A member with
mixed units counts by its best, so that one more unit never makes a plant worse. A hidden cause is
found by the next test of any member, and is then mended in all of them.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from plantrel.errors import KeyPath
from plantrel.model.failure.laws import Law, TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Range, Variable, two_states
from plantrel.quantities import as_decimal


@dataclass(frozen=True)
class CommonCause:
    """A group of variables, all of whose units one cause can fail."""

    id: str
    path: KeyPath = field(repr=False)
    name: str
    """That of its group in the file, which may make several causes."""
    members: tuple[str, ...]
    """Those that belong to a candidate count once it is built."""
    beta: Fraction
    level: Fraction | None = None
    """Stands in for the least reliable member's probability, while a design is being chosen."""
    group: str | None = None
    """The group of which it is one combination, under alpha factors or multiple Greek letters."""


def split_common_causes(
    variables: Sequence[Variable], causes: Sequence[CommonCause], untested: Collection[str] = ()
) -> tuple[Variable, ...]:
    """Return each variable with only the failures that are its own, and then the causes.

    Members that are ``untested``, being out of service, reveal no hidden cause.
    """
    by_id = {variable.id: variable for variable in variables} if causes else {}
    kept: dict[str, Fraction] = defaultdict(lambda: Fraction(1))
    shared, by_probability = [], set[str]()
    for cause in causes:
        if members := [by_id[name] for name in sorted(cause.members) if name in by_id]:
            shared.append(_as_variable(cause, members, untested))
            by_probability.update(() if _go_by_rates(members) else cause.members)
            for member in members:
                kept[member.id] -= cause.beta
    own = (
        _own_part(v, kept[v.id], by_probability=v.id in by_probability) if v.id in kept else v
        for v in variables
    )
    return (*own, *shared)


def are_alike(members: Sequence[Variable]) -> bool:
    """Return whether all the installed units of a group have the same failure data."""
    failures = [unit[-1] for member in members for unit in member.unit_probabilities]
    data = {(_but_for_its_dates(member.unit_law), member.unit_interval) for member in members}
    return len(data) <= 1 and all(
        math.isclose(failure, failures[0], rel_tol=1e-9) for failure in failures
    )


def _but_for_its_dates(law: Law | None) -> object:
    return (law.lifetime, law.downtime) if isinstance(law, ProofTested) else law


def level_setters(cause: CommonCause, members: Sequence[Variable]) -> list[Variable]:
    """Return the members without which a cause might be another; none, if any one will do."""
    if len({member.is_stated for member in members}) > 1:
        return list(members)
    alone = [(_as_variable(cause, [member]).probabilities or (0,))[-1] for member in members]
    pairs = zip(members, alone, strict=True)
    setters = [member for member, own in pairs if math.isclose(own, max(alone), rel_tol=1e-12)]
    return setters if len(setters) < len(members) else []


def _laws(members: Sequence[Variable]) -> dict[Variable, TwoState]:
    """Return the law of each member, if they all have one."""
    laws = {m: m.unit_law for m in members if isinstance(m.unit_law, TwoState)}
    return laws if len(laws) == len(members) else {}


def _go_by_rates(members: Sequence[Variable]) -> bool:
    """Return whether static analyses, too, split the rate."""
    return bool(_laws(members)) and not any(member.is_stated for member in members)


def _as_variable(
    cause: CommonCause, members: Sequence[Variable], untested: Collection[str] = ()
) -> Variable:
    repairs = [member.downtime for member in members]
    slowest = max(filter(None, repairs), key=lambda r: r.mean) if all(repairs) else None
    variable = Variable(cause.id, cause.path, ratios=members[0].ratios, downtime=slowest)
    if laws := {member: law.thinned(float(cause.beta)) for member, law in _laws(members).items()}:
        worst = _least_reliable(laws)
        law = laws[worst]
        if isinstance(law, ProofTested):
            in_service = (own for member, own in laws.items() if member.owner not in untested)
            tests = {t for own in in_service if isinstance(own, ProofTested) for t in own.tests}
            law = replace(law, tests=tuple(sorted(tests)) or law.tests)
        variable = replace(variable, unit_law=law, age=worst.age, downtime=law.downtime)
        variable = replace(variable, upkeep=worst.upkeep)
    ranges = list(filter(None, map(_failure_range, members)))
    if _go_by_rates(members) or not ranges:
        return variable
    low, high = (max(each[end] for each in ranges) for end in (0, 1))
    if any(member.unit_interval for member in members):
        return replace(variable, unit_interval=(cause.beta * low, cause.beta * high))
    level = low if cause.level is None else cause.level
    return variable.with_probabilities(two_states(cause.beta * level))


def _least_reliable(laws: dict[Variable, TwoState]) -> Variable:
    """Return the member that is likeliest to be down; of equals, the one that fails most often."""
    if len(set(laws.values())) == 1:
        return next(iter(laws))
    shortest_life = min(law.lifetime.mean for law in laws.values())

    def rank(member: Variable) -> tuple[float, float, str]:
        law, age = laws[member], np.array([shortest_life if member.age is None else member.age])
        if isinstance(law, ProofTested) and (not law.is_ageless or law.beyond_limits(age)):
            down = law.rough_mean
        else:
            down = law.probabilities(age)[-1, 0]
        return float(f"{down:.10e}"), -law.lifetime.mean, repr(law)

    return max(laws, key=rank)


def _failure_range(member: Variable) -> Range | None:
    """Return the failure probability of a member's most reliable unit, as a range."""
    if not member.unit_probabilities:
        return member.unit_interval
    least = as_decimal(min(unit[-1] for unit in member.unit_probabilities))
    return least, least


def _own_part(member: Variable, kept: Fraction, *, by_probability: bool) -> Variable:
    own = member
    if isinstance(member.unit_law, TwoState):
        own = replace(member, unit_law=member.unit_law.thinned(float(kept)))
    if not by_probability:
        return own
    if member.unit_interval:
        low, high = member.unit_interval
        return replace(own, unit_interval=(kept * low, kept * high))

    def lessened(up: float, down: float) -> tuple[float, float]:
        return up + float((1 - kept) * as_decimal(down)), float(kept * as_decimal(down))

    pairs = zip(member.models, member.model_probabilities, strict=False)
    models = (replace(model, probabilities=lessened(*whole)) for model, whole in pairs)
    return replace(own, models=tuple(models) or member.models)
