"""The events of one history, for people to read."""

from dataclasses import dataclass

from plantrel.arrays import Ints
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

    def add(self, rows: Ints, name: str, event: str) -> None:
        pass

    def items(self, rows: Ints, items: Ints, event: str) -> None:
        pass

    def parts(self, rows: Ints, parts: Ints, event: str) -> None:
        pass

    def jump(self, rows: Ints, items: Ints, old: Ints, new: Ints) -> None:
        pass


class Diary(Log):
    """Keeps the events of a simulation of a single history."""

    def __init__(self, parts: Parts) -> None:
        self._items, self._parts = parts.items, list(parts.plant.spare_parts)
        self._pending: list[tuple[str, str]] = []
        self.events: list[Event] = []

    def add(self, rows: Ints, name: str, event: str) -> None:
        self._pending += [(name, event)] * len(rows)

    def items(self, rows: Ints, items: Ints, event: str) -> None:
        self._pending += [(self._items[item].name, event) for item in items]

    def parts(self, rows: Ints, parts: Ints, event: str) -> None:
        self._pending += [(self._parts[part], event) for part in parts]

    def jump(self, rows: Ints, items: Ints, old: Ints, new: Ints) -> None:
        for number, before, after in zip(items, old, new, strict=True):
            item = self._items[number]
            was, now = item.failure.ratios[before], item.failure.ratios[after]
            event = "failed" if now < was else "restored" if now > was else "changed_state"
            self._pending.append((item.name, event))

    def close_step(self, time: float, flow: float, demand: float, levels: dict[str, float]) -> None:
        """Give the events of one step their time, and the state in which they leave the plant."""
        self.events += [Event(time, *each, flow, demand, levels) for each in self._pending]
        self._pending.clear()
