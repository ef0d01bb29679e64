"""The numbers of an Open-PSA model: constants, parameters and random deviates."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

from plantrel.errors import BadValueError
from plantrel.files.open_psa.definitions import Definitions, contents
from plantrel.files.xml_reader import XmlElement
from plantrel.quantities import parse_number

_IN_HOURS = {"years": 8760.0, "years-1": 1 / 8760, "fit": 1e-9}
_ARGUMENTS = {"uniform": (2,), "lognormal": (2, 3), "gamma": (2,), "beta": (2,)}
_USUAL_LEVEL = 0.95


@dataclass(frozen=True)
class Amount:
    """A number, which for a deviate is its mean."""

    value: float
    parameter: str | None = None
    deviate: XmlElement | None = None
    """All the amounts of one deviate share each draw."""
    spread: dict[str, Any] | None = None
    is_mission_time: bool = False

    @property
    def distribution(self) -> dict[str, Any]:
        """Its spread, as a plant file has it. A uniform one is held relative to the mean."""
        if ends := (self.spread or {}).get("uniform"):
            return {"uniform": [text_of(_rounded(end * self.value)) for end in ends]}
        return self.spread or {}

    def times(self, factor: float) -> "Amount":
        return self if factor == 1 else replace(self, value=_rounded(self.value * factor))


def _rounded(number: float) -> float:
    return float(f"{number:.15g}")


def text_of(number: float) -> str:
    """Return the shortest text that is read as the same number."""
    return repr(number).removesuffix(".0").replace("e-0", "e-")


class Expressions:
    """Evaluates the expressions that stand for one number."""

    def __init__(self, definitions: Definitions, mission_time: float) -> None:
        self._definitions, self._mission_time = definitions, mission_time
        self.converted = set[str]()
        """The parameters whose unit was not in hours."""

    def followed(
        self, element: XmlElement, scope: tuple[str, ...]
    ) -> tuple[XmlElement, tuple[str, ...], str | None, float]:
        """Return the expression behind any parameters, its scope, their name and their unit."""
        seen, factor = list[str](), 1.0
        while element.tag == "parameter":
            found = self._definitions.find(element, scope)
            if (name := self._definitions.id(found)) in seen or found.body is None:
                message = f"the parameter {name} has no value of its own; give it one"
                raise found.element.error("missing-value", message)
            if (unit := found.element.attributes.get("unit")) in _IN_HOURS:
                factor = _IN_HOURS[unit]
                self.converted.add(name)
            element, scope = found.body, found.scope
            seen.append(name)
        return element, scope, next(iter(seen), None), factor

    def amount(self, element: XmlElement, scope: tuple[str, ...], owner: str) -> Amount:
        element, scope, parameter, factor = self.followed(element, scope)
        if element.tag in ("system-mission-time", "mission-time"):
            return Amount(self._mission_time, is_mission_time=True)
        if element.tag in ("float", "int"):
            try:
                return Amount(float(parse_number(element["value"])), parameter).times(factor)
            except BadValueError as error:
                raise element.error(error.code, str(error)) from error
        kind = element.tag.removesuffix("-deviate")
        if kind not in _ARGUMENTS or kind == element.tag:
            remedy = "use a number, or a uniform, lognormal, gamma or beta deviate"
            message = f"<{element.tag}> in {parameter or owner} cannot be carried over; {remedy}"
            raise element.error("unsupported", message)
        if any(self.followed(each, scope)[0].children for each in contents(element)):
            message = f"a deviate in {parameter or owner} rests on an expression; use plain numbers"
            raise element.error("unsupported", message)
        numbers = [self.amount(each, scope, owner).value for each in contents(element)]
        try:
            if len(numbers) not in _ARGUMENTS[kind]:
                raise ValueError
            drawn = _deviate(kind, numbers).times(factor)
        except (ValueError, ArithmeticError) as error:
            message = f"the arguments of <{element.tag}> in {owner} do not fit it; correct them"
            raise element.error("out-of-range", message) from error
        return replace(drawn, parameter=parameter, deviate=element)


def _deviate(kind: str, numbers: list[float]) -> Amount:
    first, second, *level = numbers
    spread: Any
    if kind == "uniform":
        mean, spread = (first + second) / 2, [2 * end / (first + second) for end in (first, second)]
    elif kind == "gamma":
        mean, spread = first * second, {"shape": text_of(first)}
    elif kind == "beta":
        mean, spread = first / (first + second), {"alpha": text_of(first), "beta": text_of(second)}
    elif not level:
        mean, spread = math.exp(first + second**2 / 2), {"sigma": text_of(second)}
    elif level == [_USUAL_LEVEL]:
        mean, spread = first, {"error_factor": text_of(second)}
    else:
        mean, spread = first, {"sigma": text_of(math.log(second) / NormalDist().inv_cdf(level[0]))}
    return Amount(_rounded(mean), spread={kind: spread})
