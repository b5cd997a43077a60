"""Against a real scheduler and two workers on loopback."""

import os
import threading
from concurrent.futures import Future
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client, KilledWorker
from typer.testing import CliRunner

from hedgeroute import InputError, Result, Settings, stress, what_if
from hedgeroute.cli import app
from hedgeroute.search.running.remote import Remote
from hedgeroute.search.solve import solve
from hedgeroute.search.warmup import warm_up
from hedgeroute.util import cluster as connection
from tests.build import free_address
from tests.local_cluster import local_cluster
from tests.search.test_solve import town


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    warm_up()
    with local_cluster(tmp_path_factory.mktemp("dask")) as (address, workers, scheduler):
        yield address, workers, psutil.Process(scheduler.pid)


PROBLEM = town(stops=40, demand_as="triangle(70%, 100%, 140%)")


def test_options_come_out_as_they_do_here(cluster):
    result = solve(town(stops=12), Settings(iterations=50))
    here, there = (
        what_if(result, ["capacity=120%"], iterations=100, scheduler=own) for own in (None, cluster[0])
    )
    assert there.to_json() == here.to_json()


def test_the_plans_equal_the_local_ones(cluster):
    settings = Settings(iterations=3000, levels=(0.5, 0.8, 1))
    assert solve(PROBLEM, settings, scheduler=cluster[0]).plans == solve(PROBLEM, settings).plans


def test_a_plan_that_is_split_into_groups_equals_the_local_one(cluster):
    problem, settings = town(stops=600), Settings(iterations=40_000, variety=0)
    assert solve(problem, settings, scheduler=cluster[0]).plans == solve(problem, settings).plans


def test_the_commands_give_the_same_files_on_the_cluster(cluster, tmp_path):
    for name, more in (("here", []), ("there", ["--scheduler", cluster[0]])):
        result, tested = str(tmp_path / f"{name}.json"), str(tmp_path / f"{name}-stress.json")
        solving = [
            "solve",
            "sample:deliveries",
            "--min-belief",
            "0.8",
            "--iterations",
            "300",
            "--out",
            result,
        ]
        for words in (solving, ["stress", result, "--days", "200", "--out", tested]):
            assert CliRunner().invoke(app, [*words, *more]).exit_code == 0
    here, there = (Result.load(tmp_path / f"{name}-stress.json") for name in ("here", "there"))
    assert here.plans == there.plans and here.plans[0].stress["days"] == 200


def test_stop_ends_the_workers_tasks(cluster):
    stop = threading.Event()
    settings = Settings(time_limit=3000, levels=1)
    result = solve(
        PROBLEM, settings, scheduler=cluster[0], stop=stop, on_progress=lambda p: p.share and stop.set()
    )
    assert result.plans and not result.plans[0].unserved


@pytest.mark.parametrize("when", ["preparing", "searching", "stopping"])
def test_a_frozen_scheduler_is_left_and_the_run_is_finished_here(cluster, when, monkeypatch):
    address, _, scheduler = cluster
    stop = threading.Event()
    settings = Settings(iterations=10**9 if when == "stopping" else 30_000, levels=1, variety=0)
    monkeypatch.setattr(connection, "_CLOSE_SECONDS", 0.1)
    monkeypatch.setattr(connection, "_HURRIED_SILENCE_SECONDS", 0.5)
    monkeypatch.setattr(connection, "_SILENCE_SECONDS", 3000 if when == "stopping" else 1.5)

    def freeze(progress):
        if ("Preparing" in progress.message) == (when == "preparing"):
            scheduler.suspend()
            if when == "stopping":
                stop.set()

    if when == "searching":  # a short search may end before its first report
        run = Remote.run
        monkeypatch.setattr(Remote, "run", lambda *arguments: scheduler.suspend() or run(*arguments))
    try:
        result = solve(PROBLEM, settings, scheduler=address, on_progress=freeze, stop=stop)
    finally:
        scheduler.resume()
    assert result.plans and not result.plans[0].unserved
    assert any("finished on this machine" in notice for notice in result.notices) == (when != "stopping")
    with Client(address, set_as_default=False) as client:  # no worker goes on with a task that was given up
        answers = [client.submit(abs, -1, workers=[own], pure=False) for own in client.nthreads()]
        assert [answer.result(timeout=60) for answer in answers] == [1, 1]


def test_a_stress_test_is_finished_here_when_the_workers_freeze(cluster, monkeypatch):
    address, workers, _ = cluster
    result, gather = solve(PROBLEM, Settings(iterations=100, levels=1, variety=0)), connection.Cluster.gather

    def freeze_first(*arguments):
        for worker in workers:
            psutil.Process(worker.pid).suspend()
        return gather(*arguments)

    monkeypatch.setattr(connection, "_WORKER_SILENCE_SECONDS", 1.5)
    monkeypatch.setattr(connection.Cluster, "gather", freeze_first)
    try:
        assert stress(result, 50, scheduler=address).plans == stress(result, 50).plans
    finally:
        for worker in workers:
            psutil.Process(worker.pid).resume()


def test_a_worker_of_another_release_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(Client, "run", lambda client, *_, **__: dict.fromkeys(client.nthreads(), "other"))
    with pytest.raises(InputError, match="another release"):
        solve(PROBLEM, scheduler=cluster[0])


def test_a_job_that_kills_its_workers_is_handed_back():
    class Executor:
        def submit(self, *_):
            future = Future()
            future.set_exception(KilledWorker("task", SimpleNamespace(address="tcp://127.0.0.1:1"), 3))
            return future

    client = SimpleNamespace(get_executor=lambda **_: Executor(), nthreads=lambda: {"worker": 1})
    cluster = connection.Cluster(client, "", client.nthreads())
    assert cluster.gather(os.abort, [()]) is None and not cluster.threads


@pytest.mark.parametrize(("victim", "finished_here"), [(0, False), (1, True)])
def test_a_worker_killed_in_mid_run_loses_nothing(cluster, victim, finished_here):
    """The second case kills the last worker."""
    address, workers, _ = cluster
    settings = Settings(iterations=100_000, levels=1, variety=0)
    result = solve(
        PROBLEM, settings, scheduler=address, on_progress=lambda p: p.share and workers[victim].kill()
    )
    assert workers[victim].poll() is not None
    assert result.plans == solve(PROBLEM, settings).plans
    assert any("finished on this machine" in notice for notice in result.notices) == finished_here


def test_an_unreachable_scheduler_gets_a_clear_message(monkeypatch):
    monkeypatch.setattr("hedgeroute.util.cluster._CONNECT_SECONDS", 0.5)
    with pytest.raises(InputError, match="No Dask scheduler answers at tcp://127.0.0.1"):
        solve(PROBLEM, scheduler=free_address())
