"""Cold standby: which members of each group run, which wait, and which are being started."""

import numpy as np

from plantrel.arrays import Array, Bools, Ints
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.items import Parts
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.log import Log
from plantrel.simulation.states import Stoppages, VariableStates
from plantrel.simulation.streams import STEP, Durations, Keys, key_of, streams, uniform
from plantrel.simulation.tables import padded, turns, where

_RUNNING, _STARTING, _IDLE, _UNAVAILABLE = range(4)
_EVENTS = {_RUNNING: "running", _STARTING: "starting", _IDLE: "standing_by"}
_START = key_of("start")


class Standby:
    """The role of each member in each history. A place is filled by the first member that can."""

    def __init__(
        self,
        parts: Parts,
        agenda: Agenda,
        histories: Keys,
        lifecycles: Lifecycles,
        states: VariableStates,
        log: Log,
    ) -> None:
        self._agenda, self._lifecycles, self._states, self._log = agenda, lifecycles, states, log
        members = [member for group in parts.members.values() for member in group]
        groups = [parts.groups[name] for name, each in parts.members.items() for _ in each]
        self._names = [member.asset for member in members]
        self._slots = agenda.sections[Awaited.STANDBY_START]
        self._idle = np.array([member.idle for member in members], np.intp)
        self._starting, self._items = (
            np.array([-1 if each is None else each for each in column], np.intp)
            for column in ([m.starting for m in members], [m.item for m in members])
        )
        self._risks = np.array([float(g.fail_to_start) for g in groups]) * (self._items >= 0)
        self._switch_times = Durations("switch", [group.switch_time for group in groups])
        self._streams = streams(histories, [f"start {name}" for name in self._names])

        # One more member, which is never available, fills up the smaller groups.
        place = {name: number for number, name in enumerate(self._names)}
        lists = [[place[name] for name in group.members] for group in parts.groups.values()]
        self._groups = padded(lists, len(members))
        self._wanted = np.array([group.running for group in parts.groups.values()])
        self._roles = np.full((len(histories), len(members) + 1), _UNAVAILABLE, np.int8)
        own = [*self._idle, *self._starting]
        self._stoppages = Stoppages(parts.plant, self._names, len(histories), but=own)
        states.watchers.append(self._stoppages)

    def finish_start(self, cells: Ints) -> None:
        self._assign(*self._slots.split(cells), _RUNNING)

    def settle(self) -> None:
        """Fill every empty place, in the histories where some member has come or gone."""
        while len(rows := where(self._stoppages.touched)):
            self._stoppages.touched[rows] = False
            is_free = np.pad(self._stoppages.are_free(rows), ((0, 0), (0, 1)))
            was_free = self._roles[rows] != _UNAVAILABLE
            gone, members = (was_free & ~is_free).nonzero()
            self._assign(rows[gone], members, _UNAVAILABLE)

            # A member that is back runs for certain if it is needed, and otherwise stands by.
            back = (is_free & ~was_free)[:, self._groups]
            needed = self._first_in_line(rows, back)
            self._assign(*self._chosen(rows, needed), _RUNNING)
            self._assign(*self._chosen(rows, back & ~needed), _IDLE)
            idle = self._roles[rows][:, self._groups] == _IDLE
            self._start(*self._chosen(rows, self._first_in_line(rows, idle)))

    def _first_in_line(self, rows: Ints, candidates: Bools) -> Bools:
        """Return as many of the ``[history, group, member]`` candidates as there are places."""
        filled = (self._roles[rows][:, self._groups] <= _STARTING).sum(axis=2)
        first: Bools = candidates & (
            candidates.cumsum(axis=2) <= (self._wanted - filled)[..., None]
        )
        return first

    def _chosen(self, rows: Ints, flags: Bools) -> tuple[Ints, Ints]:
        places, groups, members = flags.nonzero()
        return rows[places], self._groups[groups, members]

    def _start(self, rows: Ints, members: Ints) -> None:
        """Try to start members. One that fails is unavailable, so the next round tries another."""
        if not len(rows):
            return
        self._streams[rows, members] += STEP
        counters = self._streams[rows, members]
        fails = uniform(counters + _START) < self._risks[members]
        is_slow = ~fails & (self._starting[members] >= 0)
        self._assign(rows[~fails & ~is_slow], members[~fails & ~is_slow], _RUNNING)
        self._assign(rows[is_slow], members[is_slow], _STARTING)
        lengths = self._switch_times.draw(members[is_slow], counters[is_slow])
        self._agenda.set_after(self._slots.cells(rows[is_slow], members[is_slow]), lengths)
        rows, members = rows[fails], members[fails]
        self._tell(rows, members, "failed_to_start")
        cells = self._lifecycles.slots.cells(rows, self._items[members])
        for turn in turns(rows):
            self._lifecycles.fail_to_start(cells[turn])
        self._states.follow_items(may_repeat=True)

    def _assign(self, rows: Ints, members: Ints, role: int) -> None:
        if not len(rows):
            return
        self._roles[rows, members] = role
        self._agenda.set(self._slots.cells(rows, members), np.inf)
        self._states.set(rows, self._idle[members], _all(rows, role == _IDLE))
        if len(slow := where(self._starting[members] >= 0)):
            self._states.set(
                rows[slow], self._starting[members[slow]], _all(slow, role == _STARTING)
            )
        if role in _EVENTS:
            self._tell(rows, members, _EVENTS[role])

    def _tell(self, rows: Ints, members: Ints, event: str) -> None:
        if len(self._roles) == 1:
            for member in members:
                self._log.add(rows[:1], self._names[member], event)


def _all(like: Ints, is_on: bool) -> Array:
    return np.full(len(like), int(is_on))
