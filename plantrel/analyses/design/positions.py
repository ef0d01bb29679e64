"""Pose redundancy allocation as a design problem: which positions are open, and their options."""

import math
from collections.abc import Sequence

from plantrel.analyses.design import resources
from plantrel.analyses.design.allocations import MOST_UNITS, Allocations, allocations, max_units
from plantrel.analyses.design.cause_levels import level_limits, level_uses
from plantrel.analyses.design.problem import DesignProblem, Uses
from plantrel.analyses.design.resources import RISK, SPARES
from plantrel.diagram.layered import Diagram
from plantrel.errors import PlantrelError, listing
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant

BY_MODES = "something depends on one of their modes"
BY_FACTORS = "alpha and MGL factors hold for a group of one size"


class OpenPositions:
    """The positions that may be changed, and that some limit keeps from growing for ever."""

    def __init__(
        self, plant: Plant, diagram: Diagram, tracked: Sequence[str], only: Sequence[str]
    ) -> None:
        """``tracked`` names the resources that are limited or minimised."""
        self._tracked = list(dict.fromkeys(tracked))
        self.diagram = diagram
        changeable = [v for v in plant.equipment.values() if not v.is_fixed]
        wanted = resources.selection(plant, only, {v.id: _names(plant, v) for v in changeable})
        apart = [v.id for v in changeable if v.id in wanted and v.id not in plant.index]
        members = {name for group in plant.standby.values() for name in group.members}
        standing_by = [v.id for v in changeable if v.id in wanted and v.id in members]
        grouped = {m.owner for c in plant.common_causes if c.group for m in plant.members(c)}
        by_factors = [v.id for v in changeable if v.id in wanted and v.id in grouped]
        wanted.difference_update(apart, standing_by, by_factors)
        limited = {v.id: self._is_limited(plant, v) for v in changeable if v.id in wanted}
        self.ids = [name for name, is_limited in limited.items() if is_limited]
        free = [name for name, is_limited in limited.items() if not is_limited]
        if free and not self.ids:
            raise PlantrelError(
                "nothing limits the number of units; add --spares, --limit or `max_units`"
            )
        reasons = {
            "no limit prices them": free,
            BY_MODES: apart,
            "a standby group grows by members, which `layout` adds": standing_by,
            BY_FACTORS: by_factors,
        }
        self.notes = tuple(
            f"Left as they are, since {reason}: {listing(names)}."
            for reason, names in reasons.items()
            if names
        )
        levels = zip(self.diagram.variables, self.diagram.children, strict=True)
        self._relevant = {variable for variable, level in levels if (level != level[0]).any()}

    def pose(self, plant: Plant, limits: Uses) -> tuple[DesignProblem, list[Allocations]]:
        """Return the problem under some limits, and what each position's options stand for."""
        variables = [plant.variable(name) for name in self.ids]
        least = {variable.id: _least_uses(plant, variable) for variable in variables}
        fixed = dict(resources.plant_uses(plant, but=self.ids))
        fixed[RISK] = sum(resources.plant_risk(plant, but=self.ids))
        committed = resources.total([fixed, *least.values()])
        options = []
        for variable in variables:
            room = {
                name: limit - committed.get(name, 0) + least[variable.id].get(name, 0)
                for name, limit in limits.items()
            }
            most = self._most_units(plant, variable, limits)
            options.append(allocations(plant, variable, most, room, self._tracked))
        positions = [each.position for each in options]
        limits = {**limits, **level_limits(plant)}
        return DesignProblem(self.diagram, plant.probabilities(), positions, limits, fixed), options

    def _most_units(self, plant: Plant, variable: Variable, limits: Uses) -> int:
        matters = plant.index[variable.id] in self._relevant or RISK in self._tracked
        if not matters and not level_uses(plant, variable.id, variable.installed):
            return variable.unit_count
        with_spares = variable.unit_count + limits.get(SPARES, math.inf)
        return int(min(max_units(plant, variable) or MOST_UNITS, with_spares))

    def _is_limited(self, plant: Plant, variable: Variable) -> bool:
        if SPARES in self._tracked or max_units(plant, variable):
            return True
        models = resources.model_uses(variable, plant.sharers(variable))
        return any(uses.get(name) for uses in models for name in self._tracked)


def ready_for_spares(plant: Plant) -> Plant:
    """Return the plant with each position as one variable, unless a mode is needed by itself."""
    apart = needed_by_mode(plant)
    return plant.with_modes_merged(name for name in plant.equipment if name not in apart)


def needed_by_mode(plant: Plant) -> set[str]:
    """Return the positions that can have no spares, since something names one of their modes."""
    assets = plant.with_candidates(plant.candidates).assets.values()
    named = {name for asset in assets for name in asset.needs}
    named |= {name for joint in plant.joint_failures for name in joint.variables}
    wholes = plant.equipment.values()
    return {whole.id for whole in wholes if any(mode.id in named for mode in whole.modes)}


def _names(plant: Plant, variable: Variable) -> list[str | None]:
    """Return the ids and types by which ``--only`` can name a position."""
    assets = plant.sharers(variable)
    return [variable.id, variable.type, *(name for a in assets for name in (a.id, a.type))]


def _least_uses(plant: Plant, variable: Variable) -> Uses:
    """Return what a position uses in any design."""
    if variable.is_stocked:
        return resources.installed_uses(variable, plant.sharers(variable))
    models = resources.model_uses(variable, plant.sharers(variable))
    return {name: min(uses.get(name, 0) for uses in models) for name in models[0]}
