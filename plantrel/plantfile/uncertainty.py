"""From a file's `uncertainty` to the model's uncertain values."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, TypeAlias

from plantrel.errors import BadValueError, InputError, KeyPath, PlantrelError, Problem, suggestion
from plantrel.files.document import Document
from plantrel.model.failure.durations import Lognormal, Triangular, Uniform
from plantrel.model.failure.uncertainty import Beta, Distribution, Gamma, Role, UncertainValue, Use
from plantrel.model.plant import Plant
from plantrel.plantfile.overrides import path_of
from plantrel.plantfile.value_paths import inherited_uses, value_at
from plantrel.quantities import parse_number
from plantrel.schema.entries import Entry, part_id
from plantrel.schema.failure_data import LIFETIME_KEYS, REPAIR_KEYS
from plantrel.schema.groups import causes_on
from plantrel.schema.plant import PlantSpec
from plantrel.schema.uncertainty import UncertainSpec
from plantrel.units import parse_as

_Kind: TypeAlias = Literal["probability", "rate", "duration", "number"]

_KINDS: Mapping[str, _Kind] = {
    **dict.fromkeys(("failure_probability", "reliability", "probability"), "probability"),
    **dict.fromkeys(("failure_rate", "repair_rate", "rate"), "rate"),
    **dict.fromkeys(("mttf", "mtbf", "mttr", "lifetime", "repair_time", "delay"), "duration"),
    **dict.fromkeys(("scale", "mean", "median", "exponential", "fixed"), "duration"),
    **dict.fromkeys(("sd", "location"), "duration"),
    "shape": "number",
}
_ROLES: Mapping[str, Role] = {
    "failure_probability": "failure",
    "reliability": "reliability",
    **dict.fromkeys(LIFETIME_KEYS, "lifetime"),
    **dict.fromkeys(REPAIR_KEYS, "repair"),
    "delay": "delay",
}
_WHAT_MAY_BE = "name one probability, rate, mean time, common-cause factor or fragility"


def uncertain_values(
    document: Document, spec: PlantSpec, listed: Sequence[Entry], plant: Plant
) -> tuple[UncertainValue, ...]:
    """Return the uncertain values of a plant that is otherwise resolved."""
    paths, problems = dict[str, KeyPath](), list[Problem]()
    for dotted, place in _named(spec):
        try:
            path = path_of(document, dotted, listed)
            if path in paths.values():
                raise PlantrelError(f"{dotted} is uncertain twice; remove one")
            paths[dotted] = path
        except PlantrelError as error:
            message = str(error).removeprefix("cannot set ")
            problems.append(document.problem(place, "unknown-key", message))
    finder, values = _Finder(document, spec, listed, plant, paths), []
    for name, entry in spec.uncertainty.items() if not problems else ():
        try:
            values.append(finder.value(name, entry))
        except BadValueError as error:
            problems.append(document.problem(("uncertainty", name), error.code, str(error)))
    if problems:
        raise InputError(problems)
    return tuple(values)


def _named(spec: PlantSpec) -> Iterator[tuple[str, KeyPath]]:
    for name, entry in spec.uncertainty.items():
        yield name, ("uncertainty", name)
        yield from ((each, ("uncertainty", name, "also", k)) for k, each in enumerate(entry.also))


class _Finder:
    """Knows what each path is, and where its value counts."""

    def __init__(
        self,
        document: Document,
        spec: PlantSpec,
        listed: Sequence[Entry],
        plant: Plant,
        paths: Mapping[str, KeyPath],
    ) -> None:
        self._spec, self._plant, self._paths, self._listed = spec, plant, paths, listed
        self._uses = defaultdict[KeyPath, list[Use]](list)
        for path, entry, keys in inherited_uses(document, listed, paths.values()):
            is_factor = keys[0] == "common_cause"
            self._uses[path].append((self._factor_in if is_factor else _use_in)(entry, keys))
        for path in paths.values():
            if path[0] in ("common_causes", "hazards") and (x := value_at(spec, path)) is not None:
                causes = tuple(c.id for c in plant.common_causes if c.path == path[:2])
                role: Role | None = "beta" if path[2:] == ("beta",) else None
                self._uses[path].append(Use(path[:2], path[2:], x, causes, role))

    def value(self, name: str, entry: UncertainSpec) -> UncertainValue:
        kinds, stated = zip(*map(self._kind_and_value, (name, *entry.also)), strict=True)
        if len(set(kinds)) > 1 or (len(set(stated)) > 1 and not all(stated)):
            found = " and a ".join(dict.fromkeys(kinds))
            message = f"`also` takes values of one kind, all above 0, but has a {found}; part them"
            raise BadValueError("conflict", message)
        uses = tuple(use for each in (name, *entry.also) for use in self._uses[self._paths[each]])
        highest = math.inf
        if kinds[0] == "probability":
            ends = (self._most(use) * (stated[0] / use.stated if use.stated else 1) for use in uses)
            highest = min(ends, default=1.0)
        spread = _spread(entry, kinds[0], stated[0], self._plant.time_unit)
        value = UncertainValue(name, stated[0], spread, highest, uses)
        if value.kept < 0.5:
            message = f"most of this lies above {highest:.3g}, the most that it can be; narrow it"
            raise BadValueError("out-of-range", message)
        return value

    def _factor_in(self, entry: Entry, keys: KeyPath) -> Use:
        names = {group.name for group in causes_on(entry)}
        causes = tuple(cause.id for cause in self._plant.common_causes if cause.name in names)
        role: Role | None = "beta" if keys[1:] == ("beta",) else None
        return Use(entry.path, keys, value_at(entry.spec, keys) or 0.0, causes, role)

    def _kind_and_value(self, dotted: str) -> tuple[_Kind, float]:
        path = self._paths[dotted]
        uses = self._uses[path]
        stated = uses[0].stated if uses else value_at(self._spec, path)
        kind = _KINDS.get(str(path[-1]))
        if path[0] == "common_causes" or "common_cause" in path[-3:-1]:
            kind = "probability"
        elif path[0] == "hazards":
            kind = "number" if path[2:3] == ("fragilities",) else None
        if stated is None:
            remedy = suggestion(dotted, near) if (near := self._near(path)) else _WHAT_MAY_BE
            raise BadValueError("unknown-key", f"there is no one number at {dotted}; {remedy}")
        if kind is None or path[0] in ("standby", "spare_parts", "candidates"):
            raise BadValueError("conflict", f"{dotted} cannot be uncertain; {_WHAT_MAY_BE}")
        return kind, stated

    def _near(self, path: KeyPath) -> list[str]:
        """Return the paths of the numbers in the entries that a path may have meant."""
        meant = (entry for entry in self._listed if entry.id in path)
        keys = ((e, key) for e in meant for key in _KINDS if value_at(e.spec, (key,)) is not None)
        return [".".join(map(str, (*entry.path, key))) for entry, key in keys]

    def _most(self, use: Use) -> float:
        """Return the highest probability. Those that must sum to at most 1 share the room."""
        total = use.stated
        if use.role == "beta":
            causes = self._plant.common_causes
            members = (member for c in causes if c.id in use.subjects for member in c.members)
            total = float(max(sum(c.beta for c in causes if m in c.members) for m in members))
        elif use.keys[0] == "states":
            every = (each for uses in self._uses.values() for each in uses)
            total = sum(u.stated for u in every if (u.holder, u.keys[0]) == (use.holder, "states"))
        return use.stated / total if use.stated else float(not total)


def _use_in(entry: Entry, keys: KeyPath) -> Use:
    own = keys[2:] if keys[0] == "modes" else keys
    ids = tuple(part_id(name, str(keys[1])) if own != keys else name for name in entry.ids)
    stated, role = value_at(entry.spec, keys) or 0.0, _ROLES.get(str(own[0]))
    is_plain = _stretches(entry, keys) and (stated > 0 or role in ("failure", "reliability"))
    is_rate = _KINDS.get(str(own[-1])) == "rate"
    return Use(entry.path, keys, stated, ids, role if is_plain else None, is_rate)


def _stretches(entry: Entry, keys: KeyPath) -> bool:
    """Whether a value is the only time in its distribution, all of which then scales with it."""
    second_times = (value_at(entry.spec, (*keys[:-1], key)) for key in ("sd", "location"))
    return keys[-1] != "shape" and not any(second_times)


def _spread(entry: UncertainSpec, kind: _Kind, stated: float, time_unit: str) -> Distribution:
    if texts := entry.uniform or entry.triangular:
        ends = [_read(text, kind, time_unit) for text in texts]
        if ends != sorted(ends) or not 0 <= ends[0] < ends[-1]:
            raise BadValueError(
                "out-of-range", "list its values from the lowest, 0 or more, upwards"
            )
        if kind == "probability" and ends[-1] > 1:
            raise BadValueError(
                "out-of-range", "a probability is at most 1; lower its highest value"
            )
        return Uniform(*ends) if entry.uniform else Triangular(*ends)
    if entry.beta and kind != "probability":
        raise BadValueError("conflict", "`beta` is for a probability; use `gamma` or `lognormal`")
    if entry.beta and entry.beta.beta:
        return Beta(entry.beta.alpha, entry.beta.beta)
    if not stated or (kind == "probability" and stated == 1):
        raise BadValueError("out-of-range", f"a mean of {stated:g} has no spread; use `uniform`")
    if entry.beta:
        return Beta(entry.beta.alpha, entry.beta.alpha * (1 - stated) / stated)
    if entry.gamma:
        return Gamma(entry.gamma.shape, stated / entry.gamma.shape)
    assert entry.lognormal
    return Lognormal(stated * math.exp(-(entry.lognormal.spread**2) / 2), entry.lognormal.spread)


def _read(text: str, kind: _Kind, time_unit: str) -> float:
    if kind == "rate" or kind == "duration":
        return float(parse_as(kind, text).expressed_in(time_unit))
    return float(parse_number(text, percent=kind == "probability"))
