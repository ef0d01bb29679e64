"""The failure probability by sampling, without the diagram."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from plantrel.analyses.between_tests import between_tests
from plantrel.analyses.result import ROWS, Result, with_caveats
from plantrel.model.failure.events import event_probabilities
from plantrel.model.features import by_their_means
from plantrel.model.plant import Plant
from plantrel.sampling.chunks import JudgedExperiment, generator
from plantrel.sampling.judge import Judge
from plantrel.sampling.pilots import learn_mixture
from plantrel.sampling.plain import PlainSampling
from plantrel.sampling.rare import RareSampling, is_lopsided
from plantrel.sampling.run import SamplingRun, Stop, run_experiment
from plantrel.sampling.settings import Sampling

_PILOT_SECONDS = 60.0
_LOPSIDED = (
    "A few heavy samples carry this estimate, so it and its standard error may be far too low. "
    "Rely on the interval, which allows for that, or take more samples."
)
_UNSETTLED = (
    "The search for ways to fail was still finding new ones when it ended, so this estimate and "
    "its standard error may be far too low. Rely on the interval, which allows for that."
)


@dataclass(frozen=True)
class Checkpoint:
    """The estimate and its 95% interval after some samples."""

    samples: int
    failure_probability: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class MonteCarlo(Result):
    """A sampled failure probability."""

    failure_probability: float
    std_error: float
    interval: tuple[float, float]
    """The 95% interval: Wilson's, or with ``rare`` the normal one."""
    samples: int
    failures: int
    """How many samples failed. With ``rare``, far more than the probability suggests."""
    seed: int
    rare: bool
    stopped: Stop
    interrupted: bool
    convergence: tuple[Checkpoint, ...] = field(metadata=ROWS)


def monte_carlo(
    plant: Plant, sampling: Sampling | None = None, *, rare: bool = False
) -> MonteCarlo:
    """Estimate the failure probability by sampling, as a second opinion on the exact methods.

    Parameters
    ----------
    plant : Plant
    sampling : Sampling, optional
        The seed, the workers, and when to stop.
    rare : bool
        Whether to use importance sampling, which finds failures too rare for plain samples.

    Returns
    -------
    MonteCarlo

    Examples
    --------
    >>> import plantrel
    >>> sampling = plantrel.Sampling(samples=100_000, seed=1)
    >>> low, high = plantrel.monte_carlo(plantrel.load("gas_supply"), sampling).interval
    >>> low < 0.183856 < high
    True
    """
    sampling, start = sampling or Sampling(), time.monotonic()
    judge, chances = Judge(plant), event_probabilities(plant.probabilities())
    tests = between_tests(plant)
    experiment: JudgedExperiment = PlainSampling(judge, tests.chances if tests else chances)
    if rare:
        deadline = start + min(sampling.seconds / 2, _PILOT_SECONDS)
        experiment = learn_mixture(judge, chances, generator(sampling.seed, 0), deadline)
    run = run_experiment(experiment, sampling, spent=time.monotonic() - start)
    notes = run_notes(run, sampling, suggest_rare=not rare)
    if isinstance(experiment, RareSampling):
        notes += (*_doubts(experiment, run), *by_their_means(plant))
    result = MonteCarlo(
        method="sampled",
        notes=notes,
        failure_probability=run.estimate.value,
        std_error=run.estimate.std_error,
        interval=run.estimate.interval,
        samples=run.tally.samples,
        failures=run.tally.failures,
        seed=sampling.seed,
        rare=rare,
        stopped=run.stopped,
        interrupted=run.stopped == "interrupted",
        convergence=tuple(Checkpoint(e.samples, e.value, *e.interval) for e in run.history),
    )
    return with_caveats(plant, "mc", result)


def _doubts(mixture: RareSampling, run: SamplingRun) -> Iterator[str]:
    if math.isinf(mixture.unseen):
        yield _UNSETTLED
    elif is_lopsided(run.tally):
        yield _LOPSIDED


def run_notes(
    run: SamplingRun, sampling: Sampling, *, suggest_rare: bool = True
) -> tuple[str, ...]:
    """Return what the reader of a sampled result should know about its run."""
    advice = "; `plantrel mc --rare` finds rare failures" if suggest_rare else ""
    none = f"No sample failed, so only the interval's upper end has meaning{advice}."
    notes = tuple(stop_notes(run, sampling, "samples"))
    return notes if run.tally.failures else (*notes, none)


def stop_notes(run: SamplingRun, sampling: Sampling, counted: str) -> Iterator[str]:
    """Yield why a run stopped short of what was asked."""
    done = f"{run.tally.samples:,} {counted}"
    if run.stopped == "interrupted":
        yield f"Interrupted: this is the estimate from the first {done}."
    elif run.stopped == "time_limit":
        yield f"Stopped by the time limit of {sampling.seconds:g} s, after {done}."
    if sampling.rel_error and run.stopped != "rel_error":
        yield f"The relative error of {sampling.rel_error:g} was not reached."
