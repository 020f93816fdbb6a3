"""What Python adds around the search."""

import pytest

import osched
from benches.scaling import job_shop_file

pytestmark = pytest.mark.benchmark(group="overhead")


def test_a_tiny_shop_from_file_to_dictionary(benchmark, tmp_path):
    path = job_shop_file(tmp_path, 3, 3)
    plain = benchmark(lambda: osched.read(path).solve(threads=1).to_dict())
    assert plain["status"] == "optimal"


def test_reading_100_000_tasks(benchmark, tmp_path):
    model = benchmark(osched.read, job_shop_file(tmp_path, 1000, 100))
    assert len(model.tasks) == 100_000
