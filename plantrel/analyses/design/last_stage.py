"""Which stations of a network's last stage are consumers, and which are equipment.

A consumer's capacity is its demand. A copy would only double that, and let it take the share of
another that is cut off, and a removal would drop it. A file does not say which a station is, so
this goes by what consumers look like.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from plantrel.model.plant import Plant
from plantrel.model.structure.assets import FlowNetwork, Station
from plantrel.model.structure.products import consumers


def taken_as_consumers(plant: Plant) -> set[str]:
    """Return those that never fail, or all if they share out the target and are not alike."""
    if not isinstance(network := plant.system, FlowNetwork):
        return set()
    if plant.product:
        return {station.id for station in consumers(network)}
    stations = _rivals(network)
    if _capacity(stations) == plant.target and not _are_alike(network, stations):
        return {station.id for station in stations}
    return {station.id for station in stations if not _can_fail(station)}


def may_be_consumers(plant: Plant) -> set[str]:
    """Return those that are taken as equipment, though they are not plainly a redundant set."""
    if not isinstance(network := plant.system, FlowNetwork):
        return set()
    stations = _rivals(network)
    if _capacity(stations) > plant.target and _are_alike(network, stations):
        return set()
    return {station.id for station in stations} - taken_as_consumers(plant)


def _rivals(network: FlowNetwork) -> list[Station]:
    """Return the last stage, if it has several entries that compete for what another makes."""
    stations = consumers(network)
    has_several = len({station.path for station in stations}) > 1
    return stations if has_several and len(network.stages) > 1 else []


def _capacity(stations: Sequence[Station]) -> Fraction:
    return sum((station.capacity or Fraction(0) for station in stations), Fraction(0))


def _are_alike(network: FlowNetwork, stations: Sequence[Station]) -> bool:
    """Whether they look like machines side by side: failing, of one size, on the same headers.

    One at the end of a pipe that can fail looks more like a town.
    """
    junctions = {junction.site for junction in network.junctions}
    neighbours = defaultdict[str, set[str]](set)
    sites = {station.site for station in stations}
    for edge in network.edges or ():
        if (edge.variables or edge.parts) and not sites.isdisjoint((edge.tail, edge.head)):
            return False
        neighbours[edge.tail].add(edge.head)
        neighbours[edge.head].add(edge.tail)
    kinds = {(s.capacity, frozenset(neighbours[s.site] & junctions)) for s in stations}
    return len(kinds) == 1 and all(map(_can_fail, stations))


def _can_fail(station: Station) -> bool:
    return bool(station.variable or station.parts)
