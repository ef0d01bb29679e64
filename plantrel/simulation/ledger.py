"""What each history has lost so far."""

import numpy as np

from plantrel.arrays import Bools, Ints, coarse
from plantrel.simulation.blame import Blame
from plantrel.simulation.schedule import Schedule
from plantrel.simulation.stretches import Stretches
from plantrel.simulation.tables import where


class Ledger:
    """No stretch may run past the end of a year."""

    def __init__(self, count: int, schedule: Schedule, blame: Blame | None) -> None:
        self._blame = blame
        self._year_starts, self._planned = schedule.year_ends[:-1], coarse(schedule.outage_dates)
        self.lost, self.down = np.zeros((2, count, len(schedule.year_ends)))
        """The volume and the time, as ``[history, year]``."""
        self.outages = np.zeros(count)
        """Those that a failure began, and no date of the calendar. They need the ``blame``."""
        self._short_until = np.full(count, -1)

    def charge(self, stretches: Stretches) -> None:
        own = where(stretches.ends > stretches.starts)
        own = own[np.argsort(stretches.rows[own] * len(stretches.rows) + own)]
        rows, starts, ends = stretches.rows[own], stretches.starts[own], stretches.ends[own]
        shortfall = (stretches.demand - stretches.delivered)[own]
        cells = rows * self.lost.shape[1] + np.searchsorted(self._year_starts, starts, "right")
        np.add.at(self.lost.reshape(-1), cells, shortfall * (ends - starts))
        np.add.at(self.down.reshape(-1), cells, ends - starts)
        if self._blame:
            unplanned = self._blame.charge(stretches)[own]
            self._count_outages(rows, coarse(starts), coarse(ends), unplanned)

    def _count_outages(self, rows: Ints, starts: Ints, ends: Ints, unplanned: Bools) -> None:
        """The times are coarse, so that rounding neither makes an outage nor splits one."""
        own = where(ends > starts)
        rows, starts, ends, unplanned = rows[own], starts[own], ends[own], unplanned[own]
        last_ends, follows = self._short_until[rows], where(rows[1:] == rows[:-1])
        last_ends[follows + 1] = ends[follows]
        is_new = unplanned & (starts > last_ends) & ~np.isin(starts, self._planned)
        self.outages += np.bincount(rows[is_new], minlength=len(self.outages))
        np.maximum.at(self._short_until, rows, ends)
