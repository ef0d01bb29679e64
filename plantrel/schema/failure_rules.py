"""The rules for failure data: which keys go together, and what must add up."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, product

from plantrel.errors import KeyPath
from plantrel.schema.entries import Entry
from plantrel.schema.failure_data import (
    DOWNTIME_KEYS,
    FAILURE_KEYS,
    LIFETIME_KEYS,
    PROBABILITY_KEYS,
    REPAIR_KEYS,
    TEST_KEYS,
    StateSpec,
    TwoStateSpec,
    VariableSpec,
    downtime_of,
)
from plantrel.schema.findings import Findings

_TOLERANCE = Fraction(1, 10**9)
_CONFLICTS = (
    *combinations(PROBABILITY_KEYS, 2),
    *combinations(LIFETIME_KEYS, 2),
    *combinations(REPAIR_KEYS, 2),
    *product(["states"], LIFETIME_KEYS),
    *product(["transitions"], sorted(DOWNTIME_KEYS)),
    *product(["modes"], [*PROBABILITY_KEYS, *LIFETIME_KEYS]),
    *product(["variable"], sorted(FAILURE_KEYS)),
)


def numbered(names: Sequence[str | None]) -> dict[str, int]:
    """Map each name and each 1-based number to its index. A name wins over a number."""
    by_number = {str(index + 1): index for index in range(len(names))}
    return by_number | {name: index for index, name in enumerate(names) if name is not None}


def check_two_state_data(found: Findings, path: KeyPath, spec: TwoStateSpec) -> None:
    """Check that an entry's keys go together, and that its lifetime is not 0."""
    given = spec.model_fields_set
    if len(given & FAILURE_KEYS) + ("variable" in given) > 1:
        for first, second in _CONFLICTS:
            if first in given and second in given:
                message = f"{path[-1]} has both `{first}` and `{second}`; keep one"
                found.add((*path, second), "conflict", message)
    if spec.lifetime and not spec.lifetime.duration().mean:
        found.add((*path, "lifetime"), "out-of-range", "`lifetime` cannot be 0; give its length")


def check_failure_data(found: Findings, path: KeyPath, spec: VariableSpec) -> None:
    """Check the failure data of one type, asset or variable."""
    check_two_state_data(found, path, spec)
    for first, second in ("series", "parallel"), ("count", "in_series"):
        if spec.model_fields_set >= {first, second}:
            message = f"{path[-1]} has both `{first}` and `{second}`; make one a part of the other"
            found.add((*path, second), "conflict", message)
    if spec.modes == {} and found.intact(path):
        found.add((*path, "modes"), "missing-value", "`modes` is empty; list some, or remove it")
    for name, mode in (spec.modes or {}).items():
        check_two_state_data(found, (*path, "modes", name), mode)
    for index, choice in enumerate(spec.choices or ()):
        if (choice.reliability is None) == (choice.failure_probability is None):
            message = "give each choice either `reliability` or `failure_probability`"
            found.add((*path, "choices", index), "conflict", message)
    if spec.states is not None:
        found.distinct((*path, "states"), [state.name for state in spec.states if state.name])
        if spec.transitions is not None:
            _check_chain(found, path, spec)
        elif found.intact(path):
            _check_total(found, path, spec.states)
    elif spec.transitions is not None and found.intact(path):
        found.add((*path, "transitions"), "missing-key", "`transitions` needs `states`; add them")
    if spec.initial is not None and spec.transitions is None and found.intact(path):
        message = "`initial` is where a Markov chain starts; add `transitions`, or remove it"
        found.add((*path, "initial"), "missing-key", message)


