"""Batches and shared searches on real Dask clusters, whose workers are processes on loopback."""

import asyncio
import gc
import json
import logging
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

import osched
from osched import _core
from osched._cluster import dask_client, dask_workers, dispatcher, solver_for, work_units
from osched._cluster.backends import open_workers
from osched._cluster.shared import _Search
from osched._cluster.workers import Notified
from osched._solving.solve import Solve, checked_numbers
from tests.cluster.support import (
    HARD_OPTIMUM,
    assert_same_answer,
    hard_shop,
    only_prove,
    random_models,
    saved_state,
)
from tests.support import COMMAND, PATIENCE, UNSOLVED, refused, run_command, started, wait_until

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

# Dies as soon as its checkpoint holds several open subproblems.
DOOMED_CLIENT = """
import os, pickle, signal, sys
from osched._cluster import subproblems, dispatcher, shared
dispatcher.OPENING_SECONDS = 0
def save_and_die(state, save=subproblems.SearchState.save):
    save(state)
    if len(state._stages[0].open) > 2:
        os.kill(os.getpid(), signal.SIGKILL)
subproblems.SearchState.save = save_and_die
shared._SECONDS_BETWEEN_SAVES, shared._SAVING_SHARE = 0, 1e9
pickle.load(sys.stdin.buffer).solve(cluster=sys.argv[1], checkpoint=sys.argv[2])
"""


@contextmanager
def connected(workers, **options):
    cluster = distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        **options,
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="module")
def shared_client():
    with connected(2) as client:
        yield client


@pytest.fixture
def client(shared_client):
    """Two workers, which every test must leave idle."""
    shared_client.wait_for_workers(2, timeout=PATIENCE)
    yield shared_client
    # A worker that the test has killed starts again before another cluster does.
    shared_client.wait_for_workers(2, timeout=PATIENCE)
    wait_until(lambda: not any(busy_workers(shared_client)))


def busy_workers(client):
    threads = client.run(lambda dask_worker: len(dask_worker.active_threads), on_error="ignore")
    return [worker for worker, count in threads.items() if count]


def address_of(client):
    return client.scheduler.address


def assert_hard_optimum(model, result):
    assert (result.status, result.stats.stop_reason) == ("optimal", "proof")
    assert result.objective == result.lower_bound == HARD_OPTIMUM
    assert model.check(result) == []


def when_a_part_starts(monkeypatch, action):
    """Calls the action with the worker's address, at most until it returns true."""
    answer, calls = _Search._answer, []

    def watched(search, ticket, worker, *news):
        number = search._running[ticket].number
        if (
            not any(calls)
            and number in search._subproblems.open
            and search._subproblems.open[number][0]
        ):
            calls.append(action(worker))
        answer(search, ticket, worker, *news)

    monkeypatch.setattr(_Search, "_answer", watched)
    # On a fast machine, the opening might settle the model before any split.
    monkeypatch.setattr(dispatcher, "OPENING_SECONDS", 0)
    return calls


def test_all_workers_share_a_proof(client, monkeypatch):
    model, workers = hard_shop(), set()
    when_a_part_starts(monkeypatch, workers.add)
    assert_hard_optimum(model, model.solve(cluster=client))
    assert len(workers) == 2
    assert model.solve(threads=1).objective == HARD_OPTIMUM


@pytest.mark.parametrize("has_improvers", [False, True])
def test_random_models_get_the_ordinary_answer(client, has_improvers, monkeypatch):
    if not has_improvers:
        only_prove(monkeypatch)
    for label, model in random_models(8):
        assert_same_answer(model, model.solve(cluster=client), label)


def solve_until(condition, client, monkeypatch):
    """Improves an open problem, in work units that never end, until the condition holds."""
    survey = _core.survey
    monkeypatch.setattr(_core, "survey", lambda *given: {**survey(*given), "proof_share": 0.0})
    result = Solve(osched.read(UNSOLVED)._data).run(
        checked_numbers(None, 0, PATIENCE, None, None, None),
        method="auto",
        target=None,
        on_schedule=None,
        on_bound=None,
        on_heartbeat=condition,
        solver_for=solver_for(client, None),
    )
    assert result.stats.stop_reason == "callback"


def test_running_work_units_hear_of_each_others_schedules(client, monkeypatch):
    first_cost = osched.read(UNSOLVED).solve(work_limit=0).objective

    def have_one_new_schedule(_):
        # Each work unit has its own seed, so only one of them can have found it.
        first, second = client.run(lambda: [t.best for t in work_units._RUNNING.values()]).values()
        return first != [] and first == second and first[0].cost < 0.9 * first_cost

    solve_until(have_one_new_schedule, client, monkeypatch)


