"""One state of a material balance: how it runs at its best, and what holds it back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from plantrel.model.plant import Plant
from plantrel.model.structure.activities import FLOW, capacities_in, whole_balance
from plantrel.model.structure.assets import Balance
from plantrel.solver.balance import program_of

_TINY = Fraction(1, 10**60)  # beside anything that a file can hold


@dataclass(frozen=True)
class UnitRate:
    """The rate of one unit, against its capacity in this state."""

    id: str
    rate: float
    capacity: float
    utilisation: float | None


@dataclass(frozen=True)
class Delivery:
    """What is delivered of one product."""

    id: str
    delivered: float
    demand: float


@dataclass(frozen=True)
class MaterialFlow:
    """What is supplied or made of a material is used, delivered or surplus."""

    id: str
    supplied: float
    made: float
    used: float
    delivered: float
    surplus: float


@dataclass(frozen=True)
class Limit:
    """The capacity of some units, a supply or an outlet that holds the plant back."""

    kind: Literal["capacity", "supply", "surplus"]
    ids: tuple[str, ...]
    """The units, which have one recipe, or the material."""
    materials: tuple[str, ...]
    """What the units make, or that material."""
    amount: float
    gain: float
    """The flow gained for each unit more of it. It is 0 where another limit is as tight."""

    @property
    def is_closed_outlet(self) -> bool:
        return self.kind == "surplus" and not self.amount


class BalanceState:
    """A balance with every variable in its best state, but for what is held failed."""

    def __init__(self, plant: Plant) -> None:
        assert isinstance(plant.system, Balance)
        self._balance, self._activities = plant.system, whole_balance(plant)
        self._capacities = capacities_in(plant)
        self._bounds = [activity.bound(self._capacities)[0] for activity in self._activities]
        self._program = program_of(self._activities)
        self._best = self._program.solve(self._bounds)
        self.flow = self._best.value

    def limits(self) -> tuple[Limit, ...]:
        """Return what keeps the plant from meeting all its demands, the greatest gain first."""
        return tuple(sorted(self._limits.values(), key=lambda limit: -limit.gain))

    def main_limits(self) -> list[Limit]:
        """Return the limits, less any closed outlet that would not make up half the shortfall."""
        halfway = (self.flow + self._balance.full_value) / 2
        main = [
            limit
            for index, limit in self._limits.items()
            if not limit.is_closed_outlet or self._flow_with(index, more=1 / _TINY) >= halfway
        ]
        return main or list(self._limits.values())

    def operation(self) -> tuple[tuple[UnitRate, ...], tuple[MaterialFlow, ...]]:
        """Return a way to deliver the flow that dumps little, and runs nothing for no reason."""
        worth = {FLOW: Fraction(1)}
        for index, activity in enumerate(self._activities):
            if activity.most and activity.kind in ("surplus", "capacity"):
                cost = _TINY if activity.kind == "surplus" else _TINY**2
                worth[index] = -cost / activity.most
        thrifty = program_of(self._activities, worth).solve(self._bounds).rates
        rates = thrifty if thrifty[FLOW] == self.flow else self._best.rates
        by_id = {unit.id: unit for unit in self._unit_rates(rates)}
        return tuple(by_id[unit.id] for unit in self._balance.units), self._materials(rates)

    @cached_property
    def _limits(self) -> dict[int, Limit]:
        if self.flow == self._balance.full_value:
            return {}
        # Where limits tie, any of them would do as a proof. Easing two kinds a shade leaves out a
        # unit that just meets its demand, and an outlet that it would not help to open.
        shades = {"demand": -(_TINY**2), "surplus": _TINY}
        pairs = zip(self._activities, self._bounds, strict=True)
        eased = [max(bound + shades.get(a.kind, 0), Fraction(0)) for a, bound in pairs]
        binding = sorted(self._program.solve(eased, ask_highs=False).gains)
        return {index: limit for index in binding if (limit := self._limit(index))}

    def _limit(self, index: int) -> Limit | None:
        activity = self._activities[index]
        if activity.kind in ("flow", "demand"):
            return None
        gain = (self._flow_with(index, more=_TINY) - self.flow) / _TINY
        units = activity.units
        ids = tuple(unit.id for unit in units) or (activity.subject,)
        materials = units[0].outputs if units else ids
        return Limit(activity.kind, ids, materials, float(self._bounds[index]), float(gain))

    def _flow_with(self, index: int, more: Fraction) -> Fraction:
        bounds = [bound + more * (j == index) for j, bound in enumerate(self._bounds)]
        return self._program.solve(bounds, ask_highs=False).value

    def _unit_rates(self, rates: Sequence[Fraction]) -> Iterator[UnitRate]:
        """Load the units of a pool evenly."""
        for activity, rate, bound in zip(self._activities, rates, self._bounds, strict=True):
            for unit in activity.units:
                capacity = self._capacities[unit.id]
                share = rate / bound if capacity else None
                own = float(capacity * (share or 0))
                yield UnitRate(
                    unit.id, own, float(capacity), None if share is None else float(share)
                )

    def _materials(self, rates: Sequence[Fraction]) -> tuple[MaterialFlow, ...]:
        totals: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
        for activity, rate in zip(self._activities, rates, strict=True):
            for name, amount in activity.amounts.items():
                by_units = "made" if amount > 0 else "used"
                totals[name, by_units if activity.pools else activity.kind] += abs(amount) * rate
        columns = "supply", "made", "used", "demand", "surplus"
        named = dict.fromkeys(m for u in self._balance.units for m in (*u.inputs, *u.outputs))
        return tuple(
            MaterialFlow(name, *(float(totals[name, column]) for column in columns))
            for name in named | dict.fromkeys(self._balance.products)
        )
