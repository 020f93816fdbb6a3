"""The HTML chart in headless Chromium, worked through its real controls."""

from base64 import b64decode
from datetime import datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import pytest

from osched._charts.colours import DOWNTIME, HATCH, INK, LATE, PALETTE, SETUP
from tests.charts.browser import CTRL, PROGRAM, SHIFT, Browser
from tests.charts.shops import (
    AWKWARD_NAMES,
    HOUR,
    empty_shops,
    named,
    night_of_the_clock_change,
    one_task,
    ten_thousand_tasks,
    workshop,
)

pytestmark = pytest.mark.skipif(
    PROGRAM is None, reason="there is no Chromium; Debian's package is chromium-headless-shell"
)
GEAR, BUSH = PALETTE[:2]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a chart. Whatever a test then does, the page must ask for nothing and not fail."""
    opened = []

    def assert_quiet():
        browser.settle()
        assert browser.requests() == [opened[-1].as_uri()]
        assert browser.complaints() == []

    def show(chart):
        if opened:
            assert_quiet()
        opened.append(tmp_path / f"{len(opened)}.html")
        opened[-1].write_text(chart if isinstance(chart, str) else chart.to_html(), "utf-8")
        browser.open(opened[-1])

    yield show
    assert_quiet()


def point(browser, time, row):
    """Where in the window a time lies, in the middle of a row or at a fraction from there."""
    box = "canvas.getBoundingClientRect()"
    return browser.value(f"[{box}.x + xOf({time}), {box}.y + yOf({row + 0.5})]")


def tip(browser, time, row):
    browser.mouse("Moved", *point(browser, time, row))
    return browser.text("#tip").splitlines()


def facts(lines):
    return dict(zip(lines[1::2], lines[2::2], strict=True))


def colour(browser, time, row):
    browser.settle()
    # Through a copy, since Chromium warns of repeated reading from one canvas.
    pixel = browser.value(f"""{{
        const copy = new OffscreenCanvas(1, 1).getContext("2d");
        copy.drawImage(canvas, -Math.floor(xOf({time})), -Math.floor(yOf({row + 0.5})));
        [...copy.getImageData(0, 0, 1, 1).data];
    }}""")
    return f"#{bytes(pixel[:3]).hex()}"


def span(browser):
    return browser.value("[state.begin, state.end]")


def test_it_paints_tasks_setups_downtime_and_lateness(browser, show):
    show(workshop().gantt())
    lathe = [colour(browser, time, 0) for time in (0.5, 1.2, 4, 7.5, 10)]
    assert lathe == [SETUP, GEAR, GEAR, SETUP, BUSH]
    assert colour(browser, 4.5, 0.25) in (DOWNTIME, HATCH)
    assert [colour(browser, 7.5, row) for row in (1, 2)] == [GEAR, GEAR]
    assert colour(browser, 2, 1) == INK
    assert [colour(browser, time, 0.41) for time in (14.3, 14.7)] == ["#ffffff", LATE]
    key = "gear,bush,form,critical path,past due,setup,downtime,task of no length"
    assert browser.text("footer").splitlines()[:-1] == key.split(",")


def test_hovering_describes_what_is_under_the_pointer(browser, show):
    show(workshop().gantt())
    bore = tip(browser, 12, 0)
    assert bore[0] == "bush · bore"
    assert facts(bore) == {
        **{"Machine": "lathe", "Family": "brass", "Start": "9", "End": "20", "Duration": "11"},
        **{"Setup": "2", "Slack": "0", "Job due": "14.5", "Job late by": "5.5"},
        "Critical path": "yes",
    }
    assert facts(tip(browser, 9, 2)).items() >= {"Operator": "fitter", "End": "12.5"}.items()
    assert tip(browser, 8, 0)[0] == "Setup for bush · bore"
    assert tip(browser, 4, 0)[0] == "gear · turn"
    assert tip(browser, 4, 0.3) == ["Downtime of lathe"]
    assert tip(browser, 2, 1)[0] == "form · sign"
    assert tip(browser, 17, 1) == []


def test_a_tap_describes_a_task(browser, show):
    show(workshop().gantt())
    x, y = point(browser, 12, 0)
    browser.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=[{"x": x, "y": y}])
    browser.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    browser.settle()
    assert browser.text("#tip").startswith("bush · bore")


def test_the_buttons_switch_between_machines_and_jobs(browser, show):
    show(workshop().gantt("job"))
    assert tip(browser, -0.5, 1) == ["bush", "late by 5.5"]
    assert tip(browser, 10, 0)[0] == "gear · cut"
    browser.click("#by-machine")
    assert tip(browser, 10, 0)[0] == "bush · bore"
    browser.click("#by-job")
    assert tip(browser, 10, 0)[0] == "gear · cut"


def test_the_critical_path_late_jobs_a_job_or_a_search_stand_out(browser, show):
    def vivid():
        bars = {"turn": (1.2, 0), "bore": (10, 0), "cut": (7.5, 1)}
        return [name for name, place in bars.items() if colour(browser, *place) in PALETTE]

    show(workshop().gantt())
    browser.click("#critical")
    assert (vivid(), browser.text("#found")) == (["turn", "bore"], "2 tasks")
    browser.click("#late")
    assert vivid() == ["bore"]
    browser.click("#late")
    assert vivid() == ["turn", "bore", "cut"]
    browser.drag(*[point(browser, 9, 1)] * 2)
    assert vivid() == ["turn", "cut"]
    browser.press("Escape")
    assert vivid() == ["turn", "bore", "cut"]
    browser.click("#search")
    browser.call("Input.insertText", text="FITT")
    assert (vivid(), browser.text("#found")) == (["cut"], "1 task")


def test_zooming_and_moving_stay_within_the_schedule(browser, show):
    show(workshop().gantt())
    browser.click("#zoom-in")
    assert span(browser) == pytest.approx([5, 15])
    browser.drag(point(browser, 10, 1), point(browser, 12, 1))
    assert span(browser) == pytest.approx([3, 13], abs=0.05)
    assert browser.text("#found") == ""
    browser.drag(point(browser, 4, 1), point(browser, 12, 1))
    assert span(browser) == pytest.approx([0, 10])
    browser.press("ArrowRight")
    assert span(browser)[0] > 0
    browser.click("#fit")
    assert span(browser) == [0, 20]

    under_pointer = point(browser, 15, 1)
    browser.mouse("Wheel", *under_pointer, deltaX=0, deltaY=-100, modifiers=CTRL)
    browser.settle()
    assert span(browser)[0] > 4
    assert point(browser, 15, 1) == pytest.approx(under_pointer, abs=1)
    browser.press("-")
    assert span(browser) == [0, 20]

    for kind in ("Pressed", "Released"):
        browser.mouse(kind, *point(browser, 10, 1), button="left", clickCount=2)
    assert span(browser) == pytest.approx([5, 15], abs=0.05)
    browser.mouse("Wheel", *under_pointer, deltaX=0, deltaY=2000, modifiers=SHIFT)
    browser.settle()
    assert span(browser) == pytest.approx([10, 20])


def test_markup_in_names_stays_text(browser, show):
    title = "</title></h1>" + AWKWARD_NAMES[1]
    show(named(AWKWARD_NAMES).gantt(title=title))
    assert browser.text("h1") == browser.value("document.title") == title
    for row, name in enumerate(AWKWARD_NAMES):
        lines = tip(browser, 0.5, row)
        assert lines[0] == f"{name} · {name}"
        assert facts(lines)["Machine"] == facts(lines)["Family"] == name
    assert browser.text("footer").splitlines()[:5] == AWKWARD_NAMES
    assert browser.value("[window.ran, document.images.length]") == [None, 0]


def test_dates_are_those_of_the_model_wherever_the_reader_is(browser, show):
    browser.call("Emulation.setTimezoneOverride", timezoneId="America/Los_Angeles")
    show(night_of_the_clock_change().gantt())
    assert facts(tip(browser, 3600, 0)).items() >= {
        ("Start", "Sun 31 Oct 2027 00:00 CEST"),
        ("End", "Sun 31 Oct 2027 05:00 CET"),
        ("Duration", "6 h"),
    }
    labels = browser.value("ticksOf(data.axis, 3600, 14400, 40).map(tick => tick.label)")
    assert labels == ["01:00", "02:00", "02:00", "03:00"]


def test_the_page_places_ticks_as_the_pictures_do(browser, show):
    start = datetime(2027, 3, 24, 9, 10, tzinfo=ZoneInfo("Australia/Lord_Howe"))
    spans = [timedelta(seconds=0.25), HOUR / 20, 30 * HOUR, timedelta(300), timedelta(9000)]
    tasks = [(0.003,), (10**7,), *((span, origin) for span in spans for origin in (None, start))]
    show(workshop().gantt())
    for task in tasks:
        chart = one_task(*task).gantt()
        data = chart.to_html().partition('type="application/json">')[2].partition("</script>")[0]
        ticks = browser.value(f"(({{axis}}) => ticksOf(axis, axis.begin, axis.end, 90))({data})")
        expected = [
            tick._replace(time=pytest.approx(tick.time)) for tick in chart._content.axis.ticks(90)
        ]
        assert len(ticks) >= 3
        assert ticks == [tick._asdict() for tick in expected], task


def test_each_of_ten_thousand_tasks_can_be_reached(browser, show):
    show(ten_thousand_tasks().gantt())
    for _ in range(4):
        browser.click("#zoom-in")
    assert tip(browser, 260.5, 19)[0] == "J241 · operation 19"
    browser.click("#by-job")
    browser.click("#search")
    browser.call("Input.insertText", text="J480")
    browser.settle()
    assert browser.text("#found") == "20 tasks"
    assert tip(browser, 483.5, 480)[0] == "J480 · operation 3"
    browser.click("#all-rows")
    browser.settle()
    assert browser.value("[rowAt(frame.top), rowAt(frame.height - 0.5)]") == [0, 499]


def test_it_follows_the_window_and_prints_all_rows_on_one_sheet(browser, show):
    show(ten_thousand_tasks().gantt("job"))
    browser.resize(400, 700)
    browser.settle()
    assert browser.value("document.documentElement.scrollWidth") == 400
    assert 300 < browser.value("canvas.width") < 400
    browser.value("addEventListener('beforeprint', () => window.last = rowAt(frame.height - 0.5))")
    sheets = b64decode(browser.call("Page.printToPDF", preferCSSPageSize=True)["data"])
    assert (sheets.count(b"/Type /Page\n"), browser.value("window.last")) == (1, 499)
    assert browser.value("canvas.width") < 400


def test_shops_with_nothing_to_show_have_pages(browser, show):
    for result, tasks in zip(empty_shops(), ("0 tasks", "0 tasks", "1 task"), strict=True):
        show(result.gantt())
        for control in ("#by-job", "#critical", "#zoom-in", "#canvas"):
            browser.click(control)
        assert tasks in browser.text("#facts")


def test_charts_in_one_notebook_keep_to_themselves(browser, show):
    charts = [workshop().gantt(), named(AWKWARD_NAMES).gantt()]
    show("<!DOCTYPE html>" + "".join(chart._repr_html_() for chart in charts))
    frames = [
        c["frame"]["id"] for c in browser.call("Page.getFrameTree")["frameTree"]["childFrames"]
    ]
    contexts = [event["context"] for event in browser.events("Runtime.executionContextCreated")]
    ids = {context["auxData"]["frameId"]: context["id"] for context in contexts}
    first, second = (partial(browser.value, contextId=ids[frame]) for frame in frames)
    first("element('by-job').click()")
    labels = "view().rows.map(row => row.label)"
    assert first(labels) == ["gear", "bush", "form"]
    assert (second(labels), second("state.by")) == (AWKWARD_NAMES, "machine")
    assert browser.value("[typeof state, window.ran]") == ["undefined", None]
