"""A run is a fixed series of chunks, each with a random stream of its own.

A chunk's samples depend on the seed and its number alone, so the result is the same wherever, and
however often, each chunk is computed.
"""

import pickle
import threading
import time
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from plantrel.sampling.judge import Judge
from plantrel.sampling.tally import Estimate, Tally

_FIRST, _LARGEST = 256, 1 << 19
_MOST_BITS = 1 << 27
_worker = threading.local()


class Experiment(Protocol):
    """A way to draw and score samples."""

    @property
    def judge(self) -> Judge: ...

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        """Draw and judge some samples, or raise ``TimeoutError`` past the deadline."""

    def estimate(self, tally: Tally) -> Estimate:
        """Return the failure probability that a tally implies."""


class Chunk(NamedTuple):
    """Some samples of a run."""

    seed: int
    number: int
    samples: int

    def run(self, experiment: Experiment, seconds: float) -> Tally | None:
        """Return the chunk's tally, or ``None`` if time runs out. The first always finishes."""
        if self.number == 0:
            seconds = np.inf
        try:
            rng = generator(self.seed, self.number + 1)
            return experiment.run(self.samples, rng, time.monotonic() + seconds)
        except TimeoutError:
            return None


def generator(seed: int, stream: int) -> np.random.Generator:
    """Return one of a seed's independent streams. Stream 0 is for pilot runs."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))


def chunks(seed: int, samples: int, events: int) -> Iterator[Chunk]:
    """Yield the chunks of a run. They start small, so that a run cut short loses little."""
    largest = max(_FIRST, min(_LARGEST, _MOST_BITS // max(events, 1)))
    number = done = 0
    while done < samples:
        size = min(max(_FIRST, done // 2), largest, samples - done)
        yield Chunk(seed, number, size)
        number, done = number + 1, done + size


def run_pickled(experiment: bytes, chunk: Chunk, seconds: float) -> Tally | None:
    """Run a chunk in a worker, which keeps the experiment and what it has learned."""
    if getattr(_worker, "pickled", None) != experiment:
        _worker.experiment, _worker.pickled = pickle.loads(experiment), experiment
    return chunk.run(_worker.experiment, seconds)
