"""Random workshops as a table, saved in the ways that people save one."""

import csv
import io
import re
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl

import osched
from tests.generators.files.packing import unzipped, zipped

START = datetime(2027, 3, 15, 8)
HEADERS = {
    "job": ["Job", "job_id", "Work order"],
    "order": ["Step", "Sequence", "Op No."],
    "machine": ["Machine", "Work centre", "machine name"],
    "duration": ["Duration (h)", "processing_time_hours", "Run time [hrs]"],
    "release": ["Release", "Earliest start"],
    "due": ["Due", "DueDate"],
    "weight": ["Weight"],
    "family": ["Family", "Setup group"],
}
DATES = [
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%d/%m/%y %H:%M"),
    *("%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M", "%a, %B %d, %Y %H:%M", "%Y/%m/%d %H:%M"),
]


def workshop(random):
    """Rows of true values, and the model that they stand for."""
    model, rows = osched.Model(start=START), []
    names = ["Fräse", "lathe 2", "lathe 10", "saw"]
    machines = {name: model.add_machine(name) for name in names}
    for number in range(random.randint(2, 5)):
        release = START + timedelta(minutes=number and 30 * random.randint(0, 20))
        due = release + timedelta(minutes=30 * random.randint(1, 90))
        facts = {"release": release, "due": due, "weight": random.choice([1, 2, 0.5])}
        job, family = model.add_job(f"Stück {number}", **facts), random.choice(["steel", "brass"])
        for step, first in enumerate(random.sample(names, random.randint(2, 4) if number else 4)):
            own = sorted({first, random.choice([first, first, *names])}, key=names.index)
            duration = timedelta(minutes=15 * random.randint(1, 120))
            row = {"job": job.name, "order": 10 * step + 10, "machine": " | ".join(own)}
            choices = [machines[name] for name in own]
            job.add_task(choices, duration, name=str(row["order"]), family=family)
            rows.append({**row, "duration": duration, "family": family, **facts})
    return rows, model


def facts(model):
    """All of a model that a table can state."""
    data, omitted = model._data, ("stamps", "sources")
    fields = (field for field in data.__dataclass_fields__ if not field.endswith(omitted))
    return {field: getattr(data, field) for field in fields}


def read_table(content, kind=None, **options):
    """Reads text, bytes or a dictionary of sheets from a file in the current folder."""
    for name in options.keys() & {"setups", "downtime"}:
        Path(f"{name}.csv").write_text(options[name], encoding="utf-8")
        options[name] = f"{name}.csv"
    return osched.read(table_file(content), kind, **options)


def table_file(content):
    """The name of a new file in the current folder. A sheet may be given as CSV text."""
    path = Path("shop.xlsx" if isinstance(content, dict) else "shop.csv")
    if isinstance(content, dict):
        content = workbook({k: cells(v) if isinstance(v, str) else v for k, v in content.items()})
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(path)


def cells(text):
    return [line.split(",") for line in text.splitlines()]


def named(model):
    """Each job's operations, as the time on each machine."""
    return {
        job.name: [{m.name: time for m, time in task.durations.items()} for task in job.tasks]
        for job in model.jobs
    }


def _layout(random, rows):
    """The header and the rows, in some order, with or without repeated job facts."""
    roles = random.sample(list(HEADERS), len(HEADERS))
    case = random.choice([str, str.upper, str.lower])
    rows = [dict(row) for row in rows]
    if random.random() < 0.5:
        random.shuffle(rows)
    else:
        for row in (row for row in rows if row["order"] > 10):
            row.update(dict.fromkeys(("job", "release", "due", "weight", "family")))
    grid = [[row[role] for role in roles] for row in rows]
    for _ in range(random.randint(0, 3)):
        grid.insert(random.randint(0, len(grid)), [None] * random.choice([0, len(roles)]))
    title = random.choice([[], [["Plan for week 11, draft"], []], [["Printed", "Monday"]]])
    return [*title, [case(random.choice(HEADERS[role])) for role in roles], *grid]


def _speller(random, mark):
    date, span = random.choice(DATES), random.randrange(4)

    def spell(value):
        if isinstance(value, timedelta):
            hours, minutes = divmod(value // timedelta(minutes=1), 60)
            spans = [f"{hours}:{minutes:02}", f"{hours}:{minutes:02}:00", f"{hours}h {minutes}min"]
            value = [*spans, hours + minutes / 60][span]
        if isinstance(value, datetime):
            value = value.strftime(date)
        text = "" if value is None else str(value)
        text = text.replace(".", mark) if isinstance(value, float) else text
        return random.choice(["{}", "{}", " {} ", "{}\xa0"]).format(text)

    return spell


def as_text(random, rows):
    """The bytes of a CSV or TSV file."""
    delimiter = random.choice(",;\t")
    spell = _speller(random, "." if delimiter == "," else random.choice(".,"))
    ending, text = random.choice(["\n", "\r\n", "\r"]), io.StringIO()
    if random.random() < 0.2:
        text.write(f"sep={delimiter}{ending}")
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerows(map(spell, row) for row in _layout(random, rows))
    return text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_workbook(random, rows):
    """The bytes of an xlsx file, in which some values are stored as text."""
    spell, indent = _speller(random, "."), [None] * random.randint(0, 2)
    grid = _layout(random, rows)
    cells = [indent + [spell(v) if random.random() < 0.3 else v for v in row] for row in grid]
    return workbook({"Plan": cells})


def workbook(sheets):
    """The bytes of an xlsx file with these rows on each sheet."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    parts = unzipped(file.getvalue())
    properties = "docProps/core.xml"
    parts[properties] = re.sub(rb"[\d-]{10}T[\d:]{8}", b"2000-01-01T00:00:00", parts[properties])
    return zipped(parts)
