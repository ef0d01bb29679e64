"""Run an experiment chunk by chunk until it has enough samples, or is told to stop."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import Literal, TypeAlias

from plantrel.errors import PlantrelError
from plantrel.sampling.chunks import Experiment, chunks
from plantrel.sampling.tally import Estimate, Tally

DEFAULT_SAMPLES = 1_000_000
DEFAULT_SECONDS = 20.0
_MOST_SAMPLES = 10**12
_FEWEST_FAILURES = 100  # before a relative error can be trusted

Progress: TypeAlias = Callable[[float], None]
"""Called now and then with the share of the work that is done."""

Stop: TypeAlias = Literal["samples", "rel_error", "time_limit", "interrupted"]


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """How to sample. A run stops at the first limit that it reaches.

    With no limit, it takes a million samples or 20 seconds. With ``rel_error`` alone, it gives up
    after ten minutes.
    """

    samples: int | None = None
    seed: int = 0
    rel_error: float | None = None
    """Stop once the standard error is this share of the estimate."""
    time_limit: float | None = None
    """Stop after this many seconds."""
    jobs: int = 1
    """The number of local processes."""
    scheduler: str | None = None
    """The address of a Dask scheduler."""
    progress: Progress | None = None

    def __post_init__(self) -> None:
        limits = self.samples, self.rel_error, self.time_limit, self.jobs
        if self.seed < 0 or not all(limit is None or limit > 0 for limit in limits):
            raise PlantrelError("sampling limits must be above 0, and the seed 0 or more")

    @property
    def most_samples(self) -> int:
        """The number of samples at which to stop."""
        open_ended = self.rel_error or self.time_limit
        return int(self.samples or (_MOST_SAMPLES if open_ended else DEFAULT_SAMPLES))

    @property
    def seconds(self) -> float:
        """The time at which to stop."""
        if self.time_limit or self.samples:
            return self.time_limit or math.inf
        return 600.0 if self.rel_error else DEFAULT_SECONDS


@dataclass(frozen=True)
class Run:
    """A finished run, with the estimate as it stood at several points along the way."""

    tally: Tally
    estimate: Estimate
    stopped: Stop
    history: tuple[Estimate, ...]


def run_experiment(experiment: Experiment, sampling: Sampling, spent: float = 0.0) -> Run:
    """Run an experiment, ``spent`` seconds of whose time are gone. Ctrl-C ends it early."""
    start = time.monotonic() - spent
    deadline = start + sampling.seconds
    todo = chunks(sampling.seed, sampling.most_samples, experiment.judge.events.count)
    if sampling.scheduler or sampling.jobs > 1:
        from plantrel.sampling import workers

        if sampling.scheduler:
            tallies = workers.on_cluster(experiment, todo, deadline, sampling.scheduler)
        else:
            tallies = workers.on_processes(experiment, todo, deadline, sampling.jobs)
    else:
        tallies = (chunk.run(experiment, deadline - time.monotonic()) for chunk in todo)
    total, history = Tally(), list[Estimate]()
    stopped: Stop = "time_limit"
    try:
        with closing(tallies):
            while tally := next(tallies, None):
                total += tally
                estimate = experiment.estimate(total)
                if not history or total.samples > 1.2 * history[-1].samples:
                    history.append(estimate)
                shares = _shares_done(sampling, total, estimate, time.monotonic() - start)
                if sampling.progress:
                    sampling.progress(min(1.0, max(shares.values())))
                if reached := [limit for limit, share in shares.items() if share >= 1]:
                    stopped = reached[0]
                    break
    except KeyboardInterrupt:
        if not total.samples:
            raise
        stopped = "interrupted"
    estimate = experiment.estimate(total)
    return Run(total, estimate, stopped, tuple(dict.fromkeys([*history, estimate])))


def _shares_done(
    sampling: Sampling, total: Tally, estimate: Estimate, seconds: float
) -> dict[Stop, float]:
    precision = 0.0
    if sampling.rel_error and total.failures >= _FEWEST_FAILURES:
        wanted = sampling.rel_error * estimate.value
        precision = min(wanted / estimate.std_error, 1.0) ** 2 if estimate.std_error else 1.0
    return {
        "samples": total.samples / sampling.most_samples,
        "rel_error": precision,
        "time_limit": seconds / sampling.seconds,
    }
