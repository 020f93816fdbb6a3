"""Tables that leave out a column or a header, list choices in rows, or are not in English."""

from datetime import timedelta

import pandas as pd
import pytest

import osched
from tests.generators.files.tables import facts, named, read_table
from tests.support import refused

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("in_empty_folder"),
]
HEADER = "job,machine,duration"
TIMES = "3,6,2\n5,1,4\n2,4,4\n6,2,1\n"


@pytest.mark.parametrize(
    "content",
    [
        "job_id,processing_time,due_date\nA,5,6\nB,2,4\nC,4,12\n",
        "Task,Duration,Due\nA,5,6\nB,2,4\nC,4,12\n",
        "ID,p,d\n1,5,6\n2,2,4\n3,4,12\n",
        "duration,due\n5,6\n2,4\n4,12\n",
    ],
)
def test_without_a_machine_column_there_is_one_machine(content):
    model = read_table(content)
    model.minimize("total_tardiness")
    assert (len(model.machines), model.solve().objective) == (1, 1)


@pytest.mark.parametrize(
    "content",
    [
        TIMES,
        TIMES.replace(",", ";"),
        TIMES.replace("5", "5E+00"),
        f"Week 11\n\n{TIMES}",
        f"Machine_1,Machine_2,Machine_3\n{TIMES}",
        f"Line A,Line B,Line C\n{TIMES}",
        f"0,1,2\n{TIMES}",
        "J1,3,6,2\nJ2,5,1,4\nJ3,2,4,4\nJ4,6,2,1\n",
        ",job,M1,M2,M3\n0,a,3,6,2\n1,b,5,1,4\n2,c,2,4,4\n3,d,6,2,1\n",
        "J1,J2,J3,J4\n3,5,2,6\n6,1,4,2\n2,4,4,1\n",
        "Widget,M1,M2,M3\n7,3,6,2\n3,5,1,4\n9,2,4,4\n1,6,2,1\n",
        {"Sheet1": [[None, *map(int, line.split(","))] for line in TIMES.split()]},
    ],
)
def test_a_matrix_needs_neither_a_header_nor_the_names_of_jobs(content):
    model = read_table(content, "flowshop")
    assert (len(model.jobs), len(model.machines), model.solve().objective) == (4, 3, 19)


def test_the_stops_of_one_machine_need_not_name_it():
    assert read_table("job,duration\na,1", downtime="start,end\n0,4").solve().objective == 5


def test_a_first_column_of_times_is_not_taken_for_names():
    with pytest.warns(UserWarning, match="'saw' is taken for times"):
        assert read_table(f"saw,mill,drill\n{TIMES}", "flowshop").solve().objective == 19
    frame = pd.DataFrame([map(int, line.split(",")) for line in TIMES.split()])
    assert osched.read(frame, "flowshop").solve().objective == 19
    assert named(read_table("machine 1,time 1\nx,2\nx,3")) == {"J1": [{"x": 2}], "J2": [{"x": 3}]}
    for doubtful, first in [("saw,mill\n2,5\n7,1\n9,4", "saw"), ("1,5\n2,1\n3,4", "M1")]:
        with refused("may hold the jobs' numbers or times"):
            read_table(doubtful, "flowshop")
        assert len(read_table(doubtful, "flowshop", columns={"job": None}).machines) == 2
        assert len(read_table(doubtful, "flowshop", columns={"job": first}).machines) == 1


def test_a_blank_corner_among_times_is_no_header():
    assert named(read_table(",6,2\n5,1,4\n3,2,2", "flowshop"))["J1"] == [{"M2": 6}, {"M3": 2}]
    assert named(read_table(",2,6\n5,1,4\n3,2,2", "flowshop"))["5"] == [{"2": 1}, {"6": 4}]
    with pytest.warns(UserWarning, match="in the order 'M2', 'M1'"):
        read_table("M2,M1\n5,1", "flowshop")


def test_rows_with_one_operation_are_its_choices():
    shop = "job_id,op_id,machine_id,process_time\n"
    rows = ["A,A_O1,M1,4", "A,A_O1,M2,6", "A,A_O2,M3,2", "B,B_O1,M1,5", "B,B_O1,M2,3"]
    rows.append("B,B_O2,M3,2")
    model = read_table(shop + "\n".join(rows))
    assert model.solve().objective == 7
    by_machine = sorted(rows, key=lambda row: row.split(",")[2], reverse=True)
    assert facts(read_table(shop + "\n".join(by_machine))) == facts(model)
    shop = "op_id,machine_id,process_time\ncut-a,saw1,4\ncut-a,saw2,6\ncut-b,saw1,5\ncut-b,saw2,3"
    assert read_table(shop, "flexible", columns={"job": "op_id"}).solve().objective == 4


@pytest.mark.parametrize(
    ("content", "kind", "meant"),
    [
        (f"{HEADER},op_id\na,x,1,cut\na,y,2,cut", None, [{"x": 1, "y": 2}]),
        (f"{HEADER},task\na,x,1,cut\na,y,2,cut", "flexible", [{"x": 1, "y": 2}]),
        (f"{HEADER},task\na,x,1,cut\na,y,2,cut", "jobshop", [{"x": 1}, {"y": 2}]),
        (f"{HEADER},task\na,x,1,cut\na,y,2,bend\na,z,3,cut", None, [{"x": 1}, {"y": 2}, {"z": 3}]),
        (f"{HEADER},task\na,x,1,drill 8\na,y,2,drill 5\nb,x,1,saw", None, [{"x": 1}, {"y": 2}]),
        (f"{HEADER},task\na,x,1,tap a 8\na,y,2,tap a 5\nb,x,1,b1", None, [{"x": 1}, {"y": 2}]),
        (f"{HEADER}\na,x|z,1\na,y,2", "flexible", [{"x": 1, "z": 1}, {"y": 2}]),
        (f"{HEADER}\na,x,1\na,y,2\na,x,3", None, [{"x": 1}, {"y": 2}, {"x": 3}]),
    ],
)
def test_a_sign_in_the_file_or_the_kind_tells_a_choice_from_a_route(content, kind, meant):
    assert named(read_table(content, kind))["a"] == meant


