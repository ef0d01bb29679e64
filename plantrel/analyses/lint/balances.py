"""Likely mistakes in a material balance."""

from collections import Counter
from collections.abc import Iterator

from plantrel.analyses.balance_state import BalanceState, Limit
from plantrel.analyses.lint.doubt import Doubt, for_a_shortfall
from plantrel.errors import listing
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, OperatingUnit
from plantrel.model.structure.folding import core_of
from plantrel.solver.flow import intact_flow

_MOST_REASONS = 4


def balance_doubts(plant: Plant, balance: Balance) -> Iterator[Doubt]:
    """Yield what is of no use, what can never run short, and why the demands are not met."""
    for unit in _pointless_units(balance):
        message = (
            f"nothing uses {listing(unit.outputs)}, so {unit.id} is of no use; check its `outputs`"
        )
        yield "unused-unit", unit.path, message
    for index, product in enumerate(map(balance.material, balance.products)):
        if product.is_raw and product.supply is None:
            message = (
                f"{product.name} is raw as well, so it can never run short; limit its `supply`"
            )
            yield "implausible", ("process", "products", index), message
    if (flow := intact_flow(plant)) < plant.target:
        limits = BalanceState(core_of(plant)).main_limits()
        narrowest = (
            plant.assets[n] for limit in limits if limit.kind == "capacity" for n in limit.ids
        )
        reasons = "; ".join(map(_reason, limits[:_MOST_REASONS]))
        if flow == balance.full_value:
            reasons = "that is all of its demands, so lower the target"
        remedies = (
            reasons or "check that a raw material feeds every loop",
            for_a_shortfall(plant, narrowest),
        )
        message = (
            f"the intact plant delivers {float(flow):.10g} of {float(plant.target):.10g}, so it "
            f"always fails; {'; '.join(filter(None, remedies))}"
        )
        yield "target-above-flow", ("process", "materials"), message


def _pointless_units(balance: Balance) -> Iterator[OperatingUnit]:
    """Yield the units whose outputs nothing wants, and that get rid of nothing either."""
    users = Counter(name for recipe in {unit.inputs for unit in balance.units} for name in recipe)
    wastes = balance.co_products
    wastes |= {name for name, count in users.items() if count == 1} - set(balance.raw)
    wanted = {*users, *balance.products}
    for unit in balance.units:
        if unit.outputs and wanted.isdisjoint(unit.outputs) and wastes.isdisjoint(unit.inputs):
            yield unit


def _reason(limit: Limit) -> str:
    materials = listing(limit.materials)
    if limit.kind == "supply":
        return f"{materials} is short, so raise its `supply`"
    if limit.kind == "surplus":
        return f"{materials} has nowhere to go, so allow it more `surplus`"
    shortage = f"too little {' or '.join(limit.materials)} is made, so " if materials else ""
    return f"{shortage}raise the `capacity` of {listing(limit.ids)}"
