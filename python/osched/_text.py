"""Text on a terminal: harmless, in aligned columns, and written without fail."""

import os
import sys
from collections.abc import Collection, Container, Sequence
from typing import TextIO
from unicodedata import category, east_asian_width


def printable(text: str) -> str:
    """With escapes such as `\\n` for the characters that would steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        each if each.isprintable() or category(each) == "Zs" else ascii(each)[1:-1] for each in text
    )


def width(text: str) -> int:
    """How many columns of a terminal a printable text takes."""
    if text.isascii():
        return len(text)
    spacing = (each for each in text if category(each) not in ("Mn", "Me"))
    return sum(2 if east_asian_width(each) in "WF" else 1 for each in spacing)


def conjoined(words: Collection[str], conjunction: str = "and") -> str:
    """Such as "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def first_few(words: Sequence[str], most: int) -> str:
    """Such as "a, b and 3 more"."""
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = ()) -> str:
    """A line per row. The columns numbered in `left` are flush left, and the others flush right."""
    columns = []
    for number, cells in enumerate(zip(*rows, strict=True)):
        texts = list(map(printable, cells))
        widths = list(map(width, texts))
        most, pad = max(widths), str.ljust if number in left else str.rjust
        columns.append([pad(t, most - w + len(t)) for t, w in zip(texts, widths, strict=True)])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def tell(text: str) -> None:
    """Writes progress and messages, whose loss must not end a solve."""
    write_to(sys.stderr, text)


def write_to(stream: TextIO | None, text: str) -> OSError | None:
    """Writes at once, and returns the error if that fails."""
    if stream is None:  # closed before the start
        return None
    try:
        # A pipe on Windows, or an old locale, cannot take every name.
        encoding = stream.encoding or "utf-8"
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as error:
        # Python flushes again at exit, and would complain then.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return error
    return None
