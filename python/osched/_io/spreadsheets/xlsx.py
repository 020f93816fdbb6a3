"""Office Open XML workbooks, transitional or strict: .xlsx, .xlsm and their templates."""

import posixpath
import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import product
from urllib.parse import unquote
from zipfile import ZipFile

from osched._errors import OschedError
from osched._io.archives import read_member
from osched._io.cells import Cell, clean, error_cell, require_size, require_width
from osched._io.spreadsheets import formats
from osched._io.spreadsheets.book import RECALCULATE, Book, Range, Sheet, cell_name, uncomputed
from osched._io.spreadsheets.markup import Attributes, elements, is_true, local, parse
from osched._io.spreadsheets.totals import summary_of

# A character that XML cannot hold, such as _x000D_. An underscore before an x is _x005F_.
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_OTHER_DOCUMENT = re.compile(r"(word|presentation|powerpoint|visio).*\.main\+xml")
_LETTERS = re.compile(r"[A-Za-z]{1,3}")
_DIGITS = "0123456789"


def read_xlsx(archive: ZipFile, book: Book) -> None:
    """Adds each worksheet, hidden or not."""
    package = _Package(archive, book.name)
    for title, member in package.worksheets:
        part = read_member(archive, member, book.name)
        require_size(part.count(b"<row"), part.count(b"<c ") + part.count(b"<c>"), book.name)
        _SheetReader(package, book, book.add_sheet(title)).read(part)


