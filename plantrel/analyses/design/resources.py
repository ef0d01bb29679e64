"""What a plant uses: resources, units, and the risk of Süle, Baumgartner and Abonyi."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from plantrel.analyses.design.problem import Uses
from plantrel.errors import PlantrelError, suggestion
from plantrel.model.plant import Plant
from plantrel.model.variables import Variable
from plantrel.schema.entries import VariableSpec
from plantrel.schema.scalars import parse_quantity

UNITS, RISK, SPARES = "units", "risk", "spares"


def total(parts: Iterable[Uses]) -> dict[str, Fraction | float]:
    """Add up uses."""
    sums: dict[str, Fraction | float] = {}
    for uses in parts:
        for name, amount in uses.items():
            sums[name] = sums.get(name, 0) + amount
    return sums


def times(count: int, uses: Uses) -> Uses:
    """Multiply uses."""
    return {name: count * amount for name, amount in uses.items()}


def entries_of(plant: Plant, variable: Variable) -> list[VariableSpec]:
    """Return a variable's own entry, and those of the assets that share its state."""
    others = (asset.spec for asset in plant.sharers(variable) if asset.path != variable.path)
    return [variable.spec, *others]


def equipment(plant: Plant) -> list[Variable]:
    """Return the variables that stand for units, which common causes do not."""
    return [variable for variable in plant.variables if variable.id not in plant.spec.common_causes]


def installed(variable: Variable) -> tuple[int, ...]:
    """Return how many units of each model there are."""
    counts = variable.spec.installed or (1,)
    return counts + (0,) * (len(variable.spec.choices or ()) - len(counts))


def model_uses(plant: Plant, variable: Variable) -> list[Uses]:
    """Return what one unit of each model uses."""
    own, *others = (entry.uses or {} for entry in entries_of(plant, variable))
    models = [choice.uses for choice in variable.spec.choices or ()] or [{}]
    return [total([own | model, *others, {UNITS: Fraction(1)}]) for model in models]


def installed_uses(plant: Plant, variable: Variable) -> Uses:
    """Return what a variable's installed units use."""
    return total(map(times, installed(variable), model_uses(plant, variable)))


def plant_uses(plant: Plant, but: Iterable[str] = ()) -> Uses:
    """Return what the plant uses, without some variables."""
    left_out = set(but)
    parts = [installed_uses(plant, v) for v in equipment(plant) if v.id not in left_out]
    return total([*parts, *(a.spec.uses or {} for a in plant.assets.values() if not a.variable)])


def risk(plant: Plant, variable: Variable, counts: Sequence[int]) -> tuple[float, float]:
    """Return the risk of maintenance, (Cfm + DT CV) q, and of lost production, DT PLPD q^d.

    Of mixed models, q is the mean and q^d the product. A common cause adds its share to both.
    """
    costs = [entry.consequence for entry in entries_of(plant, variable) if entry.consequence]
    if not costs:
        return 0.0, 0.0
    own = [sum(model[variable.worst :]) for model in variable.models()]
    groups = plant.spec.common_causes.items()
    causes = (
        plant.variables[plant.index[n]] for n, group in groups if variable.id in group.members
    )
    common = sum((cause.probabilities or (0,))[-1] for cause in causes)
    mean = sum(q * count for q, count in zip(own, counts, strict=False)) / sum(counts)
    all_failed = math.prod(q**count for q, count in zip(own, counts, strict=False))
    return (
        (mean + common) * sum(c.fixed_cost + c.downtime * c.cost_per_time for c in costs),
        (all_failed + common) * sum(c.downtime * c.loss_per_time for c in costs),
    )


def read_limits(limits: Mapping[str, float | str], known: Iterable[str]) -> dict[str, Fraction]:
    """Check the names and values of limits."""
    names, read = sorted(set(known)), {}
    for name, value in limits.items():
        if name not in names:
            raise PlantrelError(f"nothing in the plant uses {name}; {suggestion(name, names)}")
        try:
            read[name] = parse_quantity(str(value))
        except ValueError as error:
            raise PlantrelError(f"limit {name}: {error}") from error
    return read


def selection(only: Sequence[str], names: Mapping[str, Iterable[str | None]]) -> set[str]:
    """Return the positions that go by any of the ids or types in ``only``; all, if it is empty."""
    aliases = {position: set(filter(None, known)) for position, known in names.items()}
    every = sorted({alias for known in aliases.values() for alias in known})
    for name in only:
        if name not in every:
            raise PlantrelError(
                f"{name} is no id or type that can be changed; {suggestion(name, every)}"
            )
    return {position for position, known in aliases.items() if not only or known.intersection(only)}
