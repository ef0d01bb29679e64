"""The greatest flow of a material balance."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from plantrel.model.plant import Plant
from plantrel.model.structure.activities import FLOW, Block, blocks_in_series, capacities_in
from plantrel.model.structure.assets import Balance, OperatingUnit
from plantrel.solver.simplex import ExactProgram, by_row

_FLOW_ALONE = {FLOW: Fraction(1)}


def program_of(block: Block, worth: Mapping[int, Fraction] = _FLOW_ALONE) -> ExactProgram:
    """Return the program that balances every material."""
    return ExactProgram(by_row([a.amounts for a in block]), worth, [a.most for a in block])


def without_idle(block: Block) -> Block:
    """Return the activities that can run at all; none, if the flow is not among them."""
    idle = (
        set(range(len(block))) if any(a.amounts for a in block) or not block[FLOW].most else set()
    )
    while idle:
        rates = (
            program_of(block, dict.fromkeys(idle, Fraction(1))).solve([a.most for a in block]).rates
        )
        if not any(rates[index] for index in idle):
            break
        idle = {index for index in idle if not rates[index]}
    return [] if FLOW in idle else [a for index, a in enumerate(block) if index not in idle]


class BalanceFlows:
    """Solves one balance again for each state of the plant."""

    def __init__(self, plant: Plant, limit: Fraction | None = None) -> None:
        assert isinstance(plant.system, Balance)
        blocks = blocks_in_series(plant, plant.system.full_value if limit is None else limit)
        self._plant = plant
        self._programs = [(block, program_of(block)) for block in blocks]

    def flow(self, states: Mapping[int, int] | None = None) -> Fraction:
        """Return the flow with some variables, by index, in these states."""
        capacities = capacities_in(self._plant, states)
        return min(
            program.solve([activity.bound(capacities)[0] for activity in block]).value
            for block, program in self._programs
        )


def perpetual_motion(loop: Sequence[OperatingUnit]) -> tuple[list[str], list[str]]:
    """Return units that together make something from nothing, and what they make; or nothing."""
    materials = sorted({material for unit in loop for material, _ in unit.recipe})
    columns = [*(dict(unit.recipe) for unit in loop), *({m: Fraction(-1)} for m in materials)]
    gained = dict.fromkeys(range(len(loop), len(columns)), Fraction(1))
    bounds = [Fraction(1)] * len(columns)
    rates = ExactProgram(by_row(columns), gained, bounds).solve(bounds).rates
    made = [name for name, rate in zip(materials, rates[len(loop) :], strict=True) if rate]
    return [unit.id for unit, rate in zip(loop, rates, strict=False) if rate and made], made
