"""The dates that every history meets: shutdowns, changes of demand, and the end of each year."""

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.operation.dates import JUST_BEFORE, edges
from plantrel.simulation.items import Parts
from plantrel.simulation.tables import Lists, distinct, where


class Schedule:
    """What happens at each date. The first is time 0, and the last is the end of the period."""

    def __init__(self, parts: Parts, year_ends: Floats) -> None:
        plant, outages, end = parts.plant, parts.outages, float(year_ends[-1])
        turning = edges(0, end, [each for o in outages for each in (o.starts, o.ends)])
        steps = plant.demand.changes(0, end) if plant.demand else np.zeros(0)
        self.year_ends = year_ends
        self.dates = distinct(np.concatenate([turning, steps, year_ends]))
        middles = np.append((self.dates[:-1] + self.dates[1:]) / 2, end * (1 - JUST_BEFORE))
        target = np.full(len(middles), float(plant.target))
        self.demands = plant.demand.at(middles) if plant.demand else target
        volumes = np.diff(self.dates) * self.demands[:-1]
        years = np.searchsorted(year_ends, self.dates[1:])
        self.volumes = np.bincount(years, volumes, len(year_ends)).astype(float)
        """What is demanded in each year."""
        self.lengths = np.diff(year_ends, prepend=0)

        toggles: list[list[int]] = [[] for _ in self.dates]  # twice the outage, plus 1 if it starts
        renewed: list[set[int]] = [set() for _ in self.dates]
        for number, outage in enumerate(outages):
            is_on = outage.is_on(middles[:-1])
            for date in where(np.diff(is_on, prepend=False)):
                toggles[date].append(2 * number + int(is_on[date]))
            items = (i for name in outage.renewed for i in parts.items_by_failure.get(name, ()))
            timed = [item for item in items if not parts.items[item].chances]
            if timed:
                ends = outage.ends.between(0, end) - 10 * JUST_BEFORE * end
                for date in np.searchsorted(turning[:-1], ends).tolist():
                    if date < len(turning) - 1:
                        renewed[int(np.searchsorted(self.dates, turning[date]))].update(timed)
        self.toggles, self.renewals = Lists(toggles), Lists([*map(sorted, renewed)])
        self.switches = np.array([*map(parts.outage_switch, range(len(outages)))], np.intp)
        rises = np.diff(self.demands, prepend=self.demands[0]) > 0
        stops = np.array([any(toggle % 2 for toggle in each) for each in toggles])
        self.outage_dates = self.dates[rises | stops]
        """Those at which the calendar can begin an outage."""
