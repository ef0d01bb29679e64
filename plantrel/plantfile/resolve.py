"""Resolve a valid file into the model, once: no analysis reads the file's keys again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path

from plantrel.errors import InputError, Problem
from plantrel.files.document import Document
from plantrel.model.assets import Asset, FlowNetwork, ProcessGraph
from plantrel.model.chains import Chain
from plantrel.model.common_causes import CommonCause
from plantrel.model.plant import Plant
from plantrel.model.study import (
    Candidate,
    ExternalEvent,
    Fragility,
    JointFailure,
    ProcessParameter,
    Scenario,
)
from plantrel.model.variables import ALL_OR_NOTHING, DesignData, Variable
from plantrel.plantfile.variables import design_data, resolve_variable
from plantrel.schema.assets import AssetSpec
from plantrel.schema.defaults import Entry, candidate_entries
from plantrel.schema.failure_rules import numbered
from plantrel.schema.plant import HazardSpec, ParameterSpec, PlantSpec

_NO_DESIGN_DATA = DesignData()


def resolve(document: Document, spec: PlantSpec, listed: Iterable[Entry]) -> Plant:
    """Return the plant of a document that has passed every check, given its entries."""
    resolver = _Resolver(spec)
    assets, variables = resolver.parts(listed)
    plant = Plant(
        name=spec.name or Path(document.name).stem.strip("<>"),
        target=Fraction(1) if spec.target is None else spec.target,
        system=_empty_system(spec).of(assets),
        source=document,
        positions=variables,
        common_causes=tuple(
            CommonCause(name, ("common_causes", name), group.members, group.beta)
            for name, group in spec.common_causes.items()
        ),
        flow_unit=spec.units.flow,
        time_unit=spec.units.time,
        mission_time=spec.mission_time,
        life=spec.life,
        uses=spec.uses,
        joint_failures=tuple(JointFailure(j.variables, j.probability) for j in spec.joint_failures),
        hazards={name: _hazard(name, hazard) for name, hazard in spec.hazards.items()},
        scenarios={
            name: Scenario(path=("scenarios", name), **dict(scenario))
            for name, scenario in spec.scenarios.items()
        },
        parameters={name: _parameter(parameter) for name, parameter in spec.parameters.items()},
        candidates={
            name: Candidate(candidate.uses, *resolver.parts(candidate_entries(spec, name)))
            for name, candidate in spec.candidates.items()
        },
        requirements={name: Fraction(x) for name, x in spec.requirements if x is not None},
        silenced_warnings=frozenset(spec.ignore_warnings),
    )
    if problems := list(_unfit_members(plant)):
        raise InputError(problems)
    return plant


class _Resolver:
    """Turns entries into assets and variables."""

    def __init__(self, plant: PlantSpec) -> None:
        self._mission_time, self._stages = plant.mission_time, numbered(plant.stages or ())
        self._causes_of: dict[str, list[str]] = defaultdict(list)
        for name, group in plant.common_causes.items():
            for member in group.members:
                self._causes_of[member].append(name)

    def parts(self, listed: Iterable[Entry]) -> tuple[tuple[Asset, ...], tuple[Variable, ...]]:
        assets, variables = [], []
        for entry in listed:
            if is_variable := entry.is_variable:
                variables.append(resolve_variable(entry, self._mission_time))
            if isinstance(entry.spec, AssetSpec):
                assets.append(self._asset(entry, entry.spec, is_variable))
        return tuple(assets), tuple(variables)

    def _asset(self, entry: Entry, spec: AssetSpec, is_variable: bool) -> Asset:
        own = entry.id if is_variable else spec.variable
        named = [*spec.needs] if own is None else [own, *spec.needs]
        causes = [cause for name in named for cause in self._causes_of.get(name, ())]
        return spec.asset(
            self._stages,
            id=entry.id,
            variables=tuple(dict.fromkeys(named + causes)),
            variable=own,
            needs=spec.needs,
            path=entry.path,
            type=spec.type,
            label=spec.label,
            position=None if spec.x is None or spec.y is None else (spec.x, spec.y),
            design=_NO_DESIGN_DATA if is_variable else design_data(spec),
        )


def _empty_system(plant: PlantSpec) -> FlowNetwork | ProcessGraph:
    if plant.process is None:
        return FlowNetwork(plant.stages or (), edges=None if plant.edges is None else ())
    at_least = tuple(sorted((name, m.at_least) for name, m in plant.process.materials.items()))
    return ProcessGraph(plant.process.raw, plant.process.products, at_least=at_least)


def _hazard(name: str, spec: HazardSpec) -> ExternalEvent:
    fragilities = {
        subject: tuple(Fragility(each.median, each.beta) for each in states)
        for subject, states in spec.fragilities.items()
    }
    path = ("hazards", name)
    return ExternalEvent(path, spec.intensity, spec.curve, fragilities, float(spec.correlation))


def _parameter(spec: ParameterSpec) -> ProcessParameter:
    assert spec.limit is not None
    return ProcessParameter(
        spec.unit, spec.nominal, spec.limit, spec.gain, spec.time_constant, spec.catch_up
    )


def _unfit_members(plant: Plant) -> Iterator[Problem]:
    """Yield the first member of each common cause that the beta-factor model cannot take."""
    parts = (variable for c in plant.candidates.values() for variable in c.variables)
    by_id = {variable.id: variable for variable in (*plant.positions, *parts)}
    for cause in plant.common_causes:
        members = [by_id[name] for name in cause.members]
        stated = [member for member in members if member.is_stated and not member.has_choices]
        for index, member in enumerate(members):
            if member.ratios != ALL_OR_NOTHING or isinstance(member.unit_law, Chain):
                message = (
                    f"{member.id} is not simply working or failed; model the cause with `needs`"
                )
            elif member in stated and not _equally_likely(member, stated[0]):
                message = (
                    f"{member.id} and {stated[0].id} differ in failure probability; "
                    "make them equal, or model the cause as a variable with `needs`"
                )
            else:
                continue
            yield plant.source.problem((*cause.path, "members", index), "common-cause", message)
            break


def _equally_likely(first: Variable, second: Variable) -> bool:
    if first.unit_interval or second.unit_interval:
        return first.unit_interval == second.unit_interval
    ours, theirs = first.model_probabilities[0][-1], second.model_probabilities[0][-1]
    return abs(ours - theirs) <= 1e-12 * max(ours, theirs)
