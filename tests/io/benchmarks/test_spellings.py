"""The rarer benchmark spellings, packing, standard input and the limits."""

import json
from pathlib import Path

import pytest

import osched
from osched._io import text
from osched._io.options import ReadOptions
from tests.data import data_file
from tests.generators.files.packing import gzipped, zipped
from tests.generators.files.tables import workbook
from tests.io.support import read_source
from tests.support import refused, rows, run_command

SHOP, SHOP_ROWS = "2 2\n0 3 1 2\n1 1 0 4\n", [[(0, 3), (1, 2)], [(1, 1), (0, 4)]]
TWO_MATRICES = "2 2 0 0 0 0\nTimes\n3 2\n1 4\nMachines\n1 2\n2 1\n"
FAMILIES = "1 2 2\n1 5 1 1\n1 6 1 2\n1 20\n0 3\n30 0\n0\n0\n"
AMBIGUOUS = {
    "os-taillard-two-matrix-tai44_0.txt": ("openshop", "openshop and jobshop"),
    "os-plain-ta4x4_1os.txt": ("openshop", "openshop and flowshop"),
    "js-two-matrix-bare-ft06.txt": ("jobshop", "openshop and jobshop"),
    "table-wide-flow-problem_10m_10j.csv": ("flowshop", "openshop and flowshop"),
}
UNFIT = {
    "js-early-tardy-1010_1_0": "earliness costs",
    "table-long-decimal-job_task_mapping.csv": "no machine column",
    "table-long-flexible-jobTasks.csv": "'Pieces' but no durations",
}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(content, kind=None, **options):
        Path("shop").write_bytes(content if isinstance(content, bytes) else content.encode())
        return osched.read("shop", kind, **options)

    return read


@pytest.fixture
def samples():
    """A folder of files from many sources, whose README.md has a table of their sizes and sums."""
    return data_file("js-orlib-jobshop1.txt").parent


def test_each_sample_has_its_listed_problem_sizes_and_sum(samples):
    lines = (samples / "README.md").read_text(encoding="utf-8").splitlines()
    listed = [line.strip("| ").split(" | ") for line in lines if line.startswith("| `")]
    assert len(listed) == len(list(samples.iterdir())) - 1
    for name, _, problem, _, size, operations, total in listed:
        path = samples / name.strip("`")
        if path.name in UNFIT:
            with refused(path.name, UNFIT[path.name]):
                osched.read(path)
            continue
        kind, candidates = AMBIGUOUS.get(path.name, (None, None))
        if kind:
            with refused(candidates, "--kind"):
                osched.read(path)
        reading = read_source(path, ReadOptions(kind, 1 if "instances" in problem else None))
        assert reading.summary.startswith(problem.split(",")[0]), name
        assert size.replace("x", "\N{MULTIPLICATION SIGN}") in reading.summary, name
        times = [task.durations.values() for task in reading.model.tasks]
        sums = {sum(map(min, times)), sum(map(sum, times))}
        assert (len(times), sums) == (int(operations), set(map(int, total.split("/")))), name


@pytest.mark.filterwarnings("ignore:.*known makespan")
def test_the_copies_of_one_instance_agree_in_their_labels(samples):
    for pattern, kind, name in [
        ("os-*ta*4*", "openshop", "tai_4x4_1"),
        ("js-*tai01*", None, "ta01"),
    ]:
        for path in samples.glob(pattern):
            assert rows(osched.read(path, kind, instance=1)) == rows(osched.read(name)), path
    copies = [rows(osched.read(path, "jobshop")) for path in samples.glob("js-*ft06*")]
    assert copies == [copies[0]] * 4
    brucker = osched.read(samples / "os-brucker-j5-per0-0")
    assert [time for _, time in rows(brucker)[0]] == [111, 309, 282, 203, 95]
    last = osched.read(samples / "js-taillard-original-tai015_15.txt", instance=10)
    assert rows(last) == rows(osched.read("ta10"))


