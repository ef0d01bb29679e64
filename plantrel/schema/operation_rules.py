"""The rules for tanks, crews, spare parts and standby."""

from collections.abc import Sequence
from fractions import Fraction

from plantrel.errors import BadValueError, KeyPath
from plantrel.schema.assets import AssetSpec, StationSpec
from plantrel.schema.dependence import StandbyRulesSpec
from plantrel.schema.entries import Entry, candidate_entries
from plantrel.schema.failure_data import LIFETIME_KEYS, REPAIR_KEYS, UPKEEP_KEYS
from plantrel.schema.findings import Findings
from plantrel.schema.groups import Group, parts_by_holder, standby_groups
from plantrel.schema.operation import StorageSpec
from plantrel.schema.plant import PlantSpec


def check_operation(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    """Check all that only `simulate` follows."""
    for entry in entries:
        if isinstance(entry.spec, StationSpec) and entry.spec.storage:
            _check_tank(found, entry.origin("storage"), entry.spec.storage, plant, plant.target)
        if entry.spec.restart and not isinstance(entry.spec, AssetSpec):
            message = f"{entry.id} is a plain variable; put `restart` on the assets that need it"
            found.add(entry.origin("restart"), "conflict", message)
        if found.intact(entry.place, ("types",), ("crews",), ("spare_parts",)):
            _check_upkeep(found, plant, entry)
    for name, material in plant.process.materials.items() if plant.process else ():
        if material.storage:
            path = ("process", "materials", name, "storage")
            _check_tank(found, path, material.storage, plant, material.demand)
    for name, crew in plant.crews.items():
        try:
            crew.crew(plant.units.time)
        except BadValueError as error:
            found.add(("crews", name, "shift"), error.code, str(error))
    listed = [*entries, *candidate_entries(plant, *plant.candidates)]
    if groups := standby_groups(plant, listed):
        members = _Members(plant, listed)
        for group in groups:
            members.check(found, group)


def _check_tank(
    found: Findings, path: KeyPath, spec: StorageSpec, plant: PlantSpec, flow: Fraction | None
) -> None:
    try:
        storage = spec.storage(plant.units.flow, plant.units.time, flow)
    except BadValueError as error:
        found.add(path, error.code, str(error))
        return
    if storage.initial > storage.volume:
        found.add((*path, "initial"), "out-of-range", "this is more than the `volume`; lower it")


def _check_upkeep(found: Findings, plant: PlantSpec, entry: Entry) -> None:
    failures = entry.failures.values()
    if all(spec.model_fields_set.isdisjoint(UPKEEP_KEYS) for spec in failures):
        return
    own = UPKEEP_KEYS.intersection(entry.written(found.document))
    is_repaired = any(not spec.model_fields_set.isdisjoint(REPAIR_KEYS) for spec in failures)
    if own and not entry.is_variable:
        home = "its parts" if entry.is_assembly else "its variable"
        message = f"{entry.id} has no failure data of its own; put `{min(own)}` on {home}"
        found.add((*entry.place, min(own)), "conflict", message)
    elif (waits := own & {"crew", "part"}) and not is_repaired:
        message = f"{entry.id} has no repair time, which a `{min(waits)}` needs; add `mttr`"
        message += ", in place of `transitions`" * bool(entry.spec.transitions)
        found.add((*entry.place, min(waits)), "conflict", message)
    for spec in failures:
        for key, known, kind in ("crew", plant.crews, "crew"), ("part", plant.spare_parts, "part"):
            if name := getattr(spec, key):
                place = "modes" if name != getattr(entry.spec, key) else key
                found.refers(entry.origin(place), name, known, kind)


class _Members:
    """What may stand by, and what already does."""

    def __init__(self, plant: PlantSpec, listed: Sequence[Entry]) -> None:
        able = (e for e in listed if plant.fault_tree or isinstance(e.spec, AssetSpec))
        self._assets = {name: entry for entry in able for name in entry.forms}
        self._parts, self._taken = parts_by_holder(listed), set[str]()

    def check(self, found: Findings, group: Group[StandbyRulesSpec]) -> None:
        count = 0
        for index, name in enumerate(group.members):
            place = group.place_of(index)
            if group.path[0] != "standby" and name not in self._assets:
                message = f"{group.name} is a plain variable; make it a part of a `series`"
                found.add(place, "conflict", message)
                return
            if not found.refers(place, name, self._assets, "asset"):
                return
            entry = self._assets[name]
            ids = (name,) if entry.in_series else entry.forms[name]
            if not self._taken.isdisjoint(ids):
                message = f"{name} is already in a standby group; list it once"
                found.add(place, "duplicate-id", message)
            elif sum(entry.spec.installed or ()) > 1:
                message = f"{name} has `installed` spares; give it a `count`, so each is a member"
                found.add(place, "conflict", message)
            elif group.rules.fail_to_start and not self._can_stop(entry):
                message = f"{name} can fail to start only if it has a life of its own; add `mttf`"
                found.add(place, "conflict", message)
            self._taken.update(ids)
            count += len(ids)
        if (running := group.rules.running) > count:
            message = f"{group.name} has {count} member(s), so {running} cannot run; lower this"
            found.add((*group.path, "running"), "out-of-range", message)

    def _can_stop(self, entry: Entry) -> bool:
        """Whether it, or one of its parts, has a life that ends in a stop."""
        stopping = (s for s in entry.failures.values() if not getattr(s, "capacity_ratio", 0))
        is_mortal = any(not spec.model_fields_set.isdisjoint(LIFETIME_KEYS) for spec in stopping)
        return is_mortal or any(map(self._can_stop, self._parts.get(entry.id, ())))
