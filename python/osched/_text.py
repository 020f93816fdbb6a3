"""Users' text on a terminal: harmless, and in aligned columns."""

from collections.abc import Container, Sequence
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


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = ()) -> str:
    """A line per row. The columns numbered in `left` are flush left, and the others flush right."""
    columns = []
    for number, cells in enumerate(zip(*rows, strict=True)):
        texts = list(map(printable, cells))
        widths = list(map(width, texts))
        most, pad = max(widths), str.ljust if number in left else str.rjust
        columns.append([pad(t, most - w + len(t)) for t, w in zip(texts, widths, strict=True)])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
