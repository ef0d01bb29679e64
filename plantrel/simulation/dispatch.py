"""How the plant is run in one case: what it delivers, and how fast each tank fills or empties.

It first delivers all that it can, and then makes each tank's net inflow as great as it can, in a
fixed order. That is one linear program, solved in fractions, in which each aim weighs far more than
the next. Its bounds are *segments*: each the least of some gauges in series. All that lies between
two tanks is one segment, so a long plant has few cases, and each is solved once.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from plantrel.diagram.budget import Budget
from plantrel.model.operation.demand_levels import at_peak, level_shapes_flow
from plantrel.model.plant import Plant
from plantrel.model.structure.activities import whole_balance
from plantrel.model.structure.assets import Asset, Balance, Edge, FlowNetwork, Station
from plantrel.model.structure.graphs import reachable
from plantrel.model.structure.joints import series_blocks
from plantrel.model.structure.network import SINK, SOURCE, Arc, Network, build_network
from plantrel.simulation import gauges
from plantrel.simulation.gauges import Gauge
from plantrel.solver.simplex import ExactProgram, by_row

_ONE, _NONE = Fraction(1), Fraction(0)
# In a network, one unit more into a tank costs another aim one unit at most. Recipes can cost more.
_WEIGHT_IN_A_NETWORK, _WEIGHT_IN_A_BALANCE = Fraction(2), Fraction(2**50)


class _Column(NamedTuple):
    amounts: Mapping[str, Fraction]
    segment: int


@dataclass
class Dispatch:
    """The program of one plant. Where it only delivers up to a cap, there is just one segment."""

    segments: list[list[Gauge]] = field(default_factory=list)
    tanks: list[str] = field(default_factory=list)
    """Their ids, in the order in which they are filled."""
    zones: dict[str, list[int]] = field(default_factory=dict)
    """For each asset, the zones in which a flow means that it runs. Zone 0 is the delivery."""
    _columns: list[_Column] = field(default_factory=list)
    _shares_of_demand: dict[int, Fraction] = field(default_factory=lambda: {0: _ONE})
    """The columns that the demand caps, each with the most that it takes of one unit of that."""
    _stores: list[_Column] = field(default_factory=list)
    """The column by which each tank gives up its contents. Filling it is the reverse."""
    _zone_rates: list[list[Mapping[int, int]]] = field(default_factory=list)
    """For each further zone, sums of columns. It has a flow if any of them is above 0."""
    _program: ExactProgram | None = None
    _is_warm: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether the plant simply delivers its one segment, up to the demand."""
        return self._program is None

    @property
    def width(self) -> int:
        """The length of a result of ``solve``."""
        return 1 + len(self.tanks) + len(self._zone_rates)

    def solve(
        self,
        capacities: Sequence[Fraction],
        demand: Fraction,
        empty: Sequence[bool],
        full: Sequence[bool],
    ) -> list[float]:
        """Return the delivery, each tank's net inflow, and the flow in each further zone."""
        assert self._program is not None
        bounds = [capacities[column.segment] for column in self._columns]
        for column, share in self._shares_of_demand.items():
            bounds[column] = min(bounds[column], share * demand)
        for store, is_empty, is_full in zip(self._stores, empty, full, strict=True):
            most = capacities[store.segment]
            bounds += [_NONE if is_full else most, _NONE if is_empty else most]
        rates = self._program.solve(bounds, ask_highs=not self._is_warm).rates
        self._is_warm = True
        nets = [rates[first] - rates[first + 1] for first in self._fillings()]
        flows = (
            max(sum(sign * rates[column] for column, sign in terms.items()) for terms in sums)
            for sums in self._zone_rates
        )
        return [*map(float, [rates[0], *nets, *flows])]

    def _segment(self, *members: Gauge) -> int:
        self.segments.append([*members])
        return len(self.segments) - 1

    def _fillings(self) -> range:
        """Return the column that fills each tank. The one after it draws from that tank."""
        return range(len(self._columns), len(self._columns) + 2 * len(self._stores), 2)

    def _pose(
        self, weight: Fraction, costs: Mapping[int, Fraction], drained: Collection[str] = ()
    ) -> None:
        columns = [column.amounts for column in self._columns]
        worth = {0: _ONE}
        for rank, (name, store) in enumerate(zip(self.tanks, self._stores, strict=True), 1):
            gain = weight**-rank * (-1 if name in drained else 1)
            worth |= {len(columns): gain, len(columns) + 1: -gain}
            columns += [{name: -amount for name, amount in store.amounts.items()}, store.amounts]
        worth |= {j: -cost * weight ** -(len(self._stores) + 1) for j, cost in costs.items()}
        self._program = ExactProgram(by_row(columns), worth, [_ONE] * len(columns))


