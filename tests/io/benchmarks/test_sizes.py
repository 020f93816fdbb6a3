"""Plain files whose sizes are missing, labelled, on two lines or in the other order."""

import re
from random import Random

import pytest

import osched
from osched._io.advice import Caution
from osched._io.options import ReadOptions
from tests.generators.files.benchmarks import contents
from tests.io.support import read_source
from tests.support import refused, rows

PAIRS, FROM_ONE = "0 4 1 3 2 2\n2 5 0 2 1 6\n", "1 4 2 3 3 2\n3 5 1 2 2 6\n"
TIMES, MACHINES = "4 3 2\n5 2 6\n", "1 2 3\n3 1 2\n"
JOB_SHOP = [[(0, 4), (1, 3), (2, 2)], [(2, 5), (0, 2), (1, 6)]]
BY_JOB, BY_MACHINE = "3 6 2\n5 1 4\n2 4 4\n6 2 1\n", "3 5 2 6\n6 1 4 2\n2 4 4 1\n"
MATRIX = [list(enumerate(map(int, line.split()))) for line in BY_JOB.splitlines()]
CHOICES = "2  2 1 5 3 4  1 2 7\n1  1 3 6\n"


@pytest.fixture
def read(tmp_path):
    def read(text, kind=None, name="shop.txt"):
        (tmp_path / name).write_text(text)
        return read_source(tmp_path / name, ReadOptions(kind))

    return read


@pytest.mark.parametrize(
    ("text", "kind", "makespan"),
    [(f"2 3\n{FROM_ONE}", None, 13), (PAIRS, None, 13), (f"3\n4\n{BY_MACHINE}", "flowshop", 19)],
)
def test_ordinary_files_give_their_makespans(read, text, kind, makespan):
    assert read(text, kind).model.solve().objective == makespan


@pytest.mark.parametrize(
    "sizes",
    [
        *(
            "",
            "2 3\n",
            "3 2\n",
            "2\n3\n",
            "3\n2\n",
            "A small shop\n2 3\n",
            "jobs: 2\nmachines: 3\n",
        ),
        *("n_machines=3 n_jobs=2\n", "2 jobs, 3 machines\n", "machines jobs\n3 2\n"),
        *("// small\n2 3\n", "+++++\nsmall\n2 3\n+++++\n"),
        "Week 3\nNumber of jobs: 2\nNumber of machines: 3\n",
    ],
)
def test_a_job_shop_is_read_under_any_sizes(read, sizes):
    counted, flipped = "3 0 4 1 3 2 2\n3 2 5 0 2 1 6\n", "4 0 3 1 2 2\n5 2 2 0 6 1\n"
    for text in (PAIRS, FROM_ONE, counted, flipped):
        assert rows(read(sizes + text).model) == JOB_SHOP, text
    for text in (PAIRS, FROM_ONE, TIMES + MACHINES, MACHINES + TIMES):
        assert rows(read(sizes + text, "jobshop").model) == JOB_SHOP, text


@pytest.mark.parametrize("sizes", ["", "3 2\n", "2\n3\n", "jobs 2 machines 3\n"])
def test_a_flexible_shop_is_read_under_any_sizes(read, sizes):
    assert contents(read(sizes + CHOICES).model) == [
        (True, [{0: 5, 2: 4}, {1: 7}]),
        (True, [{2: 6}]),
    ]


@pytest.mark.parametrize(
    ("text", "assumed"),
    [
        (BY_JOB, "a job"),
        (f"4 3\n{BY_JOB}", "a job"),
        (f"4\n3\n{BY_JOB}", "a job"),
        (f"3\n4\n{BY_MACHINE}", "a machine"),
        (f"4\n3\n{BY_MACHINE}", None),
        (f"machines 3 jobs 4\n{BY_MACHINE}", None),
        (f"jobs 4 machines 3\n{BY_JOB}", None),
        (f"4 3 873654221 19 17\n{BY_MACHINE}", None),
        ("jobs 4 machines 3\n1 3 6 2\n2 5 1 4\n3 2 4 4\n4 6 2 1\n", None),
    ],
)
def test_a_flow_shop_says_what_its_rows_are_taken_for(read, text, assumed):
    model, _, notes = read(text, "flowshop")
    assert rows(model) == MATRIX
    assert model.jobs[0].ordered
    assert f"rows is taken for {assumed};" in notes[-1] if assumed else not notes


@pytest.mark.parametrize("sizes", ["", "{0} {1}\n", "{1} {0}\n", "{0}\n{1}\n", "{1}\n{0}\n"])
@pytest.mark.parametrize("by_job", [True, False])
def test_a_long_flow_shop_is_right_or_warns_of_how_to_make_it_so(read, sizes, by_job):
    random = Random(0)
    times = [[random.randint(10, 99) for _ in range(3)] for _ in range(12)]
    lines = times if by_job else zip(*times, strict=True)
    body = "".join(" ".join(map(str, line)) + "\n" for line in lines)
    model, _, notes = read(sizes.format(12, 3) + body, "flowshop")
    if len(model.jobs) != 12:
        assert isinstance(notes[-1], Caution)
        model, _, notes = read(re.search("`(.*)`", notes[-1])[1] + "\n" + body, "flowshop")
        assert not notes
    assert rows(model) == [list(enumerate(row)) for row in times]


