"""Setups, quantities and the other columns that change the work are read or refused."""

import random
from datetime import timedelta

import pytest

from tests.generators.files.tables import named, read_table
from tests.support import refused

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("in_empty_folder"),
]
HEADER = "job,machine,duration"
# Ten of a and two of b, with the setups.
SHOP = {"a": [{"saw": 5 + 10 * 2}, {"mill": 10 * 3}], "b": [{"mill": 7 + 2 * 4}]}
ROUTINGS = "product,machine,setup,cycle time\na,saw,5,2\na,mill,,3\nb,mill,7,4"
PLAIN = "job,step,machine,time per piece\na,1,saw,2\na,2,mill,3\nb,1,mill,4"
QUANTITIES = "job,qty\na,10\nb,2"


@pytest.mark.parametrize("columns", [None, {"setup": "setup_minutes"}])
def test_a_setup_adds_to_the_time_on_the_machine(columns):
    shop = "job,step,machine,duration,setup_minutes\n"
    shop += "A,1,saw,4,10\nA,2,mill,3,20\nB,1,mill,5,20\nB,2,saw,2,10\n"
    with pytest.warns(UserWarning, match="taken in minutes: 'duration'"):
        assert read_table(shop, columns=columns).solve().objective == 48


def test_a_plain_time_beside_a_quantity_is_refused_until_it_is_settled():
    shop = "Order,Op no,Work centre,Qty,Setup (min),Run time (min),Due date\n"
    shop += "WO1,10,Lathe,100,45,3,2027-03-22\nWO1,20,Mill,100,30,2,2027-03-22\n"
    shop += "WO2,10,Lathe,50,45,4,2027-03-22\n"
    with refused("'Run time (min)'", "per piece?", "--time-per"):
        read_table(shop, start="2027-03-22")
    for time_per, minutes in [("piece", 590), ("lot", 97)]:
        model = read_table(shop, start="2027-03-22", time_per=time_per)
        assert model.solve().objective == timedelta(minutes=minutes)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("job,machine,setup,te,qty\na,saw,5,2,10\na,mill,,3,10\nb,mill,7,4,2", None),
        ("job,machine,setup,te,qty\na,saw,5,2,10\n,mill,0,3,\nb,mill,7,4,2 pcs", None),
        ("job,machine,setup,te,qty\na,,,,10\n,saw,5,2\n,mill,-,3\nb,mill,7,4,2", None),
        ("job,machine,setup,teardown,te,qty\na,saw,4,1,2,10\na,mill,,,3,10\nb,mill,,7,4,2", None),
        ("job,machine,tr,time per 100,qty\na,saw,5,200,10\na,mill,,300,\nb,mill,7,400,2", None),
        (
            "job,machine,setup,time,qty\n,,min,min/pc,pcs\na,saw,5,2,10\na,mill,,3\nb,mill,7,4,2",
            None,
        ),
        (
            "job,step,qty,setup,saw (h/pc),mill (h/pc)\n,,,h\na,1,10,5,2\na,2,,,,3\nb,1,2,7,,4",
            "flexible",
        ),
        ("time per piece,qty,saw,Setup saw,mill,mill setup\na,10,2,5,3\nb,2,,,4,7", "flowshop"),
        (
            "job,qty,machine 1,setup 1,cycle time 1,machine 2,cycle time 2\n"
            "a,10,saw,5,2,mill,3\nb,2,mill,7,4",
            None,
        ),
        ({"Jobs": "product,quantity\na,10\nb,2", "Routings": ROUTINGS}, None),
        ({"Routings": ROUTINGS, "Orders": "order,part no,qty\nb,b,2\na,a,10"}, None),
        ({"A": PLAIN, "B": QUANTITIES, "C": "job,step,setup\na,1,5\nb,01,7"}, None),
        ({"A": PLAIN, "B": "name,qty\na,10\nb,2", "C": "job,step,setup\na,1,5\nb,1,7"}, None),
        (
            {
                "Routes": "job,step,machine\na,2,mill\na,1,saw\nb,1,mill",
                "Times": "job,step,setup,te\na,1,5,2\na,2,,3\nb,1,7,4",
                "Jobs": QUANTITIES,
            },
            None,
        ),
        ({"A": PLAIN, "B": QUANTITIES, "Setups": "job,machine,time\na,saw,5\nb,mill,7"}, None),
        ({"A": PLAIN, "B": QUANTITIES, "Setup times": "job,mill,saw\na,0,5\nb,7"}, None),
        (
            {
                "Maschinen": "Auftrag,O1,O2\na,saw,mill\nb,mill",
                "Stückzeiten": "Auftrag,O1,O2\na,2,3\nb,4",
                "Rüstzeiten": "Auftrag,O1,O2\na,5\nb,7",
                "Aufträge": "Auftrag,Menge\na,10\nb,2",
            },
            None,
        ),
    ],
)
def test_setups_and_quantities_are_read_in_each_layout(content, kind):
    assert named(read_table(content, kind)) == SHOP


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        *((each, 30) for each in ["min/pc", "Minutes per unit", "CycleTime_Min", "Stückzeit"]),
        *((each, 30) for each in ["Stueckzeit (min)", "Temps unitaire", "Tiempo por pieza"]),
        *((each, 3) for each in ["Total time", "Time per lot", "Gesamtzeit", "Hours/batch"]),
    ],
)
def test_a_header_may_say_what_a_time_is_for(header, meant):
    assert named(read_table(f"job,machine,qty,{header}\na,x,10,3")) == {"a": [{"x": meant}]}