def test_the_optimum_is_right_when_a_worker_is_killed_midway(client, monkeypatch):
    model, processes = hard_shop(), client.run(os.getpid)

    def kill(worker):
        os.kill(processes[worker], signal.SIGKILL)
        return True

    kills = when_a_part_starts(monkeypatch, kill)
    assert_hard_optimum(model, model.solve(cluster=client))
    assert kills == [True]


def test_the_optimum_is_right_when_the_client_is_killed_and_resumed(client, tmp_path):
    model, path, copy = hard_shop(), tmp_path / "proof", tmp_path / "copy"
    command = [sys.executable, "-c", DOOMED_CLIENT, address_of(client), path]
    done = subprocess.run(command, input=pickle.dumps(model), timeout=PATIENCE)
    assert done.returncode == -signal.SIGKILL
    assert len(saved_state(path)["proofs"][0]["open"]) > 2
    copy.write_bytes(path.read_bytes())
    assert_hard_optimum(model, model.solve(cluster=client, checkpoint=path))
    assert_hard_optimum(model, model.solve(checkpoint=copy))


def test_the_work_of_a_killed_client_stops(client):
    with started([*COMMAND, "solve", UNSOLVED, UNSOLVED, "--cluster", address_of(client)]):
        wait_until(lambda: len(busy_workers(client)) == 2)
    wait_until(lambda: not busy_workers(client))


def test_workers_may_join_late(monkeypatch):
    model = hard_shop()
    with connected(0) as client:
        with monkeypatch.context() as patch:
            patch.setattr(dask_workers, "_SECONDS_WITHOUT_WORKERS", 0)
            with pytest.warns(UserWarning, match="has no workers; waiting for one"):
                alone = model.solve(cluster=client, time_limit=0.5)
        assert (alone.status, alone.stats.stop_reason) == ("feasible", "time_limit")
        result = model.solve(cluster=client, on_schedule=lambda _: client.cluster.scale(1))
        assert_hard_optimum(model, result)

        def has_a_second_joined_in(_):
            client.cluster.scale(2)
            return len(busy_workers(client)) == 2

        solve_until(has_a_second_joined_in, client, monkeypatch)


def test_the_time_limit_stops_the_remote_work(client):
    model = osched.read(UNSOLVED)
    result = model.solve(cluster=client.cluster, time_limit=1)
    assert (result.status, result.stats.stop_reason) == ("feasible", "time_limit")
    assert model.check(result) == []


def test_the_workers_improve_on_the_first_schedule(client):
    model = osched.read(UNSOLVED)
    target = model.solve(work_limit=0).objective - 1
    result = model.solve(cluster=client, target=target, time_limit=PATIENCE)
    assert (result.stats.stop_reason, model.check(result)) == ("target", [])


def test_ctrl_c_on_a_local_cluster_returns_the_best_schedule(tmp_path):
    path = tmp_path / "proof"
    flags = ["--cluster", "local", "--threads", 2, "--json", "--checkpoint", path]
    with started([*COMMAND, "solve", UNSOLVED, *flags]) as process:
        costs = (line.split()[3] for line in process.stderr if "%" in line)
        first = next(costs)
        better = next(cost for cost in costs if cost != first)
        os.killpg(process.pid, signal.SIGINT)
        output, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0
    assert "Traceback" not in errors
    result = json.loads(output)
    assert (result["status"], result["stats"]["stop_reason"]) == ("feasible", "interrupted")
    assert result["objective"] <= int(better)
    assert [row["start"] for row in result["schedule"]] == saved_state(path)["schedule"][0]


def test_a_batch_runs_on_the_cluster_and_resumes_without_it(client, tmp_path):
    models, path = dict(random_models(8)), tmp_path / "batch"
    models["with a lock"] = locked = osched.Model()
    locked.add_job().add_task(locked.add_machine(), 1, data=threading.Lock())
    bad = {"too long": osched.open_shop([[10**9 - 1, 10**9]] * 6)}
    solved = {s.key: s for s in osched.solve_many(models | bad, cluster=client, checkpoint=path)}
    assert "past the limit" in str(solved.pop("too long").error)
    for label, model in models.items():
        assert_same_answer(model, solved[label].result, label)
    assert all(s.is_resumed for s in osched.solve_many(models, checkpoint=path))


def test_a_batch_outlives_a_worker(client):
    batch = osched.solve_many([UNSOLVED] * 5, cluster=client, time_limit=0.2)
    first = next(batch)
    os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)
    assert {s.key: s.result.status for s in [first, *batch]} == dict.fromkeys(range(5), "feasible")


