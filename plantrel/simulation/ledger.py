"""What each history has lost so far."""

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.simulation.blame import Blame
from plantrel.simulation.flows import Flows
from plantrel.simulation.tables import where


class Ledger:
    """Only the histories that are short cost any work."""

    def __init__(self, count: int, years: int, flows: Flows, blame: Blame | None) -> None:
        self._flows, self._blame = flows, blame
        self.lost, self.down = np.zeros((2, count, years))
        """The volume and the time, as ``[history, year]``."""
        self.outages = np.zeros(count)
        """Those that no date of the calendar began."""
        self.year = np.zeros(count, np.intp)
        self.last_date = np.full(count, -1.0)
        """When the calendar last did something that can begin an outage."""
        self.shortfall = np.zeros(count)
        self._short_until = np.full(count, -1.0)

    def charge(self, before: Floats, now: Floats) -> None:
        """Charge the step from one time to the next, in the histories that are short."""
        rows = where(self.shortfall > 0)
        rows = rows[now.take(rows) > before.take(rows)]
        if not len(rows):
            return
        start, end, years = before[rows], now[rows], self.year[rows]
        self.lost[rows, years] += self.shortfall[rows] * (end - start)
        self.down[rows, years] += end - start
        self.outages[rows] += (start > self._short_until[rows]) & (start != self.last_date[rows])
        self._short_until[rows] = end
        if self._blame:
            self._blame.add(self._flows, rows, end - start)

    def note_rates(self, rows: Ints) -> None:
        self.shortfall[rows] = self._flows.demand[rows] - self._flows.rates[rows, 0]