def test_routes_choices_and_machines_take_their_part():
    assert named(read_table("job,qty,route\na,3,x[2] -> y[1]", time_per="piece")) == {
        "a": [{"x": 6}, {"y": 3}]
    }
    both = {"a": [{"x": 3, "y": 7}]}
    assert named(read_table(f"{HEADER},setup\na,x|y,2,1|5")) == both
    assert named(read_table(f"{HEADER},setup,step\na,x,2,1,1\na,y,2,5,1")) == both
    assert named(read_table(f"{HEADER}\na,x|y,2", setups="machine,setup\nx,1\ny,5")) == both
    assert named(read_table("machine,setup,a\nx,1,2\ny,5,2", "flowshop")) == {
        "a": [{"x": 3}, {"y": 7}]
    }
    assert named(read_table(f"{HEADER},qty\na,x,2,1")) == {"a": [{"x": 2}]}


def test_a_column_may_give_the_unit_of_each_row():
    minutes = timedelta(minutes=1)
    model = read_table(f"{HEADER},unit\na,x,2,h\na,y,2,min")
    assert named(model) == {"a": [{"x": 120 * minutes}, {"y": 2 * minutes}]}
    model = read_table("job,machine,setup,unit,time,unit,qty\na,x,1,h,2,min/pc,5")
    assert named(model) == {"a": [{"x": 70 * minutes}]}
    with pytest.warns(UserWarning, match="columns not used: 'unit'"):
        assert named(read_table(f"{HEADER},unit\na,x,2,kg")) == {"a": [{"x": 2}]}


def test_orders_follow_the_routings_of_their_products():
    orders = "Order,Product,Qty,Due\n1,a,1,9\n2,a,10,8"
    with pytest.warns(UserWarning, match="no order is for: 'b'"):
        model = read_table({"Orders": orders, "Routings": ROUTINGS})
    assert named(model) == {"1": [{"saw": 7}, {"mill": 3}], "2": SHOP["a"]}
    assert model._data.job_dues == {0: 9, 1: 8}
    model = read_table({"Orders": "No,Product,Qty\n1,b,1\n2,a,10\n3,b,2", "Routings": ROUTINGS})
    assert named(model) == {"1": [{"mill": 11}], "2": SHOP["a"], "3": SHOP["b"]}


def test_setups_may_be_between_the_products_of_orders():
    sheets = {"A": "product,machine,time\np,x,1\nq,x,1", "B": "order,product\n1,p\n2,q\n3,p"}
    for columns in (None, {"job": "product"}):
        model = read_table(sheets, setups="from,to,time\np,q,4\nq,p,5", columns=columns)
        assert model.solve().objective == 3 + 4


def test_a_further_sheet_may_list_the_choices_of_each_operation():
    sheets = {"A": "job,task\na,cut\na,bend", "B": "task,machine,time\ncut,x,1\ncut,y,2\nbend,z,3"}
    assert named(read_table(sheets)) == {"a": [{"x": 1, "y": 2}, {"z": 3}]}
    with refused("row 3", "'weld' has no row for this operation"):
        read_table({**sheets, "A": "job,task\na,cut\na,weld"})


def test_sheets_that_share_a_key_are_joined():
    sheets = {
        "Auftraege": "Nr,Artikel,Menge\n1,71,2\n2,72,1",
        "Arbeitsplan": "Nr,Artikel,Folge,Platz,Dauer\n"
        "1,71,1,301,4\n2,71,2,302,3\n3,72,1,302,5\n4,72,2,301,2",
    }
    for options in ({}, {"instance": "Arbeitsplan"}, {"kind": "flowshop"}):
        with refused("'Dauer'", "per piece?", "'Menge'", "--time-per"):
            read_table(sheets, **options)
    for time_per, makespan in [("lot", 8), ("piece", 14)]:
        with pytest.warns(UserWarning, match="columns not used: 'Nr'"):
            assert read_table(sheets, time_per=time_per).solve().objective == makespan


