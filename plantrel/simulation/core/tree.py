"""The capacity tree in one state. A change walks up from its leaf, until a block's state holds.

A large plant's speed is that of its memory. So what most nodes have just one of, or none, is not
kept in a list of their own.
"""


class Watcher:
    """Something that has to look again when a block stops or starts."""

    def __init__(self, alerts: "Alerts") -> None:
        self._alerts = alerts
        self.is_alerted = False
        self.alerted_before: Watcher | None = None

    def alert(self) -> None:
        if not self.is_alerted:
            self.is_alerted = True
            self.alerted_before, self._alerts.latest = self._alerts.latest, self

    def look(self) -> None:
        raise NotImplementedError


class Alerts:
    """The watchers of one kind that have yet to look. Each leads to the one before it."""

    def __init__(self) -> None:
        self.latest: Watcher | None = None

    def attend(self) -> None:
        """Let each look, and then the others that this alerts."""
        while (watcher := self.latest) is not None:
            self.latest = watcher.alerted_before
            watcher.look()
            watcher.is_alerted = False


class Tree:
    """What the nodes of one tree share."""

    def __init__(self) -> None:
        self.out: list[StateLeaf] = []
        """The leaves that could be to blame for a loss, and are not at their best."""
        self.is_altered = False
        """Whether the flow may have changed, or who is to blame for it. Its reader clears this."""
        self.is_replaying = False
        """While set, changes will be undone, so nobody is alerted."""


class StateNode:
    """States count from the best, which is 0. From ``dead`` on, they have no capacity."""

    def __init__(self, tree: Tree, dead: int) -> None:
        self.tree, self.dead, self.state = tree, dead, 0
        self.link: Link | None = None
        """To its first parent. Each link leads to the next."""
        self.watchers: list[Watcher] = []

    def set(self, state: int) -> None:
        self.state = state
        link = self.link
        while link is not None:
            before, after = link.given, link.gives[state]
            if before != after:
                link.given = after
                link.parent.hear(before, after)
            link = link.other

    def join(self, parent: "StateNode", gives: list[int], place: int = 0) -> None:
        """Become a child of one more parent."""
        self.link = Link(parent, gives, place, self.link)

    def parents(self) -> list["StateNode"]:
        found, link = list[StateNode](), self.link
        while link is not None:
            found.append(link.parent)
            link = link.other
        return found

    def hear(self, before: int, after: int) -> None:
        """Learn that one child gives another amount."""
        raise NotImplementedError

    def has_capacity(self) -> bool:
        return self.state < self.dead

    def is_running(self) -> bool:
        """Whether a flow passes it, or something that needs it."""
        link = self.link if self.state < self.dead else None
        while link is not None and not link.parent.draws_on(link):
            link = link.other
        return link is not None

    def draws_on(self, link: "Link") -> bool:
        return self.is_running()

    def bears_on_the_flow(self) -> bool:
        """Whether it is below its best, and so is every block on some way up to the core."""
        link = self.link if self.state else None
        while link is not None and not link.parent.bears_on_the_flow():
            link = link.other
        return link is not None

    def alert_watchers(self) -> None:
        if not self.tree.is_replaying:
            for watcher in self.watchers:
                watcher.alert()

    def _move_to(self, state: int) -> None:
        if state != self.state:
            self.set(state)
        elif state:
            self.tree.is_altered = True


class Link:
    """Leads from a node to a parent, with what the node ``gives`` that in each of its states."""

    def __init__(
        self, parent: StateNode, gives: list[int], place: int, other: "Link | None"
    ) -> None:
        self.parent, self.gives, self.place, self.other = parent, gives, place, other
        self.given = gives[0]


class StateLeaf(StateNode):
    """A variable or a switch."""

    def __init__(self, tree: Tree, dead: int, account: int) -> None:
        super().__init__(tree, dead)
        self.account = account
        """Where the losses that it causes are booked. A leaf with -1 is never to blame."""
        self.turn = -1
        """A planned stop's place in the order in which losses are shared out."""
        self.is_a_restart = False

    def change(self, state: int) -> None:
        if state == self.state:
            return
        if self.account >= 0:
            if not self.state:
                self.tree.out.append(self)
            elif not state:
                self.tree.out.remove(self)
        self.set(state)


class SeriesNode(StateNode):
    """Each child gives a state of this block, and the worst of those holds."""

    def __init__(self, tree: Tree, dead: int, states: int) -> None:
        super().__init__(tree, dead)
        self._counts = [0] * states
        self.stopped_children = 0

    def hear(self, before: int, after: int) -> None:
        counts = self._counts
        counts[before] = counts[before] - 1  # mypyc compiles this far better than -=
        counts[after] = counts[after] + 1
        if before >= self.dead or after >= self.dead:
            self.stopped_children += 1 if after >= self.dead else -1
            self.alert_watchers()
        state = max(self.state, after)
        while state and not counts[state]:
            state -= 1
        self._move_to(state)


class ParallelNode(StateNode):
    """Each child gives an amount, and their sum decides the state."""

    def __init__(self, tree: Tree, dead: int, total: int, states: dict[int, int]) -> None:
        """``states`` holds that of each sum which is less than enough."""
        super().__init__(tree, dead)
        self._total, self._states, self._enough = total, states, max(states, default=-1) + 1

    def hear(self, before: int, after: int) -> None:
        self._total += after - before
        state = 0 if self._total >= self._enough else self._states[self._total]
        if (state >= self.dead) != (self.state >= self.dead):
            self.alert_watchers()
        self._move_to(state)
