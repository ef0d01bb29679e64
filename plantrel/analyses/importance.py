"""Importance measures of every variable at once.

With F the failure probability, and F0 and F1 the same with a variable held in its best and in its
failed (worst) state, which has probability q:

- Birnbaum = F1 - F0
- criticality = (F1 - F0) q / F
- Fussell-Vesely = (F - F0) / F, which equals criticality for two states
- risk achievement worth = F1 / F
- risk reduction worth = F / F0
- conditional = P(variable failed | plant failed) = q F1 / F

A row for several variables holds them all in their best states, or all in their worst, and q is the
chance that any has failed. The criticality of a common cause is the sum over its variables. That of
an assembly is its Fussell-Vesely, since a sum would count a failure once for each redundant part.

With proof tests, each numerator and each denominator is a mean over the cycle of the tests.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from plantrel.analyses.between_tests import between_tests
from plantrel.analyses.loss_rows import Breakdown, Grouping, LossGroup, loss_groups
from plantrel.analyses.result import (
    ROWS,
    MaybeSampled,
    Method,
    exact_or_sampled,
    tie_rounded,
    with_caveats,
)
from plantrel.arrays import Floats, Probabilities
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.certain_events import certain_states, with_states_folded
from plantrel.diagram.compile import failure_diagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import PlantrelError, TooLargeError
from plantrel.model.features import by_their_means
from plantrel.model.plant import Plant
from plantrel.model.source import is_hidden
from plantrel.sampling.settings import Sampling

GROUPINGS = ("variable", "group")


@dataclass(frozen=True, kw_only=True)
class VariableImportance:
    """The measures of one variable. ``None`` marks what is undefined, or was never sampled."""

    id: str
    assets: tuple[str, ...]
    birnbaum: float | None = None
    criticality: float | None = None
    fussell_vesely: float | None = None
    raw: float | None = None
    rrw: float | None = None
    conditional: float | None = None
    probability: float
    """The probability that the variable has failed."""
    birnbaum_interval: tuple[float, float] | None = None
    """The 95% interval, when sampled."""
    group: str | None = None
    """The common-cause group that it belongs to."""


@dataclass(frozen=True, kw_only=True)
class Importance(MaybeSampled):
    """Variables ranked by Birnbaum's measure."""

    failure_probability: float
    variables: tuple[VariableImportance, ...] = field(metadata=ROWS)


def importance(
    plant: Plant,
    *,
    by: Grouping = "variable",
    only: str | None = None,
    method: Method = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
    sampling: Sampling | None = None,
) -> Importance:
    """Rank every variable by how much it matters to the plant's failure.

    Each gets Birnbaum's measure, criticality, Fussell-Vesely, the risk achievement and reduction
    worths, and its chance of having failed given that the plant has. One pass down the decision
    diagram and one pass up give them all.

    Parameters
    ----------
    plant : Plant
    by : "variable", "group" or "level:N"
        With ``group``, all the combinations and modes of a common cause share one row. With a
        level, all that starts with the same N steps of a path does. Both need the exact method.
    only : str, optional
        Keep the rows under this path, such as ``"train/lean"``. All figures stay the plant's.
    method : "auto", "exact" or "sampled"
        By default the result is exact, and sampled only if the diagram is over its budget.
    memory_mb : float
        The budget of the decision diagram.
    sampling : Sampling, optional
        How to sample, where that is done.

    Returns
    -------
    Importance

    Examples
    --------
    >>> import plantrel
    >>> first = plantrel.importance(plantrel.load("gas_supply")).variables[0]
    >>> first.id, round(first.birnbaum, 4)
    ('X30', 0.8414)
    """
    probabilities = plant.probabilities()
    breakdown = Breakdown.of(plant, by, only, GROUPINGS)
    if by != "variable" and method == "sampled":
        raise PlantrelError(f"importance goes --by variable, or with the exact method --by {by}")
    result = exact_or_sampled(
        method if by == "variable" else "exact",
        lambda: _exact(plant, probabilities, Budget(memory_mb), breakdown),
        lambda: _sampled(plant, probabilities, sampling or Sampling(), breakdown),
    )
    return with_caveats(plant, "birnbaum", result)


class _Effect(NamedTuple):
    """What a variable does to the plant, in the terms above."""

    failed: float  # q
    if_best: float  # F0
    birnbaum: float
    removable: float  # F - F0
    critical: float  # (F1 - F0) q
    both_failed: float  # q F1


