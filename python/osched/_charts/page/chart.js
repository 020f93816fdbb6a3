// The data, what the reader has chosen, and where things lie on the canvas.
// A bar is [start, end, task]; content.py says what rows and views hold.

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const critical = new Set(data.critical);
const jobOf = data.views.machine.groups;
const isLate = (task) => data.views.job.rows[jobOf[task]].is_late;
const detail = (task, heading) => data.texts[data.details[task][data.headings.indexOf(heading)]];

const LEAST_ROW_HEIGHT = 20, MOST_ROW_HEIGHT = 46;
// How many pixels from a thin bar the pointer may be.
const REACH = 4;

const state = {
  by: data.by,
  begin: data.axis.begin,
  end: data.axis.end,
  showsAllRows: false,
  // What stands out, as {name, tasks}, or null.
  focus: null,
  hovered: null,
};

// In CSS pixels. The rows lie between `left` and `right`, and below `top`.
const frame = {
  width: 0, height: 0, left: 0, right: 0, rowHeight: 1, scroll: 0,
  top: data.axis.kind === "date" ? 38 : 24,
};

const view = () => data.views[state.by];
const scale = () => (frame.right - frame.left) / (state.end - state.begin);
const xOf = (time) => frame.left + (time - state.begin) * scale();
const timeAt = (x) => state.begin + (x - frame.left) / scale();
const yOf = (row) => frame.top + row * frame.rowHeight - frame.scroll;
const rowAt = (y) => Math.floor((y - frame.top + frame.scroll) / frame.rowHeight);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

// Zooming stops well before the precision of a number runs out.
const wholeSpan = data.axis.end - data.axis.begin;
const leastSpan = Math.min(wholeSpan, Math.max(data.axis.leastSpacing * 2, data.axis.end / 1e10));

function showTime(begin, span) {
  state.begin = span >= wholeSpan ? data.axis.begin : clamp(begin, data.axis.begin, data.axis.end - span);
  state.end = span >= wholeSpan ? data.axis.end : state.begin + span;
}

// The time at `x` stays where it is.
function zoom(factor, x = (frame.left + frame.right) / 2) {
  const fixed = timeAt(clamp(x, frame.left, frame.right)), before = state.end - state.begin;
  const span = clamp(before / factor, leastSpan, wholeSpan);
  showTime(fixed - ((fixed - state.begin) * span) / before, span);
}

function pan(pixels) {
  showTime(state.begin + pixels / scale(), state.end - state.begin);
}

// What is at a point: {row, kind, task}, where kind is "label", "task", "setup" or "downtime".
function thingAt(x, y) {
  const row = view().rows[rowAt(y)];
  if (!row || y < frame.top || x > frame.right + REACH) return null;
  if (x < frame.left - REACH) return { row, kind: "label" };
  const time = timeAt(x), reach = REACH / scale();
  const distance = ([start, end]) => Math.max(start - time, time - end, 0);
  const within = (bars) => bars.find((bar) => distance(bar) === 0);
  const near = row.bars.filter((bar) => distance(bar) <= reach);
  const instant = near.find(([start, end]) => start === end);
  const setup = !instant && !within(near) && within(row.setups);
  if (setup) return { row, kind: "setup", task: setup[2] };
  // A pause is a thin line, with the downtime around it.
  const pause = Math.abs(y - yOf(rowAt(y) + 0.5)) <= REACH && within(row.pauses);
  const bar = instant ?? near.sort((a, b) => distance(a) - distance(b))[0] ?? pause;
  if (bar) return { row, kind: "task", task: bar[2] };
  return within(data.calendars[row.calendar]) ? { row, kind: "downtime" } : null;
}
