"""The numbers of an Open-PSA model: constants, parameters, arithmetic, laws and deviates.

An expression counts time in the unit that its parameter states, or else in that of whatever refers
to it, which at the top is hours. So a number is converted once, where the unit changes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from plantrel.errors import BadValueError
from plantrel.files.open_psa.definitions import Definition, Definitions, contents
from plantrel.files.open_psa.deviates import DEVIATES, Deviate, deviate_of, rounded
from plantrel.files.open_psa.operations import LAWS, OPERATIONS
from plantrel.files.xml_reader import XmlElement
from plantrel.quantities import parse_number
from plantrel.units import hours_in, per_hour

_TIMELESS = ("", "bool", "int", "float", "demands", "demands-1")
_DAYS_IN_A_YEAR = 365
_TRUTHS = {"true": "1", "false": "0"}
_KINDS = {1: "a time", -1: "a rate", 0: "a pure number"}


@dataclass(frozen=True)
class Amount:
    """A number, in which each deviate counts by its mean."""

    value: float
    parameter: str | None = None
    deviate: Deviate | None = None
    """The one of which it is a multiple, if a plant file has its distribution."""
    law: tuple[str, Sequence["Amount"]] | None = None
    """The built-in law whose probability it is, with its arguments."""
    dimension: int | None = None
    """1 for a time and -1 for a rate, where it was converted from another unit."""
    draws: frozenset[XmlElement] = frozenset()
    """All the deviates on which it rests."""
    conversions: frozenset[float] = frozenset()
    """The factors by which its parts that have a unit were converted."""
    follows_mission: bool = False

    @classmethod
    def resting_on(cls, parts: Sequence["Amount"], value: float) -> "Amount":
        return cls(
            value,
            draws=frozenset[XmlElement]().union(*(part.draws for part in parts)),
            conversions=frozenset[float]().union(*(part.conversions for part in parts)),
            follows_mission=any(part.follows_mission for part in parts),
        )

    def times(self, factor: float) -> "Amount":
        return self if factor == 1 else replace(self, value=rounded(self.value * factor))


class Expressions:
    """Evaluates expressions, each parameter once."""

    def __init__(self, definitions: Definitions, mission_time: float) -> None:
        self._definitions, self._mission_time = definitions, mission_time
        self._parameters = dict[tuple[Definition, float], Amount]()
        self._unfinished = set[Definition]()
        self.converted = set[str]()
        """The parameters whose unit was not in hours."""

    def amount(self, element: XmlElement, owner: Definition) -> Amount:
        """Return a probability or a factor that stands in a definition."""
        try:
            return _checked(self._evaluate(element, owner, 1), 0, element, owner)
        except RecursionError:
            message = f"the parameters of {owner.name} are nested too deeply; shorten the chain"
            raise element.error("limit", message) from None

    def _evaluate(self, element: XmlElement, owner: Definition, base: float) -> Amount:
        """Return an expression, with time counted in units of ``base`` hours."""
        if "unit" not in element.attributes:
            return self._plain(element, owner, base)
        hours, dimension = _unit(element)
        if hours != 1:
            self.converted.add(element.attributes.get("name", owner.name))
        factor, amount = (hours / base) ** dimension, self._plain(element, owner, hours)
        amount = amount if factor == 1 else replace(amount.times(factor), dimension=dimension)
        return replace(amount, conversions=amount.conversions | {factor})

    def _plain(self, element: XmlElement, owner: Definition, base: float) -> Amount:
        """Return an expression whose own unit has been allowed for."""
        tag, parts = element.tag, contents(element)
        if tag in ("float", "int", "bool"):
            try:
                return Amount(float(parse_number(_TRUTHS.get(element["value"], element["value"]))))
            except BadValueError as error:
                raise element.error(error.code, str(error)) from error
        if tag in ("system-mission-time", "mission-time"):
            conversions = frozenset([1 / base])
            return Amount(self._mission_time / base, conversions=conversions, follows_mission=True)
        if tag == "parameter":
            return self._parameter(element, owner, base)
        if tag == "define-parameter" and len(parts) == 1:
            return self._evaluate(parts[0], owner, base)
        parts = [each for p in parts for each in (p.children if p.tag in ("case", "bin") else [p])]
        if tag in ("ite", "switch") and len(parts) % 2:
            return self._chosen(parts, owner, base)
        if tag not in (*OPERATIONS, *LAWS, *DEVIATES):
            message = f"<{tag}> in {owner.name} is no expression that plantrel knows; use a number"
            raise element.error("unsupported", message)
        arguments = [self._evaluate(each, owner, 1 if tag in LAWS else base) for each in parts]
        try:
            apply = _law if tag in LAWS else _deviate if tag in DEVIATES else _operation
            if math.isfinite((amount := apply(element, arguments, owner)).value):
                return amount
        except (TypeError, ValueError, ArithmeticError):
            pass
        message = f"the arguments of <{tag}> in {owner.name} do not fit it; correct them"
        raise element.error("out-of-range", message)

    def _parameter(self, reference: XmlElement, owner: Definition, base: float) -> Amount:
        found = self._definitions.find(reference, owner.scope)
        if len({_unit(e) for e in (reference, found.element) if "unit" in e.attributes}) > 1:
            message = f"{found.name} is defined in {found.element['unit']}; use that unit here too"
            raise reference.error("conflict", message)
        if found.body is None or found in self._unfinished:
            message = f"the parameter {found.name} has no value of its own; give it one"
            raise found.element.error("missing-value", message)
        if (found, base) not in self._parameters:
            self._unfinished.add(found)
            try:
                amount = self._evaluate(found.element, found, base)
            finally:
                self._unfinished.remove(found)
            if base != 1 and amount.conversions - {1} and "unit" not in found.element.attributes:
                message = f"{found.name} mixes units of time with {owner.name}; give it a `unit`"
                raise found.element.error("ambiguous", message)
            self._parameters[found, base] = replace(amount, parameter=self._definitions.id(found))
        return self._parameters[found, base]

    def _chosen(self, parts: Sequence[XmlElement], owner: Definition, base: float) -> Amount:
        """Return the value that follows the first true condition, or else the last part."""
        conditions, chosen = list[Amount](), parts[-1]
        for condition, value in zip(parts[:-1:2], parts[1::2], strict=True):
            conditions.append(self._evaluate(condition, owner, base))
            if conditions[-1].value:
                chosen = value
                break
        amount = self._evaluate(chosen, owner, base)
        if any(each.draws or each.follows_mission for each in conditions):
            return Amount.resting_on([*conditions, amount], amount.value)
        return amount


def _unit(element: XmlElement) -> tuple[float, int]:
    """Return the hours in the unit of time that an element states, and the power of that unit."""
    if (unit := element.attributes["unit"].strip()) in _TIMELESS:
        return 1, 0
    if hours := hours_in(unit):
        return float(hours), 1
    if rate := per_hour(unit):
        return float(1 / rate), -1
    message = f"the unit {unit} is unknown; use hours, years, hours-1, years-1, fit or float"
    raise element.error("bad-number", message)


def _checked(amount: Amount, dimension: int, element: XmlElement, owner: Definition) -> Amount:
    """Refuse a number that was converted as one kind of thing, and serves as another."""
    if amount.dimension is not None and amount.dimension != dimension:
        message = (
            f"{amount.parameter or 'this'} is {_KINDS[amount.dimension]} by its unit, but "
            f"{owner.name} takes it as {_KINDS[dimension]}; correct or remove the unit"
        )
        raise element.error("conflict", message)
    return amount


def _law(element: XmlElement, arguments: list[Amount], owner: Definition) -> Amount:
    probability, forms = LAWS[element.tag]
    if len(arguments) not in forms:
        wanted = " or ".join(map(str, forms))
        message = (
            f"<{element.tag}> in {owner.name} has {len(arguments)} arguments; give it {wanted}"
        )
        raise element.error("unsupported", message)
    for argument, dimension in zip(arguments, forms[len(arguments)], strict=True):
        if _checked(argument, dimension, element, owner).value < 0:
            raise ValueError
    *others, time = arguments
    if time.follows_mission and time.dimension and not any(each.conversions for each in others):
        message = f"the mission time of {owner.name} is not in hours; give its rate a unit too"
        raise element.error("ambiguous", message)
    amount = Amount.resting_on(arguments, probability(*(each.value for each in arguments)))
    return replace(amount, law=(element.tag, arguments), conversions=frozenset())


def _deviate(element: XmlElement, arguments: list[Amount], _: Definition) -> Amount:
    deviate = deviate_of(element, [each.value for each in arguments])
    amount = Amount.resting_on(arguments, rounded(deviate.mean))
    held = deviate if deviate.kind and deviate.mean else None
    return replace(amount, deviate=held, draws=amount.draws | {element})


def _operation(element: XmlElement, arguments: list[Amount], owner: Definition) -> Amount:
    value = OPERATIONS[element.tag](*(each.value for each in arguments))
    amount = Amount.resting_on(arguments, rounded(value))
    if element.tag not in ("mul", "div"):
        return amount
    for each, factor in product(arguments, amount.conversions - {1}):
        if not each.conversions and _seems_to_convert(each.value, factor):
            message = (
                f"{each.value:g} in {owner.name} seems to convert a unit, as the `unit` attributes "
                "do already; remove either, or give this number a unit of its own"
            )
            raise element.error("ambiguous", message)
    drawn = [each for each in arguments if each.draws]
    is_multiple = len(drawn) == 1 and (element.tag == "mul" or drawn[0] is arguments[0])
    return replace(amount, deviate=drawn[0].deviate) if is_multiple and value else amount


def _seems_to_convert(number: float, factor: float) -> bool:
    """Return whether a number is about a factor between units, or the days in a year."""
    sizes = factor, 1 / factor, _DAYS_IN_A_YEAR, 1 / _DAYS_IN_A_YEAR
    return any(math.isclose(number, size, rel_tol=0.005) for size in sizes)
