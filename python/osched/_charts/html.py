"""A chart as one page, put together from the files in page/."""

import json
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from osched._charts import colours
from osched._charts.axis import SPACINGS
from osched._charts.content import Content, Row, View

_SCRIPTS = ("axis.js", "chart.js", "paint.js", "controls.js")
_COLOURS = ("INK", "MUTED", "GRID", "LATE", "SETUP", "DOWNTIME", "HATCH")


def page(content: Content, by: str) -> str:
    """Names reach the page only as JSON, and its policy lets nothing load or run but our script."""
    script = "\n".join(['"use strict";', *map(_source, _SCRIPTS)])
    data = json.dumps(_data(content, by), separators=(",", ":"), allow_nan=False)
    variables = "".join(f"--{name.lower()}:{getattr(colours, name)};" for name in _COLOURS)
    return Template(_source("page.html")).substitute(
        title=escape(content.title or "Schedule"),
        facts=escape(" · ".join(content.facts)),
        style=f":root{{{variables}}}\n{_source('page.css')}",
        # Without "<", nothing can end the element that holds it.
        data=data.replace("<", "\\u003c"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def frame(content: Content, by: str) -> str:
    """The page for a notebook, in a frame that keeps it apart from all else there."""
    height = min(230 + 36 * content.row_count(by), 680)
    return (
        f'<iframe sandbox="allow-scripts" title="Gantt chart" width="100%" height="{height}" '
        f'style="border:0" srcdoc="{escape(page(content, by))}"></iframe>'
    )


def _source(name: str) -> str:
    return (files(__package__) / "page" / name).read_text(encoding="utf-8")


def _data(content: Content, by: str) -> dict[str, Any]:
    # Most details recur, so a task holds only their places in one list.
    texts: dict[str, int] = {}
    headings, details = [], []
    for task in content.details():
        headings = list(task)
        details.append([texts.setdefault(text, len(texts)) for text in task.values()])
    axis = content.axis
    return {
        "by": by,
        "axis": {
            "kind": axis.kind,
            "begin": axis.begin,
            "end": axis.end,
            "offsets": axis.offsets,
            "leastSpacing": axis.least_spacing,
            "spacings": SPACINGS,
        },
        "views": {name: _view(content.view(name)) for name in ("machine", "job")},
        "calendars": content.calendars,
        "critical": content.critical,
        "palette": colours.PALETTE,
        "headings": headings,
        "details": details,
        "texts": list(texts),
    }


def _view(view: View) -> dict[str, Any]:
    rows = [{name: getattr(row, name) for name in Row.__dataclass_fields__} for row in view.rows]
    return {"rows": rows, "groups": view.groups, "names": view.names}