def test_an_oblong_matrix_may_be_a_flow_shop(read):
    text = f"8 3\n{BY_JOB * 2}"
    (note,) = read(text).notes
    assert isinstance(note, Caution)
    assert "is taken for an open shop" in note
    for settled in (read(text, "openshop"), read(text, "flowshop"), read(text, name="shop.osp")):
        assert not settled.notes


@pytest.mark.parametrize(("row", "end"), [("0 30 {}\n", "first"), ("{} 0 30\n", "last")])
def test_a_release_and_a_due_date_beside_a_route_get_a_warning(read, row, end):
    (note,) = read("2 3\n" + "".join(map(row.format, PAIRS.splitlines()))).notes
    assert isinstance(note, Caution)
    assert f"the {end} two numbers of each row" in note


def test_whole_routes_are_read_with_one_size_a_title_or_other_line_breaks(read):
    numbers = PAIRS.split()
    by_pair = "".join(f"{a} {b}\n" for a, b in zip(numbers[::2], numbers[1::2], strict=True))
    for text in (f"2\n{PAIRS}", f"small\n{PAIRS}", f"2 3 {' '.join(numbers)}", f"2 3\n{by_pair}"):
        for kind in (None, "jobshop"):
            assert rows(read(text, kind).model) == JOB_SHOP, text


def test_routes_of_several_lengths_need_no_sizes(read):
    assert rows(read(f"1 7 0 2\n{PAIRS}").model) == [[(1, 7), (0, 2)], *JOB_SHOP]


def test_a_matrix_may_stand_under_a_count_a_caption_or_the_names_of_machines(read):
    named = "".join(f"J{k} {line}\n" for k, line in enumerate(BY_JOB.splitlines()))
    captioned = f"NAME: small\nJOBS: 4\nMACHINES: 3\nPROCESSING_TIMES:\n{BY_JOB}"
    for text in (f"4\n{BY_JOB}", captioned, f"   M1 M2 M3\n{named}"):
        assert rows(read(text, "flowshop").model) == MATRIX, text


def test_a_matrix_is_of_the_kind_that_is_asked_for(read):
    for text in (BY_JOB, f"4 3\n{BY_MACHINE}", f"4\n3\n{BY_JOB}"):
        model = read(text, "openshop").model
        assert (rows(model), model.jobs[0].ordered) == (MATRIX, False)
    assert read(f"4 3\n{BY_JOB}", name="shop.fsp").model.jobs[0].ordered
    assert len(read("7 6\n5 1\n9 4\n8 8\n", "flowshop").model.jobs) == 4


@pytest.mark.parametrize("delimiter", [",", ";", ", ", "\t"])
def test_a_plain_file_may_be_saved_by_a_spreadsheet(read, delimiter):
    for text in (f"2 3\n{PAIRS}", f"2 3    \n{FROM_ONE}", f"2\n3\n{PAIRS}", PAIRS):
        assert rows(read(text.replace(" ", delimiter), name="shop.csv").model) == JOB_SHOP
    with refused("the file ends after 4 of its 5 jobs"):
        read(f"5 3\n{BY_JOB}".replace(" ", delimiter), "openshop", "shop.csv")


def test_an_encoding_without_effect_is_reported(tmp_path):
    (tmp_path / "shop").write_text(f"2 3\n{PAIRS}", encoding="utf-16")
    for source in ("ta01", tmp_path / "shop"):
        with pytest.warns(UserWarning, match="so the encoding has no effect"):
            osched.read(source, encoding="cp1250")


def test_captions_say_which_matrix_is_which(read):
    for text in (f"Times\n{TIMES}Machines\n{MACHINES}", f"2 3\nMachines\n{MACHINES}Times\n{TIMES}"):
        assert rows(read(text, "jobshop").model) == JOB_SHOP
        with refused("the file ends after 1 of its 2 jobs"):
            read(text[:-6], "jobshop")


def test_a_table_may_have_spaces_between_its_cells(read):
    assert rows(read("job  machine  time\na  saw  2\na  turn  3\n").model) == [[(0, 2), (1, 3)]]


def test_swapped_sizes_over_pairs_are_not_taken_for_two_matrices(read):
    assert rows(read("3 6\n" + PAIRS * 3).model) == JOB_SHOP * 3


def test_a_suffix_that_the_contents_do_not_fit_is_reported(read):
    assert "its suffix says jobshop" in read(f"2 3\n{TIMES}", name="cut.jsp").notes[0]


