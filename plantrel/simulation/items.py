"""A plant as the simulation holds it: items with clocks, and switches that take assets out.

An *item* is one way in which one unit fails. A variable takes the state of the best of its units,
and a unit that of the worst of its modes. Most variables are a single item.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from plantrel.model.failure.durations import AT_ONCE, NEVER, Fixed
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.variables import StateProbabilities, Variable
from plantrel.model.operation.outages import Outage, outages
from plantrel.model.operation.resources import StandbyGroup
from plantrel.model.plant import Plant


@dataclass(frozen=True)
class Item:
    """One failure of one unit."""

    name: str
    failure: Variable
    variable: int
    unit: int
    leads_to: tuple[int, ...]
    """The state that the variable would have in each of the item's states."""
    chances: StateProbabilities | None
    """Those of its states, if it has no law and is therefore drawn just once."""


@dataclass(frozen=True)
class Member:
    """An asset of a standby group, with the switches that hold it back."""

    asset: str
    idle: int
    cold: int
    """This one stops its clocks, and is set from when it stands by until it next runs."""
    starting: int | None
    item: int | None
    """What fails if it fails to start."""


class Parts:
    """The items, the shutdowns and the standby members of a plant, and the plant with switches."""

    def __init__(self, plant: Plant) -> None:
        self.original = plant
        self.outages: Sequence[Outage] = outages(plant)
        self.groups = {
            name: replace(group, members=built)
            for name, group in plant.standby.items()
            if (built := tuple(member for member in group.members if member in plant.assets))
        }
        self.plant = _with_switches(plant, dict(self._switches()))
        found = (item for failure in plant.failures for item in self._items_of(failure))
        self.items = sorted(found, key=lambda item: item.failure.upkeep.priority)

    @cached_property
    def is_random(self) -> bool:
        """Whether two histories can differ at all."""
        durations = [part.lead_time for part in self.plant.spare_parts.values()]
        durations += [group.switch_time for group in self.groups.values()]
        for item in self.items:
            law = item.failure.unit_law
            if isinstance(law, TwoState) and law.share == 1:
                repair = (law.downtime.delay, law.downtime.repair) if law.downtime else ()
                durations += [law.lifetime, *repair] if law.lifetime != NEVER else []
            elif law or max(item.chances or ()) < 1:
                return True
        is_chancy = any(0 < group.fail_to_start < 1 for group in self.groups.values())
        return is_chancy or not all(isinstance(each, Fixed) for each in durations)

    def outage_switch(self, number: int) -> int:
        return self.plant.index[f"\0out {number}"]

    @cached_property
    def members(self) -> dict[str, list[Member]]:
        """The members of each standby group."""
        index = self.plant.index
        return {
            name: [
                Member(
                    m,
                    index[f"\0idle {m}"],
                    index[f"\0cold {m}"],
                    index.get(f"\0starting {m}"),
                    self._stopper(m),
                )
                for m in group.members
            ]
            for name, group in self.groups.items()
        }

    @cached_property
    def items_by_failure(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for number, item in enumerate(self.items):
            found[item.failure.id].append(number)
        return dict(found)

    def _switches(self) -> Iterator[tuple[str, Sequence[str]]]:
        for number, outage in enumerate(self.outages):
            yield f"\0out {number}", outage.assets
        for group in self.groups.values():
            yield from _holding_back(group)

    def _items_of(self, failure: Variable) -> Iterator[Item]:
        variable = self.plant.variable(self.plant.variable_id(failure))
        if failure.is_fixed or not failure.has_failure_data:
            return
        leads_to = tuple(range(len(failure.states)))
        if variable.modes:
            leads_to = (0, variable.state_after(failure))
        for unit in range(failure.unit_count):
            name = failure.id + f"#{unit + 1}" * (failure.unit_count > 1)
            chances = None if failure.unit_law else failure.unit_probabilities[unit]
            yield Item(name, failure, self.plant.index[variable.id], unit, leads_to, chances)

    def _stopper(self, asset: str) -> int | None:
        """Return the first of an asset's own items that stops it, and that has a lifetime."""
        own = self.plant.failures_of(self.plant.assets[asset].variable or "")
        stopping = (f.id for f in own if not f.ratios[-1] and isinstance(f.unit_law, TwoState))
        return next((self.items_by_failure[name][0] for name in stopping), None)


def state_type(variables: Iterable[Variable]) -> np.dtype[Any]:
    """Return the smallest type for their states and the steps between them, to spare the cache."""
    return np.min_scalar_type(-max((len(variable.states) for variable in variables), default=1))


def _holding_back(group: StandbyGroup) -> Iterator[tuple[str, Sequence[str]]]:
    for member in group.members:
        yield f"\0idle {member}", [member]
        yield f"\0cold {member}", []
        if group.switch_time != AT_ONCE:
            yield f"\0starting {member}", [member]


def _with_switches(plant: Plant, switches: dict[str, Sequence[str]]) -> Plant:
    assets = dict(plant.assets)
    for switch, names in switches.items():
        for name in names:
            assets[name] = replace(assets[name], variables=(switch, *assets[name].variables))
    return plant.extended(assets.values(), map(Variable, switches)) if switches else plant
