"""Make the core's items, with the crews and the stores that their repairs wait for."""

import math
from collections import defaultdict

from plantrel.model.failure.chains import Chain
from plantrel.model.failure.durations import AT_ONCE, NEVER, Exponential
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.operation.outages import renewals
from plantrel.simulation.core.crews import Crew, WorkingHours
from plantrel.simulation.core.history import History
from plantrel.simulation.core.items import ChainItem, DrawnItem, Item, TwoStateItem
from plantrel.simulation.core.resources import Store
from plantrel.simulation.core.tree import StateLeaf
from plantrel.simulation.ranks import Rank
from plantrel.simulation.roster import ItemData, Roster
from plantrel.simulation.streams import CHANCE, Streams
from plantrel.simulation.wiring import Wiring
from plantrel.simulation.workload import changes_per_time


class Staffing:
    """Adds them to a history, in the order of the roster."""

    def __init__(self, roster: Roster, history: History, wiring: Wiring, streams: Streams) -> None:
        plant, self._streams, self._agenda = roster.plant, streams, history.agenda
        self._renewals = renewals(roster.original)
        self._crews = {}
        for number, (name, stated) in enumerate(plant.crews.items()):
            calls = sum(self._lives(i) for i in roster.items if i.failure.upkeep.crew == name)
            self._crews[name] = crew = Crew(self._agenda, Rank.CREW.of(number), name, stated.size)
            crew.mobilise_times = streams.add(f"mobilise {name}", stated.mobilise, calls)
            if shift := stated.shift:
                crew.hours = WorkingHours(shift.start, shift.duration, shift.day)
        self._stores = {}
        for number, (name, part) in enumerate(plant.spare_parts.items()):
            orders = sum(self._lives(i) for i in roster.items if i.failure.upkeep.part == name)
            lead_times = streams.add(f"part {name}", part.lead_time, orders)
            rank = Rank.DELIVERY.of(number)
            self._stores[name] = Store(self._agenda, rank, name, part.stock, lead_times)
        history.crews, history.stores = [*self._crews.values()], [*self._stores.values()]

        self.items_of = defaultdict[str, list[Item]](list)
        """The items of each failure, by its id."""
        units = defaultdict[int, dict[int, list[Item]]](dict)
        for number, data in enumerate(roster.items):
            variable = plant.variable(plant.variable_id(data.failure))
            index = plant.index[variable.id]
            item = self._item(data, Rank.ITEM.of(number), wiring.leaves[index])
            item.priority = data.failure.upkeep.priority
            item.stride = variable.state_after(data.failure) if variable.modes else 1
            units[index].setdefault(data.unit, []).append(item)
            self.items_of[data.failure.id].append(item)
            history.items.append(item)
        for by_unit in units.values():
            items = [item for unit in by_unit.values() for item in unit]
            for item in items if len(items) > 1 else ():
                item.units = [*by_unit.values()]

    def _item(self, data: ItemData, rank: int, leaf: StateLeaf) -> Item:
        if isinstance(data.law, Chain):
            return self._chain(ChainItem(self._agenda, rank, data.name, leaf), data, data.law)
        if isinstance(data.law, TwoState):
            item = TwoStateItem(self._agenda, rank, data.name, leaf)
            return self._two_states(item, data, data.law)
        drawn = DrawnItem(self._agenda, rank, data.name, leaf)
        drawn.chances, drawn.luck = [*data.chances], self._streams.add(data.name, CHANCE, 0)
        return drawn

    def _chain(self, item: ChainItem, data: ItemData, law: Chain) -> Item:
        leaving: list[list[tuple[int, float]]] = [[] for _ in law.ratios]
        for tail, head, rate in law.transitions:
            if rate:
                leaving[tail].append((head, rate))
        paces = [sum(rate for _, rate in each) for each in leaving]
        item.first, item.ratios = law.start, [*map(float, law.ratios)]
        item.mean_stays = [1 / pace if pace else math.inf for pace in paces]
        item.heads = [[head for head, _ in each] for each in leaving]
        item.shares = [
            [r / pace for _, r in each] for each, pace in zip(leaving, paces, strict=True)
        ]
        jumps = 2 * self._lives(data)
        item.stays = self._streams.add(f"stay {data.name}", Exponential(1.0), jumps)
        item.luck = self._streams.add(f"jump {data.name}", CHANCE, jumps)
        return item

    def _two_states(self, item: TwoStateItem, data: ItemData, law: TwoState) -> Item:
        add, name, count = self._streams.add, data.name, self._lives(data)
        # A share of what is repaired and wears is a share of its lives; else, of its hazard rate.
        by_lives = law.repairable and not law.is_ageless
        life = law.lifetime if law.share else NEVER
        item.share = law.share if by_lives else 1.0
        item.lives = add(f"life {name}", life, count, 1.0 if by_lives else law.share)
        if data.failure.unit_law is None:  # it has a stated probability, from the start
            item.failed_at_first = data.chances[-1]
        if item.share < 1 or item.failed_at_first:
            item.luck = add(f"strike {name}", CHANCE, count)
        if isinstance(law, ProofTested):
            item.tests = [(each.first, each.every) for each in law.tests]
        if law.downtime:
            item.repairs = add(f"repair {name}", law.downtime.repair, count)
            if law.downtime.delay != AT_ONCE:
                item.delays = add(f"delay {name}", law.downtime.delay, count)
            upkeep = data.failure.upkeep
            item.crew, item.store = (
                self._crews.get(upkeep.crew or ""),
                self._stores.get(upkeep.part or ""),
            )
        return item

    def _lives(self, data: ItemData) -> float:
        """Return about how many lives an item begins in a history, beyond its first."""
        end = self._agenda.end
        renewed = sum(each.count(0, end) for each in self._renewals.get(data.failure.id, ()))
        return end * changes_per_time(data.law) / 2 + renewed
