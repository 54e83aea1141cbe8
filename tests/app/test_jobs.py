"""Runs under cancellation, crashes and restarts, with real processes."""

import os
import signal
import sqlite3
from contextlib import closing

import psutil
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from otolith_backend.store.database import Database
from otolith_backend.store.tables import Base
from support.server import Server, otolith, wait_for
from support.vpa import QUICK, albacore, solve

BOOTSTRAP = {"bootstrap": {"replicates": 800}, **QUICK}
ENDLESS = {"search": {"starts": 10_000, "agreeing_starts": 10_000}, "retrospective": {"peels": 20}}


@pytest.fixture(scope="module")
def undisturbed():
    return solve(albacore(), **BOOTSTRAP).model_dump(mode="json")


@pytest.fixture
def own_server(tmp_path):
    with Server(tmp_path, environment={"OTOLITH_STALE_AFTER_SECONDS": "3", "OTOLITH_MOST_ATTEMPTS": "2"}) as running:
        yield running


def compute_processes(server):
    children = psutil.Process(server.process.pid).children(recursive=True)
    alive = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in alive if "spawn_main" in " ".join(child.cmdline()) and child.nice() == os.nice(0)]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def start_bootstrap(server):
    run_id = server.start(server.dataset(albacore()), config=BOOTSTRAP)
    wait_for(lambda: server.run(run_id)["batches_done"] >= 2)
    return run_id


def test_two_workers_give_the_result_of_one(server, undisturbed):
    assert server.result(server.start(server.dataset(albacore()), config=BOOTSTRAP)) == undisturbed


def test_a_long_bootstrap_does_not_hold_up_a_single_fit(server):
    dataset = server.dataset(albacore())
    long = server.start(dataset, config={"bootstrap": {"replicates": 40_000}, **QUICK})
    wait_for(lambda: server.run(long)["batches_done"] >= 2)
    server.result(server.start(dataset, config=QUICK))
    assert 0 < server.run(long)["progress"] < 0.5
    assert server.http.post(f"/api/v1/runs/{long}/cancel").json()["status"] == "cancelled"


def test_cancelling_stops_the_computation_and_the_worker_goes_on(own_server):
    dataset = own_server.dataset(albacore())
    own_server.wait_until_ready()
    run_id, computing = own_server.start(dataset, config=ENDLESS), compute_processes(own_server)
    wait_for(lambda: own_server.run(run_id)["status"] == "running")
    own_server.http.post(f"/api/v1/runs/{run_id}/cancel")
    wait_for(lambda: any(map(is_gone, computing)))
    finished = own_server.start(dataset, config=QUICK)
    assert own_server.result(finished)["convergence"]["status"] == "converged"
    assert own_server.run(run_id)["status"] == "cancelled"
    assert own_server.http.post(f"/api/v1/runs/{finished}/cancel").status_code == 409


def test_a_run_survives_the_death_of_its_compute_processes_and_then_of_its_worker(own_server, undisturbed):
    run_id = start_bootstrap(own_server)
    for process in compute_processes(own_server):
        process.kill()
    assert own_server.result(run_id) == undisturbed
    run_id, orphans = start_bootstrap(own_server), compute_processes(own_server)
    psutil.Process(own_server.process.pid).children()[0].kill()
    assert own_server.result(run_id) == undisturbed
    assert all(map(is_gone, orphans))


def test_a_job_that_always_crashes_fails_with_the_reason(own_server):
    run_id = own_server.start(own_server.dataset(albacore()), config=ENDLESS)

    def crash_until_it_fails():
        for process in compute_processes(own_server) if own_server.run(run_id)["status"] == "running" else ():
            process.kill()
        return own_server.run(run_id)["error"]

    assert "was tried 2 times, and each time the compute process was killed" in wait_for(crash_until_it_fails)


def test_a_run_resumes_after_the_server_is_killed(own_server, undisturbed):
    run_id = start_bootstrap(own_server)
    family = psutil.Process(own_server.process.pid).children(recursive=True)
    own_server.process.send_signal(signal.SIGKILL)
    wait_for(lambda: all(map(is_gone, family)))
    with Server(own_server.data_dir) as again:
        assert again.result(run_id) == undisturbed


def test_the_migrations_make_the_tables_that_the_code_expects(tmp_path):
    database = Database(f"sqlite:///{tmp_path}/otolith.db")
    database.migrate()
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_a_newer_database_is_refused(tmp_path):
    Database(f"sqlite:///{tmp_path}/otolith.db").migrate()
    with closing(sqlite3.connect(tmp_path / "otolith.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    refusal = otolith("serve", "--port", 0, "--data-dir", tmp_path)
    assert (refusal.returncode, "upgrade Otolith" in refusal.stderr) == (1, True)
