"""Large shops get a schedule, and shops past the limits are refused before they are built."""

import numpy as np
import pytest

import osched


def test_100_000_tasks_get_a_schedule_and_a_bound():
    rng = np.random.default_rng(0)
    machines = rng.permuted(np.tile(np.arange(100), (1000, 1)), axis=1)
    durations = rng.integers(1, 100, (1000, 100))
    result = osched.job_shop(machines, durations).solve(threads=2, work_limit=200_000)
    assert np.bincount(machines.ravel(), durations.ravel()).max() <= result.lower_bound
    assert result.gap < 0.1


def test_a_matrix_past_the_limit_is_refused():
    with pytest.raises(osched.OschedError, match="past the limit of 2,000,000"):
        osched.open_shop(np.broadcast_to(1, (100_000, 100_000)))


def test_a_file_past_the_limit_is_refused_at_its_line(tmp_path):
    path = tmp_path / "huge.txt"
    path.write_text("1 6000000\n" + "0 1 " * 6_000_000)
    with pytest.raises(osched.OschedError, match="line 2: the file is past the limit"):
        osched.read(path)


def test_a_stop_far_in_the_future_costs_little_quality():
    plain, stopped = osched.read("ta41"), osched.read("ta41")
    stopped.machines[0].add_downtime(4000, 4001)
    first, second = (m.solve(threads=1, work_limit=700_000).objective for m in (plain, stopped))
    assert second < 1.06 * first


def test_3000_tasks_are_batched_by_family():
    rng, model = np.random.default_rng(0), osched.Model()
    setups = {(a, b): 30 for a in range(8) for b in range(8) if a != b}
    machines = [model.add_machine(setups=setups) for _ in range(4)]
    for duration, family in zip(rng.integers(1, 21, 3000), rng.integers(0, 8, 3000), strict=True):
        model.add_job().add_task(machines, duration, family=int(family))
    assert model.solve(threads=1, work_limit=100_000).gap < 0.05
