"""Resolve a valid file into the model, once: no analysis reads the file's keys again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from plantrel.errors import InputError, listing
from plantrel.files.document import Document
from plantrel.model.failure.common_causes import CommonCause
from plantrel.model.failure.durations import AT_ONCE
from plantrel.model.failure.variables import DesignData, Variable
from plantrel.model.operation.resources import SparePart, StandbyGroup
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Balance, FlowNetwork, OperatingUnit, System
from plantrel.model.study import (
    Candidate,
    ExternalEvent,
    Fragility,
    JointFailure,
    ProcessParameter,
    Scenario,
)
from plantrel.plantfile.calendar import resolve_demand, resolve_shutdowns
from plantrel.plantfile.causes import Causes
from plantrel.plantfile.fault_trees import tree_graph
from plantrel.plantfile.names import Names
from plantrel.plantfile.processes import empty_process, perpetual_loops, rate_of
from plantrel.plantfile.variables import design_data, resolve_variables
from plantrel.schema.assets import AssetSpec, JunctionSpec, UnitSpec
from plantrel.schema.entries import Entry, candidate_entries
from plantrel.schema.failure_data import LIFETIME_KEYS, REPAIR_KEYS, VariableSpec
from plantrel.schema.failure_rules import numbered
from plantrel.schema.operation import StandbySpec
from plantrel.schema.plant import ParameterSpec, PlantSpec, ScenarioSpec

_NO_DESIGN_DATA = DesignData()


def resolve(document: Document, spec: PlantSpec, listed: Sequence[Entry]) -> Plant:
    """Return the plant of a document that has passed every check, given its entries."""
    every = [*listed, *candidate_entries(spec, *spec.candidates)]
    names = Names(every)
    causes = Causes(spec, names)
    names.groups |= causes.groups
    resolver = _Resolver(spec, names, causes.resolved)
    assets, variables = resolver.parts(listed)
    candidates = {
        name: Candidate(candidate.uses, *resolver.parts(candidate_entries(spec, name)))
        for name, candidate in spec.candidates.items()
    }
    planned = (variable for candidate in candidates.values() for variable in candidate.variables)
    unfit = causes.problems(document, [*variables, *planned])
    if problems := [*unfit, *names.misuses(document, spec, every)]:
        raise InputError(problems)
    system: System
    if spec.fault_tree:
        owners = {name: entry for entry in listed for name in entry.names}
        system = tree_graph(spec.fault_tree, names, lambda n: resolver.event(n, owners[n]))
    else:
        system = _empty_system(spec).of(assets)
    unstated = system.full_value if isinstance(system, Balance) else Fraction(1)
    target = unstated if spec.target is None else spec.target
    demand, document = resolve_demand(document, spec, target)
    plant = Plant(
        name=spec.name or Path(document.name).stem.strip("<>"),
        target=target,
        system=system,
        source=replace(document, notes=(*document.notes, *_unrepaired(spec, listed))),
        positions=variables,
        merged=frozenset(names.spared),
        groups=names.groups,
        common_causes=tuple(causes.resolved),
        flow_unit=spec.units.flow,
        time_unit=spec.units.time,
        mission_time=spec.mission_time,
        life=spec.life,
        shutdowns=resolve_shutdowns(spec, names),
        demand=demand,
        crews=spec.crews,
        spare_parts={
            name: SparePart(part.stock, part.lead_time.duration())
            for name, part in spec.spare_parts.items()
        },
        standby={name: _standby(name, group, names) for name, group in spec.standby.items()},
        uses=spec.uses,
        joint_failures=tuple(
            JointFailure(names.each(joint.variables), joint.probability)
            for joint in spec.joint_failures
        ),
        hazards={name: resolve_hazard(name, spec, names) for name in spec.hazards},
        scenarios={name: _scenario(name, each, names) for name, each in spec.scenarios.items()},
        parameters={name: _parameter(parameter) for name, parameter in spec.parameters.items()},
        candidates=candidates,
        requirements={name: Fraction(x) for name, x in spec.requirements if x is not None},
        silenced_warnings=frozenset(spec.ignore_warnings),
    )
    if problems := list(perpetual_loops(plant)):
        raise InputError(problems)
    return plant


class _Resolver:
    """Turns entries into assets and variables."""

    def __init__(self, plant: PlantSpec, names: Names, causes: Iterable[CommonCause]) -> None:
        self._plant, self._names, self._stages = plant, names, numbered(plant.stages or ())
        self._causes_of: dict[str, list[str]] = defaultdict(list)
        for cause in causes:
            for member in cause.members:
                self._causes_of[member].append(cause.id)

    def parts(self, listed: Iterable[Entry]) -> tuple[tuple[Asset, ...], tuple[Variable, ...]]:
        assets, variables = list[Asset](), list[Variable]()
        for entry in listed:
            if is_variable := entry.is_variable:
                variables += resolve_variables(entry, self._plant.mission_time)
            if isinstance(spec := entry.spec, AssetSpec):
                assets += [self._asset(name, entry, spec, is_variable) for name in entry.ids]
        return tuple(assets), tuple(variables)

    def event(self, name: str, entry: Entry) -> OperatingUnit:
        """Return the unit of a basic event, which is a variable or one of its modes."""
        is_whole = name in entry.ids
        mode = entry.modes.get(name.rpartition("/")[2])
        return OperatingUnit(
            id=name,
            inputs=(),
            outputs=(name,),
            variables=self._governing([name]),
            variable=name if is_whole else None,
            needs=() if is_whole else (name,),
            path=entry.path,
            label=(entry.spec if is_whole or not mode else mode).label,
        )

    def _governing(self, named: Sequence[str]) -> tuple[str, ...]:
        """Return the variables of some positions or modes, and then their common causes."""
        variables = [variable for each in named for variable in self._names.variables(each)]
        failures = (failure for each in named for failure in self._names.failures(each))
        causes = [cause for failure in failures for cause in self._causes_of.get(failure, ())]
        return tuple(dict.fromkeys(variables + causes))

    def _capacity(self, spec: AssetSpec) -> Fraction | None:
        if self._plant.process and isinstance(spec, UnitSpec):
            return rate_of(self._plant.process, spec)
        return spec.flow(self._plant.target)

    def _asset(self, name: str, entry: Entry, spec: AssetSpec, is_variable: bool) -> Asset:
        own, needs = name if is_variable else spec.variable, self._names.each(spec.needs)
        site = (spec.parallel_to or entry.id) if isinstance(spec, JunctionSpec) else name
        return spec.asset(
            self._stages,
            id=name,
            capacity=self._capacity(spec),
            variables=self._governing(needs if own is None else (own, *needs)),
            variable=own,
            needs=needs,
            parallel_to=None if site == name else site,
            path=entry.path,
            type=spec.type,
            label=spec.label,
            position=None if spec.x is None or spec.y is None else (spec.x, spec.y),
            design=_NO_DESIGN_DATA if is_variable else design_data(spec),
        )


def _unrepaired(plant: PlantSpec, listed: Iterable[Entry]) -> Iterator[str]:
    """Point out what has a life of its own, and has thereby lost its type's repair."""

    def is_repaired(spec: VariableSpec) -> bool:
        parts = [spec, *(spec.modes or {}).values()]
        return any(not part.model_fields_set.isdisjoint(REPAIR_KEYS) for part in parts)

    repaired = {name for name, defaults in plant.types.items() if is_repaired(defaults)}
    typed = (entry for entry in listed if entry.spec.type in repaired)
    mortal = (e for e in typed if not e.spec.model_fields_set.isdisjoint(LIFETIME_KEYS))
    if names := [entry.id for entry in mortal if not is_repaired(entry.spec)]:
        yield (
            f"Nothing repairs {listing(names)}, whose own life replaces the repair data of the "
            "type as well. To have it repaired, give it an `mttr` of its own."
        )


