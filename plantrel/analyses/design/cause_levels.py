"""Designs in which a choice of model also changes a common cause.

A cause takes beta of the failures of its least reliable member, which ties together the choices at
all its members. Fixing that member's failure probability, the cause's *level*, unties them again.
So the design is solved once for each level, under one more limit: no member may be worse than the
level. Too high a level only overstates a design's failures, and its own level is tried as well.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from plantrel.analyses.design.problem import Uses
from plantrel.model.failure.common_causes import CommonCause
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id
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
    settled = (min(unit[-1] for unit in m.unit_probabilities) for m in members if m not in choosing)
    floor = max(settled, default=0.0)
    levels = {max(model[-1], floor) for member in choosing for model in member.model_probabilities}
    return [replace(cause, level=as_decimal(level)) for level in sorted(levels)]


def level_limits(plant: Plant) -> Uses:
    """Return, for each cause at a fixed level, that no member may be worse than that."""
    return {_resource(c): Fraction(0) for c in plant.common_causes if c.level is not None}


def level_uses(plant: Plant, name: str, counts: Sequence[int]) -> Uses:
    """Return what a position with these units takes of each of those limits."""
    uses = {}
    for cause in plant.common_causes:
        if cause.level is not None and name in cause.members:
            pairs = zip(plant.position(name).model_probabilities, counts, strict=True)
            best = min(as_decimal(model[-1]) for model, count in pairs if count)
            uses[_resource(cause)] = Fraction(best > cause.level)
    return uses


def _resource(cause: CommonCause) -> str:
    return hidden_id(cause.id)
