"""The physical plant: assets, and the two ways in which they are connected."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from plantrel.files.document import KeyPath
from plantrel.schema.entries import AssetSpec


@dataclass(frozen=True)
class Asset:
    """A piece of equipment. Assets compare by structure alone, so that diagrams can be reused."""

    id: str
    capacity: Fraction | None
    """``None`` is unlimited."""
    variables: tuple[str, ...]
    """The capacity is scaled by the lowest ratio among these."""
    variable: str | None
    """The one among them that is its own state, or that it shares by ``variable``."""
    spec: AssetSpec = field(compare=False, repr=False)
    path: KeyPath = field(compare=False, repr=False)
    parallel_to: str | None = field(default=None, kw_only=True)
    """The station or junction whose edges it shares."""
    switches: tuple[tuple[str, tuple[Fraction, ...]], ...] = field(default=(), kw_only=True)
    """Variables whose states give this asset other ratios than their own, as design choices do."""

    @property
    def site(self) -> str:
        """The node at which its edges end."""
        return self.parallel_to or self.id


@dataclass(frozen=True)
class Station(Asset):
    """Equipment that carries out the stage with this 0-based index."""

    stage: int


@dataclass(frozen=True)
class Edge(Asset):
    """A connection that carries the output of some stages, or with ``None`` of all."""

    tail: str
    head: str
    carries: frozenset[int] | None
    both_ways: bool


@dataclass(frozen=True)
class OperatingUnit(Asset):
    """An operating unit, which runs when it has not failed and has all its inputs."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class FlowNetwork:
    """Stations in stages. Without ``edges``, each feeds every station of the next stage."""

    stages: tuple[str, ...]
    stations: tuple[Station, ...]
    junctions: tuple[Asset, ...]
    edges: tuple[Edge, ...] | None

    @property
    def assets(self) -> tuple[Asset, ...]:
        return (*self.stations, *self.junctions, *(self.edges or ()))

    def of(self, assets: Sequence[Asset]) -> "FlowNetwork":
        """Return the same stages with other assets."""
        return FlowNetwork(
            self.stages,
            tuple(asset for asset in assets if isinstance(asset, Station)),
            tuple(asset for asset in assets if type(asset) is Asset),
            None if self.edges is None else tuple(a for a in assets if isinstance(a, Edge)),
        )


@dataclass(frozen=True)
class ProcessGraph:
    """Units and materials. Its flow is 1 when every product is made, and 0 otherwise."""

    raw: tuple[str, ...]
    products: tuple[str, ...]
    units: tuple[OperatingUnit, ...]
    at_least: tuple[tuple[str, int], ...]
    """The materials that need several running producers, with that number."""

    @property
    def assets(self) -> tuple[Asset, ...]:
        return self.units

    def of(self, assets: Sequence[Asset]) -> "ProcessGraph":
        """Return the same materials with other units."""
        return replace(
            self, units=tuple(asset for asset in assets if isinstance(asset, OperatingUnit))
        )
