"""A plant with less of its operation: without what is idle, or without its waits or its tanks."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache

from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.variables import Variable
from plantrel.model.operation.resources import Storage
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork


@lru_cache(maxsize=2)  # so that it is the same plant, whose runs can be shared
def without_idle_operation(plant: Plant) -> Plant:
    """Return the plant without the crews, parts, tanks and standby that can never act.

    Its figures are the same, and may need no simulation.
    """
    jobs = Counter[str | None]()
    for failure in plant.failures:
        jobs[failure.upkeep.crew] += failure.unit_count
    crews = [n for n, crew in plant.crews.items() if crew.size >= jobs[n] and crew.is_always_there]
    parts = [name for name, part in plant.spare_parts.items() if not part.lead_time.mean]
    tanks = [name for name, tank in plant.tanks.items() if not tank.volume]
    standby = {name: g for name, g in plant.standby.items() if g.running < len(g.members)}
    active = without_tanks(without_waits(plant, crews, parts), tanks)
    return active if len(standby) == len(plant.standby) else replace(active, standby=standby)


def without_waits(plant: Plant, crews: Collection[str], parts: Collection[str]) -> Plant:
    """Return the plant in which no repair waits for these crews and parts."""

    def freed(variable: Variable) -> Variable:
        upkeep = variable.upkeep
        crew = None if upkeep.crew in crews else upkeep.crew
        part = None if upkeep.part in parts else upkeep.part
        return replace(variable, upkeep=replace(upkeep, crew=crew, part=part))

    is_used = any(v.upkeep.crew in crews or v.upkeep.part in parts for v in plant.positions)
    return plant.with_each(freed) if is_used else plant


def without_tanks(plant: Plant, names: Collection[str]) -> Plant:
    """Return the plant in which these stations or materials store nothing."""
    return _with_tanks(plant, {n: tank for n, tank in plant.tanks.items() if n not in names})


@lru_cache(maxsize=2)  # so that it is the same plant, whose runs can be shared
def with_empty_tanks(plant: Plant) -> Plant:
    """Return the plant in which every tank starts empty."""
    return _with_tanks(plant, {n: replace(tank, initial=0.0) for n, tank in plant.tanks.items()})


def stock_out_chance(plant: Plant, part: str) -> float:
    """Return a generous estimate of the chance that a repair finds none of a part.

    It finds none if the whole stock is on order, and ``on_order`` parts are so on average.
    """
    stock, lead_time = plant.spare_parts[part].stock, plant.spare_parts[part].lead_time.mean
    on_order = sum(
        failure.unit_count * lead_time / law.lifetime.mean
        for failure in plant.failures
        if failure.upkeep.part == part and isinstance(law := failure.unit_law, TwoState)
    )
    return min(on_order, 1.0) ** stock


def _with_tanks(plant: Plant, tanks: Mapping[str, Storage]) -> Plant:
    if tanks == plant.tanks:
        return plant
    system = plant.system
    if isinstance(system, FlowNetwork):
        stations = (replace(each, storage=tanks.get(each.id)) for each in system.stations)
        system = replace(system, stations=tuple(stations))
    elif isinstance(system, Balance):
        materials = (replace(each, storage=tanks.get(each.name)) for each in system.materials)
        system = replace(system, materials=tuple(materials))
    return replace(plant, system=system)