def _subjects(plant: Plant, breakdown: Breakdown) -> list[LossGroup]:
    """Return the variables that each row stands for."""
    groups = loss_groups(plant, plant.variables, breakdown)
    return [group for group in groups if not is_hidden(group.id)]


def _exact(
    plant: Plant, probabilities: Probabilities, budget: Budget, breakdown: Breakdown
) -> Importance:
    subjects, tests, rows = _subjects(plant, breakdown), between_tests(plant), {}
    for diagram, served in _diagrams(plant, subjects, budget):
        if tests:
            failure, means = 0.0, np.zeros((len(served), len(_Effect._fields)))
            for cases, shares in tests.cases(diagram, diagram.values):
                failure += float(diagram.expectations(cases, diagram.values, len(shares)) @ shares)
                means += _joint_effects(plant, diagram, cases, served) @ shares if served else 0
        else:
            failure = diagram.probability(probabilities)
            means = _joint_effects(plant, diagram, probabilities, served)
        for subject, fields in zip(served, means.tolist(), strict=True):
            effect = _Effect(*fields)
            if breakdown.level and len(subject.members) > 1:
                effect = effect._replace(critical=effect.removable)
            rows[subject.id] = _measures(subject.id, subject.assets, failure, effect)
    return Importance(
        failure_probability=failure,
        variables=_ranked(plant, [rows[subject.id] for subject in subjects]),
        notes=tests.notes if tests else (),
    )


def _diagrams(
    plant: Plant, subjects: Sequence[LossGroup], budget: Budget
) -> Iterator[tuple[Diagram, Sequence[LossGroup]]]:
    """Yield diagrams, each with the subjects whose effects it shows.

    One diagram serves them all, if it fits. Otherwise the certain events are folded, and each of
    those gets a diagram of its own, in which it alone is not.
    """
    try:
        yield failure_diagram(plant, budget), subjects
        return
    except TooLargeError:
        if not (certain := certain_states(plant)):
            raise
    needing = defaultdict[frozenset[str], list[LossGroup]](list)
    for subject in subjects:
        ids = (plant.variables[index].id for index in subject.members)
        needing[frozenset(filter(certain.__contains__, ids))].append(subject)
    for free, served in (needing or {frozenset[str](): []}).items():
        states = {name: state for name, state in certain.items() if name not in free}
        yield failure_diagram(with_states_folded(plant, states), budget), served


def _joint_effects(
    plant: Plant, diagram: Diagram, cases: Probabilities, subjects: Sequence[LossGroup]
) -> Floats:
    single, whole = _effects(plant, diagram, cases), _failure(diagram, cases)
    return np.array([_together(diagram, cases, single, each.members, whole) for each in subjects])


def _groups(plant: Plant) -> dict[str, list[int]]:
    """Return the variables of each entry of ``common_causes``."""
    groups = defaultdict[str, list[int]](list)
    for cause in plant.common_causes:
        if cause.id in plant.index:
            groups[cause.name].append(plant.index[cause.id])
    return groups


def _together(
    diagram: Diagram,
    cases: Probabilities,
    single: Sequence[Sequence[Floats]],
    members: Sequence[int],
    whole: Floats,
) -> Sequence[Floats]:
    """Return the joint effect: at best no member has failed, at worst all, and q is for any."""
    if len(members) == 1:
        return single[members[0]]
    if_best, if_failed = (_failure(diagram, cases, members, state) for state in (0, -1))
    each = _Effect(*np.array([single[index] for index in members]).swapaxes(0, 1))
    impaired = np.maximum(each.failed, [cases[index][1:].sum(axis=0) for index in members])
    with np.errstate(divide="ignore"):
        some = -np.expm1(np.log1p(-impaired.clip(max=1)).sum(axis=0))
    rise, removable = np.maximum(if_failed - if_best, 0), np.maximum(whole - if_best, 0)
    critical = np.sum(each.critical, axis=0)
    return some, if_best, rise, removable, critical, removable + some * if_best


def _failure(
    diagram: Diagram, cases: Probabilities, held: Sequence[int] = (), state: int = 0
) -> Floats:
    """Return the failure probability, with some variables held in one state."""
    changed = list(cases)
    for index in held:
        changed[index] = np.zeros_like(cases[index])
        changed[index][state] = 1
    return np.tensordot(diagram.values, diagram.distribution(changed), 1)


