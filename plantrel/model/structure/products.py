"""A plant's products, and the plant that serves just one of them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from plantrel.model.structure.assets import Balance, FlowNetwork, ProcessGraph, Station, System


def consumers(network: FlowNetwork) -> list[Station]:
    """Return the stations of the last stage."""
    return [station for station in network.stations if station.stage == len(network.stages) - 1]


def products_of(system: System, groups: Mapping[str, Sequence[str]]) -> list[str]:
    """Return all that can be asked about alone: products, or consumers and their counts."""
    if not isinstance(system, FlowNetwork):
        return list(system.products)
    single = [station.id for station in consumers(system)]
    return single + [name for name, ids in groups.items() if ids[0] in single]


def serving_only(system: System, ids: Collection[str]) -> tuple[System, Fraction]:
    """Return a system in which only these products or consumers count, and its target."""
    if isinstance(system, ProcessGraph):
        return replace(system, products=tuple(ids)), Fraction(1)
    if isinstance(system, Balance):  # the others may still be delivered, to get rid of them
        materials = tuple(replace(m, value=Fraction(m.name in ids)) for m in system.materials)
        alone = replace(system, materials=materials)
        return alone, alone.full_value
    others = {station.id for station in consumers(system)}.difference(ids)
    stations = tuple(
        replace(s, capacity=Fraction(0)) if s.id in others else s for s in system.stations
    )
    target = sum((s.capacity or Fraction(0) for s in system.stations if s.id in ids), Fraction(0))
    return replace(system, stations=stations), target
