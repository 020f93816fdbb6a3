"""Batches and shared searches in programs whose main thread ends before them."""

import signal
import subprocess
import sys
import textwrap
from importlib.util import find_spec

import pytest

from tests.cluster.support import saved_state
from tests.support import PATIENCE, UNSOLVED, started, wait_until

needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="needs the extra 'cluster'")
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

PREAMBLE = f"""
import atexit, sys, threading
import osched

model = osched.read({UNSOLVED!r})

def batch(**options):
    # Each solve looks several times whether it is cancelled.
    solves = osched.solve_many([model] * 2, time_limit=0.3, threads=2, progress=False, **options)
    print(*(solved.error or solved.result.stats.stop_reason for solved in solves))

def unfinished_batch(**options):
    global solves
    solves = osched.solve_many([model, "tai_4x4_1"], threads=2, progress=False, **options)
    print(next(solves).key)

def after_main(work):
    threading.Thread(target=lambda: (threading.main_thread().join(), work())).start()

if __name__ == "__main__":
"""


@pytest.fixture
def program(tmp_path):
    def command(main):
        path = tmp_path / "program.py"
        path.write_text(PREAMBLE + textwrap.indent(textwrap.dedent(main), "    "))
        return [sys.executable, "-u", path]

    return command


def output_of(command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.parametrize(
    "main",
    [
        "threading.Thread(target=batch).start()",
        "after_main(batch)",
        pytest.param(
            "atexit.register(batch)",
            marks=pytest.mark.skipif(sys.version_info >= (3, 12), reason="no threads at exit"),
        ),
        pytest.param("after_main(lambda: batch(cluster='local'))", marks=needs_dask),
    ],
)
def test_a_batch_outlives_the_main_thread(main, program):
    assert output_of(program(main)) == ["time_limit"] * 2


def test_a_shared_search_outlives_the_main_thread(program, tmp_path):
    main = f"""
        from osched._cluster import shared
        run_unit, were_cancelled = shared.run_unit, []

        def recorded(order, line):
            were_cancelled.append(line.is_cancelled())
            return run_unit(order, line)

        def solve():
            target = model.solve(work_limit=0).objective - 1
            result = model.solve(checkpoint={str(tmp_path / "proof")!r}, target=target)
            print(result.stats.stop_reason, were_cancelled[0])

        shared.run_unit = recorded
        after_main(solve)
    """
    assert output_of(program(main)) == ["target", "False"]


@needs_dask
def test_a_local_cluster_that_began_before_the_main_thread_ended_goes_on(program):
    main = """
        has_begun = threading.Event()

        def wait_for_main(_):
            has_begun.set()
            threading.main_thread().join()

        def solve():
            target = model.solve(work_limit=0).objective - 1
            options = {"threads": 1, "target": target, "on_schedule": wait_for_main}
            result = model.solve(cluster="local", **options)
            print(result.stats.stop_reason)

        threading.Thread(target=solve).start()
        has_begun.wait()
    """
    assert output_of(program(main)) == ["target"]


@needs_dask
def test_a_scheduler_that_python_has_stopped_with_the_main_thread_is_explained(program):
    main = """
        import distributed
        cluster = distributed.LocalCluster(
            host="127.0.0.1", n_workers=0, dashboard_address="127.0.0.1:0"
        )
        after_main(lambda: batch(cluster=cluster))
    """
    done = subprocess.run(program(main), capture_output=True, text=True, timeout=PATIENCE)
    assert "OschedError: Dask cannot go on in this process" in done.stderr


@pytest.mark.parametrize(
    "main",
    [
        "after_main(unfinished_batch)",
        "unfinished_batch(); after_main(list)",
        pytest.param("unfinished_batch(cluster='local')", marks=needs_dask),
        pytest.param("after_main(lambda: unfinished_batch(cluster='local'))", marks=needs_dask),
    ],
)
def test_an_unfinished_batch_lets_the_program_end_with_its_last_thread(main, program):
    assert output_of(program(main)) == ["1"]


@needs_signals
@pytest.mark.parametrize("is_batch", [False, True])
def test_ctrl_c_that_ends_the_main_thread_ends_the_work_of_another(is_batch, program, tmp_path):
    path = tmp_path / "checkpoint"
    call = "list(osched.solve_many([model], {}))" if is_batch else "model.solve({})"
    main = f"""
        threading.Thread(target=lambda: {call.format(f"checkpoint={str(path)!r}")}).start()
        print("started")
        while True:
            threading.Event().wait(0.1)
    """
    with started(program(main)) as process:
        process.stdout.readline()
        wait_until(path.exists)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=PATIENCE)
    assert "KeyboardInterrupt" in errors
    assert is_batch or saved_state(path)["schedule"] is not None
