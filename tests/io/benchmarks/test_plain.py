"""The plain files and Taillard's generator."""

import pytest

import osched
from tests.data import data_file, data_files
from tests.support import refused, rows

JOB_SHOP = "2 2\n0 3 1 2\n1 1 0 4\n"
JOB_SHOP_ROWS = [[(0, 3), (1, 2)], [(1, 1), (0, 4)]]
PUBLIC_NAMES = {
    "openshop": "gp??-?? j?-per* tai_*x*_*",
    "jobshop": "abz? dmu?? ft?? la?? orb?? swv?? ta?? yn?",
    "flowshop": "tfs???",
    "large": "bel?? dct-* tai_*_*_*",
    "flexible": "dpp* fattahi* kacem* la??_?data mk?? mt10* set[bi]*",
}


def public_files(family):
    names = PUBLIC_NAMES[family].split()
    return data_files(*(name + suffix for name in names for suffix in (".txt", ".fjs")))


@pytest.fixture
def read(tmp_path):
    def read(content, kind=None, folder="."):
        path = tmp_path / folder / "shop.txt"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return osched.read(path, kind)

    return read


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        (JOB_SHOP, "jobshop", JOB_SHOP_ROWS),
        ("1 3\n4 0 1.25\n", "openshop", [[(0, 4), (1, 0), (2, 1.25)]]),
        ("1 2\n0 3 1 2\n", "flowshop", [[(0, 3), (1, 2)]]),
        ("1 2\n3\n2\n", "flowshop", [[(0, 3), (1, 2)]]),
        ("2 3\n0 1 0 2\n2 5\n", "jobshop", [[(0, 1), (0, 2)], [(2, 5)]]),
        ("2 3\n0 1 -1 -1\n-1 -1\n", "jobshop", [[(0, 1)], []]),
        ("0 0\n", "openshop", []),
    ],
)
def test_each_layout_is_read_with_or_without_its_kind(read, text, kind, expected):
    for model in (read(text, kind), read(text)):
        assert rows(model) == expected
        assert all(job.ordered == (kind != "openshop") for job in model.jobs)


