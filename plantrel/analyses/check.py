"""Check plant files: their errors, their warnings and their requirements."""

import os
import time
from dataclasses import dataclass, field

from plantrel.analyses.bounds.conflicts import check_consistency
from plantrel.analyses.lint.warnings import lint
from plantrel.analyses.requirements import Confidence, Verdict, judge_requirements
from plantrel.analyses.result import INTERNAL, ROWS, Method, Result
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import InputError, PlantrelError, Problem
from plantrel.model.features import caveats, caveats_of_draws
from plantrel.model.plant import Plant
from plantrel.plantfile.load import load
from plantrel.sampling.settings import Sampling

UNMET = "requirement"
_CONSISTENCY_SECONDS = 20.0


@dataclass(frozen=True, kw_only=True)
class Check(Result):
    """Everything found in some files. A requirement that is not met is among the problems."""

    passed: bool
    files: tuple[str, ...]
    problems: tuple[Problem, ...] = field(metadata=ROWS)
    requirements: tuple[Verdict, ...] = field(metadata=ROWS)
    tables: tuple[str, ...] = field(default=(), metadata=INTERNAL)
    """The other files that were read."""


def check(
    *paths: str | os.PathLike[str],
    strict: bool = False,
    encoding: str | None = None,
    method: Method = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
    sampling: Sampling | None = None,
    confidence: float | None = None,
    draws: int | None = None,
) -> Check:
    """Find the mistakes in plant files, and hold each to its ``requirements``.

    What is wrong in a file is part of the result, and raises no error.

    Parameters
    ----------
    *paths : str or path
        Plant files, or the names of shipped plants.
    strict : bool
        Whether a warning, too, fails the check.
    encoding : str, optional
        The code page of files that are not Unicode. By default, Windows-1252.
    method : "auto", "exact" or "sampled"
        By default the result is exact, and sampled only if the diagram is over its budget.
    memory_mb : float
        The budget of the decision diagram.
    sampling : Sampling, optional
        How to sample, where that is done.
    confidence : float, optional
        Hold each requirement in this share of the draws of a file's ``uncertainty``, such as 0.95.
    draws : int, optional
        How many draws that takes; see ``uncertainty``.

    Returns
    -------
    Check

    Examples
    --------
    >>> import plantrel
    >>> result = plantrel.check("pressure_regulation", strict=True)
    >>> result.passed, [problem.code for problem in result.problems]
    (False, ['dead-edge'])
    """
    if confidence is not None and not 0.5 <= confidence < 1:
        raise PlantrelError("the confidence must be from 50% to under 100%, such as 95%")
    sure = Confidence(confidence, draws) if confidence else None
    files, problems, verdicts, notes = [], list[Problem](), list[Verdict](), list[str]()
    tables, loaded = list[str](), {path: _loaded(path, encoding) for path in paths}
    plants = (plant for plant in loaded.values() if isinstance(plant, Plant))
    included = {os.path.realpath(name) for plant in plants for name in plant.source.includes}
    for path, plant in loaded.items():
        if isinstance(plant, InputError):
            if os.path.realpath(path) not in included:  # those are checked with their plants
                files.append(plant.problems[0].file)
                problems += plant.problems
            continue
        files.append(plant.source.name)
        tables += plant.files[1:]
        judged = judge_requirements(plant, Budget(memory_mb), sampling or Sampling(), method, sure)
        unmet = [
            plant.source.problem(("requirements", v.name), UNMET, v.message)
            for v in judged
            if not v.met
        ]
        problems += sorted([*lint(plant), *_contradictions(plant), *unmet])
        verdicts += judged
        if judged:  # without requirements there is no figure, so nothing is left out of one
            own = [*(note for v in judged for note in v.notes), *_caveats(plant, sure)]
            notes += (f"{plant.source.name}: {note}" for note in dict.fromkeys(own))
        else:
            notes += (f"{plant.source.name}: {note}" for note in plant.source.notes)
    return Check(
        method=max((verdict.method for verdict in verdicts), default="exact"),
        notes=tuple(notes),
        passed=not any(strict or problem.severity == "error" for problem in problems),
        files=tuple(files),
        problems=tuple(problems),
        requirements=tuple(verdicts),
        tables=tuple(tables),
    )


def _loaded(path: str | os.PathLike[str], encoding: str | None) -> Plant | InputError:
    try:
        return load(path, encoding=encoding)
    except InputError as error:
        return error


def _caveats(plant: Plant, confidence: Confidence | None) -> tuple[str, ...]:
    if confidence is None:
        return caveats(plant, "check")
    if not plant.uncertainty:
        return "Nothing is uncertain, so --confidence changes nothing.", *caveats(plant, "check")
    return caveats_of_draws(plant, "check")


def _contradictions(plant: Plant) -> tuple[Problem, ...]:
    """Return the joint statements that are in conflict, as far as a short search can tell."""
    try:
        if plant.joint_failures:
            check_consistency(plant, time.monotonic() + _CONSISTENCY_SECONDS)
    except InputError as error:
        return tuple(problem for problem in error.problems if problem.code == "contradiction")
    except TimeoutError:
        pass  # `bounds` looks for longer
    return ()