def dispatch_of(plant: Plant, budget: Budget) -> Dispatch:
    """Return the dispatch of a plant, as simple as its tanks, ageing and demand allow."""
    by_product, plant = level_shapes_flow(plant), at_peak(plant)
    if isinstance(plant.system, FlowNetwork):
        return _of_network(plant, plant.system, plant.target, budget)
    if isinstance(plant.system, Balance) and (by_product or plant.tanks or _ages_by_flow(plant)):
        return _of_balance(plant, by_product=by_product)
    return Dispatch([gauges.of_process(plant, plant.target or _ONE, budget)])


def _ages_by_flow(plant: Plant) -> bool:
    return any(failure.upkeep.ages_only_running for failure in plant.failures)


def _of_network(plant: Plant, system: FlowNetwork, peak: Fraction, budget: Budget) -> Dispatch:
    stations = sorted((s for s in system.stations if s.storage), key=lambda s: (-s.stage, s.id))
    # No flow anywhere exceeds the delivery and all that the tanks take in.
    limit = peak + sum(station.capacity or 0 for station in stations) or _ONE
    whole = build_network(plant, limit)
    live = {a.asset for a in whole.arcs if a.asset in plant.tanks and a.capacity}
    blocks = series_blocks(whole.pruned())
    if not live <= {arc.asset for block in blocks for arc in block.arcs}:
        blocks = [whole]  # a tank that is cut off still has its contents, or room
    if not stations:
        return Dispatch([[gauges.of_block(plant, block, budget) for block in blocks]])

    dispatch, stores = Dispatch(tanks=[station.id for station in stations]), dict[str, _Column]()
    runs = groupby(blocks, lambda block: any(arc.asset in live for arc in block.arcs))
    parts = [part for has, run in runs for part in ([[b] for b in run] if has else [[*run]])]
    delivery = {f"joint {len(parts)}": -_ONE}
    dispatch._columns.append(_Column(delivery, dispatch._segment(gauges.constant(limit))))
    for place, part in enumerate(parts):
        if any(arc.asset in live for arc in part[0].arcs):
            stores |= _add_arcs(dispatch, part[0], place, live)
        else:
            segment = dispatch._segment(*(gauges.of_block(plant, b, budget) for b in part))
            dispatch._columns.append(_Column(_moves(place, SOURCE, SINK), segment))
    nothing = _Column({}, dispatch._segment(gauges.constant(_NONE)))
    dispatch._stores = [stores.get(name, nothing) for name in dispatch.tanks]
    if _ages_by_flow(plant):
        _add_stages(dispatch, system, stations)
    dispatch._pose(_WEIGHT_IN_A_NETWORK, {})
    return dispatch


def _moves(place: int, tail: int | str, head: int | str) -> dict[str, Fraction]:
    """Return the amounts of a column that leads from one vertex of a block to another."""
    joints: dict[int | str, str] = {SOURCE: f"joint {place}", SINK: f"joint {place + 1}"}
    start, end = (joints.get(vertex, f"{place} {vertex}") for vertex in (tail, head))
    return {name: amount for name, amount in ((start, -_ONE), (end, _ONE)) if name != "joint 0"}