def check_completeness(found: Findings, entry: Entry) -> None:
    """Check that an entry, with its type's defaults, has all that its keys call for."""
    for name, spec in entry.failures.items() if entry.modes or entry.spec.delay else ():
        given = spec.model_fields_set
        if spec.delay and given.isdisjoint(REPAIR_KEYS):
            message = f"{name} has a `delay` before its repair, but no repair time; add `mttr`"
            key = "modes" if entry.modes else "delay"
            found.add(entry.origin(key), "missing-key", message)
        if entry.modes and given.isdisjoint([*PROBABILITY_KEYS, *LIFETIME_KEYS]):
            message = f"{name} never fails; give it a `failure_rate` or a `failure_probability`"
            found.add(entry.origin("modes"), "missing-key", message)
    _check_instant_repairs(found, entry)
    _check_tests(found, entry)
    if entry.spec.installed is not None and (entry.is_variable or not entry.is_assembly):
        _check_installed(found, entry, entry.spec.installed)


def _check_instant_repairs(found: Findings, entry: Entry) -> None:
    """What is mended at once is never down, so it cannot be down for a stated share of the time."""
    for name, spec in entry.failures.items():
        given = spec.model_fields_set
        if given.isdisjoint(PROBABILITY_KEYS) or not given.isdisjoint(LIFETIME_KEYS):
            continue
        if (downtime := downtime_of(spec)) and not downtime.mean:
            key = "modes" if entry.modes else min(given.intersection(REPAIR_KEYS))
            message = (
                f"{name} has a probability of being down, but is repaired in no time; "
                "give the repair its length, or leave it out"
            )
            found.add(entry.origin(key), "conflict", message)


def _check_tests(found: Findings, entry: Entry) -> None:
    if entry.modes and (keys := entry.spec.model_fields_set & TEST_KEYS):
        message = f"{entry.id} has modes; move `{max(keys)}` into each mode that stays hidden"
        found.add(entry.origin(max(keys)), "conflict", message)
    for name, spec in entry.failures.items():
        if spec.test_interval and spec.model_fields_set.isdisjoint(LIFETIME_KEYS):
            key, remedy = "test_interval", "give it a `failure_rate`"
        elif spec.first_test is not None and not spec.test_interval:
            key, remedy = "first_test", "give it a `test_interval`"
        else:
            continue
        place = entry.origin("modes" if entry.modes else key)
        found.add(place, "missing-key", f"{name} has a `{key}`; {remedy} too")


def _check_installed(found: Findings, entry: Entry, counts: Sequence[int]) -> None:
    if not entry.is_variable:
        message = f"{entry.id} has no failure data of its own; put `installed` on its variable"
    elif len(counts) not in (1, len(entry.spec.choices or ())):
        message = "give `installed` as one number, or as one for each of the `choices`"
    elif sum(counts) > (entry.spec.max_units or sum(counts)):
        message = f"{entry.id} has more units installed than `max_units`; raise that"
    else:
        return
    found.add(entry.origin("installed"), "conflict", message)


def _check_total(found: Findings, path: KeyPath, states: Sequence[StateSpec]) -> None:
    lacking = [index for index, state in enumerate(states) if state.probability is None]
    total = sum((state.probability or Fraction(0) for state in states), Fraction(0))
    if lacking:
        message = f"give every state of {path[-1]} a `probability`, or add `transitions`"
        found.add((*path, "states", lacking[0]), "missing-key", message)
    elif abs(total - 1) > _TOLERANCE:
        message = f"the probabilities of {path[-1]} sum to {float(total):.12g}; make them sum to 1"
        found.add((*path, "states"), "probability-sum", message)


def _check_chain(found: Findings, path: KeyPath, spec: VariableSpec) -> None:
    states = spec.states or ()
    for index, state in enumerate(states):
        if state.probability is not None:
            message = "a Markov chain gets its probabilities from `transitions`; remove this one"
            found.add((*path, "states", index, "probability"), "conflict", message)
    known = numbered([state.name for state in states])
    if spec.initial is not None:
        found.refers((*path, "initial"), spec.initial, known, "state")
    for index, transition in enumerate(spec.transitions or ()):
        place = (*path, "transitions", index)
        has_tail = found.refers((*place, "from"), transition.tail, known, "state")
        has_head = found.refers((*place, "to"), transition.head, known, "state")
        if has_tail and has_head and known[transition.tail] == known[transition.head]:
            found.add(place, "conflict", "this transition leads to its own state; remove it")
