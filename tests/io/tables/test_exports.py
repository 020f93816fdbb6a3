"""Tables as programs and people export them: each is read rightly, or refused with a way on."""

import string
import warnings

import pytest

import osched
from tests.generators.files.tables import table_file

pytestmark = pytest.mark.usefixtures("in_empty_folder")
FLOW = "A,3,6,2,{}\nB,5,1,4,{}\nC,2,4,4,{}\nD,6,2,1,{}"
CHOICES = "a,1,s1,4\na,2,s2,6\nb,1,s1,5\nb,2,s2,3"
SHOPS = "instance,job,time,due\nx,1,5,6\nx,2,2,4\ny,1,4,12\ny,2,6,4"
LOTS = "A,x,10,4\nB,x,5,2"


def read(content, **options):
    """The makespan, and all that was noted."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        model = osched.read(table_file(content), **options)
    return model.solve().objective, "\n".join(str(note.message) for note in notes)


def refusal(content, **options):
    with pytest.raises(osched.OschedError) as caught:
        read(content, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("content", "kind", "makespan"),
    [
        ("Job,1,2,3\nProcessing time,5,2,4\nDue date,6,4,12", None, 11),
        (",processing_time,due_date\n0,5,6\n1,2,4", None, 7),
        ("j,pj,dj\n1,5,6\n2,2,4", None, 7),
        ("Process,Arrival Time,Burst Time\nP1,3,5\nP2,3,2", None, 10),
        ("job,time,profit,priority_weight\nA,5,10,1\nB,2,10,2", None, 7),
        ("job,M1,M2\na,4,6\nb,5,3", "flexible", 4),
        ("machine,a,b\nM1,4,5\nM2,6,3", "flexible", 4),
        ("job,M1,M2,M3,profit\n" + FLOW.format(50, 60, 70, 80), "flowshop", 19),
        ("job,cut,sew,pack,ID\n" + FLOW.format(1, 2, 3, 4), "flowshop", 19),
        ("job,p1,p2,p3,w\n" + FLOW.format(1, 1, 2, 1), "flowshop", 19),
        ('job,machine sequence,times\nA,"S,F","4,3"\nB,"F,S","5,2"', None, 8),
        ("job,machine order,times\nA,1-2,4-3\nB,2-1,5-2", None, 8),
        ("job,M1,T1,M2,T2\nA,1,4,2,3\nB,2,5,1,2", None, 8),
        ("job,M1,T1,M2,T2\nA,1,4,2,3\nB,2,5,7,2", "flowshop", 19),
        ("job,machine,time,available_at\nA,x,4,3", None, 7),
        ("job;machine;time\nA;M-1;1,5\nB;M-1;2,5", "flowshop", 4),
        ("job,op,machine 1,time 1,machine 2,time 2\nA,1,x,4,y,1\nA,2,z,2,,", None, 3),
        ("order_id,routing_id,eligible_machine_ids,std_duration\na,r,x;y,4\nb,r,x;y,3", None, 4),
        ("job,machine,time,planned setup,actual setup\nA,x,4,2,9", None, 6),
        ("job,machine,time,spindle speed,material qty\nA,x,4,1200,3.5", None, 4),
        (f"job,machine,num_parts,minutes_per_part\n{LOTS}", None, 50),
    ],
)
def test_an_ordinary_table_is_read_without_alarm(content, kind, makespan):
    objective, notes = read(content, kind=kind)
    assert objective == makespan
    assert "may change the work" not in notes


@pytest.mark.parametrize(
    ("content", "makespans"),
    [
        (f"job,option,machine,time\n{CHOICES}", [4, 13]),
        ("job,eligible machine,time\na,s1,4\na,s2,6\nb,s1,5\nb,s2,3", [4, 13]),
        ("task,machine,time\na,s1,4\na,s2,6\nb,s1,5\nb,s2,3", [4, 13]),
        ('job,machines,times\nA,"[0, 1]","[4, 3]"\nB,"[1, 0]","[5, 2]"', [8, 3]),
        ("job,machine,start,time\nA,F,5,3\nB,F,0,5\nA,S,0,4\nB,S,5,2", [8, 10]),
        ("job,op,M1,M2\nA,1,4,6\nA,2,,2", [6]),
        ("job,M1,M2\na,4,6\nb,5,3", [13, 10, 4]),
        ("job,operation type,machine,time\nA,cut,x,4\nA,cut,y,6\nA,pack,z,2", [6, 12]),
        ("job,x,y,qty\nA,4,2,10", [60, 6, 60, 6, 20, 2]),
        (SHOPS, [7, 10]),
        (f"job,machine,Anzahl Teile,Zeit\n{LOTS}", [50, 6]),
        (f"job,machine,batches,time\n{LOTS}", [50, 6]),
        ("job,machine,time,tool change time\nA,x,4,2", [6]),
        ("job,machine,time,setup time,changeover time\nA,x,4,2,1", [6, 5, 7]),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_call_to_try_reads_the_table(content, makespans):
    calls = [line for line in refusal(content).splitlines() if line.startswith("  ")]
    assert [eval(call.strip()).solve().objective for call in calls] == makespans


@pytest.mark.parametrize(
    ("content", "kind", "cause"),
    [
        ("job,M1,M2\nA,3,6\nsetup,1,1", "flowshop", "'setup' is no job"),
        ("job,M1,M2\nA,3,0", "flexible", "no time or no choice"),
        ("job,machine,time,alt machine,alt time\na,x,4,y,6", None, "times on the alternatives"),
        ("job,machine,time,min gap\nA,x,4,0\nA,y,3,5", None, "between operations, such as '5'"),
        ("job,machine,time,max wait\nA,x,4,0\nA,y,3,0", None, "times between operations"),
        ("job,stage 1,stage 2\nA,3,6", "flexible", "not flexible"),
        ("job,cost center,time\nA,x,1\nB,y,2", None, "no machine column"),
        ("A,S,4\nA,F,3\nB,F,5", None, "has no header"),
        ('job,machine sequence,times\nA,"S,F,T","4,3"', None, "each of 3 machines"),
        ("job,machine,time,due\nA,x,1,5\nA,y,1,9", None, "--column due="),
        ("job,machine,time,lead time\nA,x,1,\nA,plating,,48", None, "only a 'lead time'"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(content, kind, cause):
    assert cause in refusal(content, kind=kind)


def test_a_wait_among_outcomes_gets_only_a_warning():
    makespan, notes = read("job,machine,time,waiting time,tardiness\nA,x,4,0,0\nA,y,3,1,0")
    assert makespan == 7
    assert "'waiting time' is not used, though" in notes


def test_a_duration_beside_a_setup_and_a_run_time_may_be_their_sum():
    content = "job,machine,setup,run time,duration\nA,x,2,4,6"
    assert "may include 'setup'" in refusal(content, columns={"duration": "duration"})
    assert read(content, columns={"duration": "run time"})[0] == 6


def test_a_basis_per_row_gets_a_warning():
    _, notes = read("job,machine,time,qty,basis\nA,x,4,2,per piece", time_per="lot")
    assert "'basis' is not used, though" in notes


def test_all_unknown_roles_come_together():
    assert "not 'foo' or 'bar'" in refusal("job,time\nA,4", columns={"foo": "a", "bar": "b"})


def test_priorities_in_words_get_a_warning():
    assert "all jobs weigh the same" in read("job,machine,time,priority\nA,x,4,High")[1]


def test_empty_cells_and_open_options_come_together_and_name_the_file_once():
    message = refusal("job,machine,time,qty\nA,,4,5\nB,x,,5\nC,x,,5")
    assert all(part in message for part in ("no machine", "like 1 more", "--time-per"))
    assert message.partition("Once the table is mended")[0].count("shop.csv") == 1


@pytest.mark.parametrize("families", ["pqr", "prd", ("time", "to", "from")])
def test_a_matrix_of_setups_may_have_families_that_are_named_like_headers(families, tmp_path):
    rows = [",".join([a, *("0" if a == b else "5" for b in families)]) for a in families]
    (path := tmp_path / "setups.csv").write_text("\n".join([",".join(["", *families]), *rows]))
    jobs = "\n".join(f"job {family},saw,1,{family}" for family in families)
    assert read(f"job,machine,duration,family\n{jobs}", setups=path) == (13, "")


def test_a_matrix_may_name_its_machines_by_all_the_letters():
    table = f"job,{','.join(string.ascii_uppercase)}\ngear{',1' * 26}\nshaft{',1' * 26}"
    assert read(table, kind="flowshop") == (27, "")


def test_a_last_row_of_totals_may_count_the_machines():
    makespan, notes = read("job,machine,duration\nA,saw,1\nB,mill,2\nTotal,2,3")
    assert (makespan, "row 4: a row of totals is not used" in notes) == (2, True)
    assert read("job,machine,duration\nA,saw,1\nTotal,saw,3") == (4, "")


def test_a_column_of_waits_whose_formulas_failed_is_not_passed_over():
    assert "'Wait time' seems to hold" in refusal("job,machine,time,Wait time\nA,x,1,#REF!\nA,y,1")


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (",2\nHours,Setup,,Total,1,x\nHours", "column 1: both 'Hours' and 'Hours'"),
        ("cycle time,route\n9,9,1,2\n6,4,9\n4,5,8,2", "route"),
    ],
)
def test_a_ragged_table_is_refused(content, phrase):
    assert phrase in refusal(content)
