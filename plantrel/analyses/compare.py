"""What changed between two plants, and what it did to them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from plantrel.analyses.cut_sets import single_points
from plantrel.analyses.reliability import reliability
from plantrel.analyses.result import ROWS, Method, Result
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import listing
from plantrel.model.events import event_probabilities
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Sampling
from plantrel.schema.defaults import entries
from plantrel.schema.entries import Spec

_ROUNDING = 1 + 1e-10
_SECTIONS = ("stages", "mission_time", "common_causes", "requirements")


@dataclass(frozen=True)
class Figures:
    """One of the two plants."""

    plant: str
    file: str
    target: float
    max_flow: float
    expected_flow: float | None
    failure_probability: float
    interval: tuple[float, float] | None
    single_points: tuple[str, ...]


@dataclass(frozen=True)
class Change:
    """An entry that was added, removed or changed, with its type's defaults counted in."""

    change: Literal["added", "removed", "changed"]
    section: str
    id: str
    keys: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Two plants side by side."""

    before: Figures
    after: Figures
    worse: bool
    regressions: tuple[str, ...]
    """Each way in which the second plant is worse."""
    changes: tuple[Change, ...] = field(metadata=ROWS)


def compare(
    before: Plant,
    after: Plant,
    *,
    method: Method = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
    sampling: Sampling | None = None,
) -> Comparison:
    """Compare flow, failure probability and single points of failure, each at its own target."""
    sampling = replace(sampling or Sampling(), partial=False)
    results = [
        reliability(p, method=method, memory_mb=memory_mb, sampling=sampling)
        for p in (before, after)
    ]
    old, new = (
        Figures(
            plant.name,
            plant.document.name,
            float(plant.target),
            result.intact_flow,
            result.expected_flow,
            result.failure_probability,
            result.interval,
            single_points(plant, Budget(memory_mb)),
        )
        for plant, result in zip((before, after), results, strict=True)
    )
    regressions = tuple(_regressions(old, new, _is_plainly_no_worse(before, after)))
    if dropped := _materials(before, "products") - _materials(after, "products"):
        regressions += (f"these products are no longer required: {listing(sorted(dropped))}",)
    return Comparison(
        method=max(result.method for result in results),
        notes=tuple(dict.fromkeys(note for result in results for note in result.notes)),
        before=old,
        after=new,
        worse=bool(regressions),
        regressions=regressions,
        changes=tuple(_changes(before, after)),
    )


def _is_plainly_no_worse(before: Plant, after: Plant) -> bool:
    """Whether only probabilities differ, and none has risen. That needs no sampling."""
    if (before.structure, before.target) != (after.structure, after.target):
        return False
    old, new = (event_probabilities(plant.probabilities()) for plant in (before, after))
    return bool((new <= old).all())


def _regressions(old: Figures, new: Figures, no_likelier: bool) -> Iterator[str]:
    least = old.interval[0] if old.interval else old.failure_probability
    most = new.interval[1] if new.interval else new.failure_probability
    if most > least * _ROUNDING and not no_likelier:
        sampled = old.interval or new.interval
        yield (
            "sampling cannot rule out a higher failure probability"
            if sampled
            else "the failure probability is higher"
        )
    if new.max_flow < old.max_flow:
        yield "the intact flow is lower"
    if new.target < old.target:
        yield "the target is lower"
    if old.max_flow >= old.target and (
        fresh := [n for n in new.single_points if n not in old.single_points]
    ):
        yield f"there are new single points of failure: {listing(fresh)}"


def _changes(before: Plant, after: Plant) -> Iterator[Change]:
    if before.target != after.target:
        yield Change("changed", "plant", "target")
    for key in _SECTIONS:
        if getattr(before.spec, key) != getattr(after.spec, key):
            yield Change("changed", "plant", key)
    for key in ("raw", "products"):
        if _materials(before, key) != _materials(after, key):
            yield Change("changed", "process", key)
    old, new = _entries(before), _entries(after)
    for place in old | new:
        if place not in old or place not in new:
            yield Change("added" if place in new else "removed", *place)
        elif old[place] != new[place]:
            fields = type(new[place]).model_fields.items()
            keys = (
                f.alias or n for n, f in fields if getattr(old[place], n) != getattr(new[place], n)
            )
            if differing := tuple(keys):
                yield Change("changed", *place, differing)


def _materials(plant: Plant, key: str) -> set[str]:
    """Return a process graph's ``raw`` materials, or the ``products`` that are its target."""
    return set(getattr(plant.spec.process, key, ()))


def _entries(plant: Plant) -> dict[tuple[str, str], Spec]:
    found: dict[tuple[str, str], Spec] = {
        (str(e.path[-2]), e.id): e.spec for e in entries(plant.spec)
    }
    materials = plant.spec.process.materials if plant.spec.process else {}
    return found | {("materials", name): material for name, material in materials.items()}
