"""Who takes part in a simulation: the items, the shutdowns and the standby members of a plant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from plantrel.model.failure.durations import NEVER, Exponential, Fixed
from plantrel.model.failure.laws import Law, TwoState
from plantrel.model.failure.variables import Variable
from plantrel.model.features import restarting
from plantrel.model.operation.outages import Outage, outages
from plantrel.model.operation.resources import RAMP
from plantrel.model.plant import Plant
from plantrel.model.structure.switches import switch_id, with_switches


@dataclass(frozen=True)
class ItemData:
    """One failure of one unit."""

    name: str
    failure: Variable
    unit: int
    law: Law | None
    """Without one, its state is drawn once for a history."""

    @property
    def chances(self) -> Sequence[float]:
        """Those of its states, as the file states them."""
        return self.failure.unit_probabilities[self.unit]


class Roster:
    """The parts of a plant that have events, and the plant with the switches that those set."""

    def __init__(self, plant: Plant) -> None:
        self.original = plant
        self.outages: Sequence[Outage] = outages(plant)
        self.groups = {
            name: replace(group, members=built)
            for name, group in plant.standby.items()
            if (built := tuple(member for member in group.members if member in plant.assets))
        }
        self.plant = with_switches(plant, dict(self._switches()))
        restarts = {switch_id("restart", name): [name] for name in restarting(plant)}
        self.plant = with_switches(self.plant, restarts, (Fraction(1), *RAMP, Fraction(0)))
        failures = (failure for failure in plant.failures if failure.id not in plant.perfect)
        found = (item for failure in failures for item in _items_of(failure))
        self.items = sorted(found, key=lambda item: item.failure.upkeep.priority)

    def switch(self, purpose: str, subject: object) -> int:
        """Return the index of a switch among the variables."""
        return self.plant.index[switch_id(purpose, subject)]

    @cached_property
    def is_random(self) -> bool:
        """Whether two histories can differ at all."""
        durations = [part.lead_time for part in self.plant.spare_parts.values()]
        durations += [crew.mobilise for crew in self.plant.crews.values()]
        durations += [group.switch_time for group in self.groups.values()]
        for item in self.items:
            if isinstance(law := item.law, TwoState) and law.share == 1:
                repair = (law.downtime.delay, law.downtime.repair) if law.downtime else ()
                durations += [law.lifetime, *repair] if law.lifetime != NEVER else []
            elif law or max(item.chances) < 1:
                return True
        is_chancy = any(0 < group.fail_to_start < 1 for group in self.groups.values())
        return is_chancy or not all(isinstance(each, Fixed) for each in durations)

    def _switches(self) -> Iterator[tuple[str, Sequence[str]]]:
        for number, outage in enumerate(self.outages):
            yield switch_id("out", number), outage.assets
        for member in (member for group in self.groups.values() for member in group.members):
            yield switch_id("idle", member), [member]
            yield switch_id("starting", member), [member]


def _items_of(failure: Variable) -> Iterator[ItemData]:
    if failure.is_fixed or not failure.has_failure_data:
        return
    for unit in range(failure.unit_count):
        name = f"{failure.id}#{unit + 1}" if failure.unit_count > 1 else failure.id
        yield ItemData(name, failure, unit, failure.unit_law or _implied_law(failure, unit))


def _implied_law(failure: Variable, unit: int) -> Law | None:
    """Return the law under which a repair time gives a stated probability as a share of time."""
    works, *others = failure.unit_probabilities[unit]
    if failure.downtime is None or len(others) != 1 or not works or not others[0]:
        return None
    return TwoState(Exponential(others[0] / works / failure.downtime.mean), failure.downtime)
