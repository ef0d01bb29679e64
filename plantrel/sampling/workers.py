"""Where chunks run: in this process, in local processes, or on a Dask cluster."""

import logging
import multiprocessing
import pickle
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import chain, count, islice
from multiprocessing.connection import wait
from typing import Any, TypeVar, cast

from plantrel.errors import PlantrelError, import_extra
from plantrel.sampling.chunks import Assignment, Chunk, Experiment, run_pickled, software
from plantrel.sampling.tally import Tally

CONNECT_SECONDS = 4
WORKER_WAIT_SECONDS = 10
MOST_JOBS_ON_WINDOWS = 61  # the most that one process can wait for there
_AHEAD = 3  # chunks for each worker

Tallies = Generator[Tally | None, None, None]
_T = TypeVar("_T")


def on_processes(
    experiment: Experiment, chunks: Iterator[Chunk], deadline: float, jobs: int
) -> Tallies:
    """Yield each chunk's tally in order, computed by local processes.

    Each has a pipe of its own. A pool's shared one can hang if a worker is stopped as it writes.
    """
    if sys.platform == "win32":
        jobs = min(jobs, MOST_JOBS_ON_WINDOWS)
    assignment = pickle.dumps(Assignment(experiment, deadline, time.monotonic))
    others = set(multiprocessing.active_children())
    try:
        first = list(islice(chunks, jobs))
        pipes = [_started_worker() for _ in first]
        for pipe in pipes:
            pipe.send_bytes(assignment)
        yield from _dealt_out(chain(first, chunks), pipes)
    except (EOFError, ConnectionError) as error:
        raise PlantrelError("a worker process died; try fewer --jobs") from error
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
            process.join()


def _started_worker() -> Any:
    ours, theirs = multiprocessing.Pipe()
    multiprocessing.get_context("spawn").Process(target=_work, args=[theirs], daemon=True).start()
    theirs.close()
    return ours


def _work(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    with suppress(EOFError, ConnectionError):  # the parent has gone
        assignment = pipe.recv_bytes()
        while chunk := pipe.recv():
            try:
                pipe.send(run_pickled(assignment, chunk, None))
            except Exception as error:
                pipe.send(error)


def _dealt_out(chunks: Iterator[Chunk], idle: list[Any]) -> Tallies:
    """Keep every worker busy, but none far ahead of the chunk that is due next."""
    busy, done = dict[Any, int](), dict[int, Tally | Exception | None]()
    most_ahead = _AHEAD * len(idle)
    for due in count():
        while True:
            while idle and len(done) < most_ahead and (chunk := next(chunks, None)):
                idle[-1].send(chunk)
                busy[idle.pop()] = chunk.number
            if due in done or not busy:
                break
            for pipe in wait(busy):
                done[busy.pop(pipe)] = cast(Any, pipe).recv()
                idle.append(pipe)
        if due not in done:
            return
        if isinstance(answer := done.pop(due), Exception):
            raise answer
        yield answer


def on_cluster(
    experiment: Experiment, chunks: Iterator[Chunk], deadline: float, address: str
) -> Tallies:
    """Yield each chunk's tally in order. The scheduler reruns any chunk that a worker loses.

    It stops waiting at the deadline, and closing the client withdraws the chunks still queued.
    """
    with _client(address) as client:
        scheduler_deadline = client.run_on_scheduler(time.time) + deadline - time.monotonic()
        assignment = pickle.dumps(Assignment(experiment, scheduler_deadline, _scheduler_time))
        submitted = (
            (chunk, client.submit(run_pickled, assignment, chunk, software(), pure=False))
            for chunk in chunks
        )
        for chunk, future in _ahead(submitted, lambda: max(1, sum(client.nthreads().values()))):
            if _finishes_by(deadline, future, client):
                yield _tally_of(future, address)
            elif chunk.number > 0:
                return
            elif client.nthreads():  # all are busy, and an estimate needs one chunk at least
                yield chunk.run(experiment, 0)
                return
            else:
                raise _no_workers(client)


def _scheduler_time() -> float:
    """Return the time by the scheduler's clock, which a worker tracks however its own is set."""
    worker = import_extra("distributed", "cluster").get_worker()
    return time.time() + float(worker.scheduler_delay)


def _ahead(submitted: Iterator[_T], workers: Callable[[], int]) -> Iterator[_T]:
    """Yield lazily submitted chunks in order, keeping a few for every worker under way."""
    under_way: deque[_T] = deque()
    while True:
        under_way.extend(islice(submitted, max(0, _AHEAD * workers() - len(under_way))))
        if not under_way:
            return
        yield under_way.popleft()


def _finishes_by(deadline: float, future: Any, client: Any) -> bool:
    """Wait for a chunk until the deadline, unless the cluster stays without workers."""
    last_worker_seen = time.monotonic()
    while not future.done() and (left := deadline - time.monotonic()) > 0:
        try:
            future.exception(timeout=min(left, 1))  # waits, without raising the chunk's own error
        except TimeoutError:
            if client.nthreads():
                last_worker_seen = time.monotonic()
            elif time.monotonic() - last_worker_seen > WORKER_WAIT_SECONDS:
                raise _no_workers(client) from None
    return bool(future.done())


def _tally_of(future: Any, address: str) -> Tally | None:
    try:
        tally: Tally | None = future.result()
    except PlantrelError:
        raise
    except Exception as error:  # another version of plantrel may fail in any way
        raise _cluster_failure(address, error) from error
    return tally


def _no_workers(client: Any) -> PlantrelError:
    address = client.scheduler.address
    return PlantrelError(f"{address} has no workers; start some with `dask worker`")


def _cluster_failure(address: str, error: Exception) -> PlantrelError:
    return PlantrelError(
        f"the cluster at {address} failed ({error}); "
        "check that it is up, and that every machine has this version of plantrel"
    )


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
    except (OSError, CancelledError) as error:
        raise _cluster_failure(address, error) from error
    finally:
        client.close()
