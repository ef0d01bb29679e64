"""The rules for tanks, crews, spare parts and standby."""

from collections.abc import Sequence

from plantrel.errors import KeyPath
from plantrel.schema.assets import AssetSpec, StationSpec
from plantrel.schema.entries import Entry, candidate_entries
from plantrel.schema.failure_data import LIFETIME_KEYS, REPAIR_KEYS, UPKEEP_KEYS
from plantrel.schema.findings import Findings
from plantrel.schema.operation import StandbySpec, StorageSpec
from plantrel.schema.plant import PlantSpec


def check_operation(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    """Check all that only `simulate` follows."""
    for entry in entries:
        if isinstance(entry.spec, StationSpec) and entry.spec.storage:
            _check_tank(found, entry.origin(found.document, "storage"), entry.spec.storage)
        if found.intact(entry.path, ("types",), ("crews",), ("spare_parts",)):
            _check_upkeep(found, plant, entry)
    for name, material in plant.process.materials.items() if plant.process else ():
        if material.storage:
            _check_tank(found, ("process", "materials", name, "storage"), material.storage)
    if plant.standby:
        listed = [*entries, *candidate_entries(plant, *plant.candidates)]
        assets = {
            n: e
            for e in listed
            if plant.fault_tree or isinstance(e.spec, AssetSpec)
            for n in (e.id, *e.ids)
        }
        taken = set[str]()
        for name, group in plant.standby.items():
            _check_standby(found, ("standby", name), group, assets, taken)


def _check_tank(found: Findings, path: KeyPath, spec: StorageSpec) -> None:
    if spec.storage().initial > spec.volume:
        found.add((*path, "initial"), "out-of-range", "this is more than the `volume`; lower it")


def _check_upkeep(found: Findings, plant: PlantSpec, entry: Entry) -> None:
    failures = entry.failures.values()
    if all(spec.model_fields_set.isdisjoint(UPKEEP_KEYS) for spec in failures):
        return
    written = found.document.get(entry.path)
    own = UPKEEP_KEYS.intersection(written if isinstance(written, dict) else ())
    is_repaired = any(not spec.model_fields_set.isdisjoint(REPAIR_KEYS) for spec in failures)
    if own and not entry.is_variable:
        message = f"{entry.id} has no failure data of its own; put `{min(own)}` on its variable"
        found.add((*entry.path, min(own)), "conflict", message)
    elif (waits := own & {"crew", "part"}) and not is_repaired:
        message = f"{entry.id} has no repair time, which a `{min(waits)}` needs; add `mttr`"
        message += ", in place of `transitions`" * bool(entry.spec.transitions)
        found.add((*entry.path, min(waits)), "conflict", message)
    for spec in failures:
        for key, known, kind in ("crew", plant.crews, "crew"), ("part", plant.spare_parts, "part"):
            if name := getattr(spec, key):
                place = "modes" if name != getattr(entry.spec, key) else key
                found.refers(entry.origin(found.document, place), name, known, kind)


def _check_standby(
    found: Findings, path: KeyPath, group: StandbySpec, assets: dict[str, Entry], taken: set[str]
) -> None:
    count = 0
    for index, name in enumerate(group.members):
        place = (*path, "members", index)
        if not found.refers(place, name, assets, "asset"):
            return
        entry = assets[name]
        ids = entry.ids if name == entry.id else (name,)
        stopping = (s for s in entry.failures.values() if not getattr(s, "capacity_ratio", 0))
        can_fail = any(not spec.model_fields_set.isdisjoint(LIFETIME_KEYS) for spec in stopping)
        if not taken.isdisjoint(ids):
            found.add(place, "duplicate-id", f"{name} is already in a standby group; list it once")
        elif sum(entry.spec.installed or ()) > 1:
            message = f"{name} has `installed` spares; give it a `count`, so that each is a member"
            found.add(place, "conflict", message)
        elif group.fail_to_start and not can_fail:
            message = f"{name} can fail to start only if it has a life of its own; add `mttf`"
            found.add(place, "conflict", message)
        taken.update(ids)
        count += len(ids)
    if group.running > count:
        message = f"{path[-1]} has {count} member(s), so {group.running} cannot run; lower this"
        found.add((*path, "running"), "out-of-range", message)
