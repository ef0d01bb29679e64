"""From an Open-PSA common-cause group to the factors of a plant file."""

from plantrel.files.open_psa.definitions import Definition, contents
from plantrel.files.open_psa.events import Keys
from plantrel.files.open_psa.expressions import Amount, Expressions

_MODELS = {"beta-factor": ("beta", 2), "MGL": ("mgl", 2), "alpha-factor": ("alpha", 1)}


def factors_of(expressions: Expressions, group: Definition, size: int) -> Keys:
    """Return the factors by their keys. A level that is left out has a factor of 0."""
    if (model := group.element["model"]) not in _MODELS:
        message = f"the {model} model of {group.name} is unknown here; use {', '.join(_MODELS)}"
        raise group.element.error("unsupported", message)
    key, lowest = _MODELS[model]
    parts = [each for part in group.element.children for each in (part, *part.children)]
    factors, level = dict[int, Amount](), lowest - 1
    for factor in (each for each in parts if each.tag == "factor"):
        stated = factor.attributes.get("level", str(level + 1)).strip()
        level = int(stated) if stated.isdecimal() else 0
        if not lowest <= level <= size or level in factors or len(contents(factor)) != 1:
            message = f"give {group.name} one value for each level from {lowest} to {size}"
            raise factor.error("out-of-range", message)
        factors[level] = expressions.amount(contents(factor)[0], group)
    if not factors or (key == "beta" and len(factors) > 1):
        message = f"the factors of {group.name} do not fit its model; correct them"
        raise group.element.error("conflict", message)
    if key == "beta":
        return {(key,): factors[level]}
    levels = enumerate(range(lowest, size + 1))
    return {(key, str(place)): factors.get(each, Amount(0.0)) for place, each in levels}
