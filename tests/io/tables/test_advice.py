"""A refusal reports all that is open, and the calls that it suggests read the table rightly."""

import json
import shlex
import sys

import pytest

import osched
from osched._cli import main
from tests.generators.files.tables import named, table_file
from tests.support import refused

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("in_empty_folder"),
]
posix = pytest.mark.skipif(sys.platform == "win32", reason="the commands are split as by sh")
ITALIAN = "Lavoro,Macchina,Durata prevista\nA,sega,4\nA,fresa,3\nB,fresa,5\nB,sega,2\n"
LOTS = "job,machine,run time,qty,due\na,x,2,10,2027-04-03\n"


def tries(message):
    return [line.strip() for line in message.splitlines() if line.startswith("  ")]


def refusal(content, **options):
    with pytest.raises(osched.OschedError) as caught:
        osched.read(table_file(content), **options)
    return str(caught.value)


def commands(capsys, *arguments):
    assert main(arguments) == 2
    return [shlex.split(line) for line in tries(capsys.readouterr().err)]


@posix
def test_the_command_to_try_keeps_the_flags_and_gives_the_right_shop(capsys):
    (command,) = commands(capsys, "solve", table_file(ITALIAN), "--json", "--column=job=Lavoro")
    assert command[:5] == ["osched", "solve", "shop.csv", "--json", "--column=job=Lavoro"]
    assert main(command[1:]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 8


@posix
def test_a_flag_that_is_overruled_is_dropped_from_the_command(capsys):
    file = table_file("job,machine,te,qty\na,x,2,10")
    assert commands(capsys, "bound", "--time-per", "lot", "--unit", "h", "--", file) == [
        ["osched", "bound", "--unit", "h", "--", file]
    ]


@pytest.mark.parametrize(
    "content",
    [
        ITALIAN,
        "Ordine,Krok,Macchina,Durata\nA,2,fresa,3\nA,1,sega,4\nB,1,fresa,5\nB,2,sega,2\n",
    ],
)
def test_all_unknown_headers_are_reported_with_a_call_that_reads_them(content):
    message = refusal(content)
    assert "no job column, no machine column and no duration column" in message
    (call,) = tries(message)
    assert named(eval(call)) == {"A": [{"sega": 4}, {"fresa": 3}], "B": [{"fresa": 5}, {"sega": 2}]}


@pytest.mark.parametrize(
    "content",
    [
        "Lavoro,Macchina,Pezzi,Durata\nA,sega,7,4\nA,fresa,7,3\nB,fresa,9,5\n",
        "Gniazdo,Lavoro,Durata\nsega,A,4\nfresa,A,3\nsega,B,2\nfresa,B,5\n",
        "Lp,Wyrob,Krok,Gniazdo,Czas\n1,71,1,301,4\n2,71,2,302,3\n3,72,1,302,5\n4,72,2,301,2\n",
    ],
)
def test_no_header_is_suggested_where_several_fit(content):
    (call,) = tries(refusal(content))
    assert "'HEADER'" in call
    assert "kind" not in call


def test_everything_that_is_open_is_reported_at_once():
    message = refusal(LOTS)
    assert all(flag in message for flag in ("--time-per", "--unit", "--start"))
    assert "'qty' as quantity" in message
    assert len(tries(message)) == 4
    assert {eval(call).solve().objective.total_seconds() for call in tries(message)} == {
        2 * 60,
        20 * 60,
        2 * 3600,
        20 * 3600,
    }


def test_leaving_out_work_is_never_the_call_to_try():
    message = refusal(LOTS.replace("due", "lag").replace("2027-04-03", "5"))
    assert "Once the table is mended" in message
    assert [call for call in tries(message) if "time_per" in call and "lag" not in call]


def test_sheets_are_called_sheets_and_a_number_must_be_plain():
    rows = "job,machine,duration\na,booth,"
    sheets = {"2.1 saw": f"{rows}1", "2.2 mill": f"{rows}2", "2.3 paint": f"{rows}7"}
    sheets["3. packing"] = f"{rows}50"
    assert "4 sheets" in refusal(sheets)
    assert "'3. packing' or sheet number 3" in refusal(sheets, instance="3")
    with pytest.warns(UserWarning, match="is not used"):
        assert osched.read("shop.xlsx", instance="2.3 paint").solve().objective == 7
    with refused("sheet 2 is 'A', but 'B' among those with operations"):
        osched.read(table_file({"Notes": "x", "A": f"{rows}1", "B": f"{rows}2"}), instance=2)


def test_all_wrong_headers_in_flags_are_reported():
    message = refusal(ITALIAN, columns={"job": "Job", "duration": "Zeit"})
    assert "'Job' to be the job and no column 'Zeit'" in message
    assert "has the columns 'Lavoro'" in message


def test_the_command_warns_of_what_may_change_the_work_and_of_idle_flags(capsys):
    file = table_file("job,machine,duration,drying time\na,x,2,5")
    assert main(["solve", file, "--unit", "h", "--gantt-by", "job"]) == 0
    told = capsys.readouterr().err
    assert "warning: shop.csv: the column 'drying time' is not used" in told
    assert "warning: --gantt-by has no effect" in told
