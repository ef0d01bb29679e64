"""Standby: which members of a group run, which wait, and which are being started."""

from collections.abc import Callable
from typing import Final

from plantrel.simulation.core.agenda import Agenda, Timer
from plantrel.simulation.core.clocks import AgeClock
from plantrel.simulation.core.items import WORKING, TwoStateItem
from plantrel.simulation.core.restarts import Restarter
from plantrel.simulation.core.stream import Stream
from plantrel.simulation.core.tree import Alerts, SeriesNode, StateLeaf, StateNode, Watcher

RUNNING: Final = 0
STARTING: Final = 1
IDLE: Final = 2
AWAY: Final = 3


class Member(Timer):
    """An asset of a group, with the two switches that hold it back."""

    def __init__(
        self,
        agenda: Agenda,
        rank: int,
        name: str,
        idle: StateLeaf,
        starting: StateLeaf,
        outer: AgeClock | None,
    ) -> None:
        """``outer`` is the warm clock of any member that this one is a part of."""
        super().__init__(agenda, rank)
        self.name, self._idle, self._starting = name, idle, starting
        self.route: list[tuple[SeriesNode, list[StateNode]]] = []
        """Each series on its own way to the flow, with the children by which it is in that."""
        self.warm, self.cold = AgeClock(agenda, outer), AgeClock(agenda, outer)
        """It is cold from when it stands by until it next runs."""
        self.switch_times, self.luck = Stream(0.0), Stream(1.0)
        self.start_item: TwoStateItem | None = None
        """What fails if it fails to start."""
        self.restarters: list[Restarter] = []
        """Its own, and those of its parts."""
        self.role = AWAY
        self.is_in_service = True
        self.is_free = False
        """Whether it could run."""

    def reset(self) -> None:
        self.cold.turn(False)
        self.take_role(AWAY)

    def has_a_route(self) -> bool:
        """Whether nothing but its own switches stops it."""
        for series, own in self.route:
            stopped = series.stopped_children
            for child in own:
                stopped -= not child.has_capacity()
            if stopped > 0:
                return False
        return self.is_in_service

    def take_role(self, role: int) -> None:
        self.role = role
        self.cancel()
        if role == STARTING:  # first, so that it does not run for an instant in between
            self._starting.change(1)
        self._idle.change(1 if role == IDLE else 0)
        self._starting.change(1 if role == STARTING else 0)
        if role != AWAY:
            self.warm.turn(role == RUNNING)
            self.cold.turn(role != RUNNING)
            event = "running" if role == RUNNING else "standing_by" if role == IDLE else "starting"
            self.agenda.tell(self.name, event)

    def take_over_from(self, other: "Member") -> None:
        """There is no break, since one that runs goes on until this one has restarted."""
        if other.role == RUNNING:
            for restarter in self.restarters:
                restarter.reset()
        other.take_role(IDLE)
        self.take_role(RUNNING)

    def start(self, risk: float) -> None:
        item = self.start_item
        if risk and self.luck.next() < risk and item is not None and item.phase == WORKING:
            self.agenda.tell(self.name, "failed_to_start")
            self.take_role(AWAY)
            item.fail_openly()
        elif length := self.switch_times.next():
            self.take_role(STARTING)
            self.wait(length)
        else:
            self.take_role(RUNNING)

    def fire(self) -> None:
        self.take_role(RUNNING)


class Rota(Watcher):
    """Keeps so many members running. A place is filled by the first member that can."""

    def __init__(self, alerts: Alerts, members: list[Member], wanted: int) -> None:
        super().__init__(alerts)
        self.members, self._wanted = members, wanted
        self.fail_to_start, self.hands_back = 0.0, False
        self.connections: Callable[[], list[bool]] | None = None
        """Where their routes meet only in the core: says which members that lets a flow reach."""

    def look(self) -> None:
        self._see_who_is_free()
        members, places = self.members, self._wanted
        for member in members:
            if not member.is_free and member.role != AWAY:
                member.take_role(AWAY)
            places -= member.role <= STARTING
        for was_running in (True, False):
            for member in members:
                if member.is_free and member.role == AWAY and member.warm.is_on == was_running:
                    places = self._take_back(member, places)
        if self.hands_back:
            self._hand_back()
        for member in members:
            if places > 0 and member.role == IDLE:
                member.start(self.fail_to_start)
                if member.role == AWAY:  # it has failed, which may have cut off others too
                    self.look()
                    return
                places -= 1

    def _see_who_is_free(self) -> None:
        for member in self.members:
            member.is_free = member.has_a_route()
        if self.connections is not None:
            for member, is_connected in zip(self.members, self.connections()):  # noqa: B905
                member.is_free = member.is_free and is_connected

    def _take_back(self, member: Member, places: int) -> int:
        """A member that is back runs at once if it is needed. Return the places that are left."""
        if places > 0:
            member.take_role(RUNNING)
            return places - 1
        for other in reversed(self.members):
            if other.role == STARTING:
                other.take_role(IDLE)
                member.take_role(RUNNING)
                return places
        member.take_role(IDLE)
        return places

    def _hand_back(self) -> None:
        first, last, members = 0, len(self.members) - 1, self.members
        while first < last:
            if members[first].role != IDLE:
                first += 1
            elif members[last].role > STARTING:
                last -= 1
            else:
                members[first].take_over_from(members[last])