def test_a_batch_outlives_a_worker_that_retires_with_other_data():
    with connected(2) as client:
        retiring = min(client.nthreads())
        held = client.scatter("other data", workers=[retiring])
        batch = osched.solve_many([UNSOLVED] * 4, cluster=client, time_limit=0.5)
        first = next(batch)
        # The first call leaves it retiring for as long as the rest of its solve takes.
        client.retire_workers([retiring], close_workers=False, remove=False)
        wait_until(lambda: retiring not in busy_workers(client))
        client.run(
            lambda dask_worker: dask_worker.loop.add_callback(dask_worker.close), workers=[retiring]
        )
        assert [s.error or s.result.status for s in [first, *batch]] == ["feasible"] * 4
        assert held.result() == "other data"


def test_a_solve_that_a_closing_worker_cuts_short_runs_again(client):
    def set_status(name, dask_worker):
        dask_worker._status = distributed.Status[name]

    def events(dask_worker):
        return {type(event).__name__ for event in dask_worker.state.stimulus_log}

    def has_heard(*names):
        return any(heard.intersection(names) for heard in client.run(events).values())

    def models():
        yield UNSOLVED
        wait_until(lambda: busy_workers(client) or has_heard("ExecuteSuccessEvent"))
        client.run(set_status, "closing")
        try:
            wait_until(lambda: has_heard("ExecuteSuccessEvent", "RescheduleEvent"))
        finally:
            client.run(set_status, "running")

    client.run(lambda dask_worker: dask_worker.state.stimulus_log.clear())
    (solved,) = osched.solve_many(models(), cluster=client, time_limit=0.5)
    assert solved.error is None
    assert solved.result.stats.stop_reason == "time_limit"


def test_solves_leave_nothing_behind_in_the_client_or_the_scheduler(client):
    def subscribers(dask_scheduler):
        topics = dask_scheduler._broker._topics
        return {name: set(topics[name].subscribers) for name in topics if "osched" in name}

    # A client that was killed stays subscribed.
    killed = client.run_on_scheduler(subscribers).get("osched", set()) - {client.id}
    for cluster in (client, address_of(client)) * 2:
        assert osched.read("tai_7x7_1").solve(cluster=cluster).status == "optimal"
    assert [topic for topic in client._event_handlers if "osched" in topic] == ["osched"]
    wait_until(lambda: client.run_on_scheduler(subscribers) == {"osched": killed})
    gc.collect()
    assert not any(type(each) is dask_workers.DaskWorkers for each in gc.get_objects())


def test_a_solve_hears_its_own_workers_after_another_has_come_and_gone(client):
    with open_workers(client, None) as first:
        for cluster in (client, address_of(client)):
            with open_workers(cluster, None) as second:
                second.submit(0, lambda note, channel: channel.notify(note), "second")
                assert second.next_event(PATIENCE).ticket == 0
        first.submit(0, lambda note, channel: channel.notify(note), "first")
        events = [first.next_event(PATIENCE) for _ in range(2)]
        assert [event.message for event in events if isinstance(event, Notified)] == ["first"]


def test_a_scheduler_elsewhere_serves_a_thread_that_outlives_the_main_one(client):
    script = (
        "import osched, sys, threading;"
        "solve = lambda: print(osched.read('tai_7x7_1').solve(cluster=sys.argv[1]).objective);"
        "threading.Thread(target=lambda: (threading.main_thread().join(), solve())).start()"
    )
    command = [sys.executable, "-c", script, address_of(client).replace("127.0.0.1", "localhost")]
    assert subprocess.check_output(command, text=True, timeout=PATIENCE) == "435\n"


@pytest.mark.parametrize("is_late", [False, True])
def test_a_worker_with_another_version_is_named(client, is_late):
    worker = min(client.nthreads())

    def set_version(version):
        client.run(lambda: setattr(sys.modules["osched"], "__version__", version), workers=[worker])

    client.run(lambda: __import__("osched") and None)
    if not is_late:
        set_version("0.0.0")
    try:
        with refused(f"worker at {worker} has osched 0.0.0", f"has osched {osched.__version__}"):
            osched.read(UNSOLVED).solve(cluster=client, on_schedule=lambda _: set_version("0.0.0"))
    finally:
        set_version(osched.__version__)


def test_a_worker_without_osched_is_named_and_survives_its_task(client):
    processes = client.run(os.getpid)

    def hide(dask_worker):
        dask_worker.hidden = {n: m for n, m in sys.modules.items() if n.startswith("osched")}
        sys.modules.update(dict.fromkeys(dask_worker.hidden))

    def once_the_workers_are_checked():
        client.run(hide)
        yield "tai_4x4_1"

    try:
        with refused("the worker at", "cannot import osched"):
            next(osched.solve_many(once_the_workers_are_checked(), cluster=client))
    finally:
        client.run(lambda dask_worker: sys.modules.update(dask_worker.hidden))
    assert client.run(os.getpid) == processes


