"""The physical plant: assets, and the three ways in which they are connected."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

from plantrel.errors import KeyPath
from plantrel.model.failure.variables import DesignData
from plantrel.model.operation.resources import Restart, Storage
from plantrel.model.structure.fault_trees import FaultTree


@dataclass(frozen=True, kw_only=True)
class Asset:
    """A piece of equipment. Assets compare by structure alone, so that diagrams can be reused."""

    id: str
    capacity: Fraction | None = None
    """``None`` is unlimited. In a process graph, it is a unit's share of what is needed."""
    variables: tuple[str, ...] = ()
    """The capacity is scaled by the lowest ratio among these."""
    variable: str | None = None
    """The position that is its own state, or that it shares by ``variable``."""
    needs: tuple[str, ...] = field(default=(), compare=False)
    """The positions and single modes that it names in ``needs``."""
    parts: tuple[tuple[str, ...], ...] = ()
    """Its parts, in *banks*. The parts of a bank add up, and the banks are in series."""
    utilities: tuple[str, ...] = ()
    """The assemblies that it needs, each of which is in series too."""
    parallel_to: str | None = None
    """The station or junction whose edges it shares, or the entry whose ``count`` made it."""
    switches: tuple[tuple[str, tuple[Fraction, ...]], ...] = ()
    """Variables whose states give this asset other ratios than their own, as design choices do."""
    restarts: tuple[Restart, ...] = field(default=(), compare=False)
    """From the shortest stop to the longest. Empty if none takes any time."""
    path: KeyPath = field(default=(), compare=False, repr=False)
    type: str | None = field(default=None, compare=False)
    label: str | None = field(default=None, compare=False)
    position: tuple[float, float] | None = field(default=None, compare=False)
    design: DesignData = field(default=DesignData(), compare=False, repr=False)
    """Empty for an asset with failure data of its own, whose variable holds it."""

    @property
    def site(self) -> str:
        """The node at which its edges end."""
        return self.parallel_to or self.id


@dataclass(frozen=True, kw_only=True)
class Part(Asset):
    """A part of an assembly, or a utility that is made of parts. Its capacity is a share."""

    holder: str | None = None


@dataclass(frozen=True, kw_only=True)
class Station(Asset):
    """Equipment that carries out the stage with this 0-based index."""

    stage: int
    storage: Storage | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class Junction(Asset):
    """A point where edges meet."""


@dataclass(frozen=True, kw_only=True)
class Edge(Asset):
    """A connection that carries the output of some stages, or with ``None`` of all."""

    tail: str
    head: str
    carries: frozenset[int] | None
    both_ways: bool


@dataclass(frozen=True, kw_only=True)
class OperatingUnit(Asset):
    """A unit of a process graph or a balance."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    recipe: tuple[tuple[str, Fraction], ...] = ()
    """What it makes of each material at a rate of 1; what it takes is negative."""
    is_gate: bool = False
    """Whether it only carries out the logic of a fault tree, and is no equipment."""


@dataclass(frozen=True)
class FlowNetwork:
    """Stations in stages. Without ``edges``, each feeds every station of the next stage."""

    stages: tuple[str, ...]
    stations: tuple[Station, ...] = ()
    junctions: tuple[Junction, ...] = ()
    edges: tuple[Edge, ...] | None = None

    @property
    def assets(self) -> tuple[Asset, ...]:
        return (*self.stations, *self.junctions, *(self.edges or ()))

    def of(self, assets: Sequence[Asset]) -> "FlowNetwork":
        """Return the same stages with other assets."""
        return FlowNetwork(
            self.stages,
            tuple(asset for asset in assets if isinstance(asset, Station)),
            tuple(asset for asset in assets if isinstance(asset, Junction)),
            None if self.edges is None else tuple(a for a in assets if isinstance(a, Edge)),
        )


@dataclass(frozen=True)
class ProcessGraph:
    """Units and materials. Its flow is 1 when every product is made, and 0 otherwise."""

    raw: tuple[str, ...]
    products: tuple[str, ...]
    units: tuple[OperatingUnit, ...] = ()
    at_least: tuple[tuple[str, int], ...] = ()
    """The materials that need several running producers, with that number."""
    tree: FaultTree | None = field(default=None, compare=False)
    """The fault tree that it was written as."""

    @property
    def assets(self) -> tuple[Asset, ...]:
        return self.units

    def of(self, assets: Sequence[Asset]) -> "ProcessGraph":
        """Return the same materials with other units."""
        return replace(self, units=tuple(a for a in assets if isinstance(a, OperatingUnit)))


@dataclass(frozen=True)
class Material:
    """A material of a balance. An amount of ``None`` is unlimited."""

    name: str
    is_raw: bool
    supply: Fraction | None
    demand: Fraction
    value: Fraction
    surplus: Fraction | None
    storage: Storage | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Balance:
    """Units and materials with amounts. Its flow is the greatest value that it can deliver."""

    materials: tuple[Material, ...]
    products: tuple[str, ...]
    units: tuple[OperatingUnit, ...] = ()

    @property
    def assets(self) -> tuple[Asset, ...]:
        return self.units

    @property
    def raw(self) -> tuple[str, ...]:
        return tuple(material.name for material in self.materials if material.is_raw)

    @property
    def full_value(self) -> Fraction:
        """The flow when every demand is met."""
        return sum((material.value * material.demand for material in self.materials), Fraction(0))

    @property
    def co_products(self) -> set[str]:
        """What some unit cannot make without making something else."""
        return {name for unit in self.units if len(unit.outputs) > 1 for name in unit.outputs}

    def material(self, name: str) -> Material:
        return next(material for material in self.materials if material.name == name)

    def of(self, assets: Sequence[Asset]) -> "Balance":
        """Return the same materials with other units."""
        return replace(self, units=tuple(a for a in assets if isinstance(a, OperatingUnit)))


System: TypeAlias = FlowNetwork | ProcessGraph | Balance
