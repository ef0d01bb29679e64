"""What every kind of core answers, and the linear program that runs those with tanks.

The plant first delivers all that it can, and then makes each tank's net inflow as great as it can,
in a fixed order. That is one program, solved in fractions, in which each aim weighs far more than
the next.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from plantrel.model.structure.capacity_tree import Node
from plantrel.simulation.core.tanks import EMPTY, FULL
from plantrel.solver.simplex import ExactProgram, by_row

Column: TypeAlias = Mapping[str, Fraction]
"""What one unit of an activity makes of each material. What it takes is negative."""

NONE, ONE = Fraction(0), Fraction(1)
REMEMBERED = 1 << 16
"""How many answers each cache of a dispatch keeps."""


class Situation(NamedTuple):
    """All that decides the flows."""

    states: tuple[int, ...]
    """Those of the roots."""
    demand: Fraction
    empty: tuple[bool, ...]
    full: tuple[bool, ...]

    def with_contents(self, tanks: Sequence[str]) -> list[str]:
        return [name for name, is_empty in zip(tanks, self.empty, strict=True) if not is_empty]

    def with_room(self, tanks: Sequence[str]) -> list[str]:
        return [name for name, is_full in zip(tanks, self.full, strict=True) if not is_full]


class Operation(NamedTuple):
    """How the plant is run."""

    delivered: Fraction
    inflows: Sequence[Fraction]
    """The net inflow of each tank."""
    running: Collection[int]
    """The roots that a flow passes, if that was asked for."""


class Dispatch(ABC):
    """The core of one plant."""

    roots: Sequence[Node]
    tanks: Sequence[str] = ()
    """Their ids, in the order in which they are filled."""

    @abstractmethod
    def operate(self, situation: Situation) -> Operation: ...

    @abstractmethod
    def connected(self, situation: Situation) -> Collection[int]:
        """Return the roots that a flow could pass, if there were a demand for it."""


class TankProgram:
    """Some activities, the first of which is the delivery, and the tanks between them."""

    def __init__(
        self,
        activities: Sequence[Column],
        stores: Sequence[Column],
        weight: Fraction,
        costs: Mapping[int, Fraction] | None = None,
        drained: Collection[int] = (),
    ) -> None:
        """``stores`` holds what drawing on each tank gives. ``weight`` is that of an aim over the
        next, and the ``costs`` of some activities are the last aim of all.
        """
        columns, worth = list(activities), {0: ONE}
        for rank, store in enumerate(stores):
            gain = weight ** -(rank + 1) * (-1 if rank in drained else 1)
            worth |= {len(columns): gain, len(columns) + 1: -gain}
            columns += [{name: -amount for name, amount in store.items()}, store]
        worth |= {j: -cost * weight ** -(len(stores) + 1) for j, cost in (costs or {}).items()}
        self._program = ExactProgram(by_row(columns), worth, [ONE] * len(columns))
        self._count, self._is_warm = len(activities), False

    def solve(
        self, bounds: Sequence[Fraction], tanks: Sequence[tuple[Fraction, Fraction]]
    ) -> tuple[Sequence[Fraction], list[Fraction]]:
        """Return the activities' rates and the net inflows, given how fast each tank may fill and
        may be drawn on.
        """
        limits = [*bounds, *(limit for pair in tanks for limit in pair)]
        rates = self._program.solve(limits, ask_highs=not self._is_warm).rates
        self._is_warm = True
        firsts = range(self._count, len(rates), 2)
        return rates[: self._count], [rates[first] - rates[first + 1] for first in firsts]


def tank_marks(states: Sequence[int]) -> tuple[tuple[bool, ...], tuple[bool, ...]]:
    """Return which tanks are empty and which are full, given the states of their leaves."""
    return tuple(bool(s & EMPTY) for s in states), tuple(bool(s & FULL) for s in states)


def tank_limits(situation: Situation, most: Sequence[Fraction]) -> list[tuple[Fraction, Fraction]]:
    """Return how fast each tank may fill and may be drawn on."""
    each = zip(most, situation.full, situation.empty, strict=True)
    return [(NONE if full else rate, NONE if empty else rate) for rate, full, empty in each]
