"""Seeded shops come back from every spelling, and damage is refused or harmless."""

import re
from itertools import product
from random import Random

import pytest

import osched
from osched._io.advice import Caution
from osched._io.options import ReadOptions
from tests.generators.files import tables
from tests.generators.files.benchmarks import benchmark_samples, contents
from tests.generators.files.layouts import Shop, json_files, meant_by, plain_files, table_layouts
from tests.generators.files.writers import WRITERS
from tests.io.fuzz import fuzz
from tests.io.support import read_source

SEEDS = 4


@pytest.mark.parametrize("seed", range(20))
def test_every_benchmark_spelling_gives_the_shop_that_was_written(seed, tmp_path):
    for name, text, options, jobs in benchmark_samples(Random(seed)):
        (tmp_path / name).write_text(text)
        assert contents(osched.read(tmp_path / name, **options)) == jobs, name


@pytest.mark.parametrize("seed", range(4))
def test_a_benchmark_that_loses_or_gains_a_row_or_a_number_is_not_misread(seed, tmp_path):
    random = Random(seed)
    for name, text, options, jobs in benchmark_samples(random):
        lines = text.splitlines(keepends=True)
        rows = [k for k, line in enumerate(lines) if re.fullmatch(r"[\d ]+\n", line)]
        for k in random.sample(rows, min(len(rows), 6)):
            shorter, longer = lines[k].rpartition(" ")[0] + "\n", lines[k].replace("\n", " 7\n")
            for line in ("", lines[k] * 2, shorter, longer):
                (tmp_path / name).write_text("".join([*lines[:k], line, *lines[k + 1 :]]))
                try:
                    model, _, notes = read_source(tmp_path / name, ReadOptions(**options))
                except osched.OschedError:
                    continue
                if (name, k, line) == ("flow", 0, "") and contents(model) != jobs:
                    # Without its sizes, it is a whole file of another layout, and gets a warning.
                    assert isinstance(notes[-1], Caution)
                    sizes = re.search("; if each is a machine, put `(.*)`", notes[-1])[1]
                    (tmp_path / name).write_text("".join([sizes + "\n", *lines[1:]]))
                    assert contents(osched.read(tmp_path / name, **options)) == jobs
                else:
                    assert contents(model) == jobs, (name, k, line)


@pytest.mark.filterwarnings("error", "ignore:.*read as Windows-1252")
@pytest.mark.parametrize(("save", "count"), [(tables.as_text, 100), (tables.as_workbook, 12)])
def test_a_table_as_people_save_it_gives_the_model_that_it_stands_for(save, count, tmp_path):
    for seed in range(count):
        random = Random(seed)
        rows, model = tables.workshop(random)
        (tmp_path / "shop").write_bytes(save(random, rows))
        assert tables.facts(osched.read(tmp_path / "shop")) == tables.facts(model), seed


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(SEEDS))
def test_each_table_gives_the_shop_through_each_writer(seed, tmp_path):
    """Between them, the seeds have every pair of a layout and a writer."""
    layouts = table_layouts(Shop(Random(seed)))
    for name, writer in list(product(layouts, WRITERS))[seed % SEEDS :: SEEDS]:
        layout = layouts[name]
        if (source := WRITERS[writer](layout, tmp_path)) is not None:
            assert meant_by(osched.read(source, **layout.options)) == layout.meant, (name, writer)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(10))
def test_each_plain_file_and_each_json_gives_the_shop(seed, tmp_path):
    shop = Shop(Random(seed))
    for text, options, meant in (*plain_files(shop), *json_files(shop)):
        (tmp_path / "shop").write_text(text, encoding="utf-8")
        assert meant_by(osched.read(tmp_path / "shop", **options)) == meant, text


def test_damaged_files_are_read_or_refused(tmp_path):
    outcomes = fuzz(range(10), tmp_path)
    assert outcomes["refused"] > outcomes["read"] > 0