def _empty_system(plant: PlantSpec) -> System:
    if plant.process is None:
        return FlowNetwork(plant.stages or (), edges=None if plant.edges is None else ())
    return empty_process(plant, plant.process)


def resolve_hazard(name: str, plant: PlantSpec, names: Names) -> ExternalEvent:
    """Return one of a file's hazards."""
    spec = plant.hazards[name]
    given = {
        subject: tuple(Fragility(each.median, each.beta) for each in states)
        for subject, states in spec.fragilities.items()
    }
    fragilities = names.by_single_id(given, plant.types)
    path = ("hazards", name)
    return ExternalEvent(path, spec.intensity, spec.curve, fragilities, float(spec.correlation))


def _scenario(name: str, spec: ScenarioSpec, names: Names) -> Scenario:
    return replace(Scenario(path=("scenarios", name), **dict(spec)), fails=names.each(spec.fails))


def _standby(name: str, spec: StandbySpec, names: Names) -> StandbyGroup:
    switch_time = spec.switch_time.duration() if spec.switch_time else AT_ONCE
    members = names.each(spec.members)
    return StandbyGroup(("standby", name), members, spec.running, spec.fail_to_start, switch_time)


def _parameter(spec: ParameterSpec) -> ProcessParameter:
    assert spec.limit is not None
    return ProcessParameter(
        spec.unit, spec.nominal, spec.limit, spec.gain, spec.time_constant, spec.catch_up
    )
