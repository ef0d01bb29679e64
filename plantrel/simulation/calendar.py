"""Where each history stands in the schedule."""

import numpy as np

from plantrel.arrays import Ints
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.flows import Flows
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.log import Log
from plantrel.simulation.schedule import Schedule
from plantrel.simulation.states import VariableStates
from plantrel.simulation.tables import where


class Calendar:
    """Carries out the dates. A history that has ended stays at its last, and waits for nothing."""

    def __init__(
        self,
        schedule: Schedule,
        agenda: Agenda,
        lifecycles: Lifecycles,
        states: VariableStates,
        flows: Flows,
        log: Log,
    ) -> None:
        self._schedule, self._agenda, self._lifecycles = schedule, agenda, lifecycles
        self._states, self._flows, self._log = states, flows, log
        self._next = np.zeros(len(agenda.now), np.intp)
        self.unfinished = len(agenda.now)

    def start(self) -> None:
        self.meet_date(self._agenda.section(Awaited.DATE).cells(np.arange(len(self._next)), 0))

    def meet_date(self, cells: Ints) -> None:
        schedule, agenda = self._schedule, self._agenda
        is_last = self._next[agenda.rows(cells)] == len(schedule.dates) - 1
        if len(ended := cells[is_last]):
            agenda.awaited[ended] = Awaited.NOTHING
            self.unfinished -= len(ended)
            self._log.add(ended, "", "end")
            cells = cells[~is_last]
        rows = agenda.rows(cells)
        dates = self._next[rows]
        self._next[rows] = following = dates + 1
        agenda.set(cells, schedule.dates[following])
        self._flows.altered[rows] = True  # so that no stretch of lost production spans two years
        if len(changed := where(schedule.demands[dates] != self._flows.demand[rows])):
            self._flows.set_demand(rows[changed], schedule.demands[dates[changed]])
            self._log.add(changed[dates[changed] > 0], "", "demand_changed")
        if len(schedule.switches):
            self._follow_shutdowns(rows, dates)

    def _follow_shutdowns(self, rows: Ints, dates: Ints) -> None:
        schedule = self._schedule
        owners, places = schedule.toggles.spread(dates)
        if len(owners):
            outages, starts = np.divmod(schedule.toggles.entries[places], 2)
            self._states.set(rows[owners], schedule.switches[outages], starts)
            self._log.shutdowns(outages, starts)
        owners, places = schedule.renewals.spread(dates)
        if len(owners):
            items = schedule.renewals.entries[places]
            self._lifecycles.renew(self._lifecycles.slots.cells(rows[owners], items))
            self._states.follow_items(may_repeat=True)
