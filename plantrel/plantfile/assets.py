"""From a file's entries to the model's assets and parts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from plantrel.model.failure.common_causes import CommonCause
from plantrel.model.failure.variables import DesignData, Variable
from plantrel.model.operation.resources import Storage
from plantrel.model.structure.assets import Asset, OperatingUnit, Part
from plantrel.plantfile.names import Names
from plantrel.plantfile.processes import rate_of
from plantrel.plantfile.variables import design_data, resolve_variables
from plantrel.schema.assets import AssetSpec, JunctionSpec, StationSpec, UnitSpec
from plantrel.schema.entries import Entry, part_id
from plantrel.schema.failure_rules import numbered
from plantrel.schema.groups import parts_by_holder, side_by_side
from plantrel.schema.operation import restarts_of
from plantrel.schema.plant import PlantSpec

_NO_DESIGN_DATA = DesignData()


class Resolver:
    """Turns entries into assets and variables."""

    def __init__(
        self, plant: PlantSpec, every: Sequence[Entry], names: Names, causes: Iterable[CommonCause]
    ) -> None:
        self._parts = parts_by_holder(every)
        self._plant, self._names, self._stages = plant, names, numbered(plant.stages or ())
        self._causes_of: dict[str, list[str]] = defaultdict(list)
        for cause in causes:
            for member in cause.members:
                self._causes_of[member].append(cause.id)

    def resolved(self, listed: Iterable[Entry]) -> tuple[tuple[Asset, ...], tuple[Variable, ...]]:
        assets, variables = list[Asset](), list[Variable]()
        for entry in listed:
            if entry.is_variable:
                variables += resolve_variables(entry, self._plant.mission_time)
            if isinstance(spec := entry.spec, AssetSpec):
                assets += self._copies(entry, spec)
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

    def _storage(self, spec: AssetSpec) -> dict[str, Storage]:
        if not isinstance(spec, StationSpec) or spec.storage is None:
            return {}
        units = self._plant.units
        return {"storage": spec.storage.storage(units.flow, units.time, self._plant.target)}

    def _copies(self, entry: Entry, spec: AssetSpec) -> Iterator[Asset]:
        if entry.holder is None:
            yield from (self._asset(name, entry, spec) for name in entry.ids)
            return
        for holder in entry.holder.ids:
            copies, outer = entry.ids_in(holder), holder
            share = spec.flow(None)
            if entry.in_series and entry.holder.spec.parallel:  # together they are one branch
                outer, banks = part_id(holder, entry.name), tuple((name,) for name in copies)
                yield Part(id=outer, holder=holder, capacity=share, parts=banks, path=entry.place)
                share = Fraction(1)
            for name in copies:
                part = self._asset(name, entry, spec)
                assert isinstance(part, Part)
                yield replace(part, holder=outer, capacity=share)

    def _banks(self, name: str, entry: Entry) -> tuple[tuple[str, ...], ...]:
        parts, banks = self._parts.get(entry.id, []), list[tuple[str, ...]]()
        if entry.spec.parallel:
            return (side_by_side(parts, name),)
        for part in parts:
            ids = part.ids_in(name)
            banks += [(one,) for one in ids] if part.in_series else [ids]
        return tuple(banks)

    def _asset(self, name: str, entry: Entry, spec: AssetSpec) -> Asset:
        is_variable, named = entry.is_variable, self._names.each(spec.needs)
        utilities = tuple(each for each in named if each in self._names.assemblies)
        needs = tuple(each for each in named if each not in utilities)
        own = name if is_variable else spec.variable
        site = (spec.parallel_to or entry.id) if isinstance(spec, JunctionSpec) else name
        return spec.asset(
            self._stages,
            **self._storage(spec),
            id=name,
            capacity=self._capacity(spec),
            variables=self._governing(needs if own is None else (own, *needs)),
            variable=own,
            needs=needs,
            parts=self._banks(name, entry),
            utilities=utilities,
            restarts=restarts_of(spec.restart),
            parallel_to=None if site == name else site,
            path=entry.place,
            type=spec.type,
            label=spec.label,
            position=None if spec.x is None or spec.y is None else (spec.x, spec.y),
            design=_NO_DESIGN_DATA if is_variable else design_data(spec),
        )
