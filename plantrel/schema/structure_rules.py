"""The rules for a plant's structure: ids, stages and edges."""

from collections.abc import Collection, Sequence

from plantrel.errors import KeyPath
from plantrel.schema.assembly_rules import check_assemblies, written_parts
from plantrel.schema.assets import ASSET_SECTIONS, AssetSpec, EdgeSpec, JunctionSpec, StationSpec
from plantrel.schema.entries import Entry
from plantrel.schema.failure_data import FAILURE_KEYS
from plantrel.schema.failure_rules import check_completeness, check_failure_data, numbered
from plantrel.schema.fault_trees import check_fault_tree
from plantrel.schema.findings import Findings
from plantrel.schema.plant import PlantSpec
from plantrel.schema.process_rules import check_process

_NOT_IN_A_TREE = (
    *("stages", "stations", "junctions", "edges", "target", "process", "demand", "candidates"),
)


def check_structure(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    """Check every asset and variable, and how they connect."""
    _check_ids(found, plant, entries)
    for name, defaults in plant.types.items():
        for path, spec in written_parts(("types", name), defaults):
            check_failure_data(found, path, spec)
            if spec.type is not None:
                found.refers((*path, "type"), spec.type, plant.types, "type")
    check_assemblies(found, plant, entries)
    variables = {name: entry for entry in entries if can_fail(entry) for name in entry.names}
    assets = {name for entry in entries for name in entry.names}
    for entry in entries:
        _check_entry(found, plant, entry)
        if isinstance(entry.spec, AssetSpec):
            shared = [("variable", entry.spec.variable)] if entry.spec.variable else []
            for key, name in [*shared, *(("needs", name) for name in entry.spec.needs)]:
                path = entry.origin(key)
                if check_variable(found, path, name, variables, assets) and key == "variable":
                    _check_shared(found, path, name, variables[name])
    if "fault_tree" in found.document.data:
        _check_tree(found, plant, entries)
    elif plant.process is not None:
        check_process(found, plant, plant.process, entries)
    elif "process" not in found.document.data:
        _check_network(found, plant, entries)


def can_fail(entry: Entry) -> bool:
    """Whether an entry has failure data of its own, or parts."""
    return entry.is_variable or entry.is_assembly


def check_variable(
    found: Findings, path: KeyPath, name: str, variables: Collection[str], assets: Collection[str]
) -> bool:
    """Check that ``name`` is a variable, or an asset with one of its own."""
    if name in variables or name not in assets:
        return found.refers(path, name, variables, "variable")
    if found.intact(("types",), *((*section, name) for section in ASSET_SECTIONS)):
        message = f"{name} has no failure data of its own; give it some, or name its variable"
        found.add(path, "unknown-id", message)
    return False


def _check_shared(found: Findings, path: KeyPath, name: str, owner: Entry) -> None:
    if owner.is_assembly:
        found.add(path, "conflict", f"{name} is an assembly; list it in `needs`")
    elif name not in owner.ids:
        message = f"{name} is not one whole variable; name {owner.ids[0]}, or list it in `needs`"
        found.add(path, "conflict", message)


def _check_ids(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    owners: dict[str, Entry] = {}
    for entry in entries:
        for name in entry.names:
            first = owners.setdefault(name, entry)
            names_its_variable = getattr(first.spec, "variable", None) == name and entry.is_variable
            if first is not entry and not (names_its_variable and first.spec.count is None):
                user = f"in `{first.path[-2]}`" if first.id == name else f"for a part of {first.id}"
                message = f"the id {name} is already used {user}; rename one"
                found.add(entry.place, "duplicate-id", message)
                break
    for name in plant.common_causes.keys() & owners.keys():
        message = f"the id {name} is already used in `{owners[name].path[-2]}`; rename one"
        found.add(("common_causes", name), "duplicate-id", message)
    if isinstance(listed := found.document.data.get("junctions"), list) and plant.junctions:
        found.distinct(("junctions",), [str(name) for name in listed])


def _check_entry(found: Findings, plant: PlantSpec, entry: Entry) -> None:
    if kind := entry.layers[0].spec.type:
        found.refers((*entry.place, "type"), kind, plant.types, "type")
    if not entry.written(found.document).keys().isdisjoint({*FAILURE_KEYS, "series", "count"}):
        check_failure_data(found, entry.place, entry.spec)
    if found.intact(entry.place, ("types",)):
        check_completeness(found, entry)


def _check_tree(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    for key in _NOT_IN_A_TREE:
        if key in plant.model_fields_set:
            found.add((key,), "conflict", f"a plant with a `fault_tree` has no `{key}`; remove one")
    if plant.fault_tree:
        events = {name: [name] for entry in entries for name in entry.names}
        for entry in (entry for entry in entries if entry.spec.count):
            for name in (entry.id, *entry.failures):
                events[name] = [one + name.removeprefix(entry.id) for one in entry.ids]
        check_fault_tree(found, plant.fault_tree, events)


def _check_network(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    for key in ("stages", "target"):
        if getattr(plant, key) in (None, ()) and found.intact((key,)):
            message = (
                f"a flow network needs `{key}`; add it, or describe a `process` or a `fault_tree`"
            )
            found.add((key,), "missing-key", message)
    if plant.edges == {} and not isinstance(found.document.data["edges"], dict):
        message = "`edges` has no value; list some, or remove it to connect every stage to the next"
        found.add(("edges",), "missing-value", message)
    found.distinct(("stages",), plant.stages or ())
    stages = numbered(plant.stages or ())
    nodes = {n for e in entries if isinstance(e.spec, JunctionSpec) for n in (e.id, *e.ids)}
    _check_twins(found, entries, stages)
    staffed = set()
    for entry in entries:
        if isinstance(entry.spec, StationSpec):
            staffed.add(_check_station(found, plant, entry, entry.spec, stages))
        elif isinstance(entry.spec, EdgeSpec):
            found.refers((*entry.path, "from"), entry.spec.tail, nodes, "station or junction")
            found.refers((*entry.path, "to"), entry.spec.head, nodes, "station or junction")
            for index, stage in enumerate(entry.spec.carries or () if stages else ()):
                found.refers((*entry.origin("carries"), index), stage, stages, "stage")
    none_dropped = not any(path[0] == "stations" and len(path) < 3 for path in found.dropped)
    if None not in staffed and none_dropped:
        for index, stage in enumerate(plant.stages or ()):
            if stages[stage] not in staffed:
                message = f"stage {stage} has no station; give it one, or remove the stage"
                found.add(("stages", index), "empty-stage", message)


def _check_twins(found: Findings, entries: Sequence[Entry], stages: dict[str, int]) -> None:
    """Check that a node which shares another's edges is of its kind, and has none of its own."""
    nodes, twins = dict[str, JunctionSpec](), dict[str, str]()
    for entry in entries:
        if isinstance(entry.spec, JunctionSpec):
            site = entry.spec.parallel_to or entry.id
            nodes |= dict.fromkeys((entry.id, *entry.ids), entry.spec)
            twins |= {name: site for name in (entry.id, *entry.ids) if name != site}
            twins |= {entry.id: site} if entry.spec.parallel_to else {}

    def kind(name: str) -> tuple[type, int | None]:
        return type(nodes[name]), stages.get(getattr(nodes[name], "stage", ""))

    for entry in entries if twins else ():
        if isinstance(entry.spec, EdgeSpec):
            for end in twins.keys() & {entry.spec.tail, entry.spec.head}:
                message = f"{end} shares the edges of {twins[end]}; connect this edge to that"
                found.add(entry.path, "conflict", message)
        elif isinstance(entry.spec, JunctionSpec) and entry.spec.parallel_to:
            path, anchor = entry.origin("parallel_to"), twins[entry.id]
            known = found.refers(path, anchor, nodes, "station or junction")
            if known and (anchor in twins or kind(anchor) != kind(entry.id)):
                message = "name a junction, or a station of the same stage, with edges of its own"
                found.add(path, "conflict", message)


def _check_station(
    found: Findings, plant: PlantSpec, entry: Entry, spec: StationSpec, stages: dict[str, int]
) -> int | None:
    """Check a station, and return its stage if it has a valid one."""
    is_known = all(own.type is None or own.type in plant.types for _, own in entry.layers)
    if is_known and found.is_whole(entry):
        for key in ("stage", "capacity"):
            if getattr(spec, key) is None:
                message = f"station {entry.id} lacks `{key}`; add it here or in its type"
                found.add(entry.path, "missing-key", message)
    if spec.stage is None or not stages:
        return None
    found.refers(entry.origin("stage"), spec.stage, stages, "stage")
    return stages.get(spec.stage)