@pytest.mark.parametrize(
    ("content", "options", "phrases"),
    [
        (f"{HEADER},Transport (min)\na,x,2,5", {}, ["'Transport (min)'", "--column lag="]),
        (f"{HEADER},Wartezeit\na,x,2,5", {}, ["'Wartezeit' seems to hold times between"]),
        ("job,x,y,Move time\na,1,2,3", {"kind": "flowshop"}, ["'Move time'", "if it is a machine"]),
        (f"{HEADER},Predecessors\na,x,2,\nb,x,2,a", {}, ["'Predecessors'", "precedences"]),
        (f"{HEADER},op,pred\na,x,2,1,\na,y,2,2,\na,z,2,3,1", {}, ["'pred'", "precedences"]),
        (f"{HEADER},x\na,x,2,1", {"columns": {"lag": "x"}}, ["no column can be the lag"]),
        (f"{HEADER},pcs/h\na,x,2,60", {}, ["'pcs/h' seems to hold rates"]),
        (f"{HEADER},No. of machines\na,x,2,3", {}, ["numbers of machines"]),
        ({"A": f"{HEADER}\na,x,2", "B": "Work centre,Machines\nx,3"}, {}, ["'B'", "'Machines'"]),
        (f"{HEADER},Setup allowance\na,x,2,3", {}, ["'Setup allowance' may be the setup"]),
        (f"{HEADER},Customer qty\na,x,2,3", {}, ["'Customer qty' may be the quantity"]),
        (f"{HEADER},Open qty\na,x,2,3", {}, ["'Open qty' may be the quantity"]),
        ("job,machine,te,Ilosc\na,x,2,5", {}, ["'Ilosc' may be the quantity"]),
        ({"A": PLAIN, "B": "Widget,qty\n1,5"}, {}, ["which job each 'qty' is for"]),
        ("job,machine,time per lot,qty,lot size\na,x,2,50,10", {}, ["'lot size' seems to hold"]),
        ("job,machine,pcs/h\na,x,2", {"columns": {"duration": "pcs/h"}}, ["holds rates"]),
        (f"{HEADER},after\na,x,2,\nb,x,2,a", {}, ["'after' seems to hold precedences"]),
        ("job,x,y,Setup 1\na,1,2,3", {"kind": "flowshop"}, ["which machine it is for"]),
        ("job,machine,total time,setup\na,x,9,3", {}, ["'total time' may include 'setup'"]),
        ("job,setup,x,y\na,1,2,3", {"kind": "flowshop"}, ["one setup for a job of several"]),
        ("machine,a,b\nx,1,2\nqty,5,5", {"kind": "flowshop"}, ["'qty' is no machine"]),
        ("job,machine,te,qty\na,x,1,5\nb,x,1,", {}, ["row 3", "but no quantity"]),
        ("job,machine,te,qty\na,x,1,5\na,y,1,4\na,z,1,", {}, ["'4' differs from '5'"]),
        ("job,machine,te,qty\na,x,1,1.000", {}, ["may be a decimal or thousands"]),
        ("job,machine,te,qty\na,x,1,5\nb,x,1,many", {}, ["'many' is not a number"]),
        (f"job,machine,te,qty\na,x,{10**17},{10**17}", {}, ["too long a time"]),
        ("job,machine,te,qty\na,x,1,5", {"time_per": "lot"}, ["'te' says", "not per lot"]),
        (f"{HEADER}\na,x,1", {"time_per": "piece"}, ["no column is the quantity"]),
        (f"{HEADER}\na,x,1", {"time_per": "each"}, ["time_per must be 'piece' or 'lot'"]),
        (f"{HEADER} (h),unit\na,x,1,min", {}, ["'min' is not the unit"]),
        (f"{HEADER},setup\na,x,1,1", {"setups": "machine,setup\nx,1"}, ["has such a time in"]),
        (f"{HEADER}\na,x,1", {"setups": "job,machine,setup\na,y,1"}, ["fits no operation"]),
        ({"A": ROUTINGS, "B": "order,product\n1,a\n2,c"}, {}, ["row 3", "'c' has no operations"]),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_changes_the_work_and_cannot_be_read_is_refused(content, options, phrases):
    with refused(*phrases):
        read_table(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        (f"{HEADER},Drying (h)\na,x,2,5", {}, r"'Drying \(h\)' is not used, though it may change"),
        ("job,machine,cycle time\na,x,2", {}, "each job is one piece"),
        ("job,x,y,unit\na,2,3,h", {"kind": "flowshop"}, "'unit' is not used, though it may change"),
        (f"{HEADER},Tool\na,x,2,die 7", {}, "'Tool' is not used, though it may change"),
        ("job,x,Lead time\na,2,9", {"kind": "flowshop"}, "'Lead time' is taken for a column of"),
        (f"{HEADER},setup,family\na,x,1,1,f", {}, "added to every operation"),
        (f"{HEADER},lag\na,x,2,0", {}, "columns not used: 'lag'"),
        (f"{HEADER},lag\na,x,2,5", {"columns": {"lag": None}}, "columns not used: 'lag'"),
        (f"{HEADER},qty\na,x,2,5", {"columns": {"quantity": None}}, "columns not used: 'qty'"),
        (f"{HEADER},setup\na,x,2,jig", {}, "columns not used: 'setup'"),
        (f"{HEADER},op,pred\na,x,2,1,\na,y,2,2,1", {}, "columns not used: 'pred'"),
        ("job,x,due\na,2,5", {"columns": {"due": None}, "kind": "flowshop"}, "not used: 'due'"),
        ("job,x,Total time\na,2,2", {"kind": "flowshop"}, "a column of totals"),
        ({"A": f"{HEADER}\na,x,2", "B": "job,ilosc\na,5"}, {}, "'B' is not used, though it may"),
        (f"{HEADER}\na,x,2", {"kind": "flexible"}, "kind='flexible' .* has no effect"),
        (f"{HEADER} (h)\na,x,2", {"unit": "min"}, "unit= .* has no effect"),
        (f"{HEADER}\na,x,2", {"date_order": "dmy"}, "date_order= .* has no effect"),
        ({"A": f"{HEADER}\na,x,2"}, {"encoding": "cp1250"}, "encoding= .* has no effect"),
        (f"{HEADER}\na,x,2", {"columns": {"due": None}}, "--column due= .* has no effect"),
        (f"{HEADER}\na,x,2", {"columns": {"end": "job"}}, "--column end= .* has no effect"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_has_no_effect_is_named(content, options, note):
    with pytest.warns(UserWarning, match=note):
        assert named(read_table(content, **options))["a"][0] == {"x": 2}


LANGUAGES = [
    ("Order", "Product", "Step", "Work centre", "Setup (min)", "Run time (min/pc)", "Qty"),
    ("Auftragsnr.", "Artikel", "Vorgang", "Arbeitsplatz", "Rüstzeit [min]", "te [min]", "Menge"),
    ("N° OF", "Produit", "Étape", "Poste de charge", "Réglage (mn)", "Temps unitaire (mn)", "Qté"),
    ("Pedido", "Articulo", "Paso", "Maquina", "Preparación (min)", "min/pieza", "Cantidad"),
]


@pytest.mark.parametrize("seed", range(40))
def test_one_shop_gives_one_model_in_each_layout_and_language(seed):
    chance = random.Random(seed)
    job, product, step, machine, setup, time, quantity = chance.choice(LANGUAGES)
    machines = ["saw", "mill", "drill"]
    lots = {f"WO{k}": chance.randint(2, 50) for k in range(chance.randint(2, 4))}
    work = {j: [(m, chance.randint(0, 30), chance.randint(1, 9)) for m in machines] for j in lots}
    rows = [(j, 10 * k + 10, *op) for j in lots for k, op in enumerate(work[j])]
    chance.shuffle(rows)
    numbered = [f"{header} {k}" for k in (1, 2, 3) for header in (machine, "setup", "min/pc")]
    numbered = [header.replace("setup", "setup (min)") for header in numbered]
    wide = [header for m in machines for header in (f"{m} setup (min)", f"{m} (min/pc)")]
    header = [job, step, machine, setup, time]
    layouts = [
        {"1": [[*header, quantity], *([*row, lots[row[0]]] for row in rows)]},
        {"1": [[job, quantity], *lots.items()], "2": [header, *rows]},
        {
            "1": [[product, *header[1:]], *([f"P-{j}", *rest] for j, *rest in rows)],
            "2": [[quantity, job, product], *([lots[j], j, f"P-{j}"] for j in lots)],
        },
        {"1": [[job, quantity, *numbered], *([j, lots[j], *sum(work[j], ())] for j in lots)]},
        {
            "1": [
                [job, *wide, quantity],
                *([j, *(t for op in work[j] for t in op[1:]), lots[j]] for j in lots),
            ]
        },
    ]
    meant = {j: [{m: fixed + each * lots[j]} for m, fixed, each in work[j]] for j in lots}
    for sheets in layouts:
        text = "\n".join(";".join(map(str, row)) for row in sheets["1"])
        assert named(read_table(sheets if len(sheets) > 1 else text, "flowshop")) == meant
