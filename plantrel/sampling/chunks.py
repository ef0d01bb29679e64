"""A run is a fixed series of chunks, each with a random stream of its own.

A chunk's samples depend on the seed and its number alone, so the result is the same wherever, and
however often, each chunk is computed.
"""

import hashlib
import pickle
import platform
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from plantrel.errors import PlantrelError
from plantrel.sampling.judge import Judge
from plantrel.sampling.tally import Estimate, Tally
from plantrel.version import __version__

_FIRST, _LARGEST = 256, 1 << 19
_MOST_BITS = 1 << 27
_worker = threading.local()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in the middle of a chunk, some of whose samples are finished."""

    def __init__(self, finished: Tally) -> None:
        super().__init__()
        self.finished = finished


class Experiment(Protocol):
    """A way to draw and score samples."""

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        """Draw and judge some samples. Past the deadline, stop short or raise ``TimeoutError``."""

    def estimate(self, tally: Tally) -> Estimate:
        """Return the main figure that a tally implies."""


class JudgedExperiment(Experiment, Protocol):
    """One whose samples are states of a plant."""

    @property
    def judge(self) -> Judge: ...


class Chunk(NamedTuple):
    """Some samples of a run."""

    seed: int
    number: int
    samples: int
    skipped: int | None = None
    """If given, it reads the first chunk's stream from this draw on, and has none of its own."""

    def run(self, experiment: Experiment, seconds: float) -> Tally | None:
        """Return the chunk's tally, or ``None`` if time runs out. The first always finishes."""
        if self.number == 0:
            seconds = np.inf
        if seconds <= 0:
            return None
        try:
            return experiment.run(self.samples, self.rng(), time.monotonic() + seconds)
        except TimeoutError:
            return None

    def rng(self) -> np.random.Generator:
        if self.skipped is None:
            return generator(self.seed, self.number + 1)
        return np.random.Generator(_stream(self.seed, 1).advance(self.skipped))


class Assignment(NamedTuple):
    """What all the chunks of a run share, as it is sent to workers."""

    experiment: Experiment
    deadline: float
    """A moment, not a duration, since a chunk may wait in a queue for any length of time."""
    clock: Callable[[], float]
    """The deadline's clock, which must read the same in every worker."""


def generator(seed: int, stream: int) -> np.random.Generator:
    """Return one of a seed's independent streams. Stream 0 is for pilot runs."""
    return np.random.Generator(_stream(seed, stream))


def _stream(seed: int, stream: int) -> np.random.PCG64:
    return np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(stream,)))


def chunks(seed: int, samples: int, events: int) -> Iterator[Chunk]:
    """Yield the chunks of a run. They start small, so that a run cut short loses little."""
    largest = max(_FIRST, min(_LARGEST, _MOST_BITS // max(events, 1)))
    number = done = 0
    while done < samples:
        size = min(max(_FIRST, done // 2), largest, samples - done)
        yield Chunk(seed, number, size)
        number, done = number + 1, done + size


@cache
def software() -> str:
    """Name what a chunk's samples depend on, besides its seed.

    Copies of plantrel from two commits can share a version number, so a digest of the source tells
    them apart. NumPy may change its random streams in any feature release, such as 2.1.
    """
    files = Path(__file__).parent.parent.rglob("*.py")
    sources = sorted(file.read_text("utf-8") for file in files if file.stem.isidentifier())
    digest = hashlib.sha256("".join(sources).encode()).hexdigest()[:8]
    numpy_release = ".".join(np.__version__.split(".")[:2])
    return f"plantrel {__version__} (source {digest}) and NumPy {numpy_release}"


def run_pickled(assignment: bytes, chunk: Chunk, required_software: str | None) -> Tally | None:
    """Run a chunk in a worker, which keeps the experiment and what it has learned.

    Every chunk checks the software, since a worker may join at any time. The assignment stays
    pickled until then, because another version may be unable to read it.
    """
    if required_software and required_software != software():
        raise PlantrelError(
            f"a worker on {platform.node()} has {software()}, but this run needs "
            f"{required_software}; install the same on every machine, and restart the workers"
        )
    if getattr(_worker, "pickled", None) != assignment:
        _worker.assignment, _worker.pickled = pickle.loads(assignment), assignment
    experiment, deadline, clock = _worker.assignment
    return chunk.run(experiment, deadline - clock())
