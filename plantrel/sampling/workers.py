"""Where chunks run: in this process, in local processes, or on a Dask cluster."""

import logging
import multiprocessing
import pickle
import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import Any

from plantrel.errors import PlantrelError, import_extra
from plantrel.sampling.chunks import Chunk, Experiment, run_pickled
from plantrel.sampling.tally import Tally

CONNECT_SECONDS = 4
WORKER_WAIT_SECONDS = 10

Tallies = Generator[Tally | None, None, None]


def on_processes(
    experiment: Experiment, chunks: Iterator[Chunk], deadline: float, jobs: int
) -> Tallies:
    """Yield each chunk's tally in order, computed by local processes."""
    others = set(multiprocessing.active_children())
    quiet = signal.SIGINT, signal.SIG_IGN  # Ctrl-C is for the parent to handle
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), signal.signal, quiet)
    try:
        for future in _in_order(pool.submit, experiment, chunks, deadline, lambda: jobs):
            yield future.result()
    except BrokenProcessPool as error:
        raise PlantrelError("a worker process died; try fewer --jobs") from error
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        pool.shutdown()


def on_cluster(
    experiment: Experiment, chunks: Iterator[Chunk], deadline: float, address: str
) -> Tallies:
    """Yield each chunk's tally in order. The scheduler reruns any chunk that a worker loses."""
    with _client(address) as client:

        def submit(*call: Any) -> Any:
            return client.submit(*call, pure=False)

        def threads() -> int:
            return max(1, sum(client.nthreads().values()))

        for answered, future in enumerate(_in_order(submit, experiment, chunks, deadline, threads)):
            last_worker_seen = time.monotonic()
            while not _finishes(future, seconds=1):
                if client.nthreads():
                    last_worker_seen = time.monotonic()
                elif time.monotonic() > deadline and answered:
                    return
                elif time.monotonic() - last_worker_seen > WORKER_WAIT_SECONDS:
                    raise PlantrelError(f"{address} has no workers; start some with `dask worker`")
            yield future.result()


def _in_order(
    submit: Callable[..., Any],
    experiment: Experiment,
    chunks: Iterator[Chunk],
    deadline: float,
    workers: Callable[[], int],
) -> Iterator[Any]:
    """Yield the future of each chunk, keeping a few for every worker under way."""
    pickled = pickle.dumps(experiment)
    futures: deque[Any] = deque()
    while True:
        for chunk in islice(chunks, max(0, 3 * workers() - len(futures))):
            futures.append(submit(run_pickled, pickled, chunk, deadline - time.monotonic()))
        if not futures:
            return
        yield futures.popleft()


def _finishes(future: Any, seconds: float) -> bool:
    try:
        future.result(seconds)
    except TimeoutError:
        return False
    return True


@contextmanager
def _client(address: str) -> Iterator[Any]:
    distributed = import_extra("distributed", "cluster")
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PlantrelError(
            f"cannot reach a Dask scheduler at {address}; "
            "check the address, and that `dask scheduler` is running"
        ) from error
    try:
        yield client
    except (OSError, CancelledError, ImportError, distributed.KilledWorker) as error:
        raise PlantrelError(
            f"the cluster at {address} failed ({error}); "
            "check that it is up, and that every machine has this version of plantrel"
        ) from error
    finally:
        client.close()
