"""The flows of the core, in the case that its roots, its tanks and the calendar make together."""

from collections.abc import Callable
from typing import Final

from plantrel.simulation.core.tree import Link, StateNode, Tree

_MOST_REMEMBERED: Final = 200_000


class Case:
    """How the plant is run."""

    def __init__(self, demand: float, delivered: float, inflows: list[float]) -> None:
        self.demand, self.delivered = demand, delivered
        self.inflows = inflows
        """The net inflow of each tank."""
        self.running: tuple[bool, ...] = ()
        """Whether a flow passes each root. Equal tuples are one object."""


class Flows(StateNode):
    """The top of the tree. Its children's states are the digits of one number, the ``key``."""

    def __init__(self, tree: Tree, solve: Callable[[list[int]], Case]) -> None:
        super().__init__(tree, 1)
        self._solve, self._sizes = solve, list[int]()
        self._known: dict[int, Case] = {}
        self.key, self.radix = 0, 1
        self._case_key, self.case = -1, Case(0.0, 0.0, [])

    def add(self, child: StateNode, states: int) -> None:
        gives = [state * self.radix for state in range(states)]
        child.join(self, gives, len(self._sizes))
        self._sizes.append(states)
        self.radix *= states

    def hear(self, before: int, after: int) -> None:
        self.key += after - before

    def draws_on(self, link: Link) -> bool:
        return self.case.running[link.place]

    def bears_on_the_flow(self) -> bool:
        return True

    def update(self) -> bool:
        """Bring the ``case`` up to date, and return whether it is another."""
        if self.key == self._case_key:
            return False
        old, self.case, self._case_key = self.case, self.case_of(self.key), self.key
        self.tree.is_altered = True
        if self.case.running is not old.running:
            self.alert_watchers()
        return True

    def forget(self) -> None:
        """Have the next update count as a change."""
        self._case_key = -1

    def case_of(self, key: int) -> Case:
        """Solve a case, unless it is known."""
        case = self._known.get(key)
        if case is None:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            states, rest = list[int](), key
            for size in self._sizes:
                states.append(rest % size)
                rest //= size
            case = self._known[key] = self._solve(states)
        return case
