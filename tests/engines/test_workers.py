"""Local processes and a real Dask cluster, on loopback only."""

import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster

import plantrel
from plantrel import Sampling
from plantrel.sampling import workers

GAS = plantrel.load("gas_supply")
SAMPLES = 20_000_000


def local_cluster(count):
    return LocalCluster(
        n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )


@pytest.mark.parametrize("name", ["gas_supply", "lng_terminal"])
def test_any_number_of_jobs_gives_the_same_result(name):
    plant = plantrel.load(name)
    alone, shared = (
        plantrel.monte_carlo(plant, Sampling(samples=300_000, seed=3, jobs=j)) for j in (1, 3)
    )
    assert alone == shared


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


def test_a_cluster_without_workers_is_an_error(monkeypatch):
    monkeypatch.setattr(workers, "WORKER_WAIT_SECONDS", 0.1)
    with local_cluster(0) as cluster, pytest.raises(plantrel.PlantrelError, match="no workers"):
        plantrel.monte_carlo(GAS, Sampling(samples=1000, scheduler=cluster.scheduler_address))


def test_an_unreachable_scheduler_is_an_error(run, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    with socket.socket() as reserved:  # bound, so that it is ours, but not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert "cannot reach" in run("mc", "didactic", "--scheduler", address, status=2).stderr
