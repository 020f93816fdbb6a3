"""The one place where a file becomes bytes, and bytes become text."""

import codecs
import sys
from typing import BinaryIO

from osched._checks import shown
from osched._errors import OschedError

MOST_BYTES = 256 * 2**20
STANDARD_INPUT = "-"
_CHUNK_BYTES = 2**16
# UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ANY_MARK = tuple(_MARKS)
# Windows-1252 with its five gaps filled, so that names in another code page stay distinct.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def name_of(path: str) -> str:
    """A file as messages name it."""
    return "standard input" if path == STANDARD_INPUT else path


def read_text(path: str) -> str:
    """The text of a file that is not packed."""
    return decode(read_bytes(path), name_of(path))[0]


def read_bytes(path: str, missing: str = "no such file") -> bytes:
    try:
        if path != STANDARD_INPUT:
            with open(path, "rb", buffering=0) as file:
                return read_limited(file, path, "the file")
        if not hasattr(sys.stdin, "buffer") or sys.stdin.closed:
            raise OSError("it is closed")
        return read_limited(sys.stdin.buffer, name_of(path), "the file")
    except FileNotFoundError as error:
        raise OschedError(f"{path}: {missing}") from error
    except OSError as error:
        raise OschedError(f"{name_of(path)}: {error.strerror or error}") from error
    except OschedError:
        raise
    except ValueError:
        raise OschedError(f"{shown(path)} cannot be the name of a file") from None


def read_limited(file: BinaryIO, name: str, what: str) -> bytes:
    """All of a stream, which is left as soon as it passes the limit."""
    chunks, size = [], 0
    while chunk := file.read(_CHUNK_BYTES):
        chunks.append(chunk)
        size += len(chunk)
        require_small(size, name, what)
    return b"".join(chunks)


def require_small(size: int, name: str, what: str) -> None:
    if size > MOST_BYTES:
        raise OschedError(f"{name}: {what} is past the limit of {MOST_BYTES // 2**20} MiB")


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, bool]:
    """The text, with "\\n" for every kind of line break, and whether its code page is a guess."""
    declared, is_guess = _declared_encoding(content, encoding), False
    try:
        text = content.decode(declared or "utf-8")
    except UnicodeError as error:
        if declared is not None:
            place = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
            raise OschedError(f"{name}: broken {declared} text{place}") from None
        text, is_guess = _guessed_text(content), True
    except LookupError:
        raise OschedError(f"the encoding {shown(encoding)} is unknown") from None
    if "\0" in text:
        raise OschedError(f"{name}: this is not a text file")
    # Ctrl-Z ends a DOS file.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, is_guess


def overrides(content: bytes, encoding: str | None) -> bool:
    """Whether a byte-order mark takes the place of the code page that was given."""
    is_code_page = encoding is not None and not encoding.lower().startswith("utf")
    return is_code_page and content.startswith(_ANY_MARK)


def guess_note(name: str, sample: str) -> str:
    return (
        f"{name} is not UTF-8 and was read as Windows-1252; if {sample} looks wrong, "
        "give encoding= (--encoding on the command line), such as cp1250"
    )


def _guessed_text(content: bytes) -> str:
    """Windows-1252, or UTF-8 with stray bytes of it. Digits are the same in every code page."""
    valid = content.decode("utf-8", "ignore")
    stray_bytes = len(content) - len(valid.encode())
    if stray_bytes > len(valid) - len(valid.encode("ascii", "ignore")):
        return codecs.charmap_decode(content, "strict", _WESTERN)[0]
    strays = {0xDC00 + byte: _WESTERN[byte] for byte in range(128, 256)}
    return content.decode("utf-8", "surrogateescape").translate(strays)


def _declared_encoding(content: bytes, given: str | None) -> str | None:
    if content.startswith(_ANY_MARK):
        return next(encoding for mark, encoding in _MARKS.items() if content.startswith(mark))
    # Without a mark, UTF-16 shows by the zero byte of its first character.
    if given is None and len(content) >= 2 and content.count(0, 0, 2) == 1:
        return "utf-16-le" if content[0] else "utf-16-be"
    return given