def test_rows_that_only_the_kind_makes_choices_get_a_warning():
    with pytest.warns(UserWarning, match="if they are its route, leave out kind="):
        model = read_table(f"{HEADER}\na,x,1\na,y,2", "flexible")
    assert named(model)["a"] == [{"x": 1, "y": 2}]


@pytest.mark.parametrize(
    ("content", "kind", "phrases"),
    [
        (f"{HEADER}\na,x,1\na,y,2\na,x,3", "flexible", ["row 4", "cannot all be choices"]),
        (f"{HEADER},op_id\na,x,1,c\na,y,2,b\na,z,3,c", None, ["an earlier operation"]),
        (f"{HEADER},op_id\na,x,1,c\na,x,2,c", None, ["on the same machine"]),
        (f"{HEADER},krok\na,x,1,2\na,y,2,1", None, ["'1' may be the number of a step"]),
        ("job,duration\na,1\na,2", None, ["no machine column", "--column machine="]),
        ("job,,duration\na,x,1\nb,y,2", None, ["no machine column"]),
        ("job,operator,duration\na,x,1\nb,y,2", None, ["no machine column"]),
        ("job,unit,duration\na,B,1\nb,C,2\nc,D,2", None, ["no machine column"]),
        ("job,duration,macchina\na,1,x\nb,2,y", None, ["no machine column"]),
        ({"Jobs": "job,duration\na,1", "Lines": "line\nx\ny"}, None, ["no machine column"]),
        ("1,2,3\n4,5,6", "flowshop", ["the machines' numbers or a job's times"]),
        ("4,5,6\n7,8\n9,9,9", "flowshop", ["row 2", "each row needs 3 cells"]),
        ("M1,M2\n3,6\nsoon,1\n4,2", "flowshop", ["row 3, column 'M1': 'soon' is not a time"]),
        ("0,0,3\n0,1,2\n1,1,4\n1,0,5", "flowshop", ["seems to have a row per operation"]),
        ("n,art,krok,m,czas\n1,7,1,3,4\n2,7,2,5,3\n3,8,1,5,9\n4,8,2,3,2", "flowshop", ["no job"]),
    ],
)
def test_a_layout_that_may_be_another_is_refused(content, kind, phrases):
    with refused(*phrases):
        read_table(content, kind)


def test_three_german_headers_need_no_flags():
    shop = "Auftrag,Maschine,Dauer\nA,Saege,4\nA,Fraese,3\nB,Fraese,5\nB,Saege,2\n"
    assert read_table(shop).solve().objective == 8


# The headers of the operations, and the title and headers of the setups and of the downtime.
WORDS = [
    "Job,Step,Operation,Machine,Alternatives,Operator,Duration (h),Release (h),Due (days),"
    "Deadline (days),Weight,Family|Setups|From,To,Setup (min)|Downtime|Machine,Start (h),End (h)",
    "Auftrags-Nr.,Folge,Arbeitsgang,Arbeitsplatz,Ausweichmaschine,Bediener,Dauer (Std.),"
    "Frühester Start (h),Fällig (Tage),Frist (Tage),Gewicht,Rüstgruppe|Rüstzeiten"
    "|Von,Nach,Rüstzeit in Minuten|Stillstände|Maschine,Beginn (h),Ende (h)",
    "N° de commande,Étape,Tâche,Poste de travail,Alternatives,Opérateur,Durée (heures),"
    "Disponibilité (h),Échéance (j),Date limite (jours),Poids,Famille|Réglages"
    "|De,À,Temps de réglage (mn)|Arrêts|Machine,Début (h),Fin (h)",
    "Orden de trabajo,Secuencia,Operación,Máquina,Alternativas,Operario,Duración en horas,"
    "Liberación (h),Fecha de entrega (días),Fecha límite (días),Peso,Familia|Cambios"
    "|Desde,Hasta,Tiempo de cambio (minutos)|Paradas|Máquina,Inicio (h),Fin (h)",
]
SPELLINGS = [
    str,
    str.upper,
    lambda text: text.translate(str.maketrans("äüÉéâêóáíÀ", "auEeaeoaiA")),
    lambda text: text.replace("ä", "ae").replace("ü", "ue"),
]


@pytest.mark.parametrize("words", WORDS[1:], ids=["German", "French", "Spanish"])
def test_other_languages_give_the_model_of_the_english_headers(words):
    def model(text):
        header, setups, setup_header, stops, stop_header = text.split("|")
        rows = "a,2,cut,x,y,Eva,2,1,3,4,2,f\na,1,bend,y,,,1,,,,,g"
        sheets = {"1": f"{header}\n{rows}", setups: f"{setup_header}\ng,f,30"}
        return facts(read_table({**sheets, stops: f"{stop_header}\nx,5,6"}))

    for spell in SPELLINGS:
        assert model(spell(words)) == model(WORDS[0])


@pytest.mark.parametrize("unit", ["h", "H", "hrs", "hour", "hours", "Std.", "heures"])
def test_a_unit_may_be_short(unit):
    shop = "job_id,processing_time,arrival_time,machine_id\n"
    shop += "A,3.0,2027-01-04T08:00:00,M1\nB,2.0,2027-01-04T09:00:00,M1\n"
    assert read_table(shop, unit=unit).solve().objective == timedelta(hours=5)
