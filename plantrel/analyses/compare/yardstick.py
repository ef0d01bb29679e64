"""The ways in which a change can ask less of a plant, so that its figures flatter it."""

import math
from collections.abc import Iterator

from plantrel.analyses.hazard.exposure import HazardCurve
from plantrel.errors import listing
from plantrel.model.assets import Balance, ProcessGraph, System
from plantrel.model.features import is_aged, is_steady
from plantrel.model.fragilities import struck_by
from plantrel.model.laws import TwoState
from plantrel.model.plant import Plant
from plantrel.model.process import producers
from plantrel.model.study import ExternalEvent
from plantrel.model.variables import Variable
from plantrel.units import hours_in

_JUST_UNDER = 1 - 1e-9


def easings(before: Plant, after: Plant) -> Iterator[str]:
    """Yield each way in which the second plant is held to an easier standard."""
    if after.target < before.target:
        yield "the target is lower"
    elif any(
        new < old * _JUST_UNDER for old, new in zip(_asked(before), _asked(after), strict=True)
    ):
        yield "the demand is lower"
    yield from _of_system(before, after)
    for name, old in before.requirements.items():
        if (new := after.requirements.get(name)) is None:
            yield f"the requirement {name} is gone"
        elif new > old if name.startswith("max_") else new < old:
            yield f"the requirement {name} is eased"
    yield from _of_time(before, after)
    for name, hazard in before.hazards.items():
        if name not in after.hazards:
            yield f"the hazard {name} is gone"
        elif _is_milder(hazard, after.hazards[name]):
            yield f"the curve of the hazard {name} is milder"
        elif spared := _no_longer_fragile(before, after, name):
            yield f"the hazard {name} no longer has a fragility for {listing(spared)}"


def _of_system(before: Plant, after: Plant) -> Iterator[str]:
    if before.tree and after.tree:
        if before.tree.top != after.tree.top:
            yield "the top event is another"
    elif isinstance(before.system, ProcessGraph):
        yield from _of_process(before.system, _as_graph(after.system))
    elif isinstance(before.system, Balance):
        yield from _of_process(_as_graph(before.system), _as_graph(after.system))
        yield from _of_demands(before.system, after.system)


def _asked(plant: Plant) -> tuple[float, float]:
    """Return the mean and the peak of what is demanded."""
    if plant.demand is None:
        return float(plant.target), float(plant.target)
    return plant.demand.mean, float(plant.demand.peak)


def _of_time(before: Plant, after: Plant) -> Iterator[str]:
    was, now = hours_in(before.time_unit), hours_in(after.time_unit)
    scale = now / was if was and now else 1
    old, new = before.mission_time, after.mission_time
    if old is not None and new is not None and new * scale < old * _JUST_UNDER:
        yield "the mission_time is shorter"
    if before.life is not None and (after.life or math.inf) * scale < before.life * _JUST_UNDER:
        yield "the life is shorter"
    earlier = {variable.id: variable for variable in before.positions}
    pairs = [(earlier[v.id], v) for v in after.positions if v.id in earlier]
    # A chance to fail during the mission and a share of time under repair are different measures.
    if lost := [b.id for a, b in pairs if is_steady(a) and is_aged(b)]:
        yield f"these are no longer repaired: {listing(lost)}"
    gained = [(a, b) for a, b in pairs if is_aged(a) and is_steady(b)]
    if hidden := [b.id for a, b in gained if _life(b) * scale < _life(a) * _JUST_UNDER]:
        yield f"these fail sooner, which their new repair time hides: {listing(hidden)}"


def _life(variable: Variable) -> float:
    return variable.unit_law.lifetime.mean if isinstance(variable.unit_law, TwoState) else math.inf


def _no_longer_fragile(before: Plant, after: Plant, hazard: str) -> list[str]:
    """Return what is still in the plant, but has lost its fragility."""
    old, new = (struck_by(plant, plant.hazards[hazard]) for plant in (before, after))
    return sorted((old - new) & after.ids)


def _as_graph(system: System) -> ProcessGraph:
    if isinstance(system, Balance):
        return ProcessGraph(system.raw, system.products, system.units)
    return system if isinstance(system, ProcessGraph) else ProcessGraph((), ())


def _of_demands(old: Balance, new: System) -> Iterator[str]:
    if not isinstance(new, Balance):
        yield "the plant has no demands any more"
        return
    pairs = [
        (old.material(name), new.material(name)) for name in old.products if name in new.products
    ]
    if lower := [a.name for a, b in pairs if a.value and (b.demand < a.demand or not b.value)]:
        yield f"less is demanded of {listing(lower)}"
    limited = {material.name for material in old.materials if material.surplus is not None}
    made = {name for unit in new.units for name in unit.outputs}
    if free := [m.name for m in new.materials if m.surplus is None and m.name in limited & made]:
        yield f"any amount of these may now be dumped: {listing(free)}"


def _of_process(old: ProcessGraph, new: ProcessGraph) -> Iterator[str]:
    if dropped := set(old.products) - set(new.products):
        yield f"these products are no longer required: {listing(sorted(dropped))}"
    needed, made = dict(new.at_least), producers(new)
    if fewer := [m for m, count in old.at_least if m in made and needed.get(m, 1) < count]:
        yield f"at_least is lower for {listing(fewer)}"
    if given := producers(old).keys() & set(new.raw):
        yield f"these materials are now raw, so they cannot be lost: {listing(sorted(given))}"


def _is_milder(old: ExternalEvent, new: ExternalEvent) -> bool:
    """Return whether any intensity of the old curve is exceeded less often on the new one."""
    if not old.curve or not new.curve:
        return bool(old.curve)
    was, now = HazardCurve.of(old.curve), HazardCurve.of(new.curve)
    if now.intensities[-1] < was.intensities[-1]:
        return True
    knots = now.intensities.clip(was.intensities[0], was.intensities[-1])
    return any((now.rates(x) < was.rates(x) * _JUST_UNDER).any() for x in (was.intensities, knots))
