"""Times reading and writing workbooks, in processor seconds.

python -m benches.workbooks [ROWS]

Other libraries are measured on the same cells, if they are installed.
"""

import io
import sys
import tempfile
import time
from datetime import datetime, timedelta
from importlib.util import find_spec
from pathlib import Path
from random import Random

import osched
from osched._io.sheets import xlsx_bytes
from osched._io.tables.workbooks import workbook_grids

SHAPES = ("plain", "decimal", "one-step", "rich")


def shop(rows, shape):
    """Jobs of ten steps, or of one. A rich shop has dates, lengths, families and operators."""
    random, start = Random(0), datetime(2027, 3, 1, 6)
    is_rich, steps = shape == "rich", 1 if shape == "one-step" else 10
    model = osched.Model(start=start if is_rich else None)
    machines = [model.add_machine(f"M{number}") for number in range(50)]
    operators = [model.add_machine(f"P{number}") for number in range(20 * is_rich)]
    for number in range(rows // steps):
        release = start + timedelta(minutes=10 * number)
        facts = {"release": release, "due": release + timedelta(days=9), "weight": 1 + number % 3}
        if not is_rich:
            facts = {"due": 100 + number} if steps == 1 else {}
        job = model.add_job(f"order {number}", **facts)
        for step, machine in enumerate(random.sample(machines, steps)):
            minutes = (
                random.randint(1, 10**7) / 10**4 if shape == "decimal" else random.randint(1, 99)
            )
            if is_rich:
                more = {"family": f"F{number % 12}", "operator": random.choice(operators)}
                job.add_task(machine, timedelta(minutes=minutes), name=f"step {step}", **more)
            else:
                job.add_task(machine, minutes)
    return model


def timed(label, call, *arguments):
    began = time.process_time()
    value = call(*arguments)
    print(f"  {label:40}{time.process_time() - began:6.2f} s", flush=True)
    return value


def read_with_calamine(content):
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()


def read_with_openpyxl(content):
    import openpyxl

    return list(openpyxl.load_workbook(io.BytesIO(content), read_only=True).active.values)


def write_with_openpyxl(rows):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(io.BytesIO())


def measure(model, folder, *, is_solvable):
    path = folder / "shop.xlsx"
    timed("model.save", model.save, path)
    timed("osched.read", osched.read, path)
    if is_solvable:
        timed("result.save", model.solve(gap_limit=1).save, folder / "plan.xlsx")
    content = path.read_bytes()
    header, *rows = timed("cells in, osched", workbook_grids, content, path.name)[0].rows
    if find_spec("python_calamine"):
        timed("cells in, python-calamine", read_with_calamine, content)
    timed("cells out, XlsxWriter", xlsx_bytes, {"operations": (header, rows)})
    if find_spec("openpyxl"):
        timed("cells in, openpyxl", read_with_openpyxl, content)
        timed("cells out, openpyxl", write_with_openpyxl, [header, *rows])


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 50_000
    with tempfile.TemporaryDirectory() as scratch:
        for shape in SHAPES:
            print(f"{count:,} {shape} rows")
            # The solver has too few steps of time for so many decimals.
            measure(shop(count, shape), Path(scratch), is_solvable=shape != "decimal")
