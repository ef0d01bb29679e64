"""What a plant uses: resources, units, and the risk of Süle, Baumgartner and Abonyi."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from plantrel.analyses.design.problem import TIE, Uses
from plantrel.errors import PlantrelError, suggestion
from plantrel.model.failure.variables import Consequence, Variable
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset
from plantrel.model.structure.equipment import Equipment, contents, freed_with
from plantrel.quantities import parse_quantity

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


def model_uses(variable: Variable, sharers: Iterable[Asset]) -> list[Uses]:
    """Return what one unit of each model uses, together with the assets that share its state."""
    besides = [*(asset.design.uses for asset in sharers), {UNITS: Fraction(1)}]
    return [total([{**variable.design.uses, **model.uses}, *besides]) for model in variable.models]


def installed_uses(variable: Variable, sharers: Iterable[Asset]) -> Uses:
    """Return what all the installed units of a variable use."""
    return total(map(times, variable.installed, model_uses(variable, sharers)))


def plant_uses(plant: Plant, but: Iterable[str] = ()) -> Uses:
    """Return what the plant uses, without some variables."""
    left_out = set(but)
    counted = (v for name, v in plant.equipment.items() if name not in left_out)
    parts = [installed_uses(variable, plant.sharers(variable)) for variable in counted]
    stateless = (asset.design.uses for asset in plant.assets.values() if not asset.variable)
    return total([*parts, *stateless, plant.uses])


def copy_uses(plant: Plant, piece: Equipment) -> Uses:
    """Return what a copy takes, with all its parts.

    An asset fails by itself, so its copy needs its own of any shared variable. That of a part
    shares the original's.
    """
    assets = contents(plant, piece)
    if piece.variable:
        own = [installed_uses(piece.variable, piece.assets)]
        assets = [asset for asset in assets if asset not in piece.assets]
    else:
        own = []
    own += [installed_uses(plant.equipment[a.id], ()) for a in assets if a.variable == a.id]
    return total([*own, *(_asset_uses(plant, asset) for asset in assets)])


def left_of(plant: Plant, limits: Uses) -> Uses:
    """Return what some limits leave beyond the plant as it is."""
    used = plant_uses(plant)
    return {name: limit - used.get(name, 0) for name, limit in limits.items()}


def affordable(plant: Plant, piece: Equipment, room: Uses, most: int) -> int:
    """Return how many copies fit into some room, up to ``most``."""
    uses = copy_uses(plant, piece) if room else {}
    fitting = (int(left * (1 + TIE) / uses[name]) for name, left in room.items() if uses.get(name))
    return max(min([most, *fitting]), 0)


def freed_uses(plant: Plant, piece: Equipment) -> Uses:
    """Return what a removal frees. A variable that other assets depend on has to stay."""
    assets = (_asset_uses(plant, asset) for asset in contents(plant, piece))
    return total([*assets, *(installed_uses(each, ()) for each in freed_with(plant, piece))])


def _asset_uses(plant: Plant, asset: Asset) -> Uses:
    """Return what an asset uses besides its variable, which is once for each unit of that."""
    units = plant.equipment[asset.variable].unit_count if asset.variable else 1
    return times(units, asset.design.uses)


def consequences(plant: Plant, variable: Variable) -> list[Consequence]:
    """Return the costs of a failure: the variable's own, and those of the assets that share it."""
    designs = variable.design, *(asset.design for asset in plant.sharers(variable))
    return [design.consequence for design in designs if design.consequence]


def risk(plant: Plant, variable: Variable, counts: Sequence[int]) -> tuple[float, float]:
    """Return the risk of maintenance, (Cfm + DT CV) q, and of lost production, DT PLPD q^d.

    Of mixed models, q is the mean and q^d the product. A common cause adds its share to both.
    """
    if not (costs := consequences(plant, variable)):
        return 0.0, 0.0
    own = [sum(model[variable.worst :]) for model in variable.model_probabilities]
    worst = {f.id for f in plant.failures_of(variable.id) if f.ratios[-1] == variable.ratios[-1]}
    causes = (plant.variable(c.id) for c in plant.common_causes if worst.intersection(c.members))
    common = sum((cause.probabilities or (0,))[-1] for cause in causes)
    mean = sum(q * count for q, count in zip(own, counts, strict=True)) / sum(counts)
    all_failed = math.prod(q**count for q, count in zip(own, counts, strict=True))
    return (
        (mean + common) * sum(cost.maintenance for cost in costs),
        (all_failed + common) * sum(cost.lost_production for cost in costs),
    )


def plant_risk(plant: Plant, but: Iterable[str] = ()) -> tuple[float, float]:
    """Return both parts of the plant's risk, without some variables."""
    left_out = set(but)
    parts = [risk(plant, v, v.installed) for n, v in plant.equipment.items() if n not in left_out]
    return math.fsum(part[0] for part in parts), math.fsum(part[1] for part in parts)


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


def selection(
    plant: Plant, only: Sequence[str], names: Mapping[str, Iterable[str | None]]
) -> set[str]:
    """Return the positions that go by any id, path or type in ``only``; all, if it is empty.

    A path names all that is under it.
    """
    if not only:
        return set(names)
    aliases = {position: set(filter(None, known)) for position, known in names.items()}
    for known in aliases.values():
        known.update([a.id for name in known & plant.assets.keys() for a in plant.holders(name)])
    every = {alias for known in aliases.values() for alias in known}
    every |= {group for group, ids in plant.groups.items() if not every.isdisjoint(ids)}
    for name in only:
        if name not in every:
            raise PlantrelError(
                f"{name} is no id or type that can be changed; {suggestion(name, sorted(every))}"
            )
    wanted = {*only, *(one for name in only for one in plant.groups.get(name, ()))}
    return {position for position, known in aliases.items() if not wanted.isdisjoint(known)}
