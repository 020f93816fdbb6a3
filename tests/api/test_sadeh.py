"""Sadeh's generator of job shops with time windows."""

import osched


def test_sadeh_shops_have_windows_and_a_common_place_for_each_bottleneck():
    statuses = []
    for seed in range(20):
        model = osched.sadeh_shop(bottlenecks=2, spread=0.1, seed=seed)
        for job in model.jobs:
            route = [machine.index for task in job.tasks for machine in task.durations]
            assert (sorted(route), route[1], route[3]) == ([0, 1, 2, 3, 4], 0, 1)
        statuses.append(model.solve(threads=1).status)
    assert statuses.count("optimal") >= 15
    wide, again, other = (osched.sadeh_shop(seed=seed).propagate("none") for seed in (1, 1, 2))
    assert wide.est.tolist() == again.est.tolist() != other.est.tolist()
    assert len(set(wide.est[::5])) > 1
    assert len(set(wide.lct[4::5])) > 1
