"""The level of each tank in each history. Between two events it changes at a constant rate."""

from collections.abc import Mapping

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.model.operation import Storage
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.flows import Flows
from plantrel.simulation.log import Log
from plantrel.simulation.tables import where


class Tanks:
    """A level is brought up to date only when its rate changes.

    A tank is marked as empty or full when it gets there, and unmarked as soon as its rate leads
    away. Unmarking it changes no rate, since the limit did not bind, so levels cannot chatter.
    """

    def __init__(
        self, tanks: Mapping[str, Storage], agenda: Agenda, flows: Flows, log: Log
    ) -> None:
        self._agenda, self._flows, self._count = agenda, flows, len(tanks)
        self._names, self._log = list(tanks), log
        self._slots = agenda.sections[Awaited.TANK_LIMIT]
        self._volumes = np.array([tank.volume for tank in tanks.values()])
        self._levels = np.tile([tank.initial for tank in tanks.values()], (len(agenda.now), 1))
        self._rates, self._since = np.zeros((2, *self._levels.shape))
        self._totals = np.zeros((4, len(tanks)))
        limits = np.hstack([self._levels <= 0, self._levels >= self._volumes])
        rows, places = limits.nonzero()
        flows.set_limits(rows, places)

    def levels(self, row: int) -> dict[str, float]:
        """Return the levels of one history now."""
        moved = self._rates[row] * (self._agenda.now[row] - self._since[row])
        levels = (self._levels[row] + moved).clip(0, self._volumes)
        return dict(zip(self._names, levels.tolist(), strict=True))

    def totals(self) -> Floats:
        """Return, for each tank over all histories: the time empty, the time full, how often it
        ran empty, and the integral of its level.
        """
        self._catch_up(*np.ones(self._levels.shape).nonzero())
        return self._totals.T

    def reach_limit(self, cells: Ints) -> None:
        rows, tanks = self._slots.split(cells)
        is_full = self._rates[rows, tanks] > 0
        self._catch_up(rows, tanks)
        self._levels[rows, tanks], self._rates[rows, tanks] = self._volumes[tanks] * is_full, 0
        self._totals[2] += np.bincount(tanks, ~is_full, self._count)
        self._agenda.set(cells, np.inf)
        self._flows.set_limits(rows, tanks + self._count * is_full)
        self._log.add(rows, self._names[tanks[0]], "full" if is_full[0] else "empty")

    def follow(self, rows: Ints) -> None:
        """Take over the new rates of some histories, and note when each tank will be at a limit."""
        rates = self._flows.rates.take(rows, axis=0)[:, 1 : 1 + self._count]
        places, tanks = np.divmod(
            where((rates != self._rates.take(rows, axis=0)).ravel()), self._count
        )
        if not len(places):
            return
        rows, rates = rows[places], rates[places, tanks]
        self._catch_up(rows, tanks)
        self._rates[rows, tanks] = rates
        room = self._volumes[tanks] * (rates > 0) - self._levels[rows, tanks]
        lengths = np.divide(room, rates, out=np.full_like(room, np.inf), where=rates != 0)
        self._agenda.set_after(self._slots.cells(rows, tanks), lengths)
        moving = where(rates != 0)
        left = tanks[moving] + self._count * (rates[moving] < 0)
        self._flows.set_limits(rows[moving], left, 0.0)

    def _catch_up(self, rows: Ints, tanks: Ints) -> None:
        old, rates, now = (
            self._levels[rows, tanks],
            self._rates[rows, tanks],
            self._agenda.now[rows],
        )
        lengths, volumes = now - self._since[rows, tanks], self._volumes[tanks]
        new = np.minimum(np.maximum(old + rates * lengths, 0), volumes)
        self._levels[rows, tanks], self._since[rows, tanks] = new, now
        at_rest = lengths * (rates == 0)
        for total, amounts in (
            (0, at_rest * (old <= 0)),
            (1, at_rest * (old >= volumes)),
            (3, lengths * (old + new) / 2),
        ):
            self._totals[total] += np.bincount(tanks, amounts, self._count)
