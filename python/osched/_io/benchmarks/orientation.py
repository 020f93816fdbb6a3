"""Whether a flow shop's matrix has a row per job or per machine, which are different shops."""

from osched._errors import OschedError
from osched._io.advice import Caution


def rows_seem_jobs(height: int, width: int) -> bool | None:
    """A flow shop has more jobs than machines, but a small example may have somewhat fewer."""
    if height >= width:
        return True
    return False if width >= 4 * height else None


def unclear_rows(place: str, height: int, width: int) -> OschedError:
    sizes = " or ".join(_sizes(height, width, by_job=by_job) for by_job in (False, True))
    return OschedError(
        f"{place}: each of the {height} rows may be a machine or a job; put {sizes} above the "
        "rows, in place of any sizes"
    )


def assumed_rows(place: str, height: int, width: int, *, by_job: bool) -> Caution:
    """Says what the rows are taken for, and how to get the other reading."""
    taken, other = ("job", "machine") if by_job else ("machine", "job")
    remedy = f"put {_sizes(height, width, by_job=not by_job)} above the rows, in place of any sizes"
    if height == width:
        remedy = f"put `{height} {width}` above the rows" if by_job else "leave out the sizes"
    return Caution(
        f"{place}: each of the {height} rows is taken for a {taken}; if each is a {other}, {remedy}"
    )


def _sizes(height: int, width: int, *, by_job: bool) -> str:
    return f"`jobs {height} machines {width}`" if by_job else f"`machines {height} jobs {width}`"
