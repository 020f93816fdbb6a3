// The layout, the tooltip, and the answers to the buttons, the pointer and the keys.

const scroller = element("scroller"), tip = element("tip"), search = element("search");
const allTasks = data.details.map((_, task) => task);
const ZOOM_STEP = 2, PRINT_WIDTH = 1040, MOST_PRINT_HEIGHT = 600;

function made(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function resizeCanvas(width, height, ratio) {
  const rows = view().rows;
  const widest = (key) => rows.reduce((most, row) => Math.max(most, textWidth(row[key])), 0);
  frame.left = Math.min(widest("label") + 14, width / 4, 240);
  frame.right = width - Math.min(widest("note") + 16, width / 4);
  Object.assign(frame, { width, height });
  Object.assign(canvas, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
  canvas.style.height = `${height}px`;
}

function layOut() {
  const count = Math.max(view().rows.length, 1);
  scroller.style.maxHeight = `${frame.top + count * MOST_ROW_HEIGHT}px`;
  const height = scroller.clientHeight, fitting = (height - frame.top) / count;
  element("all-rows").hidden = fitting >= LEAST_ROW_HEIGHT;
  frame.rowHeight = state.showsAllRows ? fitting : Math.max(fitting, LEAST_ROW_HEIGHT);
  element("spacer").style.height = `${Math.floor((frame.rowHeight - fitting) * count)}px`;
  canvas.style.height = `${height}px`;
  // A frame in a closed tab of a notebook has no size yet.
  if (scroller.clientWidth && height) resizeCanvas(scroller.clientWidth, height, devicePixelRatio);
  refresh();
  // Resizing has cleared the canvas, which must not show.
  paint();
}

function refresh() {
  const pressed = {
    "by-machine": state.by === "machine",
    "by-job": state.by === "job",
    "all-rows": state.showsAllRows,
    critical: state.focus?.name === "critical",
    late: state.focus?.name === "late",
  };
  for (const [id, is] of Object.entries(pressed)) element(id).setAttribute("aria-pressed", is);
  element("zoom-out").disabled = element("fit").disabled = state.end - state.begin >= wholeSpan;
  const count = state.focus?.tasks.size;
  element("found").textContent = state.focus ? `${grouped(count)} task${count === 1 ? "" : "s"}` : "";
  frame.scroll = scroller.scrollTop;
  paintSoon();
}

function fillKey() {
  const { rows, names, groups } = view(), some = (test) => rows.some(test);
  const present = {
    critical: critical.size,
    overdue: some((row) => row.overdue.length),
    due: some((row) => row.due !== null),
    setup: some((row) => row.setups.length),
    downtime: some((row) => data.calendars[row.calendar].length),
    instant: some((row) => row.bars.some(([start, end]) => start === end)),
  };
  for (const [name, is] of Object.entries(present)) element(`key-${name}`).hidden = !is;
  const used = names.length <= data.palette.length ? [...new Set(groups)].sort((a, b) => a - b) : [];
  element("groups").replaceChildren(...used.map((group) => {
    const entry = made("span", names[group]), swatch = made("i", "");
    swatch.style.background = colourOf(group);
    entry.prepend(swatch);
    return entry;
  }));
}

function showBy(by) {
  state.by = by;
  scroller.scrollTop = 0;
  fillKey();
  layOut();
}

// Lets some tasks stand out, or all again if `test` is missing.
function focusOn(name, test) {
  state.focus = test ? { name, tasks: new Set(allTasks.filter(test)) } : null;
  if (name !== "search") search.value = "";
  if (test) reveal(state.focus.tasks);
  refresh();
}

function toggleFocus(name, test) {
  focusOn(name, state.focus?.name === name ? null : test);
}

// Moves to the first of these tasks, unless one is in sight.
function reveal(tasks) {
  const found = view().rows.flatMap((row, place) =>
    row.bars.filter((bar) => tasks.has(bar[2])).map(([start, end]) => ({ place, start, end })));
  const isInRows = ({ place }) => yOf(place + 1) > frame.top && yOf(place) < frame.height;
  const isInTime = ({ start, end }) => end >= state.begin && start <= state.end;
  if (!found.length || found.some((bar) => isInRows(bar) && isInTime(bar))) return;
  const [first] = found, span = state.end - state.begin;
  if (!isInRows(first)) scroller.scrollTop = (first.place - 2) * frame.rowHeight;
  if (!isInTime(first)) showTime(first.start - span / 4, span);
}

function find() {
  const wanted = search.value.trim().toLowerCase();
  const columns = ["Job", "Task", "Machine", "Operator", "Family"].map((h) => data.headings.indexOf(h));
  const matches = data.texts.map((text) => text.toLowerCase().includes(wanted));
  focusOn("search", wanted && ((task) => columns.some((column) => matches[data.details[task][column]])));
}

function tipParts({ row, kind, task }) {
  if (kind === "label") return [made("b", row.label), made("span", row.note)];
  if (kind === "downtime") return [made("b", `Downtime of ${row.label}`)];
  const name = `${detail(task, "Job")} · ${detail(task, "Task")}`;
  const headings = kind === "setup" ? ["Family", "Setup"] : data.headings.slice(2);
  const facts = headings.map((heading) => [heading, detail(task, heading)]).filter(([, text]) => text);
  if (kind === "task" && critical.has(task)) facts.push(["Critical path", "yes"]);
  const heading = made("b", kind === "setup" ? `Setup for ${name}` : name);
  return [heading, ...facts.flat().map((text) => made("span", text))];
}

// Describes what the pointer is on, or nothing without an event.
function hover(event) {
  const thing = event && thingAt(event.offsetX, event.offsetY);
  const task = thing?.kind === "task" ? thing.task : null;
  tip.hidden = !thing;
  canvas.style.cursor = task === null ? "" : "pointer";
  if (thing) {
    tip.replaceChildren(...tipParts(thing));
    const { clientX: x, clientY: y } = event, { offsetWidth: width, offsetHeight: height } = tip;
    tip.style.left = `${Math.max(x + width + 20 < innerWidth ? x + 14 : x - width - 14, 0)}px`;
    tip.style.top = `${Math.max(Math.min(y + 14, innerHeight - height - 4), 0)}px`;
  }
  if (task !== state.hovered) {
    state.hovered = task;
    refresh();
  }
}

function move(change) {
  change();
  hover();
  refresh();
}

const fit = () => showTime(data.axis.begin, wholeSpan);
const clicks = {
  "by-machine": () => showBy("machine"),
  "by-job": () => showBy("job"),
  critical: () => toggleFocus("critical", (task) => critical.has(task)),
  late: () => toggleFocus("late", isLate),
  "zoom-in": () => move(() => zoom(ZOOM_STEP)),
  "zoom-out": () => move(() => zoom(1 / ZOOM_STEP)),
  fit: () => move(fit),
  "all-rows": () => {
    state.showsAllRows = !state.showsAllRows;
    layOut();
  },
};
for (const [id, act] of Object.entries(clicks)) element(id).addEventListener("click", act);
search.addEventListener("input", find);

const keys = {
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: fit,
  ArrowLeft: () => pan(-80),
  ArrowRight: () => pan(80),
  Escape: () => focusOn(),
};
addEventListener("keydown", (event) => {
  if (event.target === search || event.ctrlKey || event.metaKey || event.altKey) return;
  if (keys[event.key]) move(keys[event.key]);
});

// Where the pointer last was while it is down, and whether it has dragged the chart.
let grip = null;
canvas.addEventListener("pointerdown", (event) => {
  if (event.button) return;
  grip = { x: event.clientX, y: event.clientY, hasMoved: false };
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("pointermove", (event) => {
  if (!grip) return hover(event);
  const dx = grip.x - event.clientX, dy = grip.y - event.clientY;
  if (!grip.hasMoved && Math.hypot(dx, dy) < REACH) return;
  grip = { x: event.clientX, y: event.clientY, hasMoved: true };
  scroller.scrollTop += dy;
  move(() => pan(dx));
});
canvas.addEventListener("pointerup", (event) => {
  const isClick = grip && !grip.hasMoved;
  grip = null;
  if (!isClick) return;
  const job = jobOf[thingAt(event.offsetX, event.offsetY)?.task];
  if (job === undefined) focusOn();
  else toggleFocus(`job ${job}`, (task) => jobOf[task] === job);
  hover(event);
});
canvas.addEventListener("pointercancel", () => (grip = null));
// A finger leaves as soon as it has tapped.
canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hover());
canvas.addEventListener("dblclick", (event) => move(() => zoom(ZOOM_STEP, event.offsetX)));
canvas.addEventListener("wheel", (event) => {
  const { deltaX, deltaY } = event, pixels = event.deltaMode ? 30 : 1;
  if (event.ctrlKey || event.metaKey) {
    move(() => zoom(Math.exp(-clamp(deltaY * pixels, -40, 40) / 100), event.offsetX));
  } else if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) {
    move(() => pan((deltaX || deltaY) * pixels));
  } else {
    return;
  }
  event.preventDefault();
}, { passive: false });
scroller.addEventListener("scroll", () => {
  hover();
  refresh();
});

// On paper, all rows share one sheet.
let isPrinting = false;
addEventListener("beforeprint", () => {
  const count = Math.max(view().rows.length, 1);
  isPrinting = true;
  state.hovered = null;
  frame.scroll = 0;
  frame.rowHeight = Math.min(MOST_ROW_HEIGHT, (MOST_PRINT_HEIGHT - frame.top) / count);
  resizeCanvas(PRINT_WIDTH, frame.top + count * frame.rowHeight, 3);
  paint();
});
addEventListener("afterprint", () => {
  isPrinting = false;
  layOut();
});

element("late").hidden = !allTasks.some(isLate);
showBy(state.by);
new ResizeObserver(() => isPrinting || layOut()).observe(scroller);
