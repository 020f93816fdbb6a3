"""Damages files at random, and expects a model or an OschedError for each.

python -m tests.io.fuzz [SEEDS [FIRST]]
"""

import faulthandler
import re
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from random import Random

import osched
from tests.generators.files import tables, workbooks
from tests.generators.files.benchmarks import Sample, benchmark_samples
from tests.generators.files.packing import gzipped, unzipped, zipped

SECONDS_TO_A_HANG = 60
WORDS = [
    *("", "0", "1", "2", "-1", "0.5", "1e400", "1e-400", "9" * 18, "9" * 5000, "nan", "²", "٣"),
    *("1,250", "1:30", "99999999999 days", "03/04/2027", "9999-12-31", "0001-01-01T00:00+14:00"),
    *("2027-03-15T08:00Z", "27-03-17", "20270231", "all", "1|2", "1.10", "0.0000001"),
    *("31.02.2027", '"', "[", "]", "[]", "{}", "null", "|", "*", "#", "\n"),
    *("\\ud800", "-", "Total", "#REF!", "Times", "Machines", "TL=", "job", "machine", "h", ",;\t"),
]
SHEETS = {
    "operations": "job,step,machine,time (h),family\na,1,saw,2,x\na,2,mill,1,y\nb,1,saw,3,y",
    "jobs": "job,release,due,weight\na,2027-03-15,2027-03-16,2\nb,2027-03-15,2027-03-17,1",
    "setups": "machine,from,to,setup (min)\nsaw,x,y,30\nsaw,,x,10",
    "changeovers": "from (h),x,y\nx,,0.5\ny,2,",
    "downtime": "machine,start,end\nsaw,2027-03-15 12:00,2027-03-15 13:00",
    "stops": "machine,start,duration (h)\nmill,2027-03-15 12:00,2",
}
MATRICES = {"machines": "job,O1,O2\na,1,2\nb,2,1", "times": "job,O1,O2,due\na,3,4,9\nb,5,6,9"}
KINDS = {"matrix.csv": "flowshop", "choices.csv": "flexible"}
OTHER_TABLES = {
    "matrix.csv": ",M1,M2,due\nJ1,3,4,9\nJ2,5,,8",
    "choices.csv": "job,step,saw,mill\na,1,2,3\na,2,,1.5\nb,1,4,",
    "lists.csv": "job,machine,hours,release,due\na,x|y,2|1h30,20270315,20270316\nb,x,0.333333333,,",
    "routes.csv": "job,route\na,saw[2] -> mill[1.5]\nb,mill(3)",
    "pairs.csv": "job,machine 1,time 1,machine 2,time 2\na,saw,2,mill,3\nb,mill,1,,",
}
SAMPLES = Path(__file__).parent / "workbooks" / "samples"
CELLS = [
    ["Plan"],
    ["job", "machine", "time (h)", "due", "operator"],
    ["a", "saw", workbooks.Formatted(1.25, "h:mm"), 9, "Ann"],
    ["b", "saw", workbooks.Formatted(2, '0 "h"'), 8],
    ["c", "mill", 1.5, None, "Bo"],
    [None, "saw", 3],
]


def damaged(random, content):
    """The bytes after a few changes to words, lines or single bytes."""
    for _ in range(random.choice([1, 1, 2, 4])):
        pattern = random.choice([rb"([^\s,;:\"<>\[\]{}]+)"] * 3 + [rb"([^\n]*\n)", rb"(?s)(.)"])
        parts = re.split(pattern, content)
        if len(parts) == 1:
            continue
        one, other = (random.randrange(1, len(parts), 2) for _ in range(2))
        word = random.choice(WORDS).encode()
        changes = [word, word, word, b"", parts[other], parts[one] * 2, random.randbytes(1)]
        parts[one] = random.choice(changes)
        content = b"".join(parts[: one + 1] if random.random() < 0.05 else parts)
    return content


