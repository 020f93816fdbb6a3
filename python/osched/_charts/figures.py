"""What the matplotlib figures share."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from osched._charts.colours import GRID, INK, MUTED

_FONT = "DejaVu Sans"
_DPI = 150
# Text stays searchable, and the same figure gives the same bytes.
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "osched", "pdf.fonttype": 42}
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(Figure):  # type: ignore[misc]  # mypy does not follow matplotlib
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


def rendered(figure: Figure, kind: str, dpi: int = _DPI) -> bytes:
    """A figure as the contents of a "png", "svg" or "pdf" file."""
    file = BytesIO()
    # The letters of an SVG file come from its reader's fonts.
    with matplotlib.rc_context(_SETTINGS), any_letters() if kind == "svg" else nullcontext():
        figure.savefig(file, format=kind, dpi=dpi, facecolor="white", metadata=_UNDATED[kind])
    return file.getvalue()


@contextmanager
def any_letters() -> Iterator[None]:
    """Silences the warnings of letters that no font has, where text is only measured."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def text_style(texts: Iterable[str]) -> dict[str, Any]:
    """Properties that draw these texts as they are, in fonts that have their letters."""
    missing = set(map(ord, "".join(texts)))
    regular = {
        font.name: font.fname
        for font in font_manager.fontManager.ttflist
        # The last resort has a box for every letter.
        if (font.style, font.weight) == ("normal", 400) and not font.name.startswith("Last Resort")
    }
    families = [_FONT]
    for family in sorted(regular, key=lambda name: (name != _FONT, name)):
        # matplotlib's list of fonts outlives those that are removed.
        with suppress(OSError, RuntimeError):
            letters = font_manager.get_font(regular[family]).get_charmap().keys()
            if family != _FONT and not missing.isdisjoint(letters):
                families.append(family)
            missing.difference_update(letters)
        if not missing:
            break
    return {"parse_math": False, "usetex": False, "fontfamily": [*families, "sans-serif"]}


def quieten(axes: Axes) -> None:
    """Leaves the data to stand out from the frame."""
    axes.set_facecolor("white")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(which="both", color=MUTED, labelcolor=INK, labelsize=8, left=False)
    axes.set_axisbelow(True)
    axes.grid(False)
    axes.grid(axis="x", color=GRID, linewidth=0.7)
