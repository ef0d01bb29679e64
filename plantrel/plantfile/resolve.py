"""Resolve a valid file into the model, once: no analysis reads the file's keys again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from plantrel.errors import InputError, Problem, listing, suggestion
from plantrel.files.document import Document
from plantrel.model.failure.durations import AT_ONCE
from plantrel.model.operation.resources import SparePart, StandbyGroup
from plantrel.model.operation.standby import start_failures
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork, Part, System
from plantrel.model.study import (
    Candidate,
    ExternalEvent,
    Fragility,
    JointFailure,
    ProcessParameter,
    Scenario,
)
from plantrel.plantfile.assets import Resolver
from plantrel.plantfile.calendar import resolve_demand, resolve_shutdowns
from plantrel.plantfile.causes import Causes
from plantrel.plantfile.fault_trees import tree_graph
from plantrel.plantfile.names import Names
from plantrel.plantfile.processes import empty_process, perpetual_loops
from plantrel.schema.dependence import StandbyRulesSpec
from plantrel.schema.entries import Entry, candidate_entries
from plantrel.schema.failure_data import LIFETIME_KEYS, REPAIR_KEYS, VariableSpec
from plantrel.schema.groups import Group, cause_groups, standby_groups
from plantrel.schema.plant import ParameterSpec, PlantSpec, ScenarioSpec


def resolve(document: Document, spec: PlantSpec, listed: Sequence[Entry]) -> Plant:
    """Return the plant of a document that has passed every check, given its entries."""
    every = [*listed, *candidate_entries(spec, *spec.candidates)]
    names = Names(every)
    causes = Causes(cause_groups(spec, every), names)
    names.groups |= causes.groups
    names.name_causes(every)
    resolver = Resolver(spec, every, names, causes.resolved)
    assets, variables = resolver.resolved(listed)
    candidates = {
        name: Candidate(candidate.uses, *resolver.resolved(candidate_entries(spec, name)))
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
    notes = *_unrepaired(spec, listed), *_needs_of_every_copy(listed)
    plant = Plant(
        name=spec.name or Path(document.name).stem.strip("<>"),
        target=target,
        system=system,
        parts=tuple(asset for asset in assets if isinstance(asset, Part)),
        source=replace(document, notes=(*document.notes, *notes)),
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
        crews={name: crew.crew(spec.units.time) for name, crew in spec.crews.items()},
        spare_parts={
            name: SparePart(part.stock, part.lead_time.duration())
            for name, part in spec.spare_parts.items()
        },
        standby={group.name: _standby(group, names) for group in standby_groups(spec, every)},
        uses=spec.uses,
        joint_failures=tuple(
            JointFailure(names.each(joint.variables), joint.probability)
            for joint in spec.joint_failures
        ),
        hazards={name: resolve_hazard(name, spec, every, names) for name in spec.hazards},
        scenarios={name: _scenario(name, each, names) for name, each in spec.scenarios.items()},
        parameters={name: _parameter(parameter) for name, parameter in spec.parameters.items()},
        candidates=candidates,
        requirements={name: Fraction(x) for name, x in spec.requirements if x is not None},
        silenced_warnings=frozenset(spec.ignore_warnings),
    )
    if problems := [*perpetual_loops(plant), *_unknown_start_modes(plant)]:
        raise InputError(problems)
    return plant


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


def _needs_of_every_copy(listed: Sequence[Entry]) -> Iterator[str]:
    """Point out where each copy of an entry was probably meant to have a driver of its own."""
    counted = {entry.id for entry in listed if (entry.spec.count or 0) > 1}
    for entry in (entry for entry in listed if entry.id in counted):
        if shared := [name for name in entry.spec.needs if name in counted]:
            yield (
                f"Each copy of {entry.id} needs every copy of {listing(shared)}. If each has one "
                f"of its own, make {entry.id} an assembly, with both in its `series`."
            )


def _empty_system(plant: PlantSpec) -> System:
    if plant.process is None:
        return FlowNetwork(plant.stages or (), edges=None if plant.edges is None else ())
    return empty_process(plant, plant.process)


def resolve_hazard(
    name: str, plant: PlantSpec, listed: Sequence[Entry], names: Names
) -> ExternalEvent:
    """Return one of a file's hazards. A type without a fragility has that of its own type."""
    spec = plant.hazards[name]
    given = {
        subject: tuple(Fragility(each.median, each.beta) for each in states)
        for subject, states in spec.fragilities.items()
    }
    fragilities = names.by_single_id(given, plant.types)
    chains = {entry.types for entry in listed if entry.types}
    for chain in chains:
        if stated := [kind for kind in chain if kind in given]:
            fragilities.setdefault(chain[0], given[stated[0]])
    for inherited in {kind for c in chains for kind in c[1:]} - {c[0] for c in chains}:
        fragilities.pop(inherited, None)
    path = ("hazards", name)
    return ExternalEvent(path, spec.intensity, spec.curve, fragilities, float(spec.correlation))


def _scenario(name: str, spec: ScenarioSpec, names: Names) -> Scenario:
    fails = (item for one in names.each(spec.fails) for item in names.assemblies.get(one) or [one])
    return replace(Scenario(path=("scenarios", name), **dict(spec)), fails=(*dict.fromkeys(fails),))


def _standby(group: Group[StandbyRulesSpec], names: Names) -> StandbyGroup:
    rules = group.rules
    switch_time = rules.switch_time.duration() if rules.switch_time else AT_ONCE
    members = names.each(group.members) if group.path[0] == "standby" else group.members
    return StandbyGroup(
        group.path,
        members,
        rules.running,
        rules.fail_to_start,
        switch_time,
        float(rules.dormancy),
        rules.hand_back,
        rules.start_mode,
    )


def _unknown_start_modes(plant: Plant) -> Iterator[Problem]:
    for group in (group for group in plant.standby.values() if group.start_mode):
        built = (member for member in group.members if member in plant.assets)
        if member := next((m for m in built if not start_failures(plant, group, m)), None):
            able = start_failures(plant, replace(group, start_mode=None), member)
            modes = (
                failure.id.removeprefix(f"{member}/") for failure in able if failure.id != member
            )
            remedy = suggestion(group.start_mode or "", modes)
            message = f"{member} has no mode {group.start_mode} that stops it; {remedy}"
            yield plant.source.problem((*group.path, "start_mode"), "unknown-id", message)


def _parameter(spec: ParameterSpec) -> ProcessParameter:
    assert spec.limit is not None
    return ProcessParameter(
        spec.unit, spec.nominal, spec.limit, spec.gain, spec.time_constant, spec.catch_up
    )