@pytest.mark.parametrize(
    "content",
    [
        *(JOB_SHOP.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        JOB_SHOP.encode("utf-32"),
        f"# Guéret\n{JOB_SHOP}".replace(" ", "\xa0").encode("cp1252"),
        JOB_SHOP.replace(" ", "\xa0"),
        JOB_SHOP.replace(" ", " \t"),
        JOB_SHOP.replace("\n", "\r\n") + "\x1a",
        JOB_SHOP.replace("\n", "\r"),
        JOB_SHOP.replace("\n", " # 1 2\n\n  \n"),
        JOB_SHOP.replace("3", "3.0").strip(),
    ],
    ids=repr,
)
def test_the_way_a_file_was_saved_does_not_matter(read, content):
    assert rows(read(content)) == JOB_SHOP_ROWS


def test_contents_that_fit_two_problems_need_a_kind_or_a_telling_folder(read):
    square = "2 2\n5 6\n7 8\n"
    with refused("shop.txt", "openshop and flowshop", "--kind"):
        read(square)
    with refused("openshop and jobshop"):
        read("1 2\n1 5\n")
    assert rows(read(square, folder="Open-Shop")) == [[(0, 5), (1, 6)], [(0, 7), (1, 8)]]
    assert rows(read(square, "flowshop", "openshop")) == [[(0, 5), (1, 7)], [(0, 6), (1, 8)]]
    assert rows(read(JOB_SHOP, folder="openshop")) == JOB_SHOP_ROWS


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [
        ("# nothing\n", None, ": the file is empty"),
        ("2 2 2\n", None, "line 1: expected the number of jobs and of machines"),
        ("1 99999999999\n0 1\n", None, "line 1: expected the number of jobs and of machines"),
        ("99999999999 2\n", None, "line 1: the file ends after 0 of its 99999999999 jobs"),
        ("2 2\n\n0 3 1 2\n", None, "line 3: the file ends after 1 of its 2 jobs"),
        ("2 2\n0 3 1 2\n1 1 0", None, "line 3: expected `machine duration` pairs"),
        ("3 2\n0 3 1 2\n1 1 0 4\n0 5", None, "line 4: every other job has 2 operations"),
        ("2 2\n0 3 -1 -1\n1 1", None, "line 3: the file seems cut short"),
        (JOB_SHOP + "55\n", None, "line 4: numbers are left over after the last job, starting"),
        ("2 3\n1 2 3\n4 5\n", None, "line 3: expected a duration per machine, 3 in all"),
        ("1 3\n1 -2 3\n", None, "line 2: the duration -2 is negative"),
        ("1 2\n0 3 2 4\n", None, "line 2: unknown machine 2"),
        ("1 2\n0.5 3 1 4\n", None, "line 2: unknown machine 0.5"),
        ("1 2\n0 3 -1 -1 1 4\n", None, "line 2: unknown machine -1"),
        ("1 3\n1 nan 3\n", None, "line 2: 'nan' is not a number"),
        ("1 3\n1 1_0 3\n", None, "line 2: '1_0' is not a number"),
        ("1 3\n1 2,5 3\n", None, "line 2: '2,5' is not a number; use"),
        (f"1 3\n1 {10**30} 3\n", None, "line 2: a value is 1000"),
        (JOB_SHOP, "openshop", "line 2: expected a duration per machine"),
        (JOB_SHOP, "flowshop", "line 3: a job of a flow shop visits machines 0 to 1 in order"),
        (b"\x7fELF\x00\x00", None, ": this is not a text file"),
        (JOB_SHOP.encode("utf-16")[:-1], None, ": broken utf-16 text"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(read, content, kind, message):
    with refused("shop.txt", message):
        read(content, kind)


@pytest.mark.parametrize(
    "text",
    [
        "2 3 1.33\n2  2 1 5 3 4.5  1 2 7\n1  1 3 0\n",
        "2 3\n2  2 1 5 3 4.5  1 2 7\n1  1 3 0\n",
        "2 3\n2  2 0 5 2 4.5  1 1 7\n1  1 2 0\n",
    ],
)
def test_a_flexible_shop_may_number_its_machines_from_1_or_from_0(read, text):
    for model in (read(text, "flexible"), read(text)):
        assert rows(model) == [[(0, 5), (2, 4.5), (1, 7)], [(2, 0)]]
        assert [len(task.durations) for task in model.tasks] == [2, 1, 1]
        assert model.solve().objective == 11.5


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("2 1 1 5\n", "line 3: the line ends within operation 1 of its 2"),
        ("1 1 1 5 9\n", "line 3: numbers are left over after 1 operations, starting with 9"),
        ("1 0\n", "line 3: operation 0: the number of choices must be a whole number from 1 to 2"),
        ("1 1 3 5\n", "line 3: operation 0: a machine must be a whole number from 0 to 2, not 3"),
        ("1 1 0 5\n", "line 2: machine 2 is the last of 2 if they are numbered from 1, but"),
        ("1 2 1 5 1 6\n", "line 3: operation 0 lists machine 1 twice"),
        ("1 1 1 -5\n", "line 3: operation 0: the duration -5 is negative"),
        ("", "line 2: the file ends after 1 of its 2 jobs"),
        ("1 1 1 5\n\n6 3\n", "line 5: numbers are left over after the last job"),
    ],
)
def test_a_bad_flexible_shop_is_refused_with_its_line(read, rest, message):
    with refused("shop.txt", message):
        read(f"2 2 1\n1 1 2 4\n{rest}")


def test_the_flexible_benchmarks_are_read_and_mk01_is_solved():
    for path in public_files("flexible"):
        header, *lines = (line.split() for line in path.read_text().splitlines() if line.strip())
        model = osched.read(path)
        assert len(model.machines) == int(header[1]), path
        assert [len(job.tasks) for job in model.jobs] == [int(line[0]) for line in lines], path
    model = osched.read(data_file("mk01.fjs", "mk01.txt"))
    assert sum(time for job in rows(model) for _, time in job) == 465
    assert model.solve().objective == 40


def test_a_time_past_the_limit_is_traced_to_its_line(read):
    with refused("shop.txt, line 3: job 1, operation 1: the duration is 4000000000"):
        read(JOB_SHOP.replace("4", "4000000000")).solve()


def test_bad_paths_and_kinds_are_refused(tmp_path):
    with refused("ta81: no such file"):
        osched.read("ta81")
    with refused(str(tmp_path)):
        osched.read(tmp_path)
    with refused("the source must be"):
        osched.read(0)
    with refused("kind must be", "not 'shop'"):
        osched.read("ta01", kind="shop")
    with refused("ta01 is of kind 'jobshop'"):
        osched.read("ta01", kind="openshop")


def test_the_generator_gives_taillards_first_job():
    assert rows(osched.read("tai_4x4_1"))[0] == [(0, 34), (1, 2), (2, 54), (3, 61)]


def test_a_file_wins_over_a_generated_instance(tmp_path, monkeypatch):
    (tmp_path / "ta01").write_text(JOB_SHOP)
    monkeypatch.chdir(tmp_path)
    assert rows(osched.read("ta01")) == JOB_SHOP_ROWS


def test_the_generator_reproduces_the_published_files():
    paths = data_files("tai_*x*_*.txt") + data_files("ta[0-9][0-9].txt")
    assert len(paths) == 140
    for path in paths:
        generated, stored = osched.read(path.stem), osched.read(path)
        assert rows(generated) == rows(stored), path
        assert generated.jobs[0].ordered == stored.jobs[0].ordered, path


@pytest.mark.parametrize("family", ["openshop", "jobshop", "flowshop", "large"])
def test_every_benchmark_file_is_read_without_a_kind(family):
    for path in public_files(family):
        jobs, machines, *numbers = map(int, path.read_text().split())
        tasks = len(numbers) if family == "openshop" else (len(numbers) - numbers.count(-1)) // 2
        model = osched.read(path)
        assert (len(model.jobs), len(model.machines), len(model.tasks)) == (jobs, machines, tasks)
        assert model.jobs[0].ordered == (family != "openshop"), path
