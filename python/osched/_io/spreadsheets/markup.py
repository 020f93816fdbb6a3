"""Streams the XML parts of a zipped workbook, so that memory follows the values alone."""

from collections.abc import Callable
from typing import TypeAlias
from xml.parsers import expat
from zipfile import ZipFile

from osched._errors import OschedError
from osched._io.archives import read_member

Attributes: TypeAlias = dict[str, str]


def parse(
    part: bytes,
    name: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    characters: Callable[[str], None] | None = None,
) -> None:
    """Calls the handlers in the document's order. Tags and attributes keep their prefixes."""

    def refuse_entities(*_: object) -> None:
        raise OschedError(f"{name}: the file declares XML entities, as no workbook does")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    parser.Parse(part, True)


def elements(archive: ZipFile, member: str, name: str, *tags: str) -> list[tuple[str, Attributes]]:
    """Those with one of these tags, in order and without any prefixes."""
    found = []

    def start(tag: str, attributes: Attributes) -> None:
        if local(tag) in tags:
            found.append((local(tag), {local(key): value for key, value in attributes.items()}))

    parse(read_member(archive, member, name), name, start)
    return found


def local(tag: str) -> str:
    """Without its prefix."""
    return tag.rpartition(":")[2]


def is_true(value: str | None) -> bool:
    return value in ("1", "true")