def test_an_option_for_tables_is_not_lost_on_a_benchmark(read):
    with refused("shop is not a table, so it takes no unit"):
        read(SHOP, unit="hours")


def test_a_guess_at_the_code_page_of_json_is_reported(read):
    model = osched.Model()
    model.add_machine("щит")
    saved = json.dumps(model.to_dict(), ensure_ascii=False).encode("cp1251")
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        read(saved)
    assert read(saved, encoding="cp1251").machines[0].name == "щит"


def test_setups_lags_and_windows_bind(read):
    assert read(FAMILIES).solve().objective == 1 + 5 + 3 + 6
    result = read("2 1 1\n1 1 1 5\n1 1 1 6\n\n99 7\n2 99\n").solve()
    assert (result.objective, list(result.schedule.starts)) == (13, [8, 0])
    lags = read("1 2\n0 3 1 2\nRES= 0 0 0\nTL=4 6 50 60\n")
    assert lags.solve().objective == 9
    lags.tasks[0].pin(start=0)
    lags.tasks[1].pin(start=10)
    assert lags.solve().status == "infeasible"
    job = {"durations": [3], "resources": [0], "releaseDate": 2}
    assert read(json.dumps({"jobs": [{**job, "dueDate": 5}]})).solve().objective == 5
    assert read(json.dumps({"jobs": [{**job, "dueDate": 4}]})).solve().status == "infeasible"


