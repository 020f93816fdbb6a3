"""Packs files without the time of day, so that a test gets the same bytes in every run."""

import gzip
import io
import zipfile


def gzipped(content):
    return gzip.compress(content, mtime=0)


def zipped(members):
    """The bytes of an archive."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def unzipped(content):
    """An archive's members, by name."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
