"""Cold standby: which members of each group run, which wait, and which are being started."""

import numpy as np

from plantrel.arrays import Array, Bools, Ints
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.items import Parts
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.log import Log
from plantrel.simulation.states import VariableStates
from plantrel.simulation.streams import STEP, Durations, Keys, key_of, streams, uniform
from plantrel.simulation.tables import Lists, entries_of, padded, turns, where
from plantrel.simulation.watch import Stoppages, Watch

_RUNNING, _STARTING, _IDLE, _UNAVAILABLE = range(4)
_EVENTS = "running", "starting", "standing_by", None
_START = key_of("start")


class Groups:
    """The standby groups and their members, as tables. They are the same in every history."""

    def __init__(self, parts: Parts) -> None:
        members = [member for group in parts.members.values() for member in group]
        groups = [parts.groups[name] for name, each in parts.members.items() for _ in each]
        self.names = [member.asset for member in members]
        self.idle = np.array([member.idle for member in members], np.intp)
        self.cold = np.array([member.cold for member in members], np.intp)
        self.starting, self.items = (
            np.array([-1 if each is None else each for each in column], np.intp)
            for column in ([m.starting for m in members], [m.item for m in members])
        )
        self.risks = np.array([float(g.fail_to_start) for g in groups]) * (self.items >= 0)
        self.switch_times = Durations("switch", [group.switch_time for group in groups])

        place = {name: number for number, name in enumerate(self.names)}
        lists = [[place[name] for name in group.members] for group in parts.groups.values()]
        self.members = padded(lists, -1).T
        """As ``[place in line, group]``. -1 fills up a smaller group, and is never available."""
        self.wanted = np.array([group.running for group in parts.groups.values()], np.intp)
        self.stoppages = Stoppages(parts.plant, self.names, but={*self.idle, *self.starting})
        needs = [{v for member in own for v in self.stoppages.variables[member]} for own in lists]
        self.of_variable = Lists.inverse(needs, len(parts.plant.variables))


class Standby:
    """The role of each member in each history. A place is filled by the first member that can."""

    def __init__(
        self,
        groups: Groups,
        agenda: Agenda,
        histories: Keys,
        lifecycles: Lifecycles,
        states: VariableStates,
        log: Log,
    ) -> None:
        self._groups, self._agenda, self._lifecycles = groups, agenda, lifecycles
        self._states, self._log = states, log
        self._slots = agenda.section(Awaited.STANDBY_START)
        self._streams = np.zeros(agenda.size, np.uint64)
        self._slots.of(self._streams)[:] = streams(histories, [f"start {n}" for n in groups.names])
        self._roles = np.full(agenda.size, _UNAVAILABLE, np.int8)
        self._watch = Watch(groups.of_variable, len(groups.wanted), len(histories))
        states.watches.append(self._watch)

    def finish_start(self, cells: Ints) -> None:
        self._assign(cells, np.full(len(cells), _RUNNING))

    def settle(self) -> None:
        """Fill every empty place, in the groups where some member may have come or gone.

        A member that fails to start is unavailable, so the next round tries another.
        """
        while self._watch:
            rows, groups = self._watch.take()
            members, wanted = self._groups.members.take(groups, axis=1), self._groups.wanted[groups]
            cells = self._slots.cells(rows, members)
            is_free = self._groups.stoppages.are_free(self._states.now, rows, members)
            is_free &= members >= 0
            old = self._roles[cells]

            # A member that is back runs for certain if it is needed, and otherwise stands by.
            back = is_free & (old == _UNAVAILABLE)
            roles = np.where(is_free, np.minimum(old, _IDLE), _UNAVAILABLE)
            roles[_first_in_line(back, roles, wanted)] = _RUNNING
            tried = where(_first_in_line(roles == _IDLE, roles, wanted).reshape(-1))
            cells, old, roles = cells.reshape(-1), old.reshape(-1), roles.reshape(-1)
            roles[tried] = self._try_to_start(cells[tried])
            changed = where(roles != old)
            self._assign(cells[changed], roles[changed])
            self._fail(cells[tried[roles[tried] == _IDLE]])

    def _try_to_start(self, cells: Ints) -> Ints:
        """Return the roles that follow. A member that fails to start stays idle."""
        self._streams[cells] += STEP
        members = self._slots.things(cells)
        fails = uniform(self._streams[cells] + _START) < self._groups.risks[members]
        started = np.where(self._groups.starting[members] < 0, _RUNNING, _STARTING)
        return np.where(fails, _IDLE, started)

    def _fail(self, cells: Ints) -> None:
        if not len(cells):
            return
        rows, members = self._slots.split(cells)
        self._log.members(members, ["failed_to_start"] * len(members))
        items = self._lifecycles.slots.cells(rows, self._groups.items[members])
        for turn in turns(rows):
            self._lifecycles.fail_to_start(items[turn])
        self._states.follow_items(may_repeat=True)

    def _assign(self, cells: Ints, roles: Array) -> None:
        groups, (rows, members) = self._groups, self._slots.split(cells)
        old, self._roles[cells] = self._roles[cells], roles
        for role, of_member in (_IDLE, groups.idle), (_STARTING, groups.starting):
            is_on = roles == role
            if len(own := where(is_on != (old == role))):
                self._states.set(rows[own], of_member[members[own]], is_on[own])
        is_cold, switches = roles != _RUNNING, groups.cold[members]
        was_cold = entries_of(self._states.now, rows, switches) > 0
        if len(own := where((is_cold != was_cold) & (roles != _UNAVAILABLE))):
            self._states.set(rows[own], switches[own], is_cold[own])
        self._agenda.set(cells[where(old == _STARTING)], np.inf)
        if len(own := where(roles == _STARTING)):
            lengths = groups.switch_times.draw(members[own], self._streams[cells[own]])
            self._agenda.set_after(cells[own], lengths)
        self._log.members(members, (_EVENTS[role] for role in roles))


def _first_in_line(candidates: Bools, roles: Array, wanted: Ints) -> Bools:
    """Return as many of the ``[place in line, group]`` candidates as there are empty places."""
    empty, chosen = wanted - (roles <= _STARTING).sum(axis=0), np.empty_like(candidates)
    for place, are_candidates in enumerate(candidates):
        chosen[place] = are_candidates & (empty > 0)
        empty -= chosen[place]
    return chosen
