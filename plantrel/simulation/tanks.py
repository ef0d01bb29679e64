"""The level of each tank in each history. Between two events it changes at a constant rate."""

from collections.abc import Mapping

import numpy as np

from plantrel.arrays import Floats, Ints, coarse
from plantrel.model.operation.resources import Storage
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.flows import Flows
from plantrel.simulation.log import Log
from plantrel.simulation.tables import where

_EMPTY, _FULL, _EMPTIED, _LEVEL = range(4)


class Tanks:
    """A level is brought up to date only when its rate changes. A *place* is a tank in a history.

    A tank is marked as empty or full when it gets there, and unmarked as soon as its rate leads
    away. That changes no rate, so levels cannot chatter.
    """

    def __init__(
        self, tanks: Mapping[str, Storage], agenda: Agenda, flows: Flows, log: Log
    ) -> None:
        self._agenda, self._flows, self._log = agenda, flows, log
        self._names, self._count = list(tanks), len(tanks)
        self._slots = agenda.section(Awaited.TANK_LIMIT)
        self._rows, self._tanks = np.indices((len(agenda.now), len(tanks))).reshape(2, -1)
        self._volumes = np.array([tank.volume for tank in tanks.values()], float)[self._tanks]
        self._levels = np.array([tank.initial for tank in tanks.values()], float)[self._tanks]
        self._rates, self._since = np.zeros((2, len(self._rows)))
        self._totals = np.zeros((4, len(self._rows)))
        for limit, is_at in enumerate([self._levels <= 0, self._levels >= self._volumes]):
            flows.reach_limits(self._rows[is_at], self._tanks[is_at] + limit * self._count)

    def levels(self) -> dict[str, float]:
        """Return the levels of the first history now."""
        places = np.arange(self._count)
        levels = self._levels_after(places, self._agenda.now[0] - self._since[places])
        return dict(zip(self._names, levels.tolist(), strict=True))

    def totals(self) -> Floats:
        """Return, for each tank over all histories: the time empty, the time full, how often it
        ran empty, and the integral of its level.
        """
        self._catch_up(np.arange(len(self._rows)))
        sums: Floats = self._totals.reshape(4, -1, self._count).sum(axis=1)
        return sums.T

    def reach_limit(self, cells: Ints) -> None:
        """Mark all tanks that are due in these histories, before the first can stop another."""
        rows = self._agenda.rows(cells)[:, None]
        cells = self._slots.cells(rows, np.arange(self._count))
        cells = cells[coarse(self._agenda.get(cells)) <= coarse(self._agenda.now[rows])]
        rows, tanks = self._slots.split(cells)
        places = rows * self._count + tanks
        is_full = self._rates[places] > 0
        self._catch_up(places)
        self._levels[places], self._rates[places] = self._volumes[places] * is_full, 0
        self._totals[_EMPTIED][places] += ~is_full
        self._agenda.set(cells, np.inf)
        self._flows.reach_limits(rows, tanks + self._count * is_full)
        self._log.tanks(self._names, tanks, is_full)

    def follow(self, rows: Ints) -> None:
        """Take over the new rates of some histories, and note when each tank will be at a limit."""
        rates = self._flows.rates.take(rows, axis=0)[:, 1 : 1 + self._count].reshape(-1)
        changed = where(rates != self._rates.reshape(-1, self._count).take(rows, 0).reshape(-1))
        if not len(changed):
            return
        rows, tanks, rates = rows[self._rows[changed]], self._tanks[changed], rates[changed]
        places = rows * self._count + tanks
        self._catch_up(places)
        self._rates[places] = rates
        cells = self._slots.cells(rows, tanks)
        self._agenda.set(cells[where(rates == 0)], np.inf)

        moving = where(rates != 0)
        places, rates = places[moving], rates[moving]
        room = self._volumes[places] * (rates > 0) - self._levels[places]
        self._agenda.set_after(cells[moving], room / rates)
        self._flows.leave_limits(rows[moving], tanks[moving] + self._count * (rates < 0))

    def _levels_after(self, places: Ints, lengths: Floats) -> Floats:
        moved = self._levels[places] + self._rates[places] * lengths
        levels: Floats = np.minimum(np.maximum(moved, 0), self._volumes[places])
        return levels

    def _catch_up(self, places: Ints) -> None:
        now, old = self._agenda.now[self._rows[places]], self._levels[places]
        lengths = now - self._since[places]
        new = self._levels_after(places, lengths)
        self._levels[places], self._since[places] = new, now
        at_rest = lengths * (self._rates[places] == 0)
        np.add.at(self._totals[_EMPTY], places, at_rest * (old <= 0))
        np.add.at(self._totals[_FULL], places, at_rest * (old >= self._volumes[places]))
        np.add.at(self._totals[_LEVEL], places, lengths * (old + new) / 2)