def _damaged_part(random, book):
    parts = unzipped(book)
    name = random.choice(
        [name for name in parts if re.search("sheet|String|styles|book|content", name)]
    )
    return zipped({**parts, name: damaged(random, parts[name])})


def _overwritten(random, content):
    """With a few other bytes in the same places, since any shift breaks a binary file at once."""
    changed = bytearray(content)
    filled = [place for place, byte in enumerate(content) if byte not in (0, 255)]
    for place in random.sample(filled, random.choice([1, 2, 8])):
        changed[place] = random.choice([0, 1, 127, 255, random.randrange(256)])
    return bytes(changed)


def _cases(random, folder):
    """Sources with their options. A file is written just before it is given out."""

    def saved(name, content):
        (folder / name).write_bytes(content)
        return folder / name

    rows, _ = tables.workshop(random)
    samples = benchmark_samples(random)
    samples += [Sample("shop.csv", tables.as_text(random, rows), {}, []) for _ in range(8)]
    for name, text in OTHER_TABLES.items():
        samples += [Sample(name, text, {"kind": KINDS.get(name)}, [])] * 3
    for name, content, options, _ in samples:
        content = content if isinstance(content, bytes) else content.encode()
        pack = random.choice([bytes] * 8 + [gzipped, lambda c: zipped({"shop": c})])
        kind = random.choice([None, "openshop", "jobshop", "flowshop", "flexible"])
        options = {**options, "kind": kind} if random.random() < 0.2 else options
        yield saved(name, damaged(random, pack(content))), options
    for sheets in [SHEETS] * 6 + [MATRICES] * 3:
        texts = {title: text.encode() for title, text in sheets.items()}
        title = random.choice(list(texts))
        texts[title] = damaged(random, texts[title])
        options = random.choice([{}, {}, {"unit": "days"}, {"start": "2027-03-01T00:00+01:00"}])
        yield {title: saved(title, text) for title, text in texts.items()}, options
    book = tables.as_workbook(random, rows)
    yield saved("shop.xlsx", damaged(random, book)), {}
    yield saved("shop.xlsx", _damaged_part(random, book)), {}
    merges = [f"{random.choice('ABCD')}{random.randint(1, 3)}:{random.choice('DE')}4", "A5:A6"]
    for write in (workbooks.as_strict, workbooks.as_ods):
        yield saved("shop", _damaged_part(random, write(CELLS, merges))), {}
    yield saved("shop.xls", _overwritten(random, workbooks.by_xlwt(CELLS, merges))), {}
    for suffix in ("xlsx", "ods"):
        book = (SAMPLES / f"libreoffice.{suffix}").read_bytes()
        yield saved(f"shop.{suffix}", _damaged_part(random, book)), {}
    yield saved("shop.xls", _overwritten(random, (SAMPLES / "libreoffice.xls").read_bytes())), {}


def fuzz(seeds, folder):
    """How many damaged sources were read and refused. Anything else raises, with its seed."""
    outcomes = Counter()
    for seed in seeds:
        for source, options in _cases(Random(seed), folder):
            try:
                with warnings.catch_warnings(action="ignore"):
                    model = osched.read(source, **options)
                assert all(
                    time >= type(time)() for t in model.tasks for time in t.durations.values()
                )
                outcomes["read"] += 1
            except osched.OschedError as error:
                assert str(folder) in str(error) or "the table" in str(error), (seed, error)  # noqa: PT017
                outcomes["refused"] += 1
            except Exception as error:
                error.add_note(f"seed {seed}: {source} with {options}")
                raise
    return outcomes


def _watched(seeds):
    for seed in seeds:
        faulthandler.dump_traceback_later(SECONDS_TO_A_HANG, exit=True)
        yield seed


if __name__ == "__main__":
    count, first = [*map(int, sys.argv[1:]), *(1000, 0)[len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(fuzz(_watched(range(first, first + count)), Path(scratch))))
