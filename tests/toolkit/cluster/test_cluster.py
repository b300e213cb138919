"""A real Dask scheduler and two worker processes, all on loopback and in folders of their own."""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from importlib import metadata

import pytest

import vrpb
from support import CASES
from support.oracle import true_cost

distributed = pytest.importorskip("distributed")

WORKER = [sys.executable, "-m", "distributed.cli.dask_worker"]
WORKER_OPTIONS = ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}


class Cluster:
    def __init__(self, client, workers):
        self.client, self.workers = client, workers
        self.address = client.scheduler.address

    def kill_a_busy_worker(self):
        """Waits until the first worker has a task, so that the task dies with it."""
        listed = self.client.scheduler_info()["workers"]
        (address,) = (address for address, worker in listed.items() if worker["name"] == "first")
        deadline = time.monotonic() + 60
        while not self.client.processing()[address]:
            assert time.monotonic() < deadline
            time.sleep(0.02)
        self.workers[0].kill()


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        scheduler = distributed.LocalCluster(
            n_workers=0, scheduler_kwargs={"dashboard": False}, **LOOPBACK
        )
        address = stack.enter_context(scheduler).scheduler_address
        workers = []
        for name in ("first", "second"):
            command = [*WORKER, address, *WORKER_OPTIONS, f"--name={name}"]
            command.append("--dashboard-address=127.0.0.1:0")  # its health routes listen anyway
            process = subprocess.Popen(command, cwd=tmp_path_factory.mktemp(name))
            workers.append(stack.enter_context(process))
            stack.callback(process.kill)
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield Cluster(client, workers)


def test_a_benchmark_survives_the_loss_of_a_worker(cluster, tmp_path):
    instance = vrpb.generate(30)
    vrpb.write(tmp_path / "in.vrp", instance)

    def after_each_run(done, *_):
        if done == 1:
            (tmp_path / "in.vrp").unlink()  # workers never read the client's files
            cluster.kill_a_busy_worker()

    options = {"methods": "ils", "seeds": 6, "time_limit": 0.5, "scheduler": cluster.address}
    benchmark = vrpb.bench(
        tmp_path / "in.vrp", tmp_path / "out", progress=after_each_run, **options
    )
    assert [(run["seed"], run["status"]) for run in benchmark.runs] == [
        (seed, "feasible") for seed in range(1, 7)
    ]
    assert len(cluster.client.nthreads()) == 1


def test_parallel_searches_match_local_ones_and_survive_the_loss_of_a_worker(cluster, plain):
    instance = vrpb.generate(60)
    remote = vrpb.solve(instance, "ils", iterations=200, scheduler=cluster.address)
    local = [vrpb.solve(instance, "ils", iterations=200, seed=seed) for seed in (1, 2)]
    assert remote.cost == min(result.cost for result in local)
    assert vrpb.solve(plain, scheduler=cluster.address, time_limit=60).status == "optimal"

    fleet = vrpb.generate(20, vehicle_types=3, depots=2)
    start = vrpb.solve(fleet, "ils", iterations=1).plan
    searched = partial(vrpb.solve, fleet, "ils", iterations=500, initial=start)
    remote = searched(scheduler=cluster.address)
    assert remote.cost == min(searched(seed=seed).cost for seed in (1, 2)) < fleet.cost(start)
    assert len(set(remote.plan.types)) > 1

    def once_there_is_a_plan(progress):
        if progress.cost is not None and cluster.workers[0].poll() is None:
            cluster.kill_a_busy_worker()
            cluster.workers[0].wait()

    options = {"time_limit": 3, "scheduler": cluster.address, "progress": once_there_is_a_plan}
    result = vrpb.solve(instance, "ils", **options)
    assert true_cost(instance, result.plan.routes) == pytest.approx(result.cost)
    assert len(cluster.client.nthreads()) == 1


@pytest.mark.parametrize("has", ["no vrpb", "vrpb 0.0.7"])
def test_a_scheduler_without_our_version_is_named(cli, monkeypatch, has):
    def version(package):
        if has == "no vrpb":
            raise metadata.PackageNotFoundError(package)
        return "0.0.7"

    alone = {"n_workers": 0, "scheduler_kwargs": {"dashboard": False}}
    monkeypatch.setattr("vrpb.cluster.client._require_workers", lambda *_: None)
    with distributed.LocalCluster(**alone, **LOOPBACK) as scheduler:  # in this process
        monkeypatch.setattr(metadata, "version", version)
        done = cli("solve", CASES / "plain.vrpb", "--scheduler", scheduler.scheduler_address)
    assert done.code == 2
    assert f"the scheduler at {scheduler.scheduler_address} has {has}: install" in done.err


def test_an_address_with_no_scheduler_exits_2(cli, monkeypatch):
    monkeypatch.setattr("vrpb.cluster.client.CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        for command in (["solve"], ["bench", "--output", "out"]):
            done = cli(*command, CASES / "plain.vrpb", "--scheduler", address)
            assert done.code == 2
            assert f"no Dask scheduler answers at {address}" in done.err
