"""Many histories of one plant, advanced together by one event each at every step."""

import time
from collections.abc import Callable

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.diagram.budget import Budget
from plantrel.model.plant import Plant
from plantrel.simulation.ageing import Ageing, PausingClocks
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.blame import Blame
from plantrel.simulation.calendar import Calendar
from plantrel.simulation.dispatch import dispatch_of
from plantrel.simulation.flow_tables import FlowTables
from plantrel.simulation.flows import Flows
from plantrel.simulation.items import Parts
from plantrel.simulation.laws import ItemLaws
from plantrel.simulation.ledger import Ledger
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.log import Diary, Event, Log
from plantrel.simulation.schedule import Schedule
from plantrel.simulation.standby import Groups, Standby
from plantrel.simulation.states import VariableStates
from plantrel.simulation.streams import Keys
from plantrel.simulation.stretches import Shortfalls
from plantrel.simulation.tables import where
from plantrel.simulation.tanks import Tanks

_STEPS_BETWEEN_LOOKS = 64  # at the clock
_WORTH_A_STEP = 1 / 16  # of the histories that have the commonest kind of event
_LONGEST_WAIT = 6  # steps


class Simulator:
    """All that the histories of one plant share."""

    def __init__(self, plant: Plant, year_ends: Floats, budget: Budget) -> None:
        self.parts = parts = Parts(plant)
        self.laws = ItemLaws(parts.items)
        self.schedule = Schedule(parts, year_ends)
        self.tables = FlowTables(parts.plant, dispatch_of(parts.plant, budget))
        self.groups = Groups(parts)
        self.clocks = PausingClocks(parts, self.tables.dispatch)
        self.slots = {
            Awaited.TANK_LIMIT: len(self.tables.dispatch.tanks),
            Awaited.DATE: 1,
            Awaited.DELIVERY: len(plant.spare_parts),
            Awaited.STANDBY_START: len(self.groups.names),
            Awaited.END_OF_LIFE: len(parts.items),
        }
        """Those of the agenda. Events at the same moment come in this order."""

    def events(self, history: Keys) -> list[Event]:
        """Return all that happens in one history."""
        diary = Diary(self.parts, sum(self.slots.values()) - len(self.parts.items))
        Histories(self, history, diary).run()
        return diary.events


class Histories:
    """Some histories, each named by the key from which its random streams start.

    No part refers back to another, so their arrays are freed at once, with no garbage collection.
    """

    def __init__(
        self, simulator: Simulator, keys: Keys, log: Log, blame: Blame | None = None
    ) -> None:
        parts, schedule, count = simulator.parts, simulator.schedule, len(keys)
        self._log, self._end = log, schedule.dates[-1]
        self._agenda = agenda = Agenda(count, simulator.slots)
        self.flows = flows = Flows(simulator.tables, count)
        self.ledger = Ledger(count, schedule, blame)
        self._shortfalls = Shortfalls(flows, self.ledger.charge, with_causes=blame is not None)
        self.lifecycles = lifecycles = Lifecycles(parts, simulator.laws, agenda, keys, log)
        self._states = states = VariableStates(parts, lifecycles, flows.gauges)
        self._calendar = Calendar(schedule, agenda, lifecycles, states, flows, log)
        steps = {Awaited.DATE: self._calendar.meet_date} | lifecycles.steps()

        self.tanks = self._standby = self._ageing = None
        if tanks := {name: parts.plant.tanks[name] for name in simulator.tables.dispatch.tanks}:
            self.tanks = Tanks(tanks, agenda, flows, log)
            steps[Awaited.TANK_LIMIT] = self.tanks.reach_limit
        if parts.members:
            self._standby = Standby(simulator.groups, agenda, keys, lifecycles, states, log)
            steps[Awaited.STANDBY_START] = self._standby.finish_start
        if len(simulator.clocks.items):
            self._ageing = Ageing(simulator.clocks, agenda, lifecycles, states, flows)
        self._steps = [(np.array(kind, agenda.awaited.dtype), step) for kind, step in steps.items()]

    def run(
        self, deadline: float = np.inf, progress: Callable[[float], None] | None = None
    ) -> None:
        """Play every history to its end. Raises ``TimeoutError`` past the deadline."""
        agenda, steps = self._agenda, 0
        self._start()
        while self._calendar.unfinished:
            self._carry_out(agenda.advance(), every_kind=not steps % _LONGEST_WAIT)
            self._settle()
            steps += 1
            if not steps % _STEPS_BETWEEN_LOOKS:
                if time.monotonic() > deadline:
                    raise TimeoutError
                if progress:
                    progress(float(agenda.now.mean() / self._end))
        self._shortfalls.hand_over(agenda.now)

    def _start(self) -> None:
        self._log.add(np.arange(len(self._agenda.now)), "", "start")
        self.lifecycles.start()
        self._states.follow_items(may_repeat=True)
        self._calendar.start()
        self._settle()

    def _carry_out(self, cells: Ints, *, every_kind: bool) -> None:
        """Carry out the events that are due, kind by kind.

        A kind takes as long for one history as for hundreds. So the few histories with a rare kind
        stand still until more have joined them, which changes nothing that happens in them.
        """
        awaited = self._agenda.awaited.take(cells)
        due = [(step, where(awaited == kind)) for kind, step in self._steps]
        too_few = 0 if every_kind else _WORTH_A_STEP * max(len(rows) for _, rows in due)
        for step, rows in due:
            if len(rows) > too_few:
                step(cells[rows])

    def _settle(self) -> None:
        """Work out all that follows at once from the events of a step."""
        self._states.follow_items()
        if self._standby:
            self._standby.settle()
        if len(rows := self.flows.update()) and self.tanks:
            self.tanks.follow(rows)
        self._shortfalls.follow(self._agenda.now)
        if self._ageing:
            self._ageing.update(rows)
        if isinstance(self._log, Diary):
            flow, demand = float(self.flows.delivered[0]), float(self.flows.demand[0])
            levels = self.tanks.levels() if self.tanks else {}
            self._log.close_step(float(self._agenda.now[0]), flow, demand, levels)
