"""Many histories of one plant, advanced together by one event each at every step.

Events at the same moment come in this order: a tank reaches its limit, the calendar acts, a part
arrives, a standby member has started, and then the items, by their priority and the order of the
file.
"""

import time
from collections.abc import Callable

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.diagram.budget import Budget
from plantrel.model.plant import Plant
from plantrel.simulation.ageing import Ageing, PausingClocks
from plantrel.simulation.agenda import Agenda
from plantrel.simulation.blame import Blame
from plantrel.simulation.dispatch import dispatch_of
from plantrel.simulation.flow_tables import FlowTables
from plantrel.simulation.flows import Flows
from plantrel.simulation.items import Parts
from plantrel.simulation.laws import ItemLaws
from plantrel.simulation.ledger import Ledger
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.log import Diary, Event, Log
from plantrel.simulation.schedule import Schedule
from plantrel.simulation.standby import Standby
from plantrel.simulation.states import VariableStates
from plantrel.simulation.streams import Keys
from plantrel.simulation.tables import where
from plantrel.simulation.tanks import Tanks

_STEPS_BETWEEN_LOOKS = 64  # at the clock


class Simulator:
    """All that the histories of one plant share."""

    def __init__(self, plant: Plant, year_ends: Floats, budget: Budget) -> None:
        self.parts = Parts(plant)
        self.laws = ItemLaws(self.parts.items)
        self.schedule = Schedule(self.parts, year_ends)
        self.tables = FlowTables(self.parts.plant, dispatch_of(self.parts.plant, budget))
        self.clocks = PausingClocks(self.parts, self.tables.dispatch)

    def events(self, history: Keys) -> list[Event]:
        """Return all that happens in one history."""
        diary = Diary(self.parts)
        Histories(self, history, diary).run()
        return diary.events


