"""Layout improvement: which assets to copy or remove, and which candidates to build."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from plantrel.analyses.design import resources
from plantrel.analyses.design.edits import Editor
from plantrel.analyses.design.problem import Clock, DesignProblem, Position, Uses
from plantrel.analyses.design.result import Design, caveats, plant_file
from plantrel.analyses.design.solve import any_design, most_reliable, no_design
from plantrel.analyses.design.superstructure import Equipment, Superstructure, pieces
from plantrel.analyses.result import under_independence
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.errors import NoDesignError, PlantrelError, SolverError
from plantrel.model.build import build_candidates, loads
from plantrel.model.candidates import members
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Progress

DEFAULT_SECONDS = 15.0
_ADDED, _REMOVED = "\0added", "\0removed"


@dataclass(frozen=True, kw_only=True)
class Layout(Design):
    """The best layout."""

    added: tuple[str, ...]
    """Each asset that is copied, once for every copy, and each candidate that is built."""
    removed: tuple[str, ...]


@dataclass(frozen=True)
class _Choice:
    """What an option does."""

    id: str
    piece: Equipment | None
    change: int


def layout(
    plant: Plant,
    *,
    add: int | None = None,
    remove: int = 0,
    limits: Mapping[str, float | str] | None = None,
    only: Sequence[str] = (),
    time_limit: float = DEFAULT_SECONDS,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: Progress | None = None,
) -> Layout:
    """Return the most reliable layout with up to ``add`` additions and exactly ``remove`` removals.

    Without ``add``, nothing is copied, and candidates are limited by ``limits`` alone.
    """
    clock, budget = Clock(time_limit, progress), Budget(memory_mb)
    if add is None and not remove and not plant.spec.candidates:
        raise PlantrelError(
            "there is nothing to choose; give --add or --remove, or list `candidates`"
        )
    if resources.RISK in (limits or ()):
        raise PlantrelError(
            "risk is defined for standby units; use `plantrel redundancy` to limit it"
        )
    before = failure_diagram(plant, budget).probability(plant.probabilities())
    problem, choices = _pose(plant, add, remove, only, budget)
    names = {*problem.fixed, *(n for p in problem.positions for uses in p.uses for n in uses)}
    stated = resources.read_limits(limits or {}, (names | {resources.UNITS}) - {_ADDED, _REMOVED})

    def limited(limits: Uses) -> DesignProblem:
        return replace(problem, limits={**problem.limits, **limits})

    start = any_design(limited(stated))
    if start is None:
        raise no_design(stated, limited)
    outcome = most_reliable(limited(stated), start, clock)
    if remove and outcome.failure == 1:
        if not outcome.proven:
            raise PlantrelError(
                "time ran out before any layout that works was found; raise --time-limit"
            )
        raise NoDesignError(f"no layout works with {remove} removed; remove fewer")
    chosen = [options[pick] for options, pick in zip(choices, outcome.picks, strict=True)]
    text = _improved(plant, chosen)
    improved = loads(text)
    improved = improved.with_failed(*plant.failed & {*improved.assets, *improved.index})
    failure = failure_diagram(improved, budget).probability(improved.probabilities())
    if not math.isclose(failure, outcome.failure, rel_tol=1e-9):
        raise SolverError(
            "the layout failed its check against the rebuilt plant, so there is no result"
        )
    used = problem.used(outcome.picks)
    result = Layout(
        notes=caveats(outcome),
        failure_probability=failure,
        before=before,
        optimal=outcome.proven,
        bound=min(outcome.bound, failure),
        added=tuple(choice.id for choice in chosen for _ in range(choice.change)),
        removed=tuple(choice.id for choice in chosen if choice.change < 0),
        used={name: amount for name, amount in used.items() if name not in (_ADDED, _REMOVED)},
        limits={name: float(limit) for name, limit in stated.items()},
        plant_file=text,
    )
    return under_independence(plant, result)


def _pose(
    plant: Plant, add: int | None, remove: int, only: Sequence[str], budget: Budget
) -> tuple[DesignProblem, list[list[_Choice]]]:
    equipment = pieces(plant)
    names = {piece.id: piece.names for piece in equipment}
    wanted = resources.selection(only, names | {name: [name] for name in plant.spec.candidates})
    candidates = [name for name in plant.spec.candidates if name in wanted]
    superstructure = Superstructure(_with(plant, candidates))
    # A node whose edges another shares must stay, or the other would lose them.
    anchors = {
        asset.parallel_to for asset in _with(plant, [*plant.spec.candidates]).assets.values()
    }
    open_pieces = [piece for piece in equipment if piece.id in wanted and (add or remove)]
    removable = {piece.id for piece in open_pieces if remove} - anchors
    if remove > len(removable):
        raise NoDesignError(f"cannot remove {remove} assets; only {len(removable)} can be")
    slots = [
        _piece_slot(plant, superstructure, p, add or 0, p.id in removable) for p in open_pieces
    ]
    slots += [_candidate_slot(plant, superstructure, name) for name in candidates]
    whole = superstructure.build()
    problem = DesignProblem(
        failure_diagram(whole, budget),
        whole.probabilities(),
        [position for position, _ in slots],
        {_ADDED: Fraction(len(candidates) if add is None else add), _REMOVED: Fraction(remove)},
        resources.plant_uses(plant),
        exact=frozenset([_REMOVED]),
    )
    return problem, [choices for _, choices in slots]


def _piece_slot(
    plant: Plant, superstructure: Superstructure, piece: Equipment, add: int, removable: bool
) -> tuple[Position, list[_Choice]]:
    copies = min([add, *(most - 1 for most in piece.max_units)])
    switch, probabilities = superstructure.add_piece(piece, copies)
    each = {**piece.uses(plant, copy=True), _ADDED: Fraction(1)}
    options = {count: resources.times(count, each) for count in range(copies + 1)}
    if removable:
        options[-1] = {**resources.times(-1, piece.uses(plant, copy=False)), _REMOVED: Fraction(1)}
    position = Position(switch, probabilities[list(options)], list(options.values()))
    return position, [_Choice(piece.id, piece, change) for change in options]


def _candidate_slot(
    plant: Plant, superstructure: Superstructure, name: str
) -> tuple[Position, list[_Choice]]:
    assets = [asset for section, asset in members(plant, name) if section != "variables"]
    parts = (
        resources.plant_uses(_with(plant, [name])),
        resources.times(-1, resources.plant_uses(plant)),
    )
    cost = resources.total([*parts, plant.spec.candidates[name].uses, {_ADDED: Fraction(1)}])
    position = Position(*superstructure.add_candidate(name, assets), [{}, cost])
    return position, [_Choice(name, None, 0), _Choice(name, None, 1)]


def _with(plant: Plant, candidates: Sequence[str]) -> Plant:
    """Return the plant with some candidates built, under the same conditions."""
    if not candidates:
        return plant
    built = build_candidates(plant, candidates)
    return replace(built, target=plant.target).with_failed(*plant.failed)


def _improved(plant: Plant, chosen: Sequence[_Choice]) -> str:
    built = _with(plant, [choice.id for choice in chosen if choice.change and not choice.piece])
    editor = Editor(built)
    for choice in chosen:
        for _ in range(choice.change):
            if choice.piece:
                editor.copy(choice.piece)
    editor.remove([choice.piece for choice in chosen if choice.piece and choice.change < 0])
    return plant_file(plant, editor.document, "layout")
