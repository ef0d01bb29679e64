"""What the format's operations and built-in laws make of plain numbers.

Each raises `TypeError` for a wrong number of arguments, and `ValueError` or `ArithmeticError` for
arguments that do not fit it.
"""

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from statistics import fmean

_OF_MATH = "acos asin atan ceil cos cosh exp floor log10 pow sin sinh sqrt tan tanh"

OPERATIONS: Mapping[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _OF_MATH.split()},
    "pi": lambda: math.pi,
    "neg": operator.neg,
    "abs": abs,
    "log": lambda number: math.log(number),
    "add": lambda *terms: reduce(operator.add, terms),
    "sub": lambda *terms: reduce(operator.sub, terms),
    "mul": lambda *factors: reduce(operator.mul, factors),
    "div": lambda *factors: reduce(operator.truediv, factors),
    "mod": lambda first, second: math.nan if first % 1 or second % 1 else math.fmod(first, second),
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "mean": lambda *numbers: fmean(numbers),
    "not": operator.not_,
    "and": lambda *truths: all(truths),
    "or": lambda *truths: any(truths),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}


def _exponential(rate: float, time: float) -> float:
    return -math.expm1(-rate * time)


def _glm(on_demand: float, rate: float, repair: float, time: float) -> float:
    settled = _exponential(rate + repair, time)
    return settled * rate / (rate + repair or 1) + on_demand * (1 - settled)


def _weibull(scale: float, shape: float, start: float, time: float) -> float:
    return -math.expm1(-((max(time - start, 0) / scale) ** shape))


def _periodic_test(rate: float, *others: float) -> float:
    """At the very moment of a test, this is the probability just before it."""
    *repair, interval, first, time = others
    cycles = math.ceil((time - first) / interval) - 1
    if cycles < 0:
        return _exponential(rate, time)
    age = time - first - cycles * interval
    if not repair:
        return _exponential(rate, age)

    def excess(span: float) -> float:
        """Return how much likelier it is to be down after a test that found it failed."""
        slower, gap = min(rate, repair[0]), abs(repair[0] - rate)
        mended = (
            repair[0] * math.exp(-slower * span) * (_exponential(gap, span) / gap if gap else span)
        )
        return math.exp(-rate * span) - mended

    carried = excess(interval)
    series = cycles if carried == 1 else (1 - carried**cycles) / (1 - carried)
    found = _exponential(rate, first) * carried**cycles + _exponential(rate, interval) * series
    return _exponential(rate, age) + found * excess(age)


LAWS: Mapping[str, tuple[Callable[..., float], Mapping[int, tuple[int, ...]]]] = {
    "exponential": (_exponential, {2: (-1, 1)}),
    "GLM": (_glm, {4: (0, -1, -1, 1)}),
    "Weibull": (_weibull, {4: (1, 0, 1, 1)}),
    "periodic-test": (_periodic_test, {4: (-1, 1, 1, 1), 5: (-1, -1, 1, 1, 1)}),
}
"""Each law, and by its number of arguments, which of them are times (1) and which rates (-1)."""
