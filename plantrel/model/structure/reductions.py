"""Make a network smaller, without changing what is asked of it.

Arcs in series become one arc with the limits of all, and parallel arcs that cannot fail become one.

Where only the limit matters and it is just what the consumers take, each of them must get its all.
Whatever reduces a consumer's arc is then fatal by itself, and moves to one extra arc straight from
the source to the sink. The consumers at a vertex can then be merged, so each branch that hangs off
the network as a tree folds up into a single consumer.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from plantrel.model.structure.network import SINK, SOURCE, Arc, Limits, Network


def reduced(network: Network, *, threshold: bool, kept: Collection[str] = ()) -> Network:
    """Return a network with the same flows, or with ``threshold`` one that is full just as often.

    The network must be pruned. A threshold's limit may change. The arcs of ``kept`` assets are
    not merged.
    """
    demands = [arc.capacity for arc in network.arcs if arc.head == SINK]
    is_tight = threshold and sum(demands) == network.limit > 1 and len(demands) > 1
    merger = _Merger(network.arcs, network.limit, kept, is_tight=is_tight)
    arcs = merger.arcs()
    if not merger.fatal:
        return network.part(arcs)
    limits = tuple(merger.fatal.items())
    extra = Arc(SOURCE, SINK, False, 1, limits, "", 0, ("", ""))
    return Network((*arcs, extra), network.unit, network.limit + 1)


def as_connections(network: Network) -> Network | None:
    """Return the network with capacities of 1, if all that matters is to reach every consumer.

    An arc into the sink then is a consumer, and fails the plant if it is closed.
    """
    consumers = [arc for arc in network.arcs if arc.head == SINK]
    if sum(arc.capacity for arc in consumers) != network.limit:
        return None
    enough = sum(arc.capacity for arc in consumers if arc.tail != SOURCE)
    arcs = []
    for arc in network.arcs:
        capacities = {arc.capacity, *(c for _, allowed in arc.limits for c in allowed)}
        if arc.head != SINK and any(0 < capacity < enough for capacity in capacities):
            return None
        full = arc.capacity if arc.head == SINK else 1
        limits = ((v, tuple(int(c >= full) for c in allowed)) for v, allowed in arc.limits)
        arcs.append(arc._replace(capacity=1, limits=tuple(x for x in limits if not x[1][-1])))
    return replace(network, arcs=tuple(arcs), limit=len(consumers))


@dataclass(eq=False)
class _Link:
    """An arc, with the limits that it has gathered."""

    arc: Arc
    limits: dict[int, tuple[int, ...]]
    shared: set[int]
    """Its variables that may govern other links too."""

    def far_end(self, vertex: int) -> tuple[int, str]:
        arc = self.arc
        return (arc.head, arc.sites[1]) if arc.tail == vertex else (arc.tail, arc.sites[0])

    def enters(self, vertex: int) -> bool:
        return self.arc.both_ways or self.arc.head == vertex

    def leaves(self, vertex: int) -> bool:
        return self.arc.both_ways or self.arc.tail == vertex


class _Merger:
    """Merges links at one vertex after another, until none is left to merge."""

    def __init__(
        self, arcs: Iterable[Arc], limit: int, kept: Collection[str], *, is_tight: bool
    ) -> None:
        self.fatal = dict[int, tuple[int, ...]]()
        """For each variable that stops a consumer: 1 for each state that does not, or else 0."""
        self._limit, self._kept, self._is_tight = limit, kept, is_tight
        self._uses = Counter(variable for arc in arcs for variable, _ in arc.limits)
        self._links, self._at = dict[_Link, None](), defaultdict[int, dict[_Link, None]](dict)
        self._steady = dict[tuple[int, int, bool], _Link]()
        for arc in arcs:
            shared = {variable for variable, _ in arc.limits if self._uses[variable] > 1}
            self._add(_Link(arc, dict(arc.limits), shared))
        fixed = {SOURCE, SINK, *(v for a in arcs if a.asset in kept for v in (a.tail, a.head))}
        waiting = list(self._at)
        while waiting:
            vertex = waiting.pop()
            if vertex not in fixed and 1 <= len(self._at[vertex]) <= 2:
                waiting += self._merge_at(vertex)

    def arcs(self) -> list[Arc]:
        return [link.arc._replace(limits=self._limits(link)) for link in self._links]

    def _limits(self, link: _Link) -> Limits:
        best = link.arc.capacity
        return tuple(
            (variable, allowed if allowed[0] == best else tuple(min(best, c) for c in allowed))
            for variable, allowed in link.limits.items()
            if allowed[-1] < best and (variable not in self.fatal or any(self.fatal[variable][1:]))
        )

    def _add(self, link: _Link) -> None:
        arc = link.arc
        if self._is_tight and arc.head == SINK:
            for variable, allowed in self._limits(link):
                own = tuple(int(capacity >= arc.capacity) for capacity in allowed)
                self.fatal[variable] = tuple(map(min, own, self.fatal.get(variable, own)))
            self._uses.subtract(link.limits.keys())
            link = _Link(arc, {}, set())
        if not link.limits and arc.asset not in self._kept:
            key = arc.tail, arc.head, arc.both_ways
            if (twin := self._steady.get(key)) in self._links and twin:
                total = min(twin.arc.capacity + arc.capacity, self._limit)
                twin.arc = twin.arc._replace(capacity=total)
                return
            self._steady[key] = link
        self._links[link] = self._at[arc.tail][link] = self._at[arc.head][link] = None

    def _remove(self, link: _Link) -> None:
        del self._links[link], self._at[link.arc.tail][link], self._at[link.arc.head][link]

    def _merge_at(self, vertex: int) -> list[int]:
        """Merge the one or two links at a vertex, and return the vertices to look at again."""
        links = list(self._at[vertex])
        first, second = links[0], links[-1]
        if not (first.enters(vertex) and second.leaves(vertex)):
            first, second = second, first
        (tail, start), (head, end) = first.far_end(vertex), second.far_end(vertex)
        if tail == head or not (first.enters(vertex) and second.leaves(vertex)):  # a dead end
            for link in links:
                self._remove(link)
                self._uses.subtract(link.limits.keys())
            return [tail, head]
        both = first.shared & second.shared
        shared = {v for v in first.shared | second.shared if self._uses[v] - (v in both) > 1}
        is_consumer = self._is_tight and head == SINK
        if len(shared) > max(len(first.shared), len(second.shared)) and not is_consumer:
            return []  # the diagram would have to remember all those variables at once
        self._remove(first)
        self._remove(second)
        self._uses.subtract(both)
        few, limits = sorted((first.limits, second.limits), key=len)
        for variable, allowed in few.items():
            limits[variable] = tuple(map(min, allowed, limits.get(variable, allowed)))
        arc = first.arc._replace(
            tail=tail,
            head=head,
            both_ways=first.arc.both_ways and second.arc.both_ways,
            capacity=min(first.arc.capacity, second.arc.capacity),
            sites=(end if tail == SOURCE else start, start if head == SINK else end),
        )
        self._add(_Link(arc, limits, shared))
        return [tail, head]
