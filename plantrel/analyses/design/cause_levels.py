"""Designs in which a choice of model also changes a common cause.

A cause takes beta of the failures of its most reliable unit, which ties together the choices at all
its members. Fixing that unit's failure probability, the cause's *level*, unties them again. So the
design is solved once for each level, under one more limit: no member may have a unit below the
level, and some member must have one on it.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from plantrel.analyses.design.problem import Uses
from plantrel.model.common_causes import CommonCause
from plantrel.model.plant import Plant
from plantrel.model.variables import Variable
from plantrel.quantities import as_decimal


def at_each_level(plant: Plant, changeable: Collection[str]) -> Iterator[Plant]:
    """Yield the plant at each combination of the levels that its causes can take, lowest first."""
    options = [_levels(plant, cause, changeable) for cause in plant.common_causes]
    for causes in product(*options):
        yield replace(plant, common_causes=causes) if causes else plant


def _levels(plant: Plant, cause: CommonCause, changeable: Collection[str]) -> list[CommonCause]:
    members = plant.members(cause)
    choosing = [m for m in members if m.id in changeable and len(set(m.model_probabilities)) > 1]
    if not choosing:
        return [cause]
    failures = {unit[-1] for member in members for unit in member.unit_probabilities}
    failures |= {model[-1] for member in choosing for model in member.model_probabilities}
    return [replace(cause, least_failure=as_decimal(failure)) for failure in sorted(failures)]


def level_limits(plant: Plant) -> Uses:
    """Return, for each cause at a fixed level, how many of its members may lack a unit on it."""
    return {_resource(c): Fraction(len(plant.members(c)) - 1) for c in _at_fixed_levels(plant)}


def level_uses(plant: Plant, name: str, counts: Sequence[int]) -> Uses:
    """Return what a position with these units takes of each of those limits."""
    uses = {}
    for cause in _at_fixed_levels(plant):
        if name in cause.members:
            models = plant.positions[plant.index[name]].model_probabilities
            pairs = zip(models, counts, strict=True)
            least = min(as_decimal(model[-1]) for model, count in pairs if count)
            level = cause.least_failure or 0
            over_the_limit = len(cause.members)
            uses[_resource(cause)] = Fraction(over_the_limit if least < level else least > level)
    return uses


def level_setters(plant: Plant) -> Iterator[tuple[CommonCause, list[Variable]]]:
    """Yield each cause whose members differ, with those on whose presence its level depends."""
    for cause in plant.common_causes:
        members = plant.members(cause)
        failures = [min(unit[-1] for unit in member.unit_probabilities) for member in members]
        lowest = [math.isclose(failure, min(failures), rel_tol=1e-12) for failure in failures]
        if len({member.is_stated for member in members}) > 1:
            yield cause, members
        elif not all(lowest):
            yield cause, [member for member, sets in zip(members, lowest, strict=True) if sets]


def _at_fixed_levels(plant: Plant) -> list[CommonCause]:
    return [cause for cause in plant.common_causes if cause.least_failure is not None]


def _resource(cause: CommonCause) -> str:
    return f"\0{cause.id}"  # which no user's resource can be called