def test_operations_that_fork_may_run_side_by_side(read):
    operations = [{"operation": k, "machine": k, "duration": 2} for k in range(3)]
    links = [{"before": 0, "after": 1}, {"before": 0, "after": 2}]
    assert read(json.dumps({"operations": operations, "precedences": links})).solve().objective == 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TWO_MATRICES, "fit openshop and jobshop"),
        (TWO_MATRICES.split("Machines")[0], "line 4: the instance ends without its `Machines`"),
        (TWO_MATRICES.replace("2 1\n", "2 2\n"), "line 7: a row of machines must name each"),
        (FAMILIES.replace("6 1 2", "6 1 3"), "line 3: unknown family 3"),
        (FAMILIES[:-4] + "1 2\n0\n", "line 7: the successors do not follow"),
        (SHOP + "TL=0 1 0 1\n", "line 4: the file ends after 1 of its 2 lag rows"),
        (SHOP + "TL=2 1 0 1\n0 1 0 1\n", "line 4: the most lag 1 is below the least, 2"),
        ("2 2\n0 3 1 2 9 1 1\n1 1 0 4 9 2 2\n", "earliness costs"),
        (f"instance a\n{SHOP}+++\n7 7\n", "line 6: numbers are left over"),
        (SHOP + "the end\n", "line 4: 'the' is not a number"),
        ('{"jobs": [], "setups": [[1]]}', "'setups' is left over"),
        ('{"jobs": 1, "machines": 1, "data": []}', "job 0 has no operation 0"),
        ('{"format_version": 1, "schedule": []}', "this is a saved result"),
        ('{"jobs": ' + "[" * 100 + "]" * 100 + "}", "limit of 100 levels"),
        ("[" * 100_000, "limit of 100 levels"),
        (gzipped(SHOP.encode())[:-6], "this gzip file is damaged or cut short"),
        (zipped({"a": SHOP})[:-30], "this zip file is damaged or cut short"),
        (zipped({}), "the archive is empty"),
        (b"\xd0\xcf\x11\xe0\xa1", "save it as plain .xlsx"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with refused("shop", message):
        read(content)


def test_a_last_line_with_the_makespan_is_reported_unless_it_cannot_be_one(read):
    with pytest.warns(UserWarning, match="line 8: 7 is taken for a known makespan"):
        assert rows(read(TWO_MATRICES + "7\n", "jobshop")) == SHOP_ROWS
    with refused("line 8: numbers are left over"):
        read(TWO_MATRICES + "2\n", "jobshop")


@pytest.mark.parametrize(
    "content",
    [
        f"instance one\n1 1\n0 9\ninstance two\n{SHOP}",
        zipped({"set/": "", "set/one.txt": "", "set/two.txt": SHOP, "__MACOSX/._one.txt": ""}),
    ],
    ids=["listing", "archive"],
)
def test_one_of_several_instances_is_chosen_by_name_or_number(read, content):
    for instance in ("two", 2, "2"):
        assert rows(read(content, instance=instance)) == SHOP_ROWS
    with refused("holds 2 ", "one", "two", "--instance"):
        read(content)
    with refused("has no ", " 3; it holds 2 "):
        read(content, instance=3)
    with refused("has no instance 2; it holds 1 instance"):
        read(SHOP, instance=2)


@pytest.mark.filterwarnings("ignore:.*is not used")
def test_a_number_that_starts_one_name_and_is_the_place_of_another_is_refused(read):
    def sheet(time):
        return [["job", "machine", "duration"], ["a", "saw", time]]

    titles = {"sawing": 5, "milling": 6, "turning": 7, "3. packing": 50}
    book = workbook({title: sheet(time) for title, time in titles.items()})
    archive = zipped({title: f"1 1\n0 {time}\n" for title, time in titles.items()})
    for content in (book, archive):
        with refused("3 may mean", "'3. packing'", "number 3, 'turning'", "whole name"):
            read(content, instance="3")
        for instance, time in [(3, 7), ("turning", 7), ("3. packing", 50), ("4", 50)]:
            assert read(content, instance=instance).solve().objective == time


def test_a_name_may_lack_its_folder_and_suffix_but_may_not_have_others(read):
    archive = zipped({f"set/{k}.txt": f"1 1\n0 {k}\n" for k in (1, 10, 2)})
    for instance in ("2", "2.txt", "set/2", "SET/2.txt"):
        assert rows(read(archive, instance=instance)) == [[(0, 2)]]
    for instance in ("2.old", "other/2.txt"):
        with refused("has no", instance):
            read(archive, instance=instance)


def test_instances_without_names_are_offered_by_their_numbers():
    several = json.dumps([{"jobs": [[["saw", time]]]} for time in (3, 4)])
    assert "--instance 2" in run_command("solve", "-", input=several).stderr
    error = run_command("solve", "-", "--instance", "2", input=SHOP).stderr
    assert "has no instance 2; it holds 1 instance" in error


def test_packing_is_undone_up_to_its_limits(read, monkeypatch):
    packed = gzipped(zipped({"shop.gz": gzipped(SHOP.encode())}))
    assert rows(read(packed)) == SHOP_ROWS
    with refused("limit of 3 layers"):
        read(gzipped(packed))
    with refused("limit of 10,000 files"):
        read(b"PK\x03\x04" + b"PK\x01\x02" * 10_001)
    monkeypatch.setattr(text, "MOST_BYTES", 2**20)
    large = b" " * (2**20 + 1)
    book = workbook({"Plan": [[str(k) + "x" * 30_000] for k in range(40)]})
    for content in (gzipped(large), zipped({"shop": large}), book):
        with refused("its unpacked size is past the limit of 1 MiB"):
            read(content)
    with refused("the file is past the limit of 1 MiB"):
        read(large)


def test_what_only_a_table_takes_is_not_dropped(read):
    with refused("shop is not a table"):
        read(SHOP, downtime="stops.csv")


def test_the_command_reads_standard_input_and_says_what_it_read():
    done = run_command("solve", "-", "--kind", "jobshop", "--json", input=TWO_MATRICES)
    assert json.loads(done.stdout)["objective"] == 7
    assert "job shop, 2 \N{MULTIPLICATION SIGN} 2, Taillard's two matrices" in done.stderr
