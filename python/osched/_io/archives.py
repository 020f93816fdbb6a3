"""Unpacks gzip and zip files, within limits."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO, cast

from osched._errors import OschedError
from osched._io.kinds import choose_instance
from osched._io.text import read_limited, require_small

if TYPE_CHECKING:
    from zipfile import ZipFile

MOST_LAYERS = 3
MOST_MEMBERS = 10_000
UNPACKED = "its unpacked size"
_GZIP, _ZIP, _EMPTY_ZIP = b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06"
# The container of .xls, and of any workbook with a password.
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_OTHERS = {
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip or zip",
    b"BZh9": "packed with bzip2; unpack it, or use gzip or zip",
    b"7z\xbc\xaf": "packed with 7-Zip; unpack it, or use gzip or zip",
}
SIGNATURES = (_GZIP, _ZIP, _EMPTY_ZIP, COMPOUND_FILE, *_OTHERS)


def unpack(
    content: bytes, name: str, instance: str | int | None = None
) -> tuple[bytes, str, str | int | None]:
    """The file inside any layers of packing, its name, and the `instance` unless that chose it.

    Only a workbook is left packed.
    """
    import gzip

    for layer in range(MOST_LAYERS + 1):
        if not content.startswith(SIGNATURES):
            break
        if layer == MOST_LAYERS:
            raise OschedError(f"{name}: the packing is past the limit of {MOST_LAYERS} layers")
        if content.startswith(COMPOUND_FILE):
            break
        for signature, advice in _OTHERS.items():
            if content.startswith(signature):
                raise OschedError(f"{name}: this is {advice}")
        if content.startswith(_GZIP):
            with damage_reported(name, "gzip file"), gzip.open(io.BytesIO(content)) as file:
                content = read_limited(cast(BinaryIO, file), name, UNPACKED)
            continue
        with damage_reported(name, "zip file"), open_zip(content, name) as archive:
            members = _members(archive, name)
            if "[Content_Types].xml" in members or is_open_document(members):
                break
            member = members[0]
            if len(members) > 1:
                member, instance = members[choose_instance(members, instance, name, "file")], None
            name = f"{name}/{member}"
            content = read_member(archive, member, name)
    return content, name, instance


def is_open_document(members: list[str]) -> bool:
    """Whether these are the files of an .ods workbook or its like."""
    return "mimetype" in members and "content.xml" in members


def open_zip(content: bytes, name: str) -> "ZipFile":
    """An archive whose directory is short enough to list."""
    import zipfile

    if content.count(b"PK\x01\x02") > MOST_MEMBERS:
        raise OschedError(f"{name}: the archive is past the limit of {MOST_MEMBERS:,} files")
    return zipfile.ZipFile(io.BytesIO(content))


def read_member(archive: "ZipFile", member: str, name: str) -> bytes:
    import zipfile

    info = archive.getinfo(member)
    if info.flag_bits & 1:
        raise OschedError(f"{name}: the archive needs a password; unpack it first")
    # Python unpacks the other methods without a bound on the size.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise OschedError(f"{name}: the archive uses a method other than deflate; unpack it first")
    require_small(info.file_size, name, UNPACKED)
    with archive.open(info) as file:
        return read_limited(cast(BinaryIO, file), name, UNPACKED)


def _members(archive: "ZipFile", name: str) -> list[str]:
    """Without folders, and the hidden files that macOS adds."""
    files = (member for member in archive.namelist() if not member.endswith("/"))
    members = [file for file in files if not file.rpartition("/")[2].startswith(".")]
    if not members:
        raise OschedError(f"{name}: the archive is empty")
    if len(set(members)) < len(members):
        raise OschedError(f"{name}: the archive has two files of one name")
    return members


@contextmanager
def damage_reported(name: str, what: str, advice: str = "") -> Iterator[None]:
    """Libraries meet a damaged file with errors of any type."""
    try:
        yield
    except (OschedError, ImportError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        message = f"{name}: this {what} is damaged or cut short ({cause})"
        raise OschedError(f"{message}; {advice}" if advice else message) from error
