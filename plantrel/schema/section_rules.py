"""The rules for the sections that refer to assets: common causes, hazards, scenarios and others."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from plantrel.schema.defaults import Entry, candidate_entries
from plantrel.schema.findings import Findings
from plantrel.schema.plant import HazardSpec, ParameterSpec, PlantSpec
from plantrel.schema.structure_rules import check_variable

WARNING_CODES = (
    "dead-edge",
    "never-fails",
    "no-mission-time",
    "self-sustaining-loop",
    "target-above-flow",
    "unreachable-station",
    "unused-fragility",
    "unused-junction",
    "unused-mission-time",
    "unused-unit",
    "unused-variable",
)


def check_sections(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    """Check the sections beyond the plant's structure."""
    ids = {entry.id for entry in entries} | plant.common_causes.keys()
    variables = {entry.id for entry in entries if entry.is_variable}
    _check_common_causes(found, plant, entries)
    variables |= plant.common_causes.keys()
    for index, joint in enumerate(plant.joint_failures):
        path = ("joint_failures", index, "variables")
        found.distinct(path, joint.variables)
        if not joint.variables:
            found.add(path, "missing-key", "name at least one variable")
        for position, name in enumerate(joint.variables):
            check_variable(found, (*path, position), name, variables, ids)
    for name, scenario in plant.scenarios.items():
        found.distinct(("scenarios", name, "fails"), scenario.fails)
        for index, failed in enumerate(scenario.fails):
            found.refers(("scenarios", name, "fails", index), failed, ids, "asset or variable")
    for name, hazard in plant.hazards.items():
        _check_hazard(found, name, hazard, ids | plant.types.keys())
    for name, parameter in plant.parameters.items():
        _check_parameter(found, name, parameter)
    for index, silenced in enumerate(plant.ignore_warnings):
        code = silenced.partition(":")[0]
        found.refers(("ignore_warnings", index), code, WARNING_CODES, "warning code")


def _check_common_causes(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    if not plant.common_causes:
        return
    entries = [*entries, *(e for name in plant.candidates for e in candidate_entries(plant, name))]
    ids, variables = {e.id for e in entries}, {e.id for e in entries if e.is_variable}
    spared = {e.id for e in entries if e.spec.installed or e.spec.max_units}
    shares: dict[str, Fraction] = {}
    for name, group in plant.common_causes.items():
        path = ("common_causes", name, "members")
        found.distinct(path, group.members)
        if len(group.members) < 2 and spared.isdisjoint(group.members):
            message = (
                f"common cause {name} needs two or more members, or one with `installed` units"
            )
            found.add(path, "missing-key", message)
        for index, member in enumerate(group.members):
            check_variable(found, (*path, index), member, variables, ids)
            shares[member] = shares.get(member, Fraction(0)) + group.beta
            if shares[member] > 1:
                message = f"the betas of the groups that hold {member} exceed 1; lower them"
                found.add((*path, index), "probability-sum", message)


def _check_hazard(found: Findings, name: str, hazard: HazardSpec, known: set[str]) -> None:
    path = ("hazards", name)
    if len(hazard.curve) == 1:
        found.add((*path, "curve"), "missing-key", "a hazard curve needs two or more points")
    if hazard.curve and hazard.curve[0][1] == 0:
        message = "this curve starts at a rate of 0; add lower intensities, or remove it"
        found.add((*path, "curve", 0), "out-of-range", message)
    for index, (before, after) in enumerate(pairwise(hazard.curve), 1):
        if after[0] <= before[0] or after[1] > before[1]:
            message = "along a hazard curve intensities rise and rates fall; reorder the points"
            found.add((*path, "curve", index), "out-of-range", message)
    for subject, fragilities in hazard.fragilities.items():
        place = (*path, "fragilities", subject)
        found.refers(place, subject, known, "type, asset or variable")
        if any(worse.median < milder.median for milder, worse in pairwise(fragilities)):
            found.add(place, "out-of-range", "list damage states by rising median")


def _check_parameter(found: Findings, name: str, parameter: ParameterSpec) -> None:
    path = ("parameters", name)
    if parameter.max is not None and parameter.max <= parameter.nominal:
        found.add((*path, "max"), "out-of-range", "`max` must be above `nominal`; raise it")
    if parameter.min is not None and parameter.min >= parameter.nominal:
        found.add((*path, "min"), "out-of-range", "`min` must be below `nominal`; lower it")
    limit, effect = ("min", "lowers") if parameter.gain < 0 else ("max", "raises")
    if parameter.limit is None and found.intact(path):
        message = f"a shortfall {effect} {name}; add its `{limit}`, or change the sign of `gain`"
        found.add((*path, "gain"), "missing-key", message)