class _Package:
    """What the sheets share: strings, formats and settings."""

    def __init__(self, archive: ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        # The names of parts have no letter case.
        self._members = {member.lower(): member for member in archive.namelist()}
        main = self._main_part()
        links = self._links(main)
        parts = dict(links.values())
        found = elements(archive, main, name, "sheet", "workbookPr", "calcPr")
        settings = {k: value for tag, own in found if tag != "sheet" for k, value in own.items()}
        # The modules of old macros are listed as sheets without a part.
        listed = (own for tag, own in found if tag == "sheet" and own.get("id"))
        sheets = [(_unescaped(own["name"]), *links[own["id"]]) for own in listed]
        self.worksheets = [
            (title, self._member(path)) for title, kind, path in sheets if kind == "worksheet"
        ]
        if len({member for _, member in self.worksheets}) < len(self.worksheets):
            raise ValueError("two sheets share their cells")
        # XlsxWriter asks for a recalculation, or else says that there was none before saving.
        self.must_recalculate = is_true(settings.get("fullCalcOnLoad")) or (
            settings.get("calcMode") == "manual" and not is_true(settings.get("calcOnSave", "1"))
        )
        is_1904 = is_true(settings.get("date1904"))
        self._epoch = formats.EPOCH_1904 if is_1904 else formats.EPOCH_1900
        self._has_leap_day = settings.get("dateCompatibility") not in ("0", "false")
        self._strings = self._shared_strings(parts.get("sharedStrings"))
        self._codes = self._format_codes(parts.get("styles"))

    def _main_part(self) -> str:
        """The workbook, which must be neither binary nor another kind of document."""
        types = elements(self._archive, "[Content_Types].xml", self._name, "Override")
        if any(_OTHER_DOCUMENT.search(own.get("ContentType", "")) for _, own in types):
            raise OschedError(f"{self._name}: this is an Office file, but not an xlsx workbook")
        main = self._member(dict(self._links("").values()).get("officeDocument", "xl/workbook.xml"))
        if main.endswith(".bin"):
            raise OschedError(f"{self._name}: this is an .xlsb workbook; save it as .xlsx or CSV")
        return main

    def _member(self, path: str) -> str:
        member = self._members.get(path.lower()) or self._members.get(unquote(path).lower())
        if member is None:
            raise ValueError(f"it lacks {path}")
        return member

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to."""
        folder, file = posixpath.split(part)
        member = self._members.get(posixpath.join(folder, "_rels", f"{file}.rels").lower())
        found = elements(self._archive, member, self._name, "Relationship") if member else []
        return {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for _, link in found
        }

    def _shared_strings(self, path: str | None) -> list[Cell]:
        strings: list[Cell] = []
        if path is None or path.lower() not in self._members:
            return strings
        text = _RichText()

        def end(tag: str) -> None:
            if (tag := local(tag)) == "si":
                strings.append(clean(_unescaped(text.take())))
                require_size(0, len(strings), self._name)
            else:
                text.end(tag)

        part = read_member(self._archive, self._member(path), self._name)
        parse(part, self._name, lambda tag, _: text.start(local(tag)), end, text.characters.append)
        return strings

    def _format_codes(self, path: str | None) -> list[str]:
        if path is None:
            return []
        tags = ("numFmts", "numFmt", "cellStyleXfs", "cellXfs", "xf", "dxfs")
        codes, numbers, section = dict(formats.BUILT_IN), [], ""
        for tag, own in elements(self._archive, self._member(path), self._name, *tags):
            if tag not in ("numFmt", "xf"):
                section = tag
            elif section == "numFmts":
                codes[int(own["numFmtId"])] = own.get("formatCode", "")
            elif section == "cellXfs":
                numbers.append(int(own.get("numFmtId", 0)))
        return [codes.get(number, "") for number in numbers]

    def value(self, kind: str, style: str, text: str) -> Cell:
        """A cell from its type, its style and the text of its value."""
        if kind == "s":
            return self._strings[_index(text)]
        if kind in ("str", "inlineStr"):
            return clean(_unescaped(text))
        if kind == "e":
            return error_cell(text)
        if kind == "b":
            return str(is_true(text))
        read = formats.reader_of(self._codes[_index(style)] if self._codes else "", self._epoch)
        if kind != "d":
            return read(formats.finite(text))
        days = self._days(text)
        if isinstance(cell := read(days), date | time | timedelta):
            return cell
        return formats.moment(days, epoch=self._epoch, has_time="T" in text)

    def _days(self, text: str) -> float:
        """The number that stands for a date or a time in ISO 8601."""
        if "P" in text:
            return formats.days_of_duration(text)
        if ":" in text[:4]:
            text = f"{self._epoch.date()}T{text.removeprefix('T')}"
        days = (datetime.fromisoformat(text).replace(tzinfo=None) - self._epoch) / formats.DAY
        # Excel counts a 29 February 1900.
        is_early = self._has_leap_day and self._epoch == formats.EPOCH_1900 and 1 <= days < 61
        return days - is_early


class _RichText:
    """Joins the runs of a string, without the phonetic guides of Japanese."""

    def __init__(self) -> None:
        self.characters: list[str] = []
        self._runs: list[str] = []
        self._is_phonetic = False

    def start(self, tag: str) -> None:
        self.characters.clear()
        self._is_phonetic |= tag == "rPh"

    def end(self, tag: str) -> None:
        if tag == "t" and not self._is_phonetic:
            self._runs += self.characters
        self._is_phonetic &= tag != "rPh"

    def take(self) -> str:
        text, self._runs = "".join(self._runs), []
        return text


class _SheetReader:
    """Its handlers run several times per cell, so they test for the most frequent tags first."""

    def __init__(self, package: _Package, book: Book, sheet: Sheet) -> None:
        self._package, self._book, self._sheet = package, book, sheet
        self._must_recalculate = package.must_recalculate
        self._inline = _RichText()
        self._characters = self._inline.characters
        self._known: dict[tuple[str, str, str], Cell] = {}
        self._row = self._column = -1
        self._cells: list[Cell] = []
        self._attributes: Attributes = {}
        self._text: str | None = None
        self._formula: str | None = None
        self._formula_attributes: Attributes = {}
        # The summaries whose formulas further cells share, by the number of the group.
        self._shared: dict[str, str | None] = {}
        # The formulas that are saved as 0, and the columns in which some formula is not.
        self._zeros: list[tuple[Range, str]] = []
        self._computed: set[int] = set()
        # The array formulas whose first cell has a value. XlsxWriter saves 0 in the others.
        self._arrays: list[Range] = []

    def read(self, part: bytes) -> None:
        parse(part, self._book.name, self._start, self._end, self._characters.append)
        if self._must_recalculate:
            self._doubt_zeros()

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._attributes = attributes
            self._text = self._formula = None
        elif tag == "v":
            self._characters.clear()
        elif tag == "row":
            self._row = _index(attributes["r"], 1) if "r" in attributes else self._row + 1
            self._column, self._cells = -1, []
        elif ":" in tag:
            self._start(local(tag), attributes)
        elif tag == "f":
            self._characters.clear()
            self._formula_attributes = attributes
        elif tag == "mergeCell":
            self._book.count(0, 1)
            self._sheet.merges.append(_range(attributes["ref"]))
        elif tag == "sheetCalcPr":
            self._must_recalculate |= is_true(attributes.get("fullCalcOnLoad"))
        else:
            self._inline.start(tag)

    def _end(self, tag: str) -> None:
        if tag == "v":
            self._text = "".join(self._characters)
        elif tag == "c":
            self._end_cell()
        elif tag == "row":
            self._book.put_row(self._sheet, self._row, self._cells)
        elif ":" in tag:
            self._end(local(tag))
        elif tag == "f":
            self._formula = "".join(self._characters)
        elif tag == "is":
            self._text = self._inline.take()
        else:
            self._inline.end(tag)

    def _end_cell(self) -> None:
        attributes, cells = self._attributes, self._cells
        place = attributes.get("r")
        column = self._column = _column(place.rstrip(_DIGITS)) if place else self._column + 1
        cell = None
        if self._text:
            key = attributes.get("t", "n"), attributes.get("s", "0"), self._text
            if (cell := self._known.get(key)) is None:
                cell = self._known[key] = self._value(key)
        if self._formula is not None:
            self._note_summary(self._formula)
            cell = self._result(cell, self._formula)
        if cell is None:
            return
        if column < len(cells):
            cells[column] = cell
            return
        if column > len(cells):
            require_width(column + 1, self._book.name)
            cells += [None] * (column - len(cells))
        cells.append(cell)

    def _value(self, key: tuple[str, str, str]) -> Cell:
        try:
            return self._package.value(*key)
        except (IndexError, ValueError):
            place = f"cell {cell_name(self._row, self._column)} of sheet {self._sheet.title!r}"
            raise ValueError(f"{place} holds no value of its type") from None

    def _note_summary(self, formula: str) -> None:
        function = summary_of(formula, self._row, self._column)
        if (group := self._formula_attributes.get("si")) is not None:
            function = self._shared.setdefault(group, function)
        if function:
            self._sheet.summaries.setdefault(self._row, {})[self._column] = function

    def _result(self, cell: Cell, formula: str) -> Cell:
        """A formula that gives empty text has an empty value of type "str"."""
        kind = self._attributes.get("t", "n")
        is_array = self._formula_attributes.get("t") == "array"
        array = self._formula_attributes.get("ref") if is_array else None
        own = Range(range(self._row, self._row + 1), range(self._column, self._column + 1))
        cells = _range(array) if array else own
        if self._text is None or (not self._text and kind != "str"):
            if array:
                self._fill(cells, formula)
            return uncomputed(formula, self._row, self._column)
        if kind == "n" and float(self._text) == 0:
            self._zeros.append((cells, formula))
        else:
            self._computed.add(self._column)
            if cells != own:
                self._arrays.append(cells)
        return cell

    def _doubt_zeros(self) -> None:
        """XlsxWriter saves 0 unless it is told a formula's value, and asks for a recalculation."""
        trusted: dict[int, str] = {}
        for cells, formula in self._zeros:
            if (column := cells.columns[0]) in self._computed:
                trusted.setdefault(column, cell_name(*cells.corner))
            else:
                self._fill(cells, formula)
        for cells in self._arrays:
            self._book.count(0, len(cells.rows) * len(cells.columns))
            for row, column in product(*cells):
                if self._sheet.cell(row, column) == 0:
                    trusted.setdefault(column, cell_name(row, column))
        if examples := ", ".join(list(trusted.values())[:5]):
            self._sheet.warn(
                f"formulas such as {examples} count as their saved 0, which may never have been "
                f"computed; to be sure, {RECALCULATE}"
            )

    def _fill(self, cells: Range, formula: str) -> None:
        self._book.count(0, len(cells.rows) * len(cells.columns) - 1)
        for row, column in product(*cells):
            self._book.put(self._sheet, row, column, uncomputed(formula, row, column))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    # A character beyond 16 bits takes two escapes.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _index(text: str, first: int = 0) -> int:
    if (index := int(text) - first) < 0:
        raise ValueError(f"{text} is out of range")
    return index


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    """From 0, for A."""
    if not _LETTERS.fullmatch(letters):
        raise ValueError(f"{letters[:20]!r} is no column")
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(letters.upper()))) - 1


def _range(reference: str) -> Range:
    """Such as A1:B3, or A1."""
    corners = [(c.rstrip(_DIGITS), c) for c in reference.replace("$", "").split(":")]
    rows = [_index(corner[len(letters) :], 1) for letters, corner in corners]
    columns = [_column(letters) for letters, _ in corners]
    return Range(range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1))