def _effects(
    plant: Plant, diagram: Diagram, probabilities: Probabilities
) -> list[tuple[Floats, ...]]:
    """Return the fields of each variable's ``_Effect``, in one case or in many."""
    best, steps = diagram.steps(probabilities, diagram.values)
    effects: list[tuple[Floats, ...]] = []
    for variable, states, f0, step in zip(plant.variables, probabilities, best, steps, strict=True):
        rises = np.maximum(step, 0).cumsum(axis=0)  # over the best state, in each worse one
        birnbaum, q = rises[-1] if len(rises) else 0 * f0, states[variable.worst :].sum(axis=0)
        removable = (states[1:] * rises).sum(axis=0)
        effects.append((q, f0, birnbaum, removable, birnbaum * q, q * (f0 + birnbaum)))
    return effects


def _measures(
    name: str, assets: tuple[str, ...], failure: float, effect: _Effect
) -> VariableImportance:
    return VariableImportance(
        id=name,
        assets=assets,
        birnbaum=min(effect.birnbaum, 1.0),
        criticality=min(effect.critical / failure, 1.0) if failure else 0.0,
        fussell_vesely=min(effect.removable / failure, 1.0) if failure else 0.0,
        raw=_ratio(effect.if_best + effect.birnbaum, failure) if effect.birnbaum else 1.0,
        rrw=_ratio(failure, effect.if_best) if effect.removable else 1.0,
        conditional=min(effect.both_failed / failure, 1.0) if failure else None,
        probability=effect.failed,
    )


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.inf


def _ranked(plant: Plant, rows: list[VariableImportance]) -> tuple[VariableImportance, ...]:
    def rank(row: VariableImportance) -> tuple[float, float]:
        if row.birnbaum_interval:  # or seldom-sampled variables would lead by luck
            return -max(row.birnbaum_interval[0], 0.0), -(row.birnbaum or 0.0)
        return -tie_rounded(row.birnbaum or 0.0), -tie_rounded(row.criticality or 0.0)

    groups = {
        name: group
        for group, members in _groups(plant).items()
        for name in (group, *(plant.variables[index].id for index in members))
    }
    rows = [replace(row, group=groups[row.id]) if row.id in groups else row for row in rows]
    return tuple(sorted(rows, key=rank))


def _sampled(
    plant: Plant, probabilities: Probabilities, sampling: Sampling, breakdown: Breakdown
) -> Importance:
    """Estimate every measure from one set of samples, split by the state of each variable."""
    from plantrel.analyses.monte_carlo import run_notes
    from plantrel.model.failure.events import event_probabilities
    from plantrel.sampling.judge import Judge
    from plantrel.sampling.plain import PlainSampling
    from plantrel.sampling.run import run_experiment
    from plantrel.sampling.tally import difference_interval, proportion

    judge = Judge(plant)
    run = run_experiment(PlainSampling(judge, event_probabilities(probabilities), True), sampling)
    overall, failure = np.array([run.tally.samples, run.tally.failures]), run.estimate.value
    rows, spans = [], judge.events.spans()
    for (index,) in (subject.members for subject in _subjects(plant, breakdown)):
        variable, span = plant.variables[index], spans[index]
        # Samples and failures with the variable in each state or a worse one, and then in none.
        tails = np.vstack([overall, run.tally.details[:, span].T, [0, 0]])
        best, worst = (proportion(n, t) for t, n in (tails[0] - tails[1], tails[variable.worst]))
        if not variable.worst:
            best = worst = run.estimate
        q, rise = float(probabilities[index][variable.worst :].sum()), worst.value - best.value
        effect = _Effect(q, best.value, rise, failure - best.value, rise * q, q * worst.value)
        row = _measures(variable.id, plant.governed[variable.id], failure, effect)
        if not (best.samples and worst.samples and failure):
            row = VariableImportance(id=row.id, assets=row.assets, probability=row.probability)
        interval = difference_interval(worst, best) if variable.worst else (0.0, 0.0)
        rows.append(replace(row, birnbaum_interval=interval))
    return Importance(
        method="sampled",
        notes=(*run_notes(run, sampling), *by_their_means(plant)),
        failure_probability=failure,
        variables=_ranked(plant, rows),
        std_error=run.estimate.std_error,
        interval=run.estimate.interval,
        samples=run.tally.samples,
        interrupted=run.stopped == "interrupted",
    )
