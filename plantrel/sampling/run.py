"""Run an experiment chunk by chunk until it has enough samples, or is told to stop."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Literal, TypeAlias

from plantrel.sampling.chunks import Chunk, Experiment, Interrupted, JudgedExperiment, chunks
from plantrel.sampling.settings import Sampling
from plantrel.sampling.tally import Estimate, Tally

_WIDEST_INTERVAL = 3  # standard errors; a wider one shows that they cannot be trusted
_FEWEST_FAILURES = 100  # before a relative error can be trusted

Stop: TypeAlias = Literal["samples", "rel_error", "time_limit", "interrupted"]


@dataclass(frozen=True)
class SamplingRun:
    """A finished run, with the estimate as it stood at several points along the way."""

    tally: Tally
    estimate: Estimate
    stopped: Stop
    history: tuple[Estimate, ...]


def run_experiment(
    experiment: JudgedExperiment, sampling: Sampling, spent: float = 0.0
) -> SamplingRun:
    """Run an experiment, ``spent`` seconds of whose time are gone. Ctrl-C ends it early."""
    todo = chunks(sampling.seed, sampling.most_samples, experiment.judge.events.count)
    return run_chunks(experiment, todo, sampling, spent)


def run_chunks(
    experiment: Experiment, todo: Iterator[Chunk], sampling: Sampling, spent: float = 0.0
) -> SamplingRun:
    """Run an experiment in chunks of its own choosing."""
    start = time.monotonic() - spent
    deadline = start + sampling.seconds
    if sampling.scheduler or (sampling.jobs or 1) > 1:
        from plantrel.sampling import workers

        if sampling.scheduler:
            tallies = workers.on_cluster(experiment, todo, deadline, sampling.scheduler)
        else:
            tallies = workers.on_processes(experiment, todo, deadline, sampling.jobs or 1)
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
    except KeyboardInterrupt as interrupt:
        if isinstance(interrupt, Interrupted) and interrupt.finished.samples:
            total += interrupt.finished
        if not total.samples or not sampling.partial:
            raise
        stopped = "interrupted"
    estimate = experiment.estimate(total)
    return SamplingRun(total, estimate, stopped, tuple(dict.fromkeys([*history, estimate])))


def _shares_done(
    sampling: Sampling, total: Tally, estimate: Estimate, seconds: float
) -> dict[Stop, float]:
    precision = 0.0
    if sampling.rel_error and total.failures >= _FEWEST_FAILURES:
        wanted = sampling.rel_error * estimate.value
        error = max(estimate.std_error, (estimate.interval[1] - estimate.value) / _WIDEST_INTERVAL)
        precision = min(wanted / error, 1.0) ** 2 if error else 1.0
    return {
        "samples": total.samples / sampling.most_samples,
        "rel_error": precision,
        "time_limit": seconds / sampling.seconds,
    }
