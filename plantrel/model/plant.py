"""The plant that every analysis takes."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Literal

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import InputError, PlantrelError, Problem, listing, suggestion
from plantrel.model.failure.common_causes import CommonCause, split_common_causes
from plantrel.model.failure.modes import merged_by
from plantrel.model.failure.variables import Variable
from plantrel.model.operation.calendar import Demand, Shutdown
from plantrel.model.operation.resources import RepairCrew, SparePart, StandbyGroup, Storage
from plantrel.model.source import Source
from plantrel.model.structure.assets import Asset, Balance, FlowNetwork, Part, ProcessGraph, System
from plantrel.model.structure.fault_trees import FaultTree
from plantrel.model.structure.products import products_of, serving_only
from plantrel.model.study import Candidate, ExternalEvent, JointFailure, ProcessParameter, Scenario
from plantrel.quantities import composed, parse_quantity
from plantrel.units import parse_as

if TYPE_CHECKING:
    from plantrel.model.failure.uncertainty import UncertainValue

_MOST_NAMED = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plant:
    """A valid, immutable plant, as ``plantrel.load`` returns it.

    Only the attributes below, ``with_target``, ``with_product`` and ``with_failed`` are public.

    Attributes
    ----------
    name : str
        The file's ``name``, or else the file's own name.
    target : fractions.Fraction
        The flow below which the plant counts as failed. For a balance it is the value of all its
        demands, and for any other process graph 1.
    """

    name: str
    target: Fraction
    system: System
    parts: tuple[Part, ...] = ()
    """All that its assemblies hold, at every depth."""
    source: Source
    positions: tuple[Variable, ...]
    """The variables as the file has them, one for each mode. Engines read ``variables``."""
    merged: frozenset[str] = frozenset()
    """The positions whose modes engines see as one variable."""
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The names that stand for several ids, as K does for K_1 and K_2."""
    common_causes: tuple[CommonCause, ...] = ()
    failed: frozenset[str] = frozenset()
    perfect: frozenset[str] = frozenset()
    """The failures that a simulation is to leave out."""
    product: str | None = None
    """The one product or consumer that is asked about."""
    flow_unit: str = ""
    time_unit: str = ""
    mission_time: float | None = None
    life: float | None = None
    shutdowns: tuple[Shutdown, ...] = ()
    demand: Demand | None = None
    demand_is_replaced: bool = False
    crews: Mapping[str, RepairCrew] = field(default_factory=dict)
    spare_parts: Mapping[str, SparePart] = field(default_factory=dict)
    standby: Mapping[str, StandbyGroup] = field(default_factory=dict)
    uses: Mapping[str, Fraction] = field(default_factory=dict)
    uncertainty: "tuple[UncertainValue, ...]" = ()
    joint_failures: tuple[JointFailure, ...] = ()
    hazards: Mapping[str, ExternalEvent] = field(default_factory=dict)
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    parameters: Mapping[str, ProcessParameter] = field(default_factory=dict)
    candidates: Mapping[str, Candidate] = field(default_factory=dict)
    requirements: Mapping[str, Fraction] = field(default_factory=dict)
    silenced_warnings: frozenset[str] = frozenset()

    def __repr__(self) -> str:
        return f"Plant(name={self.name!r}, target={self.target!r}, failed={self.failed!r})"

    def with_target(self, target: float | Fraction | str) -> "Plant":
        """Return the same plant with another target flow, which replaces any ``demand`` too.

        Parameters
        ----------
        target : float, Fraction or str
            The new target, in the plant's unit of flow. A process graph without demands has none.

        Examples
        --------
        >>> import plantrel
        >>> float(plantrel.load("gas_supply").with_target(0.75).target)
        0.75
        """
        if isinstance(self.system, ProcessGraph):
            kind = "a fault tree" if self.tree else "a process graph without demands"
            raise PlantrelError(f"{kind} has no target flow to change")
        if isinstance(target, Fraction) and target >= 0:
            return self._held_to(target)
        try:
            return self._held_to(parse_quantity(str(target)))
        except ValueError as error:
            raise PlantrelError(f"target: {error}") from error

    def with_product(self, product: str) -> "Plant":
        """Return the same plant as one product sees it, which has first call on everything.

        Parameters
        ----------
        product : str
            A product, whose demand becomes the target, and follows any ``demand`` in proportion.
            In a flow network it is a station of the last stage, held to its capacity.

        Examples
        --------
        >>> import plantrel
        >>> oil = plantrel.load("offshore_platform").with_product("oil")
        >>> round(plantrel.availability(oil).production_availability, 6)
        0.975912
        """
        name = composed(product)
        if self.product not in (None, name):
            raise PlantrelError(f"this plant is already about {self.product} alone")
        if name not in (known := products_of(self.system, self.groups)):
            kind = "last-stage station" if isinstance(self.system, FlowNetwork) else "product"
            raise PlantrelError(f"{self.name} has no {kind} {name}; {suggestion(name, known)}")
        ids = self.groups.get(name, (name,)) if isinstance(self.system, FlowNetwork) else (name,)
        system, target = serving_only(self.system, ids)

        def serving(assets: Sequence[Asset]) -> tuple[Asset, ...]:
            parts = (asset for asset in assets if isinstance(asset, Part))
            return (*serving_only(system.of(assets), ids)[0].assets, *parts)

        candidates = {k: replace(c, assets=serving(c.assets)) for k, c in self.candidates.items()}
        alone = replace(self._held_to(target), system=system, product=name, candidates=candidates)
        if isinstance(system, Balance) and self.demand and self.target and target:
            demand = self.demand.scaled(target / self.target)
            alone = replace(alone, demand=demand, demand_is_replaced=False)
        # The plant's unit of flow is that of value times delivery.
        is_weighted = isinstance(self.system, Balance) and self.system.material(name).value != 1
        return replace(alone, flow_unit="") if is_weighted else alone

    def _held_to(self, target: Fraction) -> "Plant":
        had_demand = self.demand_is_replaced or self.demand is not None
        return replace(self, target=target, demand=None, demand_is_replaced=had_demand)

    def with_failed(self, *ids: str) -> "Plant":
        """Return the same plant with some of it held failed.

        Parameters
        ----------
        *ids : str
            Assets, which go out of service, or variables, which take their worst state. The id of
            an entry with a ``count`` names all that it makes.

        Examples
        --------
        >>> import plantrel
        >>> plantrel.max_flow(plantrel.load("didactic").with_failed("n9", "e4")).max_flow
        0.5
        """
        ids = tuple(one for name in map(composed, ids) for one in self.groups.get(name, (name,)))
        for name in ids:
            if name not in self.ids:
                remedy = suggestion(name, [*self.ids, *self.groups])
                raise PlantrelError(f"{self.name} has no asset or variable {name}; {remedy}")
        return replace(self, failed=self.failed.union(ids)) if ids else self

    @cached_property
    def failures(self) -> tuple[Variable, ...]:
        """Every independent way to fail: each position's own modes, and then the common causes."""
        split = split_common_causes(self.positions, self.common_causes, self.failed)
        return (
            tuple(v.held_failed() if self._is_held(v) else v for v in split)
            if self.failed
            else split
        )

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        """The variables of the engines: the ``failures``, with some positions' modes as one."""
        return tuple(merged_by(self.failures, self.variable_id))

    @cached_property
    def equipment(self) -> Mapping[str, Variable]:
        """Each position as one variable, by its id. Common causes are not equipment."""
        wholes = merged_by(self.failures[: len(self.positions)], lambda variable: variable.owner)
        return {whole.id: whole for whole in wholes}

    @cached_property
    def ids(self) -> frozenset[str]:
        """The id of every asset, position, mode and common cause."""
        return frozenset((*self.assets, *(n for v in self.failures for n in (v.id, v.owner))))

    @cached_property
    def assets(self) -> Mapping[str, Asset]:
        """Every asset, and then every part, by id."""
        return {asset.id: asset for asset in (*self.system.assets, *self.parts)}

    def within(self, name: str) -> Iterator[Asset]:
        """Yield an asset, and then all the parts under it."""
        yield (asset := self.assets[name])
        for part in chain.from_iterable(asset.parts):
            yield from self.within(part)

    def failures_within(self, name: str) -> list[Variable]:
        """Return the ``failures`` that an id stands for, with those of all the parts under it."""
        if name not in self.assets:
            return [*self.failures_of(name)]
        own = (asset.variable or asset.id for asset in self.within(name))
        return [*dict.fromkeys(failure for each in own for failure in self.failures_of(each))]

    def holders(self, name: str) -> Iterator[Asset]:
        """Yield an asset, and then each assembly that holds it, from the inside out."""
        yield (asset := self.assets[name])
        if isinstance(asset, Part) and asset.holder:
            yield from self.holders(asset.holder)

    @property
    def tree(self) -> FaultTree | None:
        """The fault tree that it was written as, if it was."""
        return self.system.tree if isinstance(self.system, ProcessGraph) else None

    @cached_property
    def tanks(self) -> Mapping[str, Storage]:
        """Every tank, by the id of its station or material."""
        if isinstance(self.system, Balance):
            return {m.name: m.storage for m in self.system.materials if m.storage}
        stations = self.system.stations if isinstance(self.system, FlowNetwork) else ()
        return {station.id: station.storage for station in stations if station.storage}

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The place of each variable in ``variables``, by id."""
        return {variable.id: index for index, variable in enumerate(self.variables)}

    @cached_property
    def governed(self) -> Mapping[str, tuple[str, ...]]:
        """The assets that each variable governs."""
        governed: dict[str, list[str]] = {variable.id: [] for variable in self.variables}
        for asset in self.assets.values():
            for name in asset.variables:
                governed[name].append(asset.id)
        return {name: tuple(assets) for name, assets in governed.items()}

    @cached_property
    def users(self) -> Mapping[str, Sequence[str]]:
        """The assets that need each utility."""
        users = defaultdict(list)
        for asset in self.assets.values():
            for name in asset.utilities:
                users[name].append(asset.id)
        return dict(users)

    @cached_property
    def causes(self) -> Mapping[str, CommonCause]:
        """The common causes, by id."""
        return {cause.id: cause for cause in self.common_causes}

    @property
    def files(self) -> list[str]:
        """The files that it was read from."""
        return [self.source.name, *self.source.includes, *self.source.tables]

    @property
    def structure(self) -> Hashable:
        """All that decides the flow in a given state; neither probabilities nor the target do."""
        states = tuple((variable.id, variable.ratios) for variable in self.variables)
        return self.system, self.parts, states, self.failed

    def duration(self, time: float | str) -> float:
        """Return a duration in the plant's unit of time. Text may carry a unit, as in ``2 d``."""
        if not isinstance(time, str):
            return float(time)
        try:
            return float(parse_as("duration", time).expressed_in(self.time_unit))
        except ValueError as error:
            raise PlantrelError(str(error)) from error

    def variable(self, name: str) -> Variable:
        """Return a variable by its id."""
        return self.variables[self.index[name]]

    def variable_id(self, failure: Variable) -> str:
        """Return the id of the variable as which engines see one of the ``failures``."""
        return failure.owner if failure.owner in self.merged else failure.id

    def failures_of(self, name: str) -> Sequence[Variable]:
        """Return the ``failures`` that an id stands for: itself, or the modes of a position."""
        return self._failures_by_name.get(name, ())

    @cached_property
    def _failures_by_name(self) -> Mapping[str, Sequence[Variable]]:
        found = defaultdict(list)
        for failure in self.failures:
            for name in {failure.id, failure.owner}:
                found[name].append(failure)
        return found

    def dependants(self, name: str) -> list[Asset]:
        """Return the assets that a position governs, by any of its modes."""
        governed = (self.governed[self.variable_id(failure)] for failure in self.failures_of(name))
        return [self.assets[asset] for asset in dict.fromkeys(chain.from_iterable(governed))]

    def members(self, cause: CommonCause) -> list[Variable]:
        """Return the positions in a common cause, each with all its failures."""
        return [self._positions[name] for name in cause.members if name in self._positions]

    def position(self, name: str) -> Variable:
        """Return a variable as the file has it, by its id."""
        return self._positions[name]

    @cached_property
    def _positions(self) -> Mapping[str, Variable]:
        return {variable.id: variable for variable in self.positions}

    def sharers(self, variable: Variable) -> list[Asset]:
        """Return the assets whose state a variable is, as opposed to those that only need it."""
        return [asset for asset in self.dependants(variable.id) if asset.variable == variable.owner]

    def described(self, name: str) -> str:
        """Return an id, followed by the assets that it governs if those have other ids."""
        assets = self.governed.get(name, (name,))
        own = {(name,), *((failure.owner,) for failure in self.failures_of(name))}
        return name if assets in own else f"{name} ({listing(assets, 3)})"

    def condition(self, asset: Asset) -> Literal["failed", "reduced", ""]:
        """Return what the failures that are held do to an asset."""
        held = [v for v in map(self.variable, asset.variables) if self._is_held(v)]
        if asset.id in self.failed or any(variable.ratios[0] == 0 for variable in held):
            return "failed"
        others = (*chain.from_iterable(asset.parts), *asset.utilities)
        return "reduced" if held or any(self.condition(self.assets[n]) for n in others) else ""

    def _is_held(self, variable: Variable) -> bool:
        return any(
            not self.failed.isdisjoint((v.id, v.owner)) for v in variable.modes or [variable]
        )

    def ratios(self, asset: Asset, variable: str) -> tuple[Fraction, ...]:
        """Return the share of an asset's capacity that each state of a variable leaves."""
        return dict(asset.switches).get(variable) or self.variable(variable).ratios

    def with_each(self, change: Callable[[Variable], Variable]) -> "Plant":
        """Return the plant with every position changed, and its common causes split anew."""
        return replace(self, positions=tuple(map(change, self.positions)))

    def at_interval_end(self, end: int) -> "Plant":
        """Return the plant with every interval replaced by its low (0) or high (1) end."""
        if not any(variable.unit_interval for variable in self.positions):
            return self
        return self.with_each(lambda variable: variable.at_interval_end(end))

    def by_its_rates(self) -> "Plant":
        """Return the plant whose static probabilities follow its rates, wherever it has any."""
        return self.with_each(Variable.by_its_law)

    def without_held_failures(self) -> "Plant":
        """Return the plant as it was before ``with_failed``."""
        return replace(self, failed=frozenset()) if self.failed else self

    def as_started(self) -> "Plant":
        """Return the plant without the members of its standby groups that start idle."""
        able = (
            ([m for m in group.members if m in self.assets and m not in self.failed], group.running)
            for group in self.standby.values()
        )
        return self.with_failed(*(m for members, running in able for m in members[running:]))

    def with_modes_merged(self, positions: Iterable[str]) -> "Plant":
        """Return the plant in which each of some positions is one variable, as a spare needs."""
        owners = {mode.id: name for name in positions for mode in self.equipment[name].modes}
        assets = (
            replace(
                asset, variables=tuple(dict.fromkeys(owners.get(n, n) for n in asset.variables))
            )
            for asset in self.assets.values()
        )
        merged = self.merged.union(owners.values())
        return replace(self.extended(assets, ()), merged=merged) if owners else self

    def extended(self, assets: Iterable[Asset], variables: Iterable[Variable]) -> "Plant":
        """Return the plant with more assets and variables. An asset replaces one of its id."""
        merged = {**self.assets, **{asset.id: asset for asset in assets}}
        system = self.system.of(tuple(merged.values()))
        parts = tuple(asset for asset in merged.values() if isinstance(asset, Part))
        return replace(self, system=system, parts=parts, positions=(*self.positions, *variables))

    def with_candidates(self, names: Iterable[str]) -> "Plant":
        """Return the plant with some of its candidates built."""
        left = dict(self.candidates)
        built = [left.pop(name) for name in names]
        assets = (asset for candidate in built for asset in candidate.assets)
        variables = (variable for candidate in built for variable in candidate.variables)
        return replace(self.extended(assets, variables), candidates=left) if built else self

    def probabilities(self) -> list[Floats]:
        """Return the probability of each state of each variable, or say which are missing."""
        lacking = [v for v in self.failures if v.probabilities is None]
        if lacking:
            raise InputError(self.lack_of_probability(v) for v in lacking[:_MOST_NAMED])
        return [np.array(variable.probabilities) for variable in self.variables]

    def lack_of_probability(self, variable: Variable) -> Problem:
        """Return the reason why a variable has no single probability."""
        code, law = "no-mission-time", variable.unit_law
        reason = (
            "fails over time and is not repaired; "
            "give the plant a `mission_time`, or give it a repair rate"
        )
        if variable.interval is not None:
            code = "interval"
            reason = "has an interval; give it one probability, or run `plantrel bounds`"
        elif law and variable.age is not None:
            code, reason = "limit", law.beyond_limits(np.array([variable.age])) or ""
        return self.source.problem(variable.path, code, f"{variable.id} {reason}")
