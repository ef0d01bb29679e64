"""Make the core's standby groups, and give each item the clock by which it ages."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from plantrel.errors import InputError
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Variable
from plantrel.model.operation.resources import StandbyGroup
from plantrel.model.operation.standby import hands_back, start_failures
from plantrel.simulation.core import standby as core
from plantrel.simulation.core.history import History
from plantrel.simulation.core.items import TwoStateItem
from plantrel.simulation.core.tree import SeriesNode, StateLeaf, StateNode
from plantrel.simulation.dispatch.base import ONE, Dispatch, Situation, tank_marks
from plantrel.simulation.ranks import Rank
from plantrel.simulation.roster import ItemData, Roster
from plantrel.simulation.staffing import Staffing
from plantrel.simulation.streams import CHANCE, Streams
from plantrel.simulation.wiring import Wiring, watch
from plantrel.simulation.workload import changes_per_time


class Standby:
    """Adds the groups of a roster to a history."""

    def __init__(
        self, roster: Roster, history: History, wiring: Wiring, dispatch: Dispatch
    ) -> None:
        self._roster, self._history, self._wiring = roster, history, wiring
        self._connected = lru_cache(1 << 14)(dispatch.connected)
        self._group_of = {m: group for group in roster.groups.values() for m in group.members}
        self._members: dict[str, core.Member] = {}
        for name, group in roster.groups.items():
            members = [*map(self._member, group.members)]
            made = core.Rota(history.alerted_groups, members, group.running)
            made.fail_to_start = float(group.fail_to_start)
            made.hands_back = hands_back(roster.original, group)
            self._find_routes(name, made)
            history.groups.append(made)

    def equip(self, staffing: Staffing, streams: Streams) -> None:
        """Give each member its random numbers, its restarts, and the item of a failed start."""
        plant = self._roster.original
        for name, member in self._members.items():
            group, held = self._group_of[name], {asset.id for asset in plant.within(name)}
            member.restarters = [each for each in self._history.restarters if each.name in held]
            failures = (f for each in group.members for f in plant.failures_within(each))
            starts = self._history.agenda.end * sum(changes_per_time(f.unit_law) for f in failures)
            starts /= 2 * len(group.members)
            member.switch_times = streams.add(f"switch {name}", group.switch_time, starts)
            if group.fail_to_start:
                member.luck = streams.add(f"start {name}", CHANCE, starts)
                able = start_failures(plant, group, name)
                stopping = [failure for failure in able if self._stops(failure, name)] or able
                items = (item for f in stopping[:1] for item in staffing.items_of.get(f.id, ()))
                member.start_item = next((i for i in items if isinstance(i, TwoStateItem)), None)

    def set_clocks(self) -> None:
        """An item in a member ages at its group's `dormancy` while that stands by."""
        for data, item in zip(self._roster.items, self._history.items, strict=True):
            upkeep, members = data.failure.upkeep, [*self._holders(data)]
            always = upkeep.ages_while_idle or isinstance(data.law, ProofTested)
            if upkeep.ages_only_running and self._roster.original.dependants(data.failure.id):
                item.clock = self._wiring.running_hours(item.leaf)
            elif members and not always:
                item.clock = self._members[members[0]].warm
            else:
                continue
            paces = {name: 1.0 if always else self._group_of[name].dormancy for name in members}
            item.dormancies = [(self._members[n].cold, pace) for n, pace in paces.items() if pace]

    def key_as_started(self) -> int:
        """Return the key of the plant with the first members running, having seen that each of the
        others could take over.
        """
        started = self._roster.original.as_started().failed
        idle = [self._switch("idle", name) for name in self._members if name in started]
        for leaf in idle:
            leaf.change(1)
        key = self._history.flows.key
        seen = [group.connections() if group.connections else [] for group in self._history.groups]
        for leaf in idle:
            leaf.change(0)
        for name, group, as_started in zip(
            self._roster.groups, self._history.groups, seen, strict=True
        ):
            if group.connections and group.connections() != as_started:
                raise self._out_of_step(name)
        return key

    def _member(self, name: str) -> core.Member:
        if name not in self._members:
            around = [asset.id for asset in self._roster.plant.holders(name)][1:]
            outer = next(
                (self._member(each).warm for each in around if each in self._group_of), None
            )
            rank = Rank.STANDBY_START.of([*self._group_of].index(name))
            switches = self._switch("idle", name), self._switch("starting", name)
            self._members[name] = made = core.Member(
                self._history.agenda, rank, name, *switches, outer
            )
            self._history.clocks += [made.warm, made.cold]
        return self._members[name]

    def _holders(self, data: ItemData) -> Iterator[str]:
        """Yield the members that an item is a part of, from the inside out."""
        plant = self._roster.original
        if self._members and len(owners := plant.sharers(data.failure)) == 1:
            yield from (
                asset.id for asset in plant.holders(owners[0].id) if asset.id in self._members
            )

    def _switch(self, purpose: str, member: str) -> StateLeaf:
        return self._wiring.leaves[self._roster.switch(purpose, member)]

    def _stops(self, failure: Variable, member: str) -> bool:
        plant = self._roster.plant
        leaf = self._wiring.leaves[plant.index[plant.variable_id(failure)]]
        return not {*self._switch("idle", member).parents()}.isdisjoint(leaf.parents())

    def _find_routes(self, name: str, group: core.Rota) -> None:
        """A member's own route ends where those of all the members have met."""
        ways = {member: self._way_up(self._switch("idle", member.name)) for member in group.members}
        live = [way for way in ways.values() if way]
        shared = set.intersection(*map(set, live)) if live else set()
        switches = [self._switch(p, m.name) for m in group.members for p in ("idle", "starting")]
        for member, way in ways.items():
            own = way[:1] + [node for node in way[1:] if node not in shared]
            for place, series in enumerate(own):
                if isinstance(series, SeriesNode):
                    inside = [s for s in switches if series in s.parents()]
                    member.route.append((series, [*inside, *own[:place][-1:]]))
            member.is_in_service = bool(way) and all(node.has_capacity() for node in own)
            watch(group, own)
            self._check_alone(name, own)
        if len(live) > 1 and not shared:
            group.connections = self._connections(
                [way[-1] if way else None for way in ways.values()]
            )
            watch(group, [*self._wiring.roots, *(tank.limits for tank in self._history.tanks)])

    def _way_up(self, leaf: StateLeaf) -> list[StateNode]:
        way = leaf.parents()[:1]
        while way and (parent := self._wiring.only_block_above(way[-1])):
            way.append(parent)
        return way

    def _connections(self, ends: Sequence[StateNode | None]) -> Callable[[], list[bool]]:
        roots = self._wiring.roots
        places = [roots.index(end) if end in roots else None for end in ends]

        def connections() -> list[bool]:
            states = (0 if place in places else root.state for place, root in enumerate(roots))
            empty, full = tank_marks([tank.limits.state for tank in self._history.tanks])
            connected = self._connected(Situation(tuple(states), ONE, empty, full))
            is_shared_stop = all(place not in connected for place in places)
            return [is_shared_stop or place is None or place in connected for place in places]

        return connections

    def _check_alone(self, name: str, route: Sequence[StateNode]) -> None:
        """Refuse a route on which a member of another group may stand by."""
        own = self._roster.groups[name]
        for member, group in self._group_of.items():
            can_idle = group is not own and group.running < len(group.members)
            stopped = self._switch("idle", member).parents() if can_idle else ()
            if own.running < len(own.members) and any(node in route for node in stopped):
                raise self._out_of_step(name)

    def _out_of_step(self, name: str) -> InputError:
        group: StandbyGroup = self._roster.groups[name]
        message = (
            f"a member of {name} is in series with one of another standby group, and the two "
            "would switch out of step; make each line an assembly, and let those stand by"
        )
        return self._roster.plant.source.error(group.path, "conflict", message)
