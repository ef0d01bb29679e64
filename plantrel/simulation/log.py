"""The events of one history, for people to read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from plantrel.arrays import Bools, Ints
from plantrel.simulation.items import Parts


@dataclass(frozen=True)
class Event:
    """Something that happened, and the plant just after it."""

    time: float
    id: str
    event: str
    flow: float
    demand: float
    level: dict[str, float]
    """Of each tank."""


class Log:
    """Hears of all that happens. This one keeps none of it, as for many histories at once."""

    def add(self, each: Ints, name: str, event: str) -> None:
        """Note an event once for each entry of an array."""

    def items(self, cells: Ints, event: str) -> None:
        pass

    def jump(self, cells: Ints, old: Ints, new: Ints) -> None:
        pass

    def parts(self, parts: Ints, event: str) -> None:
        pass

    def members(self, members: Ints, events: Iterable[str | None]) -> None:
        pass

    def shutdowns(self, outages: Ints, starts: Ints) -> None:
        pass

    def tanks(self, names: Sequence[str], tanks: Ints, are_full: Bools) -> None:
        pass


class Diary(Log):
    """Keeps the events of a simulation of a single history, whose cells are simply its slots."""

    def __init__(self, parts: Parts, first_item: int) -> None:
        self._items = dict(enumerate(parts.items, first_item))
        self._parts, self._outages = list(parts.plant.spare_parts), parts.outages
        self._members = [member.asset for group in parts.members.values() for member in group]
        self._pending: list[tuple[str, str]] = []
        self.events: list[Event] = []

    def add(self, each: Ints, name: str, event: str) -> None:
        self._pending += [(name, event)] * len(each)

    def items(self, cells: Ints, event: str) -> None:
        self._pending += [(self._items[cell].name, event) for cell in cells]

    def jump(self, cells: Ints, old: Ints, new: Ints) -> None:
        for cell, before, after in zip(cells, old, new, strict=True):
            item = self._items[cell]
            was, now = item.failure.ratios[before], item.failure.ratios[after]
            event = "failed" if now < was else "restored" if now > was else "changed_state"
            self._pending.append((item.name, event))

    def parts(self, parts: Ints, event: str) -> None:
        self._pending += [(self._parts[part], event) for part in parts]

    def members(self, members: Ints, events: Iterable[str | None]) -> None:
        pairs = sorted(zip(members, events, strict=True))
        self._pending += [(self._members[member], event) for member, event in pairs if event]

    def shutdowns(self, outages: Ints, starts: Ints) -> None:
        for number, is_start in zip(outages, starts, strict=True):
            outage = self._outages[number]
            is_one = outage.shutdown.stagger and outage.assets
            name = outage.assets[0] if is_one else outage.shutdown.id
            self._pending.append((name, "shut_down" if is_start else "restarted"))

    def tanks(self, names: Sequence[str], tanks: Ints, are_full: Bools) -> None:
        for tank, is_full in zip(tanks, are_full, strict=True):
            self._pending.append((names[tank], "full" if is_full else "empty"))

    def close_step(self, time: float, flow: float, demand: float, levels: dict[str, float]) -> None:
        """Give the events of one step their time, and the state in which they leave the plant."""
        self.events += [Event(time, *each, flow, demand, levels) for each in self._pending]
        self._pending.clear()
