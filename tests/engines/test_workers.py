"""Local processes and a real Dask cluster, on loopback only."""

import os
import pickle
import signal
import socket
import time
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client, Event, LocalCluster

import plantrel
from plantrel import Sampling
from plantrel.sampling import chunks, workers

GAS = plantrel.load("gas_supply")
SAMPLES = 20_000_000


def local_cluster(count):
    return LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.fixture(scope="module")
def client():
    """A client of a cluster of one worker, which each test leaves as it found it."""
    with local_cluster(1) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def sample_on(client, **settings):
    return plantrel.monte_carlo(GAS, Sampling(scheduler=client.scheduler.address, **settings))


@pytest.mark.parametrize("name", ["gas_supply", "lng_terminal"])
def test_any_number_of_jobs_gives_the_same_result(name):
    plant = plantrel.load(name)
    alone, shared = (
        plantrel.monte_carlo(plant, Sampling(samples=300_000, seed=3, jobs=j)) for j in (1, 3)
    )
    assert alone == shared


@pytest.mark.slow
def test_losing_a_worker_loses_and_repeats_no_chunk():
    expected = plantrel.monte_carlo(GAS, Sampling(samples=SAMPLES, seed=5))
    with local_cluster(2) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(share):
            if share > 0.2 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        sampling = Sampling(
            samples=SAMPLES, seed=5, scheduler=cluster.scheduler_address, progress=kill_one
        )
        assert plantrel.monte_carlo(GAS, sampling) == expected
    assert not victims


@pytest.mark.parametrize("limit", [{"samples": 1000}, {"time_limit": 0.05}], ids=str)
def test_a_cluster_without_workers_is_an_error(limit, monkeypatch):
    monkeypatch.setattr(workers, "WORKER_WAIT_SECONDS", 0.1)
    with local_cluster(0) as cluster, pytest.raises(plantrel.PlantrelError, match="no workers"):
        plantrel.monte_carlo(GAS, Sampling(scheduler=cluster.scheduler_address, **limit))


def test_an_unreachable_scheduler_is_an_error(run, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    with socket.socket() as reserved:  # bound, so that it is ours, but not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert "cannot reach" in run("mc", "didactic", "--scheduler", address, status=2).stderr


def test_windows_gets_no_more_jobs_than_it_allows(monkeypatch):
    def refuse(_, pipes):
        raise plantrel.PlantrelError(f"{len(pipes)} jobs")

    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(workers, "_started_worker", lambda: SimpleNamespace(send_bytes=len))
    monkeypatch.setattr(workers, "_dealt_out", refuse)
    with pytest.raises(plantrel.PlantrelError, match="61 jobs"):
        plantrel.monte_carlo(GAS, Sampling(samples=10**8, jobs=128))


@pytest.mark.usefixtures("client")
@pytest.mark.slow
def test_the_cluster_listens_on_loopback_only():
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [each for process in processes for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("name", "version", "differs"),
    [
        ("plantrel.sampling.chunks.__version__", "0.0.1", True),
        ("plantrel.sampling.chunks.__file__", pytest.__file__, True),  # other source
        ("numpy.__version__", "1.26.4", True),
        ("numpy.__version__", chunks.np.__version__ + "9", False),  # a release of fixes
    ],
    ids=["plantrel", "source", "numpy", "numpy-fixes"],
)
def test_software_differs_where_samples_may(name, version, differs, monkeypatch):
    ours = chunks.software()
    monkeypatch.setattr(name, version)
    assert (chunks.software.__wrapped__() != ours) == differs


@pytest.mark.slow
def test_a_worker_of_another_version_is_an_error_even_midway(client):
    def set_version(version):
        from plantrel.sampling import chunks

        chunks.__version__ = version
        chunks.software.cache_clear()

    try:
        with pytest.raises(plantrel.PlantrelError, match=r"worker on .* has plantrel 0\.0\.1"):
            sample_on(client, samples=SAMPLES, progress=lambda _: client.run(set_version, "0.0.1"))
    finally:
        client.run(set_version, plantrel.__version__)


@pytest.mark.slow
def test_a_worker_that_cannot_read_the_assignment_is_an_error(client, monkeypatch):
    unknown_class = b"cplantrel.sampling.chunks\nFromAnotherVersion\n."
    monkeypatch.setattr(workers, "pickle", SimpleNamespace(dumps=lambda _: unknown_class))
    with pytest.raises(plantrel.PlantrelError, match="this version of plantrel"):
        sample_on(client, samples=1000)


@pytest.mark.slow
def test_a_time_limit_holds_while_the_cluster_is_busy(client):
    started, released = Event(client=client), Event(client=client)
    other_work = client.submit(lambda: (started.set(), released.wait(120)))
    started.wait(120)
    try:
        result = sample_on(client, time_limit=0.5)
        assert not other_work.done()
    finally:
        released.set()
    assert result.stopped == "time_limit"
    assert result.failures == plantrel.monte_carlo(GAS, Sampling(samples=result.samples)).failures


def test_a_worker_tells_the_time_by_the_schedulers_clock(monkeypatch):
    monkeypatch.setattr("distributed.get_worker", lambda: SimpleNamespace(scheduler_delay=3600))
    assert time.time() + 3599 < workers._scheduler_time() < time.time() + 3601


@pytest.mark.slow
def test_a_distant_time_limit_changes_no_result(client):
    alone = plantrel.monte_carlo(GAS, Sampling(samples=5000))
    assert sample_on(client, samples=5000, time_limit=600) == alone


def test_a_chunk_that_queued_past_the_deadline_is_not_run():
    late = pickle.dumps(chunks.Assignment(None, time.monotonic(), time.monotonic))
    assert chunks.run_pickled(late, chunks.Chunk(seed=0, number=1, samples=256), None) is None


@pytest.mark.slow
def test_a_cluster_simulates_and_shares_out_losses_as_one_process_does(client):
    oxygen, gas = plantrel.load("oxygen_supply"), plantrel.load("gas_supply")
    results = [
        (
            plantrel.simulate(oxygen, Sampling(histories=600, scheduler=address), over="1 y"),
            plantrel.availability(
                gas, method="sampled", sampling=Sampling(samples=9000, scheduler=address)
            ),
        )
        for address in (None, client.scheduler.address)
    ]
    assert results[0] == results[1]
