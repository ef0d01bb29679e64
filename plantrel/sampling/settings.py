"""How to sample. This loads none of the engine, which exact analyses seldom need."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

from plantrel.errors import PlantrelError

DEFAULT_SAMPLES = 1_000_000
DEFAULT_SECONDS = 20.0
_MOST_SAMPLES = 10**12
_ASIDE_SAMPLES, _ASIDE_SECONDS = 100_000, 5.0

Progress: TypeAlias = Callable[[float], None]
"""Called now and then with the share of the work that is done."""


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """How to sample. A run stops at the first limit that it reaches.

    With no limit, it takes a million samples or 20 seconds. With ``rel_error`` alone, it gives up
    after ten minutes.

    Parameters
    ----------
    samples : int, optional
        Stop after this many samples.
    seed : int, default 0
        Chooses the random numbers. The same seed and number of samples give the same result, on
        any number of processes or machines.
    rel_error : float, optional
        Stop once the standard error is this share of the estimate: 0.01 asks for 1%.
    time_limit : float, optional
        Stop after this many seconds. The first 256 samples are always finished.
    jobs : int or None, default 1
        The number of local processes; on Windows, at most 61 are used. A script that asks for more
        than one must do its work under ``if __name__ == "__main__":``. With ``None``, a long
        simulation takes every core, and anything else one.
    scheduler : str, optional
        The address of a Dask scheduler, such as ``"tcp://127.0.0.1:8786"``. Its workers then take
        the samples, and ``jobs`` is ignored. They need the same plantrel and NumPy as the caller.
    progress : callable, optional
        Called now and then with the share of the work that is done, from 0 to 1.
    partial : bool, default True
        Whether Ctrl-C returns the estimate so far. If not, it raises ``KeyboardInterrupt``.
    histories : int, optional
        What a simulation counts in place of samples. With no limit, it plays 1,000.

    Raises
    ------
    PlantrelError
        If a limit or ``jobs`` is not above 0, or the seed is negative.

    Examples
    --------
    >>> import plantrel
    >>> sampling = plantrel.Sampling(samples=100_000, seed=1)
    >>> result = plantrel.monte_carlo(plantrel.load("gas_supply"), sampling)
    >>> result.samples, round(result.failure_probability, 2)
    (100000, 0.18)
    """

    samples: int | None = None
    seed: int = 0
    rel_error: float | None = None
    time_limit: float | None = None
    jobs: int | None = 1
    scheduler: str | None = None
    progress: Progress | None = None
    partial: bool = True
    histories: int | None = None

    def __post_init__(self) -> None:
        limits = self.samples, self.histories, self.rel_error, self.time_limit, self.jobs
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


def for_a_share(sampling: Sampling, share: float) -> Sampling:
    """Return the settings of a further run, which gets a share of the time."""
    if math.isinf(sampling.seconds):
        return sampling
    return replace(sampling, samples=sampling.most_samples, time_limit=share * sampling.seconds)


def aside(sampling: Sampling) -> Sampling:
    """Return those of a short run in this process, for the details beside a main figure."""
    return Sampling(
        samples=min(sampling.most_samples, _ASIDE_SAMPLES),
        time_limit=min(sampling.seconds / 4, _ASIDE_SECONDS),
        seed=sampling.seed,
        partial=sampling.partial,
    )
