"""The figures that a drawing can show on a plant."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from plantrel.analyses.balance_state import MaterialFlow
from plantrel.analyses.importance import Importance
from plantrel.analyses.max_flow import MaxFlow, max_flow
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, ProcessGraph
from plantrel.output.view import labelled, number

_FAINT = 0.01  # of the highest importance, below which no figure is written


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
            asset.id: max(measures[plant.variable_id(mode)] for mode in plant.failures_of(own))
            for asset in plant.assets.values()
            if (own := asset.variable)
        }
        least = _FAINT * max(values.values(), default=0)
        texts = {name: number(value, 2) for name, value in values.items() if value > least}
        return cls(
            f"Birnbaum importance ({result.method}); figures under 1% of the highest are left out",
            values,
            texts,
            heated=True,
            notes=result.notes,
        )


def _ends_of(material: MaterialFlow) -> str:
    """Return how much of a material enters and leaves the plant."""
    ends = {
        "supplied": material.supplied,
        "delivered": material.delivered,
        "surplus": material.surplus,
    }
    return ", ".join(f"{number(amount, 4)} {end}" for end, amount in ends.items() if amount)