def test_missing_sizes_and_titles_are_reported(read):
    assert "states no sizes, and is read as 2 jobs on 3 machines" in read(PAIRS).notes[0]
    assert "line 1: 'Week 3' is taken for a title" in read(f"Week 3\n2 3\n{PAIRS}").notes[0]


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        (BY_JOB, None, "fit openshop and flowshop"),
        (f"4\n3\n{BY_JOB}", None, "fit openshop and flowshop"),
        (TIMES + MACHINES, None, "fit openshop and jobshop"),
        (TIMES + MACHINES, "flowshop", "half of the rows may be machines or times"),
        (BY_MACHINE, "flowshop", "`machines 3 jobs 4` or `jobs 3 machines 4`"),
        (f"3 4\n{BY_MACHINE}", "flowshop", "each of the 3 rows may be a machine or a job"),
        ("4 3\n12 5", "openshop", "line 2: expected a duration per machine"),
        ("3\t\t2\t4\n5\t1\t\t4\n", "openshop", "two tabs in a row may leave a cell empty"),
        (f"2 3 13\n{PAIRS}", None, "line 1: pairs of machine and time follow two sizes, but 13"),
        ("3 6 2\n5 1\n2 4 4\n", "flowshop", "since line 2 has 2 numbers, not 3"),
        (PAIRS, "openshop", "not openshop"),
        (PAIRS, "flowshop", "not flowshop"),
        (f"2 3\n{PAIRS}", "openshop", "the contents fit jobshop"),
        (f"4 3 19\n{BY_JOB}", "flowshop", "line 1: this line may hold the sizes"),
        (f"0 1 2\n{BY_JOB}", "flowshop", "line 1: this line may number the columns"),
        ("0 0 4\n0 1 3\n1 1 5\n1 0 2\n", "flowshop", "first column may number the jobs"),
        ("2 2 2\n0 0 4\n0 1 3\n1 1 5\n1 0 2\n", None, "first column may number the jobs"),
        (f"1 2 3\n{BY_JOB}", None, "if a row, put `jobs 5 machines 3` above the rows"),
        (f"Due dates 9 12 20\n2 3\n{PAIRS}", None, "line 1: 'Due' is not a number"),
        (f"x y z\n{BY_JOB}", "flowshop", "line 2: expected the number of jobs"),
        (f"4\n{BY_JOB}", None, "line 1: expected the number of jobs and of machines"),
        ("2 9\n8 6 7 5 7 2 9 5\n5 6 9 2 5 1 9 6\n", None, "for pairs, give kind='jobshop'"),
        ("5 6 7 8\n9 9 9 9\n2 1 4 3\n", "openshop", "line 3: this line may hold machines"),
        ("2 3\n0 4 1 3 2 2\n3 5 1 2 2 6\n", None, "line 3: unknown machine 3"),
        ("3\n3\n" + PAIRS, None, "the file ends after 2 of its 3 jobs"),
        ("jobs 3 machines 2\n" + PAIRS, None, "the file ends after 2 of its 3 jobs"),
        ("6 3\n" + PAIRS + "1 1 0 1 2 1\n", None, "the file ends after 3 of its 6 jobs"),
        (PAIRS + "1 1 0 1\n", "jobshop", "line 3: every other job has 3 operations"),
    ],
)
def test_what_fits_two_readings_or_is_damaged_is_refused(read, text, kind, message):
    with refused("shop.txt", message):
        read(text, kind)


def test_a_file_with_sizes_that_is_cut_after_any_line_is_refused(read):
    def lines(matrix):
        return [" ".join(map(str, row)) + "\n" for row in matrix]

    for seed in range(60):
        random = Random(seed)
        jobs, machines, first = random.randint(2, 8), random.randint(2, 6), random.randint(0, 1)
        times = [[random.randint(1, 9) for _ in range(machines)] for _ in range(jobs)]
        routes = [random.sample(range(first, first + machines), machines) for _ in range(jobs)]
        pairs = [sum(zip(*row, strict=True), ()) for row in zip(routes, times, strict=True)]
        sizes = random.choice(["{} {}\n", "{}\n{}\n", "jobs {} machines {}\n"])
        for kind, body in [
            ("jobshop", lines(pairs)),
            ("openshop", lines(times)),
            ("flowshop", lines(zip(*times, strict=True))),
        ]:
            for count in range(len(body)):
                with pytest.raises(osched.OschedError):
                    read(sizes.format(jobs, machines) + "".join(body[:count]), kind)


@pytest.mark.parametrize("title", ["MC1 time MC2 time MC3 time", "M-1 M-2 M-3 M-4 M-5 M-6"])
def test_a_title_with_a_word_over_each_number_leaves_pairs_as_pairs(read, title):
    assert rows(read(f"{title}\n{PAIRS}").model) == JOB_SHOP
