"""Choose the order in which arcs are compiled, which decides the size of the diagram.

The diagram grows exponentially with the width of the frontier (see ``frontier.py``), so a good
order finishes one part of the plant before it starts the next. This is a heuristic. It orders the
*sites*, the plant's physical nodes, and takes each arc once both its sites have appeared.

The plant is split into pieces wherever a single site joins what is done to what is left. Each piece
tries several traversals, and takes the one with the least estimated work. If that is still large,
it searches for a better one. Ids break ties, so the order of the file does not matter.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter

from plantrel.diagram.traversals import TRAVERSALS, Graph, along_depth_first_tree, breadth_first
from plantrel.model.structure.network import SINK, SOURCE, Arc

_LARGEST_GROUP = 8  # a variable on more arcs than this is not worth keeping together
_WORTH_A_SEARCH = 1 << 25  # the cost of some thirty arcs at a frontier of ten
_SPARSE = 3.4  # neighbours on average; a regular grid has more, and no better order to find
_SEARCH_WORK, _LEAST_BEAM, _WIDEST_BEAM = 30_000, 10, 40  # the first is sites times walks
_VERTEX_BITS = 2  # a frontier vertex doubles each table, and about doubles the number of nodes


def order_arcs(arcs: Sequence[Arc], ids: Sequence[str]) -> list[Arc]:
    """Return the arcs in an order that keeps the frontier narrow.

    Where variables govern arcs that lie apart, a second plan treats those arcs as neighbours, and
    the cheaper plan wins.
    """
    sharing = Counter(variable for arc in arcs for variable, _ in arc.limits)

    def rank(arc: Arc) -> tuple[object, ...]:
        """Break ties between arcs, keeping those of a widely shared variable together."""
        governors = sorted((-sharing[index], ids[index]) for index, _ in arc.limits)
        return governors, arc.asset, arc.stage, arc.sites

    planner = _Planner(sorted(arcs, key=rank))
    pipes = {frozenset(arc.sites) for arc in arcs}
    graphs = [pipes]
    if ties := _ties(planner.arcs, sharing) - pipes:
        graphs.append(pipes | ties)
    orders = [planner.plan(_graph(links)) for links in graphs]
    best = orders[0] if len(orders) == 1 else min(orders, key=lambda o: planner.cost(o, {}))
    return [planner.arcs[index] for index in best]


def _ties(arcs: Sequence[Arc], sharing: Counter[int]) -> set[frozenset[str]]:
    """Return links between the places where one variable acts."""
    places = defaultdict(list)
    for arc in arcs:
        for variable, _ in arc.limits:
            if 1 < sharing[variable] <= _LARGEST_GROUP:
                places[variable].append(arc.sites)
    pairs = (pair for sites in places.values() for pair in pairwise(sites))
    return {frozenset((a[0], b[0])) for a, b in pairs if set(a).isdisjoint(b)}


def _graph(links: set[frozenset[str]]) -> Graph:
    neighbours: dict[str, set[str]] = defaultdict(set)
    for link in links:
        for site in link:
            neighbours[site] |= link - {site}
    return {site: sorted(neighbours[site]) for site in sorted(neighbours)}


class _Planner:
    """Orders arcs, which it knows by their index."""

    def __init__(self, arcs: Sequence[Arc]) -> None:
        self.arcs = arcs
        self._at: dict[str, list[int]] = defaultdict(list)
        for index, arc in enumerate(arcs):
            for site in set(arc.sites):
                self._at[site].append(index)
        # The compiler must hold each vertex and each variable from its first arc to its last. For
        # each arc, list those that it uses (variables as negative numbers), with their cost in
        # bits: holding one multiplies the work by about 2**bits.
        self._holds = [
            [
                (vertex, _VERTEX_BITS)
                for vertex in (arc.tail, arc.head)
                if vertex not in (SOURCE, SINK)
            ]
            + [(-1 - variable, (len(states) - 1).bit_length()) for variable, states in arc.limits]
            for arc in arcs
        ]
        self._uses = Counter(held for holds in self._holds for held, _ in holds)

    def plan(self, graph: Graph) -> list[int]:
        """Return the best order of arcs found by walking ``graph``."""
        inlets = sorted(arc.sites[0] for arc in self.arcs if arc.tail == SOURCE)
        order: list[int] = []
        placed: dict[str, int] = {}
        done: dict[int, int] = Counter()
        for root in [*inlets, *graph]:
            if root in placed:
                continue
            for entry, piece in _pieces(graph, root):
                arcs, walk = self._best(graph, entry, piece, placed, done)
                order += arcs
                placed.update((site, place) for place, site in enumerate(walk, len(placed)))
                for index in arcs:
                    for held, _ in self._holds[index]:
                        done[held] += 1
        return order

    def _best(
        self,
        graph: Graph,
        entry: str | None,
        piece: list[str],
        placed: dict[str, int],
        done: dict[int, int],
    ) -> tuple[list[int], list[str]]:
        """Return the arcs and the sites of a piece, in the cheapest order that is found."""
        if len(piece) <= 2:
            return self._arcs_along(piece, placed), piece

        def priced(walk: Sequence[str]) -> tuple[int, list[int], list[str]]:
            sites = [site for site in walk if site != entry]
            arcs = self._arcs_along(sites, placed)
            return self.cost(arcs, done), arcs, sites

        local = _within(graph, entry, piece)
        best = min(map(priced, _walks(local, entry or piece[0])), key=itemgetter(0))
        is_sparse = sum(map(len, local.values())) <= _SPARSE * len(local)
        if best[0] > _WORTH_A_SEARCH and is_sparse and len(local) <= _SEARCH_WORK // _LEAST_BEAM:
            from plantrel.diagram.beam_search import by_beam_search

            searched = by_beam_search(local, min(_SEARCH_WORK // len(local), _WIDEST_BEAM))
            best = min(best, priced(searched), priced(searched[::-1]), key=itemgetter(0))
        return best[1:]

    def _arcs_along(self, walk: Sequence[str], placed: dict[str, int]) -> list[int]:
        """Return the arcs that a walk completes. ``placed`` ranks the sites that came before it.

        Of the arcs that one site completes, those to the earliest sites come first.
        """
        places: dict[str, int] = {}
        order = []
        for place, site in enumerate(walk, len(placed)):
            places[site] = place
            ready = []
            for index in self._at[site]:
                first, second = self.arcs[index].sites
                other = first if second == site else second
                earlier = places.get(other, placed.get(other))
                if earlier is not None:
                    ready.append((earlier, index))
            order += [index for _, index in sorted(ready)]
        return order

    def cost(self, order: Sequence[int], done: dict[int, int]) -> int:
        """Estimate the work of compiling these arcs: the sum over them of 2**(bits held).

        ``done`` counts, for each vertex and variable, its arcs that were compiled earlier.
        """
        earlier = {held: bits for i in order for held, bits in self._holds[i] if held in done}
        left = {held: self._uses[held] - done[held] for held in earlier}
        width, total = sum(earlier.values()), 0
        for index in order:
            for held, bits in self._holds[index]:
                if held not in left:
                    left[held] = self._uses[held]
                    width += bits
                left[held] -= 1
                if not left[held]:
                    width -= bits
            total += 1 << width
        return total


def _pieces(graph: Graph, root: str) -> Iterator[tuple[str | None, list[str]]]:
    """Split a connected graph into pieces. Yield each with its entry, the site that leads to it.

    A piece ends whenever at most one visited site still has a neighbour to visit.
    """
    unvisited: dict[str, int] = {}  # for each visited site, its neighbours still to visit
    half_done: set[str] = set()  # the visited sites that have any
    entry, piece = None, []
    for site in along_depth_first_tree(graph, root):
        piece.append(site)
        unvisited[site] = len(graph[site])
        for other in graph[site]:
            if other in unvisited:
                unvisited[site] -= 1
                unvisited[other] -= 1
                if not unvisited[other]:
                    half_done.discard(other)
        if unvisited[site]:
            half_done.add(site)
        if len(half_done) <= 1:
            yield entry, piece
            entry, piece = next(iter(half_done), None), []


def _within(graph: Graph, entry: str | None, piece: list[str]) -> Graph:
    """Return the graph of a piece and its entry."""
    inside = {*piece, entry}
    local = {site: [other for other in graph[site] if other in inside] for site in piece}
    if entry is not None:
        local[entry] = [site for site in piece if entry in local[site]]
    return local


def _walks(graph: Graph, root: str) -> list[tuple[str, ...]]:
    """Return the distinct orders of the quick traversals."""
    # A sweep from the far end wins where the entry lies in the middle of a mesh.
    far_end = breadth_first(graph, root)[-1]
    walks = [*(walk(graph, root) for walk in TRAVERSALS), breadth_first(graph, far_end)]
    return list(dict.fromkeys(map(tuple, walks)))
