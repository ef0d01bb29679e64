"""The rules for the sections that refer to assets: common causes, hazards, scenarios and others."""

from collections.abc import Sequence
from itertools import pairwise

from plantrel.schema.dependence import CauseFactorsSpec
from plantrel.schema.entries import Entry, candidate_entries, part_id
from plantrel.schema.findings import Findings
from plantrel.schema.groups import Group, cause_groups
from plantrel.schema.plant import HazardSpec, ParameterSpec, PlantSpec
from plantrel.schema.structure_rules import can_fail, check_variable

_ROUNDED_ALPHAS = 2e-3  # published factors have three digits

WARNING_CODES = (
    "dead-edge",
    "implausible",
    "never-fails",
    "no-capacity",
    "no-mission-time",
    "overloaded-crew",
    "overruled",
    "self-sustaining-loop",
    "tank-never-refills",
    "target-above-flow",
    "unreachable-station",
    "unused-crew",
    "unused-fragility",
    "unused-gate",
    "unused-junction",
    "unused-mission-time",
    "unused-part",
    "unused-stagger",
    "unused-unit",
    "unused-variable",
)


def check_sections(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    """Check the sections beyond the plant's structure."""
    causes = _check_common_causes(found, plant, entries)
    ids = {name for entry in entries for name in entry.names} | causes
    variables = {name for entry in entries if entry.is_variable for name in entry.names} | causes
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


def _check_common_causes(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> set[str]:
    """Check the members of each group, and return the names of the causes."""
    entries = [*entries, *candidate_entries(plant, *plant.candidates)]
    if not (groups := cause_groups(plant, entries)):
        return set()
    owners = {name: entry for entry in entries for name in entry.names}
    variables = {name for entry in entries if can_fail(entry) for name in entry.names}
    several = {n for e in entries if e.spec.installed or e.spec.max_units for n in e.names}
    several |= {form for e in entries for form, ids in e.forms.items() if ids != (form,)}
    several |= {part_id(name, mode) for name in several for mode in owners[name].modes}
    names = {group.name for group in groups}
    for group in groups:
        path = (*group.path, "members")
        found.distinct(path, group.members)
        _check_factors(found, group)
        is_listed = group.name in plant.common_causes
        if is_listed and len(group.members) < 2 and several.isdisjoint(group.members):
            message = (
                f"common cause {group.name} needs two or more members, or one with a `count` or "
                "with `installed` units"
            )
            found.add(path, "missing-key", message)
        for index, member in enumerate(group.members):
            known = check_variable(found, group.place_of(index), member, variables, owners)
            if known and member in owners[member].forms:
                by_mode = {part_id(group.name, mode) for mode in owners[member].modes} - names
                for taken in by_mode & owners.keys():
                    message = f"the id {taken} is already used; rename one"
                    found.add(group.path, "duplicate-id", message)
                names |= by_mode
    return names


def _check_factors(found: Findings, cause: Group[CauseFactorsSpec]) -> None:
    name, path, _, group = cause
    given = group.model_fields_set
    if len(given & {"beta", "alpha", "mgl"}) != 1 and found.intact(path):
        code = "conflict" if given & {"alpha", "mgl"} else "missing-key"
        found.add(path, code, f"give {name} one of `beta`, `alpha` and `mgl`")
    elif "staggered" in given and group.alpha is None and found.intact(path):
        found.add((*path, "staggered"), "conflict", "`staggered` applies to `alpha`; remove it")
    elif group.alpha is not None and abs(float(sum(group.alpha)) - 1) > _ROUNDED_ALPHAS:
        message = f"the alpha factors sum to {float(sum(group.alpha)):.6g}; make them sum to 1"
        found.add((*path, "alpha"), "probability-sum", message)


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
