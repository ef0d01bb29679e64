"""The plant that every analysis takes."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import InputError, PlantrelError, Problem, listing, suggestion
from plantrel.files.document import Document
from plantrel.model.assets import Asset, FlowNetwork, ProcessGraph
from plantrel.model.variables import Variable
from plantrel.schema.plant import PlantSpec
from plantrel.schema.scalars import parse_quantity

_MOST_NAMED = 10


@dataclass(frozen=True, eq=False)
class Plant:
    """A valid, immutable plant, as ``plantrel.load`` returns it.

    ``name``, ``target``, ``with_target`` and ``with_failed`` are public; the rest is internal.
    """

    name: str
    target: Fraction
    system: FlowNetwork | ProcessGraph = field(repr=False)
    variables: tuple[Variable, ...] = field(repr=False)
    spec: PlantSpec = field(repr=False)
    document: Document = field(repr=False)
    failed: frozenset[str] = frozenset()

    def with_target(self, target: float | Fraction | str) -> "Plant":
        """Return the same plant with another target flow."""
        if isinstance(self.system, ProcessGraph):
            raise PlantrelError("a process graph has no target flow; it must make every product")
        if isinstance(target, Fraction) and target >= 0:
            return replace(self, target=target)
        try:
            return replace(self, target=parse_quantity(str(target)))
        except ValueError as error:
            raise PlantrelError(f"target: {error}") from error

    def with_failed(self, *ids: str) -> "Plant":
        """Return the plant with these assets out of service, or variables in their worst state."""
        for name in ids:
            if name not in self.assets and name not in self.index:
                remedy = suggestion(name, [*self.assets, *self.index])
                raise PlantrelError(f"{self.name} has no asset or variable {name}; {remedy}")
        failed = self.failed.union(ids)
        variables = tuple(v.held_failed() if v.id in failed else v for v in self.variables)
        return replace(self, variables=variables, failed=failed)

    @cached_property
    def assets(self) -> Mapping[str, Asset]:
        """Every asset, by id."""
        return {asset.id: asset for asset in self.system.assets}

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The position of each variable in ``variables``, by id."""
        return {variable.id: index for index, variable in enumerate(self.variables)}

    @cached_property
    def governed(self) -> Mapping[str, tuple[str, ...]]:
        """The assets that each variable governs."""
        governed: dict[str, list[str]] = {variable.id: [] for variable in self.variables}
        for asset in self.assets.values():
            for name in asset.variables:
                governed[name].append(asset.id)
        return {name: tuple(assets) for name, assets in governed.items()}

    @property
    def structure(self) -> Hashable:
        """All that decides the flow in a given state; neither probabilities nor the target do."""
        states = tuple((variable.id, variable.ratios) for variable in self.variables)
        return self.system, states, self.failed

    def sharers(self, variable: Variable) -> list[Asset]:
        """Return the assets whose state a variable is, as opposed to those that only need it."""
        assets = (self.assets[name] for name in self.governed[variable.id])
        return [asset for asset in assets if asset.variable == variable.id]

    def described(self, name: str) -> str:
        """Return an id, followed by the assets that it governs if those have other ids."""
        assets = self.governed.get(name, (name,))
        return name if assets == (name,) else f"{name} ({listing(assets, 3)})"

    def is_failed(self, asset: Asset) -> bool:
        """Return whether an asset, or any of its variables, is held failed."""
        return not self.failed.isdisjoint((asset.id, *asset.variables))

    def ratios(self, asset: Asset, variable: str) -> tuple[Fraction, ...]:
        """Return the share of an asset's capacity that each state of a variable leaves."""
        return dict(asset.switches).get(variable) or self.variables[self.index[variable]].ratios

    def at_interval_end(self, end: int) -> "Plant":
        """Return the plant with every interval replaced by its low (0) or high (1) end."""
        variables = []
        for variable in self.variables:
            if variable.interval:
                failure = variable.interval[end]
                variable = replace(
                    variable, probabilities=(float(1 - failure), float(failure)), interval=None
                )
            variables.append(variable)
        return replace(self, variables=tuple(variables))

    def with_assets(self, assets: Iterable[Asset], variables: Iterable[Variable]) -> "Plant":
        """Return the plant with other assets and variables."""
        return replace(self, system=self.system.of(tuple(assets)), variables=tuple(variables))

    def probabilities(self) -> list[Floats]:
        """Return the probability of each state of each variable, or say which are missing."""
        lacking = [v for v in self.variables if v.probabilities is None]
        if lacking:
            raise InputError(self.lack_of_probability(v) for v in lacking[:_MOST_NAMED])
        return [np.array(variable.probabilities) for variable in self.variables]

    def lack_of_probability(self, variable: Variable) -> Problem:
        """Return the reason why a variable has no single probability."""
        if variable.interval is not None:
            message = (
                f"{variable.id} has an interval, which only `bounds` accepts; "
                "give one probability, or run `plantrel bounds`"
            )
            return self.document.problem(variable.path, "interval", message)
        message = (
            f"{variable.id} fails over time and is not repaired; "
            "give the plant a `mission_time`, or give it a repair rate"
        )
        return self.document.problem(variable.path, "no-mission-time", message)
