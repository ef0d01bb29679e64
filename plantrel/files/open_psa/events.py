"""From the expression of a basic event to the failure data of a plant file."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from plantrel.files.open_psa.definitions import contents
from plantrel.files.open_psa.expressions import Amount, Expressions
from plantrel.files.xml_reader import XmlElement

Keys: TypeAlias = dict[tuple[str, ...], Amount]


@dataclass(frozen=True)
class FailureData:
    """The keys of an event. The first is the one that a type may supply."""

    keys: Keys
    probability: float | None = None
    """What the format makes of it at the mission time, unless it is tested."""
    by_rates: float | None = None
    """What a plant file would make of those keys."""
    time: Amount | None = None
    is_only_timed: bool = True
    """Whether those two differ by their times alone."""

    @property
    def is_uncertain(self) -> bool:
        return any(amount.deviate for amount in self.keys.values())

    @property
    def needs_its_probability(self) -> bool:
        """Whether its rates alone would give another figure than the format does."""
        if self.probability is None or self.by_rates is None:
            return False
        return not math.isclose(self.probability, self.by_rates, rel_tol=1e-9)


def failure_data(
    expressions: Expressions, element: XmlElement, scope: tuple[str, ...], owner: str, age: float
) -> FailureData:
    """Return the data of an event, in a plant whose mission time is ``age``."""
    law, within = expressions.followed(element, scope)[:2]
    if law.tag not in _LAWS:
        return FailureData({("failure_probability",): expressions.amount(element, scope, owner)})
    read, counts = _LAWS[law.tag]
    if len(contents(law)) not in counts:
        wanted = " or ".join(map(str, counts))
        message = f"<{law.tag}> in {owner} has {len(contents(law))} arguments; give it {wanted}"
        raise law.error("unsupported", message)
    amounts = [expressions.amount(each, within, owner) for each in contents(law)]
    if min(amount.value for amount in amounts) < 0:
        raise law.error("out-of-range", f"an argument in {owner} is negative; correct it")
    try:
        data = read(age, *amounts)
    except ArithmeticError as error:
        raise law.error("out-of-range", f"an argument in {owner} is absurd; correct it") from error
    carried = {amount.deviate for key, amount in data.keys.items() if "test" not in key[0]}
    if lost := next((a.deviate for a in amounts if a.deviate and a.deviate not in carried), None):
        message = f"<{lost.tag}> in {owner} is no rate, scale or shape; give it a fixed value"
        raise lost.error("unsupported", message)
    return data


def _exponential(age: float, rate: Amount, time: Amount) -> FailureData:
    by_format, by_rates = (-math.expm1(-rate.value * each) for each in (time.value, age))
    return FailureData({("failure_rate",): rate}, by_format, by_rates, time)


def _glm(age: float, on_demand: Amount, rate: Amount, repair: Amount, time: Amount) -> FailureData:
    total = rate.value + repair.value
    steady, settled = rate.value / (total or 1), -math.expm1(-total * time.value)
    by_format = steady * settled + on_demand.value * (1 - settled)
    if not repair.value:
        by_rates = -math.expm1(-rate.value * age)
        return FailureData(
            {("failure_rate",): rate}, by_format, by_rates, time, not on_demand.value
        )
    return FailureData({("failure_rate",): rate, ("repair_rate",): repair}, by_format, steady)


def _weibull(age: float, scale: Amount, shape: Amount, start: Amount, time: Amount) -> FailureData:
    ages = max(time.value - start.value, 0), age
    by_format, by_rates = (-math.expm1(-((each / scale.value) ** shape.value)) for each in ages)
    keys: Keys = {("weibull", "shape"): shape, ("weibull", "scale"): scale}
    return FailureData(keys, by_format, by_rates, time, not start.value)


def _periodic_test(age: float, rate: Amount, *others: Amount) -> FailureData:
    *repair, interval, first, _ = others
    keys: Keys = {("failure_rate",): rate, ("test_interval",): interval}
    keys |= {("first_test",): first} if first.value not in (0, interval.value) else {}
    return FailureData(keys | ({("repair_rate",): repair[0]} if repair else {}))


_LAWS: Mapping[str, tuple[Callable[..., FailureData], tuple[int, ...]]] = {
    "exponential": (_exponential, (2,)),
    "GLM": (_glm, (4,)),
    "Weibull": (_weibull, (4,)),
    "periodic-test": (_periodic_test, (4, 5)),
}
