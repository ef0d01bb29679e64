"""The figures that a drawing can show on a plant."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from plantrel.analyses.availability.result import Availability, LossShare
from plantrel.analyses.balance_state import MaterialFlow
from plantrel.analyses.importance import Importance
from plantrel.analyses.max_flow import MaxFlow, max_flow
from plantrel.errors import PlantrelError, listing
from plantrel.model.features import has_operation, operation_in_words
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, ProcessGraph
from plantrel.output.view import labelled, number

_FAINT = 0.01  # of the highest importance, below which no figure is written
_LEAST_LOSS = 1e-6  # of the demand, below which only that bound is written
_MOST_NAMED = 4


class Reading(NamedTuple):
    """The figure on one block."""

    value: float = 0.0
    text: str = ""


@dataclass(frozen=True)
class Overlay:
    """Figures to show on the assets."""

    caption: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    texts: Mapping[str, str] = field(default_factory=dict)
    heated: bool = False
    stopped: frozenset[str] = frozenset()
    materials: Mapping[str, str] = field(default_factory=dict)
    """Texts for the materials of a balance, whose units' ``values`` are then their rates."""
    notes: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    """What the page must say beside its figures."""
    on_variables: Callable[[Iterable[str]], Reading] = lambda _: Reading()
    """The figure of some variables together, where they are drawn apart from any asset."""

    def on_asset(self, name: str) -> Reading:
        return Reading(self.values.get(name, 0.0), self.texts.get(name, ""))

    @classmethod
    def by_default(cls, plant: Plant) -> "Overlay":
        """Return the rates for a balance, whose drawing says little without them; else nothing."""
        return cls.of_flows(plant, max_flow(plant)) if isinstance(plant.system, Balance) else cls()

    @classmethod
    def of_flows(cls, plant: Plant, result: MaxFlow) -> "Overlay":
        if isinstance(plant.system, ProcessGraph):
            return cls("What runs", stopped=frozenset(result.stopped_units), notes=result.notes)
        if isinstance(plant.system, Balance):
            rates = {unit.id: unit.rate for unit in result.units}
            texts = {u.id: f"{number(u.rate, 4)} of {number(u.capacity, 4)}" for u in result.units}
            caption = f"Rates and amounts, for a flow of {number(result.max_flow)}"
            ends = {material.id: _ends_of(material) for material in result.materials}
            return cls(caption, rates, texts, materials=ends, notes=result.notes)
        flows: dict[str, list[float]] = {load.station: [load.flow] for load in result.stations}
        for flow in result.flows:
            flows.setdefault(flow.edge or "", []).append(flow.flow)
        caption = f"{labelled('Flow', plant.flow_unit)}, {number(result.max_flow)} in all"
        texts = {
            name: " + ".join(number(x, 4) for x in each)
            for name, each in flows.items()
            if any(each)
        }
        return cls(
            caption, {name: sum(each) for name, each in flows.items()}, texts, notes=result.notes
        )

    @classmethod
    def of_importance(cls, plant: Plant, result: Importance) -> "Overlay":
        measures = {row.id: max(row.birnbaum or 0.0, 0.0) for row in result.variables}
        values = {
            asset.id: max(measures[plant.variable_id(failure)] for failure in failures)
            for asset in plant.assets.values()
            if (asset.variable or asset.parts) and (failures := plant.failures_within(asset.id))
        }
        least = _FAINT * max(values.values(), default=0)
        texts = {name: number(value, 2) for name, value in values.items() if value > least}

        def highest(variables: Iterable[str]) -> Reading:
            value = max((measures[name] for name in variables), default=0.0)
            return Reading(value, number(value, 2) if value > least else "")

        return cls(
            f"Birnbaum importance ({result.method}); figures under 1% of the highest are left out",
            values,
            texts,
            heated=True,
            notes=result.notes,
            remarks=("An assembly shows the highest figure within it.",) if plant.parts else (),
            on_variables=highest,
        )

    @classmethod
    def of_losses(cls, plant: Plant, result: Availability) -> "Overlay":
        """Return the lost production of each asset with all its parts, from rows by variable."""
        if result.production_availability is None:
            raise PlantrelError(
                f"{plant.name} has no production availability, and so no losses to show; "
                "`plantrel availability` says why"
            )
        losses, values = defaultdict[str, float](float), defaultdict[str, float](float)
        bearers, apart = _bearers(plant), []
        for row in result.losses:
            failures = plant.failures_of(row.id) if row.kind == "unplanned" else ()
            variable = plant.variable_id(failures[0]) if failures else ""
            losses[variable] += row.loss
            for name in bearers.get(variable, ()):
                values[name] += row.loss
            if not bearers.get(variable) and row.loss > 0:
                apart.append(row)

        def summed(variables: Iterable[str]) -> Reading:
            value = sum(losses[name] for name in variables)
            return Reading(value, f"loss {_percent(value)}")

        lost = _percent(sum(row.loss for row in result.losses))
        return cls(
            f"Lost production ({result.method}): the plant loses {lost} of its demand",
            dict(values),
            {name: f"loss {_percent(value)}" for name, value in values.items()},
            heated=True,
            notes=result.notes,
            remarks=tuple(_remarks_on_losses(plant, apart)),
            on_variables=summed,
        )


def _bearers(plant: Plant) -> dict[str, set[str]]:
    """Return the assets and assemblies whose loss includes that of each variable.

    A common cause belongs to those that hold all its members.
    """
    found = defaultdict[str, set[str]](set)
    for asset in plant.assets.values():
        for failure in plant.failures_of(asset.variable or ""):
            found[plant.variable_id(failure)].update(each.id for each in plant.holders(asset.id))
    for cause in plant.common_causes:
        members = [found[plant.variable_id(member)] for member in plant.members(cause)]
        found[cause.id] = set.intersection(*members) if members else set()
    return found


def _remarks_on_losses(plant: Plant, apart: list[LossShare]) -> Iterator[str]:
    """Yield why the figures on the assets may not add up to the plant's loss."""
    groups = {cause.id: cause.group or cause.id for cause in plant.common_causes}
    sums = defaultdict[str, float](float)
    for row in apart:
        sums[f"{row.id} (planned)" if row.kind == "planned" else groups.get(row.id, row.id)] += (
            row.loss
        )
    if sums:
        rows = [
            f"{n} {_percent(sums[n])}" for n in sorted(sums, key=sums.__getitem__, reverse=True)
        ]
        yield f"Losses of the plant that are on no asset: {listing(rows, _MOST_NAMED)}."
    own = [asset.variable for asset in plant.assets.values() if asset.variable]
    if len(set(own)) < len(own):
        yield "Assets that share a variable each show its whole loss."
    if has_operation(plant):
        yield f"The losses leave out the effects of {operation_in_words(plant)}."


def _percent(share: float) -> str:
    if 0 < share < _LEAST_LOSS:
        return f"< {_percent(_LEAST_LOSS)}"
    return f"{number(100 * share, 3 if share >= 0.001 else 2)}%"


def _ends_of(material: MaterialFlow) -> str:
    """Return how much of a material enters and leaves the plant."""
    ends = {
        "supplied": material.supplied,
        "delivered": material.delivered,
        "surplus": material.surplus,
    }
    return ", ".join(f"{number(amount, 4)} {end}" for end, amount in ends.items() if amount)
