"""The kinds of asset: the keys of each, its section of the file, and the asset that it makes."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any, ClassVar

from plantrel.errors import KeyPath
from plantrel.model.structure.assets import Asset, Edge, Junction, OperatingUnit, Part, Station
from plantrel.schema.base import Maybe, key, section
from plantrel.schema.failure_data import VariableSpec
from plantrel.schema.operation import StorageSpec
from plantrel.schema.scalars import (
    Amounts,
    Capacity,
    Flag,
    Id,
    Ids,
    Percentage,
    Real,
    Reference,
    Several,
)


class AssetSpec(VariableSpec):
    """Any station, junction, edge or unit."""

    SECTION: ClassVar[KeyPath]

    capacity: Maybe[Capacity] = key(
        "The most flow, or a percentage of the file's target; stations need it. "
        "In a balance, its highest rate. In another process graph, the percentage of the need "
        "that it meets."
    )
    variable: Maybe[Reference] = key("Share this variable's state, in place of having one's own.")
    x: Maybe[Real] = key("Horizontal position in drawings.")
    y: Maybe[Real] = key("Vertical position in drawings, upwards.")

    def asset(self, stages: Mapping[str, int], **common: Any) -> Asset:
        """Return the asset, given the index of each stage and the fields that all kinds have."""
        raise NotImplementedError

    def flow(self, target: Fraction | None) -> Fraction | None:
        """Return its capacity in a flow network."""
        if isinstance(self.capacity, Percentage):
            return self.capacity.share * (1 if target is None else target)
        return self.capacity


class JunctionSpec(AssetSpec):
    """A point where edges meet."""

    SECTION = ("junctions",)

    parallel_to: Maybe[Reference] = key("Another of its kind, whose edges it shares.")

    def asset(self, stages: Mapping[str, int], **common: Any) -> Asset:
        return Junction(**common)


class StationSpec(JunctionSpec):
    """Equipment that carries out one stage."""

    SECTION = ("stations",)

    stage: Maybe[Id] = key("Its stage, by name or 1-based number. Required.")
    storage: Maybe[StorageSpec] = key("Makes it a tank, which `simulate` fills and empties.")

    def asset(self, stages: Mapping[str, int], **common: Any) -> Asset:
        return Station(stage=stages[self.stage or ""], **common)


class _Routed(AssetSpec):
    carries: Maybe[Ids] = key("The stages whose output it transports; all, if left out.")
    both_ways: Flag = key("Whether flow may run in either direction.", False)


class EdgeSpec(_Routed):
    """A pipe or other connection."""

    SECTION = ("edges",)

    tail: Id = key("The station or junction where it starts.", ..., alias="from")
    head: Id = key("The station or junction where it ends.", ..., alias="to")

    def asset(self, stages: Mapping[str, int], **common: Any) -> Asset:
        return Edge(
            tail=self.tail,
            head=self.head,
            carries=None if self.carries is None else frozenset(stages[s] for s in self.carries),
            both_ways=self.both_ways,
            **common,
        )


class UnitSpec(AssetSpec):
    """An operating unit of a process graph."""

    SECTION = ("process", "units")

    inputs: Amounts = section("The materials that it needs; in a balance, the amount of each.")
    outputs: Amounts = section("Those that it makes. Only a unit of a balance may have none.")

    def sole_product(self, products: Collection[str]) -> str | None:
        """Return the product that it makes, if it makes just one."""
        made = [name for name, amount in self.outputs.items() if amount and name in products]
        return made[0] if len(made) == 1 else None

    def asset(self, stages: Mapping[str, int], **common: Any) -> Asset:
        net = {
            m: self.outputs.get(m, 0) - self.inputs.get(m, 0) for m in self.inputs | self.outputs
        }
        recipe = tuple(sorted((m, Fraction(amount)) for m, amount in net.items() if amount))
        inputs, outputs = tuple(self.inputs), tuple(self.outputs)
        return OperatingUnit(inputs=inputs, outputs=outputs, recipe=recipe, **common)


class PartSpec(AssetSpec):
    """A part of a `series` or a `parallel`. A bare name stands for `{type: NAME}`."""

    capacity: Maybe[Capacity] = key("A percentage of what holds it; 100% by default.")
    in_series: Maybe[Several] = key("Makes this many, one after another: `V_1`, `V_2` and so on.")

    def flow(self, target: Fraction | None) -> Fraction:
        return self.capacity.share if isinstance(self.capacity, Percentage) else Fraction(1)

    def asset(self, stages: Mapping[str, int], **common: Any) -> Asset:
        return Part(**common)


class TypeSpec(StationSpec, _Routed):
    """Defaults for assets, parts and variables."""

    in_series: Maybe[Several] = key("For a part: makes this many, one after another.")


ASSET_SECTIONS = tuple(kind.SECTION for kind in (StationSpec, JunctionSpec, EdgeSpec, UnitSpec))

SECTIONS: dict[str, KeyPath] = {str(path[-1]): path for path in (*ASSET_SECTIONS, ("variables",))}
"""Where the assets and the variables stand, by the key under which a candidate lists them."""
