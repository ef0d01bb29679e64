"""From the expression of a basic event to the failure data of a plant file.

An event keeps its rates only if, followed from new, they give the format's probability at the
mission time. It gets a fixed probability wherever static analyses would give another.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

from plantrel.files.open_psa.expressions import Amount
from plantrel.files.open_psa.operations import LAWS

Keys: TypeAlias = dict[tuple[str, ...], Amount]

PROBABILITY, RATE, REPAIR = ("failure_probability",), ("failure_rate",), ("repair_rate",)
INTERVAL, FIRST_TEST, SCALE = ("test_interval",), ("first_test",), ("weibull", "scale")
_KEYS: dict[tuple[str, int], list[tuple[str, ...] | None]] = {
    ("exponential", 1): [RATE],
    ("GLM", 3): [None, RATE, REPAIR],
    ("Weibull", 3): [SCALE, ("weibull", "shape"), None],
    ("periodic-test", 3): [RATE, INTERVAL, FIRST_TEST],
    ("periodic-test", 4): [RATE, REPAIR, INTERVAL, FIRST_TEST],
}
"""The keys of each law's arguments but the time. A plant file takes those without one as 0."""


@dataclass(frozen=True)
class FailureData:
    """The keys of an event. The first is the one that a type may supply."""

    keys: Keys
    is_frozen: bool = False
    """Whether a fixed probability stands for what in the format depends on rates or on time."""
    is_rescaled: bool = False


def failure_data(amount: Amount, age: float, *, is_in_group: bool) -> FailureData:
    """Return the data of an event, in a plant whose mission time is ``age``."""
    if amount.law is None:
        return FailureData({PROBABILITY: amount}, is_frozen=amount.follows_mission)
    law, (*arguments, time) = amount.law
    named = list(zip(_KEYS[law, len(arguments)], arguments, strict=True))
    keys = {key: each for key, each in named if key and not _goes_unsaid(key, each, law, arguments)}

    def agrees(at: float) -> bool:
        by_rates = LAWS[law][0](*(each.value if key else 0 for key, each in named), at)
        return math.isclose(by_rates, amount.value, rel_tol=1e-9)

    fixed: Keys = {PROBABILITY: Amount(amount.value)}
    if INTERVAL in keys:
        return FailureData(keys) if time.value == age else FailureData(fixed, is_frozen=True)
    is_uncertain, is_rescaled = any(each.deviate for each in keys.values()), not agrees(age)
    if is_rescaled:
        can_be = REPAIR not in keys and agrees(time.value) and time.value and age
        if not (can_be and (is_uncertain or time.follows_mission)):
            return FailureData(fixed, is_frozen=True)
        factors = {RATE: time.value / age, SCALE: age / time.value}
        keys = {key: each.times(factors.get(key, 1)) for key, each in keys.items()}
    # A plant file takes what is repaired at its steady state, and splits a group's rate.
    if (REPAIR in keys and not agrees(math.inf)) or (is_in_group and not is_uncertain):
        return FailureData({key: Amount(each.value) for key, each in keys.items()} | fixed, True)
    return FailureData(keys, is_rescaled=is_rescaled)


def _goes_unsaid(key: tuple[str, ...], amount: Amount, law: str, arguments: list[Amount]) -> bool:
    if key == FIRST_TEST:
        return amount.value in (0, arguments[-2].value)
    return key == REPAIR and law == "GLM" and not amount.value
