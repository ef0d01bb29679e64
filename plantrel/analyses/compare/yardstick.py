"""What is asked of a plant: how to ask the same of another, and the ways of asking less."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from plantrel.analyses.hazard.exposure import HazardCurve
from plantrel.analyses.simulate.long_run import never_repaired, usual_period
from plantrel.errors import listing
from plantrel.model.failure.fragilities import struck_by
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.variables import Variable
from plantrel.model.features import is_aged, is_steady
from plantrel.model.operation.calendar import Demand
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, Material, ProcessGraph, System
from plantrel.model.structure.process import producers
from plantrel.model.study import ExternalEvent
from plantrel.units import hours_in

JUST_UNDER = 1 - 1e-9


def hours_of(plant: Plant) -> float:
    """Return the length of a plant's unit of time. One that is unknown counts as an hour."""
    return float(hours_in(plant.time_unit) or 1)


def on_the_yardstick_of(before: Plant, after: Plant) -> Plant:
    """Return the second plant with the target, demands, life and mission time of the first.

    It is the second plant itself if those are the same.
    """
    scale = hours_of(before) / hours_of(after)

    def time(old: float | None, new: float | None) -> float | None:
        return new if old and new and math.isclose(old * scale, new) else old and old * scale

    asked = replace(
        after,
        system=_asked_for(before.system, after.system),
        life=time(before.life, after.life),
        mission_time=time(before.mission_time, after.mission_time) or after.mission_time,
    )
    if not isinstance(before.system, ProcessGraph) and not isinstance(after.system, ProcessGraph):
        demand = _in_other_units(before.demand, scale, after.demand)
        asked = replace(asked, target=before.target, demand=demand)
    if _yardstick(asked) == _yardstick(after):
        return after
    return asked.with_each(lambda v: v if v.age == math.inf else replace(v, age=asked.mission_time))


def over_the_period_of(reference: Plant, plant: Plant) -> Plant:
    """Return the plant as it is over the ``life`` or the long run that the reference has."""
    if plant.life:
        return plant
    if never_repaired(reference):  # so it has no long run
        return replace(plant, life=usual_period(plant))
    lasting = never_repaired(plant)
    return plant.with_failed(*lasting) if lasting else plant


def _yardstick(plant: Plant) -> object:
    return plant.system, plant.target, plant.demand, plant.life, plant.mission_time


def _in_other_units(demand: Demand | None, scale: float, other: Demand | None) -> Demand | None:
    """Return a demand with its times scaled, or the other one if it is that but for rounding."""
    if demand is None:
        return None
    scaled = replace(demand, durations=tuple(scale * each for each in demand.durations))
    if other is None or replace(scaled, durations=other.durations) != other:
        return scaled
    return other if all(map(math.isclose, scaled.durations, other.durations)) else scaled


def _asked_for(old: System, new: System) -> System:
    """Return the new system, of which only the old products are asked, each as it was."""
    if isinstance(old, Balance) and isinstance(new, Balance):

        def as_before(material: Material) -> Material:
            if material.name not in new.products:
                return material
            if material.name not in old.products:  # it may still be delivered, to get rid of it
                return replace(material, value=Fraction(0))
            was = old.material(material.name)
            return replace(material, demand=was.demand, value=was.value)

        return replace(new, materials=tuple(map(as_before, new.materials)))
    if isinstance(old, ProcessGraph) and isinstance(new, ProcessGraph):
        return replace(new, products=old.products) if {*old.products} < {*new.products} else new
    return new


def easings(before: Plant, after: Plant) -> Iterator[str]:
    """Yield each way in which the second plant is held to an easier standard."""
    if after.target < before.target:
        yield "the target is lower"
    elif any(
        new < old * JUST_UNDER for old, new in zip(_asked(before), _asked(after), strict=True)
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
    scale = hours_of(after) / hours_of(before)
    old, new = before.mission_time, after.mission_time
    if old is not None and new is not None and new * scale < old * JUST_UNDER:
        yield "the mission_time is shorter"
    if after.life and before.life and after.life * scale < before.life * JUST_UNDER:
        yield "the life is shorter"
    if after.life and not before.life and not never_repaired(before):
        yield "a life takes the place of the long run"
    earlier = {variable.id: variable for variable in before.positions}
    pairs = [(earlier[v.id], v) for v in after.positions if v.id in earlier]
    # A chance to fail during the mission and a share of time under repair are different measures.
    if lost := [b.id for a, b in pairs if is_steady(a) and is_aged(b)]:
        yield f"these are no longer repaired: {listing(lost)}"
    gained = [(a, b) for a, b in pairs if is_aged(a) and is_steady(b)]
    if hidden := [b.id for a, b in gained if _life(b) * scale < _life(a) * JUST_UNDER]:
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
    return any((now.rates(x) < was.rates(x) * JUST_UNDER).any() for x in (was.intensities, knots))