def test_threads_limit_the_use_of_a_cluster(client, monkeypatch):
    submit, running = _Search._submit, []

    def counted(search, *assignment):
        submit(search, *assignment)
        running.append(len(search._running))

    monkeypatch.setattr(_Search, "_submit", counted)
    for threads, most in ((1, 1), (3, 2)):
        osched.read(UNSOLVED).solve(cluster=client, threads=threads, work_limit=10_000)
        assert max(running) == most


def test_work_that_is_cancelled_from_outside_gives_an_error(client):
    def cancel(_):
        client.cancel([distributed.Future(key, client) for key in list(client.futures)])

    with refused("was restarted, or told to cancel the work"):
        osched.read(UNSOLVED).solve(cluster=client, on_schedule=cancel, time_limit=PATIENCE)


@pytest.mark.parametrize("is_listening", [False, True])
def test_an_unreachable_scheduler_is_named(is_listening, monkeypatch):
    monkeypatch.setattr(dask_client, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if is_listening:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with refused(f"cannot reach a Dask scheduler at {address}"):
            hard_shop().solve(cluster=address)


@pytest.mark.parametrize(
    ("scheme", "settings", "cause"),
    [
        ("tls", {}, "TLS needs certificates, and none are set"),
        ("wss", {}, "TLS needs certificates, and none are set"),
        ("tls", {"tls.ca-file": "absent", "tls.client.cert": "absent"}, "cannot be loaded"),
        ("tcp", {"require-encryption": True}, "encryption required"),
    ],
)
def test_missing_security_settings_are_named(scheme, settings, cause):
    config = pytest.importorskip("dask").config
    settings = {f"distributed.comm.{key}": value for key, value in settings.items()}
    with socket.socket() as held, config.set(settings):
        held.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{held.getsockname()[1]}"
        with refused(f"cannot reach a Dask scheduler at {address}", cause):
            hard_shop().solve(cluster=address)


def test_a_local_cluster_in_a_daemon_process_names_that_cause(client):
    with refused("cannot start a local cluster", "daemon process", "use threads"):
        client.submit(hard_shop().solve, cluster="local").result()


@pytest.mark.parametrize(
    ("source", "cause"), [("script.py", 'under `if __name__ == "__main__":`'), ("-", "not a file")]
)
def test_a_main_script_that_workers_cannot_import_is_named(source, cause, tmp_path):
    script = "import osched; osched.read('tai_4x4_1').solve(cluster='local', threads=1)"
    (tmp_path / "script.py").write_text(script)
    options = {"input": script, "capture_output": True, "text": True, "timeout": PATIENCE}
    done = subprocess.run([sys.executable, source], cwd=tmp_path, **options)
    assert cause in [line for line in done.stderr.splitlines() if "OschedError" in line][-1]


def test_a_scheduler_that_goes_away_gives_an_error_and_a_checkpoint(tmp_path):
    path = tmp_path / "proof"
    with connected(0) as client, refused("lost the connection to the Dask scheduler"):
        hard_shop().solve(
            cluster=address_of(client),
            checkpoint=path,
            on_schedule=lambda _: client.cluster.close(),
        )
    assert saved_state(path)["schedule"] is not None


def test_bad_clusters_are_refused(client):
    with refused("cluster must be a Dask client", "not 3"):
        hard_shop().solve(cluster=3)
    closed = distributed.Client(address_of(client), set_as_default=False)
    closed.close()
    with refused("the Dask client is closed"):
        hard_shop().solve(cluster=closed)
    done = run_command("solve", "ta01", "--cluster", "nonsense://")
    assert done.returncode == 2
    assert "cannot reach a Dask scheduler at nonsense://" in done.stderr


def test_a_solve_that_ends_while_a_result_is_fetched_leaves_the_client_usable(client, monkeypatch):
    fetches, fetch = [], client._gather_remote

    async def slow_fetch(*arguments):
        fetches.append("begun")
        await asyncio.sleep(0.2)
        response = await fetch(*arguments)
        fetches.append("ended")
        return response

    monkeypatch.setattr(client, "_gather_remote", slow_fetch)
    with open_workers(client, None) as workers:
        workers.submit(0, lambda argument, _: argument, None)
        wait_until(lambda: fetches)
    wait_until(lambda: "ended" in fetches)
    assert client.submit(abs, -3).result(timeout=PATIENCE) == 3
    wait_until(lambda: not any(str(key).startswith("osched") for key in list(client.futures)))
