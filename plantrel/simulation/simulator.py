"""Put the core together for one plant, and play histories on it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from plantrel.arrays import Floats
from plantrel.model.features import restarting
from plantrel.model.operation.calendar import exact_level
from plantrel.model.plant import Plant
from plantrel.simulation.core.agenda import Agenda
from plantrel.simulation.core.calendar import Calendar
from plantrel.simulation.core.flows import Case, Flows
from plantrel.simulation.core.history import History
from plantrel.simulation.core.ledger import Blame, Ledger
from plantrel.simulation.core.restarts import FlowWatch, Restarter
from plantrel.simulation.core.tanks import EMPTY, FULL, Tank
from plantrel.simulation.core.tree import StateLeaf, Tree
from plantrel.simulation.dispatch.base import Situation, tank_marks
from plantrel.simulation.dispatch.choice import dispatch_of
from plantrel.simulation.groups import Standby
from plantrel.simulation.ranks import Rank
from plantrel.simulation.roster import Roster
from plantrel.simulation.schedule import Schedule
from plantrel.simulation.staffing import Staffing
from plantrel.simulation.streams import Keys, Streams
from plantrel.simulation.wiring import Wiring, above, watch
from plantrel.simulation.workload import events_in_a_history

_EVENTS_IN_A_SLOT = 3


@dataclass(frozen=True)
class Event:
    """Something that happened, and the plant just after it."""

    time: float
    id: str
    event: str
    flow: float
    demand: float
    level: dict[str, float]
    """Of each tank."""


class Simulator:
    """One plant, ready to be played over a period. The cases that it solves serve every history."""

    def __init__(self, plant: Plant, year_ends: Floats, *, blames: bool = False) -> None:
        self.roster = roster = Roster(plant)
        self.schedule = Schedule(roster, year_ends)
        by_flow = any(failure.upkeep.ages_only_running for failure in plant.failures)
        self._dispatch = dispatch_of(roster.plant, tells_running=by_flow or bool(restarting(plant)))
        self._demands = (
            [*map(exact_level, self.schedule.levels)] if plant.demand else [plant.target]
        )
        self._patterns: dict[tuple[bool, ...], tuple[bool, ...]] = {}

        end = float(year_ends[-1])
        agenda = Agenda(end, math.ceil(events_in_a_history(plant, end) / _EVENTS_IN_A_SLOT))
        flows = Flows(Tree(), self._case)
        self.history = history = History(agenda, flows, Ledger(agenda, flows, len(year_ends)))
        self._streams = Streams()
        wiring = Wiring(roster.plant, self._dispatch.roots, history)
        roots_radix, level = flows.radix, self._input(len(self._demands))
        self._add_tanks()
        self._mark_culprits(wiring, is_blamed=blames)
        self._add_restarters(wiring)
        staffing = Staffing(roster, history, wiring, self._streams)
        standby = Standby(roster, history, wiring, self._dispatch)
        standby.equip(staffing, self._streams)
        standby.set_clocks()
        key_as_started = standby.key_as_started()
        if blames:
            history.ledger.blame = Blame(flows, len(wiring.leaves), roots_radix, key_as_started)
        dates = self.schedule.dates(level, wiring.leaves, staffing.items_of)
        history.calendar = Calendar(agenda, Rank.DATE.of(0), dates, history.ledger)
        history.draws = self._streams.draws

    def play(self, keys: Keys) -> Iterator[Ledger]:
        """Play the history of each key, and yield its ledger."""
        ledger = self.history.ledger
        for key, numbers in zip(keys.tolist(), self._streams.numbers(keys), strict=True):
            if ledger.blame:
                ledger.blame.reset(key >> 2)
            self.history.play(numbers)
            yield ledger

    def events(self, key: Keys) -> list[Event]:
        """Return all that happens in one history."""
        history, log, events = self.history, list[tuple[str, str]](), list[Event]()

        def note() -> None:
            case, levels = history.flows.case, {tank.name: tank.level() for tank in history.tanks}
            now = history.agenda.now
            events.extend(Event(now, *each, case.delivered, case.demand, levels) for each in log)
            log.clear()

        history.agenda.log = log
        history.play(next(self._streams.numbers(key)), note)
        history.agenda.log = None
        return events

    def _mark_culprits(self, wiring: Wiring, *, is_blamed: bool) -> None:
        roster = self.roster
        for number in range(len(roster.outages)):
            wiring.leaves[roster.switch("out", number)].turn = number
        idle = (roster.switch("idle", m) for group in roster.groups.values() for m in group.members)
        for index in idle if is_blamed else range(len(wiring.leaves)):
            wiring.leaves[index].account = -1

    def _add_restarters(self, wiring: Wiring) -> None:
        history, plant = self.history, self.roster.plant
        for number, name in enumerate(restarting(plant)):
            leaf = wiring.leaves[self.roster.switch("restart", name)]
            leaf.is_a_restart = True
            made = Restarter(history.agenda, Rank.RESTART.of(number), name, leaf, history.flows)
            made.rules = [
                (each.after, each.wait, each.ramp) for each in plant.assets[name].restarts
            ]
            history.restarters.append(made)
            history.flow_watchers.append(FlowWatch(history.alerted_restarts, made))
            watch(history.flow_watchers[-1], above(leaf))

    def _add_tanks(self) -> None:
        history = self.history
        for number, name in enumerate(self._dispatch.tanks):
            tank = Tank(history.agenda, Rank.TANK.of(number), name, self._input(1 + EMPTY + FULL))
            storage = self.roster.plant.tanks[name]
            tank.volume, tank.initial, tank.all = storage.volume, storage.initial, history.tanks
            history.tanks.append(tank)

    def _input(self, states: int) -> StateLeaf:
        """Return one more leaf that the flows depend on, and that is never to blame."""
        leaf = StateLeaf(self.history.flows.tree, states, -1)
        self.history.flows.add(leaf, states)
        return leaf

    def _case(self, states: list[int]) -> Case:
        """Solve the core, given the states of the roots, then of the demand, then of the tanks."""
        count = len(self._dispatch.roots)
        demand, (empty, full) = self._demands[states[count]], tank_marks(states[count + 1 :])
        found = self._dispatch.operate(Situation(tuple(states[:count]), demand, empty, full))
        case = Case(
            float(demand), float(min(found.delivered, demand)), [*map(float, found.inflows)]
        )
        running = tuple(root in found.running for root in range(count))
        case.running = self._patterns.setdefault(running, running)
        return case
