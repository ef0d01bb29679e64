"""How to sample. This loads none of the engine, which exact analyses seldom need."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from plantrel.errors import PlantrelError

DEFAULT_SAMPLES = 1_000_000
DEFAULT_SECONDS = 20.0
_MOST_SAMPLES = 10**12

Progress: TypeAlias = Callable[[float], None]
"""Called now and then with the share of the work that is done."""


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
    partial: bool = True
    """Whether Ctrl-C returns the estimate so far, or raises ``KeyboardInterrupt`` as usual."""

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