class Histories:
    """Some histories, each named by the key from which its random streams start."""

    def __init__(
        self, simulator: Simulator, keys: Keys, log: Log, blame: Blame | None = None
    ) -> None:
        parts, plant, count = simulator.parts, simulator.parts.plant, len(keys)
        self._schedule, self._log, self._outages = simulator.schedule, log, parts.outages
        self._tank_names = simulator.tables.dispatch.tanks
        members = sum(map(len, parts.members.values()))
        slots = len(self._tank_names) + 1 + len(plant.spare_parts) + members + len(parts.items)
        self._agenda = agenda = Agenda(count, slots)
        self._flows = flows = Flows(simulator.tables, count)
        self.ledger = Ledger(count, len(self._schedule.volumes), flows, blame)

        storages = [plant.tanks[name] for name in self._tank_names]
        self.tanks = Tanks(storages, agenda, flows) if storages else None
        self._calendar, self._next_date = agenda.reserve(1), np.zeros(count, np.intp)
        self.lifecycles = lifecycles = Lifecycles(parts, simulator.laws, agenda, keys, log)
        self._states = states = VariableStates(parts, lifecycles, flows)
        self._standby = Standby(parts, agenda, keys, lifecycles, states, log) if members else None
        self._ageing = None
        if len(simulator.clocks.items):
            self._ageing = Ageing(simulator.clocks, parts, agenda, lifecycles, states, flows)
        self._unfinished = count

    def run(
        self, deadline: float = np.inf, progress: Callable[[float], None] | None = None
    ) -> None:
        """Play every history to its end. Raises ``TimeoutError`` past the deadline."""
        every, agenda, steps = np.arange(len(self._next_date)), self._agenda, 0
        self._log.add(every, "", "start")
        self.lifecycles.start()
        self._meet_date(every)
        self._settle(may_repeat=True)
        while self._unfinished:
            before, slots = agenda.now, agenda.advance()
            self.ledger.charge(before, agenda.now)
            self._step(slots)
            steps += 1
            if not steps % _STEPS_BETWEEN_LOOKS:
                if time.monotonic() > deadline:
                    raise TimeoutError
                if progress:
                    progress(float(agenda.now.mean() / self._schedule.dates[-1]))

    def _step(self, slots: Ints) -> None:
        is_item = slots >= self.lifecycles.first
        rows = where(is_item)
        self.lifecycles.move_on(rows, slots.take(rows) - self.lifecycles.first)
        has_dates = False
        if len(rows) < len(slots):
            rows = where(~is_item)
            slots, orders = slots[rows], self.lifecycles.orders
            starts = self._standby.first if self._standby else self.lifecycles.first
            if self.tanks and len(own := where(slots < self._calendar)):
                self._reach_limit(self.tanks, rows[own], slots[own])
            if len(own := where(slots == self._calendar)):
                has_dates = self._meet_date(rows[own])
            if len(own := where((orders.first <= slots) & (slots < starts))):
                self.lifecycles.receive(rows[own], slots[own] - orders.first)
            if self._standby and len(own := where(slots >= starts)):
                self._standby.finish_start(rows[own], slots[own] - starts)
        self._settle(may_repeat=has_dates)

    def _settle(self, *, may_repeat: bool) -> None:
        """Work out all that follows at once from the events of a step."""
        self._states.follow_items(may_repeat=may_repeat)
        if self._standby:
            self._standby.settle()
        if len(rows := self._flows.update()):
            self.ledger.note_rates(rows)
            if self.tanks:
                self.tanks.follow(rows)
        if self._ageing:
            self._ageing.update()
        if isinstance(self._log, Diary):
            levels = self.tanks.levels(0).tolist() if self.tanks else []
            flow, demand = float(self._flows.rates[0, 0]), float(self._flows.demand[0])
            by_name = dict(zip(self._tank_names, levels, strict=True))
            self._log.close_step(float(self._agenda.now[0]), flow, demand, by_name)

    def _reach_limit(self, tanks: Tanks, rows: Ints, numbers: Ints) -> None:
        tanks.reach_limit(rows, numbers)
        is_filling = self._flows.rates[rows[0], 1 + numbers[0]] > 0
        self._log.add(rows, self._tank_names[numbers[0]], "full" if is_filling else "empty")

    def _meet_date(self, rows: Ints) -> bool:
        """Carry out the next date of some histories, and return whether it renewed anything.

        A history that has ended stays at its last date, where nothing more happens.
        """
        schedule, last = self._schedule, len(self._schedule.dates) - 1
        rows = rows[self._next_date[rows] <= last]
        dates = self._next_date[rows]
        self._next_date[rows] += 1
        self._unfinished -= len(ended := rows[dates == last])
        self._log.add(ended, "", "end")
        rows, dates = rows[dates < last], dates[dates < last]
        if not len(rows):
            return False
        self._agenda.set(rows, self._calendar, schedule.dates[dates + 1])
        self.ledger.year[rows] = schedule.years[dates + 1]
        begins = where(schedule.may_begin_outage[dates])
        self.ledger.last_date[rows[begins]] = schedule.dates[dates[begins]]

        changed = where(schedule.demands[dates] != self._flows.demand[rows])
        self._flows.set_demand(rows[changed], schedule.demands[dates[changed]])
        self._log.add(rows[changed[dates[changed] > 0]], "", "demand_changed")
        return bool(self._outages) and self._follow_shutdowns(rows, dates)

    def _follow_shutdowns(self, rows: Ints, dates: Ints) -> bool:
        schedule = self._schedule
        owners, places = schedule.toggles.spread(dates)
        outages, starts = np.divmod(schedule.toggles.entries[places], 2)
        self._states.set(rows[owners], schedule.switches[outages], starts)
        for number, is_start in (
            zip(outages, starts, strict=True) if len(self._next_date) == 1 else ()
        ):
            outage, event = self._outages[number], "shut_down" if is_start else "restarted"
            is_one = outage.shutdown.stagger and outage.assets
            self._log.add(rows, outage.assets[0] if is_one else outage.shutdown.id, event)
        owners, places = schedule.renewals.spread(dates)
        if len(owners):
            self.lifecycles.renew(rows[owners], schedule.renewals.entries[places])
        return bool(len(owners))
