"""Pose redundancy allocation as a design problem: which positions are open, and their options."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from plantrel.analyses.design import resources
from plantrel.analyses.design.allocations import MOST_UNITS, Allocations, allocations, max_units
from plantrel.analyses.design.cause_levels import level_limits, level_uses
from plantrel.analyses.design.decisions import BY_FACTORS, notes_on_ties, on_piece, with_exclusions
from plantrel.analyses.design.design_diagram import DesignDiagram
from plantrel.analyses.design.objectives import Objective
from plantrel.analyses.design.problem import DesignProblem, Position, Uses
from plantrel.analyses.design.resources import RISK, SPARES
from plantrel.analyses.design.spare_assemblies import UNPRICED, SpareAssemblies
from plantrel.analyses.design.superstructure import Superstructure
from plantrel.arrays import Floats
from plantrel.diagram.budget import Budget
from plantrel.errors import PlantrelError, listing
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.structure.equipment import Bank, pieces_of_equipment
from plantrel.plantfile.banks import banks_of

BY_MODES = "something depends on one of their modes"


class OpenPositions:
    """The positions and assemblies that may be changed, and that some limit keeps from growing.

    The positions of a bank are one choice, which goes by the name of the bank.
    """

    def __init__(
        self,
        plant: Plant,
        limits: Uses,
        minimised: str | None,
        only: Sequence[str],
        objective: Objective,
        budget: Budget,
    ) -> None:
        self._tracked = list(dict.fromkeys([*limits, *filter(None, [minimised])]))
        banks = banks_of(plant)
        changeable = _changeable(plant, banks)
        pieces = [p for p in pieces_of_equipment(plant, banks) if p.assets[0].parts]
        names = {n: [a for v in each for a in _names(plant, v)] for n, each in changeable.items()}
        names |= {piece.id: [*piece.names, *names.get(piece.id, ())] for piece in pieces}
        wanted = resources.selection(plant, only, names)
        changeable = {name: each for name, each in changeable.items() if name in wanted}
        reasons = self._left_alone(plant, changeable)
        barred = {name for each in reasons.values() for name in each}
        self.members = {
            n: [v.id for v in each] for n, each in changeable.items() if n not in barred
        }
        """The ids of the positions that each choice of units is about."""
        self.ids = [name for each in self.members.values() for name in each]
        pieces = [piece for piece in pieces if piece.id in wanted]
        self.spare = SpareAssemblies(plant, pieces, limits, self._tracked)
        for reason, left in self.spare.left.items():
            reasons[reason] = [*dict.fromkeys([*reasons.get(reason, ()), *left])]
        if reasons[UNPRICED] and not self.ids and not self.spare.copies:
            raise PlantrelError(
                "nothing limits the number of units; add --spares, --limit or `max_units`"
            )
        tied = [name for name, each in self.members.items() if len(each) > 1]
        tied += [p.id for p in pieces if p.id in self.spare.copies and len(p.copied) > 1]
        self.notes = (
            *(f"Left as they are, since {r}: {listing(ids)}." for r, ids in reasons.items() if ids),
            *notes_on_ties(dict.fromkeys(tied)),
        )
        superstructure = Superstructure(plant)
        self.assemblies = [
            on_piece(plant, superstructure, piece, copies, SPARES)
            for piece in pieces
            if (copies := self.spare.copies.get(piece.id))
        ]
        """The decisions on whole assemblies, whose positions follow those of the ``members``."""
        self._whole = superstructure.build()
        switches = [decision.switch for decision in self.assemblies]
        self._scorer = DesignDiagram(self._whole, [*self.ids, *switches], objective, budget)
        self.diagram, self.index = self._scorer.diagram, self._scorer.index
        levels = zip(self.diagram.variables, self.diagram.children, strict=True)
        self._relevant = {variable for variable, level in levels if (level != level[0]).any()}

    def _left_alone(
        self, plant: Plant, changeable: Mapping[str, Sequence[Variable]]
    ) -> dict[str, list[str]]:
        """Return the choices that can take no spares, by the reason."""

        def among(ids: Collection[str]) -> list[str]:
            return [name for name, each in changeable.items() if any(v.id in ids for v in each)]

        standing_by = {name for group in plant.standby.values() for name in group.members}
        grouped = {m.owner for c in plant.common_causes if c.group for m in plant.members(c)}
        reasons = {
            BY_MODES: among(plant.equipment.keys() - plant.index.keys()),
            "a standby group grows by members, which `layout` adds": among(standing_by),
            BY_FACTORS: among(grouped),
            "their copies must change alike, but are in different common causes": [
                n
                for n, each in changeable.items()
                if len({v.model_probabilities for v in each}) > 1
            ],
        }
        barred = {name for each in reasons.values() for name in each}
        rest = (name for name in changeable if name not in barred)
        return {
            UNPRICED: [n for n in rest if not self._is_limited(plant, changeable[n][0])]
        } | reasons

    def probabilities(self, plant: Plant) -> list[Floats]:
        """Return those of the diagram's variables, with the plant's levels of common causes."""
        whole = (
            replace(self._whole, common_causes=plant.common_causes) if self.assemblies else plant
        )
        return self._scorer.probabilities(whole)

    def pose(self, plant: Plant, limits: Uses) -> tuple[DesignProblem, list[Allocations]]:
        """Return the problem under some limits, and what the options of the ``members`` are."""
        choices = [[*map(plant.variable, each)] for each in self.members.values()]
        least = [resources.total(_least_uses(plant, v) for v in each) for each in choices]
        fixed = dict(resources.plant_uses(plant, but=self.ids))
        fixed[RISK] = sum(resources.plant_risk(plant, but=self.ids))
        committed = resources.total([fixed, *least])
        options, positions = list[Allocations](), list[Position]()
        for members, own in zip(choices, least, strict=True):
            room = {n: limit - committed.get(n, 0) + own.get(n, 0) for n, limit in limits.items()}
            most = self._most_units(plant, members, limits)
            options.append(found := allocations(plant, members, most, room, self._tracked))
            first, *twins = (self.index[member.id] for member in members)
            positions.append(Position(first, found.probabilities, found.uses, tuple(twins)))
        if pieces := [decision.piece for decision in self.assemblies if decision.piece]:
            positions = with_exclusions(
                plant,
                positions + [decision.position(self.index) for decision in self.assemblies],
                [each[0].id for each in choices] + [piece.assets[0].id for piece in pieces],
                [None] * len(choices) + [piece.bank for piece in pieces],
            )
        limits = {**limits, **level_limits(plant)}
        problem = DesignProblem(self.diagram, self.probabilities(plant), positions, limits, fixed)
        return problem, options

    def _most_units(self, plant: Plant, members: Sequence[Variable], limits: Uses) -> int:
        present = members[0].unit_count
        matters = RISK in self._tracked or any(self.index[v.id] in self._relevant for v in members)
        if not matters and not any(level_uses(plant, v.id, v.installed) for v in members):
            return present
        with_spares = present + limits.get(SPARES, math.inf) / len(members)
        allowed = min(filter(None, (max_units(plant, v) for v in members)), default=MOST_UNITS)
        return int(min(allowed, with_spares))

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


def _changeable(plant: Plant, banks: Sequence[Bank]) -> dict[str, list[Variable]]:
    """Return the positions that change together, unless one of them is held failed."""
    bank_of = {name: bank.id for bank in banks for name in bank.members}
    found: dict[str, list[Variable]] = {}
    for name, variable in plant.equipment.items():
        found.setdefault(bank_of.get(name, name), []).append(variable)
    return {name: each for name, each in found.items() if not any(v.is_fixed for v in each)}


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
