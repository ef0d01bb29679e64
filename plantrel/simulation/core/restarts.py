"""An asset that has had no flow waits, and then ramps up, before it has its capacity again.

Whether it could have a flow is judged with every restart lifted. So assets that stopped together
restart together, and do not wait for each other.
"""

from typing import Final

from plantrel.simulation.core.agenda import SAME_MOMENT, Agenda, Timer
from plantrel.simulation.core.flows import Flows
from plantrel.simulation.core.tree import Alerts, StateLeaf, Watcher

RAMP_STEPS: Final = 4


class Restarter(Timer):
    """Its leaf's last state is the wait, and those before it are the steps of the ramp."""

    def __init__(self, agenda: Agenda, rank: int, name: str, leaf: StateLeaf, flows: Flows) -> None:
        super().__init__(agenda, rank)
        self.name, self._leaf, self._flows = name, leaf, flows
        self._own_account, self._waiting = leaf.account, leaf.dead
        self.rules: list[tuple[float, float, float]] = []
        """From the shortest stop to the longest: its length, and the wait and ramp after it."""
        self._state, self._ramp = 0, 0.0
        self._is_stopped, self._stopped_at = False, 0.0

    def reset(self) -> None:
        self._state, self._is_stopped = 0, False

    def lift(self) -> None:
        self._leaf.change(0)

    def put_back(self) -> None:
        self._leaf.change(self._state)

    def decide(self) -> None:
        """Stop or begin to restart, as the flows with every restart lifted demand."""
        if self._leaf.is_running() != self._is_stopped:
            return
        self._is_stopped = not self._is_stopped
        if self._is_stopped:
            self._stop()
        else:
            self._begin()

    def fire(self) -> None:
        is_waiting = self._state == self._waiting
        self._enter(
            RAMP_STEPS if is_waiting and self._ramp else 0 if is_waiting else self._state - 1
        )

    def _stop(self) -> None:
        if self._state != self._waiting:  # or else the same stop goes on
            self._stopped_at = self.agenda.now
            self._charge_the_cause()
            self.agenda.tell(self.name, "stopped")
        self._state = 0
        self.cancel()

    def _begin(self) -> None:
        length = self.agenda.now * (1 + SAME_MOMENT) - self._stopped_at
        wait = self._ramp = 0.0
        for after, its_wait, its_ramp in self.rules:
            if after <= length:
                wait, self._ramp = its_wait, its_ramp
        if wait:
            self._state = self._waiting
            self.agenda.tell(self.name, "restarting")
            self.wait(wait)
        else:
            self._enter(RAMP_STEPS if self._ramp else 0)

    def _enter(self, state: int) -> None:
        self._state = state
        self.agenda.tell(self.name, "ramping" if state else "at_capacity")
        if state:
            self.wait(self._ramp / RAMP_STEPS)

    def _charge_the_cause(self) -> None:
        """Undo what is out, the latest first. The one that lets the asset run is the cause."""
        flows, leaf = self._flows, self._leaf
        out, case = flows.tree.out[::-1], flows.case
        states = [each.state for each in out]
        leaf.account, leaf.turn = self._own_account, -1
        flows.tree.is_replaying = True
        for each in out:
            each.set(0)
            flows.case = flows.case_of(flows.key)
            if leaf.is_running():
                leaf.account, leaf.turn = each.account, each.turn
                break
        for place, each in enumerate(out):
            each.set(states[place])
        flows.case, flows.tree.is_replaying = case, False


class FlowWatch(Watcher):
    """Has a restarter decide whenever a flow may have begun or ceased to pass it."""

    def __init__(self, alerts: Alerts, restarter: Restarter) -> None:
        super().__init__(alerts)
        self._restarter = restarter

    def look(self) -> None:
        self._restarter.decide()