def _add_arcs(
    dispatch: Dispatch, block: Network, place: int, tanks: set[str]
) -> dict[str, _Column]:
    """Add a block arc by arc, with parallel ones pooled. Return the store of each of its tanks."""
    banks, stores = defaultdict[tuple[tuple[int, int], ...], list[Arc]](list), {}
    for arc in block.arcs:
        if arc.asset in tanks:
            segment, inside = dispatch._segment(gauges.of_arcs(block, [arc])), f"in {arc.asset}"
            ends = (arc.tail, inside), (inside, arc.head)
            dispatch._columns += [_Column(_moves(place, *pair), segment) for pair in ends]
            stores[arc.asset] = _Column({f"{place} {inside}": _ONE}, segment)
        else:
            banks[arc.directions()].append(arc)
    for directions, arcs in banks.items():
        segment = dispatch._segment(gauges.of_arcs(block, arcs))
        dispatch._columns += [_Column(_moves(place, *pair), segment) for pair in directions]
    return stores


def _add_stages(dispatch: Dispatch, system: FlowNetwork, tanks: Sequence[Station]) -> None:
    """Make two zones of each stage: the stage itself, and its output on the way to the next."""
    fillings = [*zip(tanks, dispatch._fillings(), strict=True)]

    def into(stage: int) -> dict[int, int]:
        later = (first for tank, first in fillings if tank.stage >= stage)
        return {0: 1} | {column + k: 1 - 2 * k for column in later for k in (0, 1)}

    def zones(asset: Asset) -> list[int]:
        if isinstance(asset, Station):
            return [1 + 2 * asset.stage]
        carried = asset.carries if isinstance(asset, Edge) else None
        return [2 + 2 * stage for stage in carried or range(len(system.stages))]

    for stage in range(len(system.stages)):
        dispatch._zone_rates += [[into(stage), into(stage + 1)], [into(stage + 1)]]
    dispatch.zones = {asset.id: zones(asset) for asset in system.assets}


def _of_balance(plant: Plant, *, by_product: bool) -> Dispatch:
    """The units of one recipe are a zone. Last of all aims, none runs faster than it must.

    With ``by_product``, the demand caps each product, and not only their sum.
    """
    drained = _of_no_use_to_the_product(plant)
    dispatch, costs = Dispatch(tanks=sorted(plant.tanks, key=lambda n: (n in drained, n))), {}
    activities, has_zones = whole_balance(plant), _ages_by_flow(plant)
    for column, activity in enumerate(activities):
        gauge = gauges.constant(activity.most)
        if activity.pools:
            gauge = gauges.of_pool(plant, activity.pools[0][0])
        if activity.pools and has_zones:
            dispatch._zone_rates.append([{column: 1}])
            dispatch.zones |= {unit.id: [len(dispatch._zone_rates)] for unit in activity.units}
            costs[column] = Fraction(1000 + column, 1000) / (activity.most or 1)
        if by_product and activity.kind == "demand":
            dispatch._shares_of_demand[column] = activity.most / plant.target
        dispatch._columns.append(_Column(activity.amounts, dispatch._segment(gauge)))
    for name in dispatch.tanks:
        most = sum((abs(a.amounts.get(name, _NONE)) * a.most for a in activities), _NONE)
        dispatch._stores.append(_Column({name: _ONE}, dispatch._segment(gauges.constant(most))))
    dispatch._pose(_WEIGHT_IN_A_BALANCE, costs, drained)
    return dispatch


def _of_no_use_to_the_product(plant: Plant) -> set[str]:
    """Return the tanks that do not feed a product with first call. It is best served by keeping
    those empty, so that they have room for what is made together with it.
    """
    if plant.product is None:
        return set()
    assert isinstance(plant.system, Balance)
    units = plant.system.units
    feeds = reachable(
        [plant.product], lambda m: (n for u in units if m in u.outputs for n in u.inputs)
    )
    return set(plant.tanks).difference(feeds)
