"""Split a network into blocks in series, at its *joints*: the vertices that all flow must pass.

Every joint lies on every route from the source to the sink, so take any one route and walk along
it. From each of its vertices, explore the side branches, and note the farthest place at which they
rejoin the route. A vertex is a joint if no branch from before it rejoins beyond it. Each arc is
explored once, so the time is linear.
"""

from collections import defaultdict

from plantrel.model.structure.graphs import shortest_route
from plantrel.model.structure.network import SINK, SOURCE, Arc, Network


def series_blocks(network: Network) -> list[Network]:
    """Return networks in series: the flow of the whole is the least of theirs.

    The network must be pruned. If it has no route at all, the one block has no arcs.
    """
    if not network.arcs:
        return [network]
    onward = defaultdict(list)
    for arc in network.arcs:
        for tail, head in arc.directions():
            onward[tail].append(head)
    route = shortest_route(onward, SOURCE, SINK)
    along = {vertex: place for place, vertex in enumerate(route)}
    joints, block_of, farthest = [], {}, 0
    for place, start in enumerate(route):
        if farthest == place:
            joints.append(start)
        block_of[start], stack = len(joints) - 1, [start]
        while stack:
            for head in onward[stack.pop()]:
                if head in along:
                    farthest = max(farthest, along[head])
                elif head not in block_of:
                    block_of[head] = len(joints) - 1
                    stack.append(head)
    blocks: list[list[Arc]] = [[] for _ in joints[1:]]
    for arc in network.arcs:
        block = min(block_of[arc.tail], block_of[arc.head])
        # An arc that leads back into an earlier block can add no flow, and is left out.
        if arc.both_ways or block == block_of[arc.tail]:
            ends = {joints[block]: SOURCE, joints[block + 1]: SINK}
            tail, head = ends.get(arc.tail, arc.tail), ends.get(arc.head, arc.head)
            blocks[block].append(_forwards(arc._replace(tail=tail, head=head)))
    return [network.part(arcs) for arcs in blocks]


def _forwards(arc: Arc) -> Arc:
    """Make a two-way arc one-way where it meets the source or the sink."""
    if not arc.both_ways or min(arc.tail, arc.head) > SINK:
        return arc
    if arc.head == SOURCE or arc.tail == SINK:
        arc = arc._replace(tail=arc.head, head=arc.tail, sites=arc.sites[::-1])
    return arc._replace(both_ways=False)
