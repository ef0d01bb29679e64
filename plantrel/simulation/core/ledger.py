"""What a history has lost, and who is charged with it. The rule is that of `availability`.

Start from the plant with nothing out, and the tanks as they are. Add the shutdowns, the longest
first, then the failures one by one in a random order, and last the restarts. Each is charged what
it adds to the loss. Over many stretches of time, the random order gives each failure its Shapley
value.

A standby member runs only in the place of another. So no step of this counts a flow above that of
the plant as it was started.
"""

from typing import Final

from plantrel.simulation.core.agenda import Agenda
from plantrel.simulation.core.flows import Flows
from plantrel.simulation.core.tree import StateLeaf

RESTARTS: Final = -2
INTACT: Final = -1
"""The last accounts: all that restarts lose, which others hold too, and what nothing has caused."""

_MULTIPLIER: Final = 48271  # of Park and Miller's generator, which suffices to shuffle a few
_MODULUS: Final = 2147483647


class Blame:
    """Replays the plant from intact to how it stands, and keeps the volume of each account."""

    def __init__(self, flows: Flows, accounts: int, roots_radix: int, key_as_started: int) -> None:
        self._flows, self._luck = flows, 1
        self._roots_radix, self._key_as_started = roots_radix, key_as_started
        """The roots are the lowest digits of a key. These are they with the first members on."""
        self.volumes = [0.0] * (accounts + 2)
        self._accounts: list[int] = []
        self._rates: list[float] = []

    def reset(self, seed: int) -> None:
        self._luck = seed % (_MODULUS - 1) + 1
        self.volumes = [0.0] * len(self.volumes)

    def charge(self, length: float) -> None:
        for place, account in enumerate(self._accounts):
            self.volumes[account] = self.volumes[account] + self._rates[place] * length

    def share_out(self) -> bool:
        """Work out who loses how much just now. Return whether any of it is unplanned."""
        flows, culprits = self._flows, self._culprits()
        states, case = [leaf.state for leaf in culprits], flows.case
        flows.tree.is_replaying = True
        for leaf in culprits:
            leaf.set(0)
        flow = most = flows.case_of(flows.key).delivered
        if self._key_as_started:
            started = flows.key - flows.key % self._roots_radix + self._key_as_started
            flow = most = min(most, max(flows.case_of(started).delivered, case.delivered))
        self._accounts, self._rates = [INTACT], [case.demand - most]
        is_unplanned = False
        for place, leaf in enumerate(culprits):
            leaf.set(states[place])
            after = min(flows.case_of(flows.key).delivered, most)
            if after != flow:
                self._accounts.append(leaf.account)
                self._rates.append(flow - after)
                if leaf.is_a_restart:
                    self._accounts.append(RESTARTS)
                    self._rates.append(flow - after)
                is_unplanned = is_unplanned or leaf.turn < 0
                flow = after
        flows.tree.is_replaying = False
        return is_unplanned

    def _culprits(self) -> list[StateLeaf]:
        """Return what is out and can add to the loss: the planned, the failures, the restarts."""
        planned: list[StateLeaf] = []
        others: list[StateLeaf] = []
        restarts = 0
        for leaf in self._flows.tree.out:
            if not leaf.bears_on_the_flow():
                continue
            if leaf.is_a_restart:
                others.append(leaf)
                restarts += 1
            elif leaf.turn < 0:
                self._luck = self._luck * _MULTIPLIER % _MODULUS
                others.insert(self._luck * (len(others) - restarts + 1) // _MODULUS, leaf)
            else:
                planned.insert(len([each for each in planned if each.turn < leaf.turn]), leaf)
        return planned + others if planned else others


class Ledger:
    """The volume and the time that one history loses in each year, and its outages."""

    def __init__(self, agenda: Agenda, flows: Flows, years: int) -> None:
        self._agenda, self._flows, self._years = agenda, flows, years
        self.blame: Blame | None = None
        self.lost: list[float] = []
        self.down: list[float] = []
        self.outages = self.year = 0
        """Outages count if a failure began them, and no date. That needs the ``blame``."""
        self.planned_moment = -1.0
        """The last time at which the calendar could begin an outage."""
        self._shortfall = self._since = 0.0

    def reset(self) -> None:
        self.lost, self.down = [0.0] * self._years, [0.0] * self._years
        self.outages = self.year = 0
        self._shortfall, self._since, self.planned_moment = 0.0, 0.0, -1.0

    def book(self) -> None:
        """Bring the accounts up to now."""
        length, self._since = self._agenda.now - self._since, self._agenda.now
        if self._shortfall > 0:
            self.lost[self.year] = self.lost[self.year] + self._shortfall * length
            self.down[self.year] = self.down[self.year] + length
            if self.blame is not None:
                self.blame.charge(length)

    def begin_stretch(self) -> None:
        """Note how the plant stands, now that time is about to pass."""
        case, was_short = self._flows.case, self._shortfall > 0
        self.book()
        self._shortfall = case.demand - case.delivered
        if self._shortfall > 0 and self.blame is not None:
            is_unplanned = self.blame.share_out()
            is_dated = self._agenda.now <= self.planned_moment
            self.outages += is_unplanned and not was_short and not is_dated
        self._flows.tree.is_altered = False
