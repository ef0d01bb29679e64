"""The dates of a plant's calendar over one period, for the core to carry out."""

from collections.abc import Mapping, Sequence

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.operation.dates import JUST_BEFORE, edges
from plantrel.model.operation.outages import Outage
from plantrel.simulation.core.calendar import Date
from plantrel.simulation.core.items import Item
from plantrel.simulation.core.tree import StateLeaf
from plantrel.simulation.roster import Roster


class Schedule:
    """The first date is time 0, and the last is the end of the period."""

    def __init__(self, roster: Roster, year_ends: Floats) -> None:
        self._roster, plant, end = roster, roster.plant, float(year_ends[-1])
        self._turning = edges(0, end, [each for o in roster.outages for each in (o.starts, o.ends)])
        steps = plant.demand.changes(0, end) if plant.demand else np.zeros(0)
        self._times = times = np.unique(np.concatenate([self._turning, steps, year_ends]))
        self._middles = np.append((times[:-1] + times[1:]) / 2, end * (1 - JUST_BEFORE))
        target = np.full(len(times), float(plant.target))
        demands = plant.demand.at(self._middles) if plant.demand else target
        self.levels, self._level_at = np.unique(demands, return_inverse=True)
        """The distinct demands."""
        self._years = np.searchsorted(year_ends, self._middles)
        volumes = np.diff(times) * demands[:-1]
        self.volumes = np.bincount(self._years[:-1], volumes, len(year_ends)).astype(float)
        """What is demanded in each year."""
        self.lengths = np.diff(year_ends, prepend=0)

    def dates(
        self, level: StateLeaf, leaves: Sequence[StateLeaf], items_of: Mapping[str, Sequence[Item]]
    ) -> list[Date]:
        """Return the dates, given the leaf of the demand, and the leaves and items of the plant."""
        dates = [*map(Date, self._times.tolist(), self._years.tolist())]
        steps = np.diff(self._level_at, prepend=self._level_at[0])
        dates[0].settings.append((level, int(self._level_at[0])))
        for place in np.flatnonzero(steps).tolist():
            dates[place].settings.append((level, int(self._level_at[place])))
            dates[place].events.append(("", "demand_changed"))
            dates[place].may_begin_an_outage = bool(steps[place] > 0)
        for number, outage in enumerate(self._roster.outages):
            self._add_stops(dates, outage, leaves[self._roster.switch("out", number)])
            renewed = [item for name in outage.renewed for item in items_of.get(name, ())]
            for place in self._ends_of(outage) if renewed else ():
                dates[place].renewed = [*dict.fromkeys([*dates[place].renewed, *renewed])]
        dates[-1].events.append(("", "end"))
        return dates

    def _add_stops(self, dates: Sequence[Date], outage: Outage, switch: StateLeaf) -> None:
        is_on, is_one = outage.is_on(self._middles[:-1]), outage.shutdown.stagger and outage.assets
        name = outage.assets[0] if is_one else outage.shutdown.id
        dates[0].settings.append((switch, 0))
        for place in np.flatnonzero(np.diff(is_on, prepend=False)).tolist():
            dates[place].settings.append((switch, int(is_on[place])))
            dates[place].events.append((name, "shut_down" if is_on[place] else "restarted"))
            dates[place].may_begin_an_outage |= bool(is_on[place])

    def _ends_of(self, outage: Outage) -> list[int]:
        """Return the places of the dates at which an outage ends, before the period does."""
        end, turning = float(self._times[-1]), self._turning[:-1]
        near = np.searchsorted(turning, outage.ends.between(0, end) - 10 * JUST_BEFORE * end)
        places: list[int] = np.searchsorted(
            self._times, turning[near[near < len(turning)]]
        ).tolist()
        return places
