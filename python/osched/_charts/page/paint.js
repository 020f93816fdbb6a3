// Draws what is in sight, so that the cost goes by the window and not by the shop.

const canvas = element("canvas"), pen = canvas.getContext("2d");
const pageStyle = getComputedStyle(document.body);
const [INK, MUTED, GRID, LATE, SETUP, DOWNTIME, HATCH] = "ink muted grid late setup downtime hatch"
  .split(" ").map((name) => pageStyle.getPropertyValue(`--${name}`));
const FONT = `12px ${pageStyle.fontFamily}`;
const LEAST_LABELLED_HEIGHT = 14, FAINT = 0.16;

const colourOf = (group) => data.palette[group % data.palette.length];
const opacityOf = (task) => (!state.focus || state.focus.tasks.has(task) ? 1 : FAINT);

const hatching = (() => {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const tilePen = tile.getContext("2d");
  tilePen.fillStyle = DOWNTIME;
  tilePen.fillRect(0, 0, 6, 6);
  tilePen.fillStyle = HATCH;
  for (let n = 0; n < 6; n++) tilePen.fillRect(n, 5 - n, 1, 1);
  return pen.createPattern(tile, "repeat");
})();

const textWidths = new Map();
function textWidth(text) {
  if (!textWidths.has(text)) {
    pen.font = FONT;
    textWidths.set(text, pen.measureText(text).width);
  }
  return textWidths.get(text);
}

// The text; or its two ends, since names often differ only in their numbers; or nothing.
function shortened(text, width) {
  if (textWidth(text) <= width) return text;
  const letters = [...text];
  for (let kept = Math.floor((letters.length * width) / textWidth(text)); kept >= 4; kept--) {
    const head = kept >> 1;
    const ends = [...letters.slice(0, head), "…", ...letters.slice(head - kept)].join("");
    if (textWidth(ends) <= width) return ends;
  }
  return "";
}

function write(text, x, y, colour, align) {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

function box(x, y, width, height, colour) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

function polygon(colour, ...points) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.fillStyle = colour;
  pen.fill();
}

// Calls `draw(x, width, task, isInstant)` for the part in sight of each bar.
function inSight(bars, draw) {
  for (const [start, end, task] of bars) {
    if (end < state.begin || start > state.end) continue;
    const x = xOf(Math.max(start, state.begin));
    pen.globalAlpha = task === undefined ? 1 : opacityOf(task);
    draw(x, xOf(Math.min(end, state.end)) - x, task, start === end);
  }
  pen.globalAlpha = 1;
}

function paintTask(x, y, width, height, task) {
  const group = view().groups[task], isRoomy = width > 5 && height > 5;
  const isOutlined = task === state.hovered || (critical.has(task) && opacityOf(task) === 1);
  if (!isRoomy) {
    // There is room only for the top and bottom of an outline, if that.
    const shown = Math.max(width, height > 5 ? 0.75 : 1.5), edge = isOutlined ? 2 : 0;
    if (edge) box(x, y, shown, height, INK);
    if (height > 3 * edge) box(x, y + edge, shown, height - 2 * edge, colourOf(group));
    return;
  }
  pen.beginPath();
  pen.roundRect(x + 0.5, y, width - 1, height, Math.min(3, width / 6));
  pen.fillStyle = colourOf(group);
  pen.fill();
  if (isOutlined) {
    pen.strokeStyle = INK;
    pen.lineWidth = (width > 14 ? 1.5 : 1) + (task === state.hovered);
    pen.stroke();
  }
  if (width > 14 && frame.rowHeight >= LEAST_LABELLED_HEIGHT) {
    write(shortened(view().names[group], width - 5), x + width / 2, y + height / 2 + 1, INK, "center");
  }
}

function paintRow(row, top) {
  const full = frame.rowHeight, middle = top + full / 2;
  const height = full < 4 ? Math.max(full, 1.5) : Math.round(full * 0.68);
  const y = full < 4 ? top : Math.round(middle - height / 2), size = clamp(full / 5, 1.5, 6);
  const band = (share, colour) => (x, width, task) =>
    box(x, middle - (height * share) / 2, width, height * share, colour(task));
  inSight(row.setups, band(0.5, () => SETUP));
  inSight(row.pauses, band(0.14, (task) => colourOf(view().groups[task])));
  const instants = [];
  inSight(row.bars, (x, width, task, isInstant) => {
    if (isInstant) instants.push([x, task]);
    else paintTask(x, y, width, height, task);
  });
  const strip = Math.min(3, full / 8);
  inSight(row.overdue, (x, width) => {
    if (full < 8) box(x, y, Math.max(width, 1), height, LATE);
    else box(x, y + height + strip / 2, Math.max(width, 2), strip, LATE);
  });
  for (const [x, task] of instants) {
    pen.globalAlpha = opacityOf(task);
    polygon(INK, [x - size, middle], [x, middle - size], [x + size, middle], [x, middle + size]);
  }
  pen.globalAlpha = 1;
  if (row.due !== null && row.due >= state.begin && row.due <= state.end) {
    const x = xOf(row.due), colour = row.is_late ? LATE : INK;
    box(x - 0.5, top, 1, full, colour);
    if (full >= 8) polygon(colour, [x - size, top], [x + size, top], [x, top + size * 1.3]);
  }
}

function paintAxis(bottom) {
  for (const tick of ticksOf(data.axis, state.begin, state.end, (frame.right - frame.left) / 7.5)) {
    const x = Math.round(xOf(tick.time));
    const centred = (text) => clamp(x, textWidth(text) / 2, frame.width - textWidth(text) / 2);
    box(x, frame.top - 4, 1, bottom - frame.top + 4, tick.context ? HATCH : GRID);
    write(tick.label, centred(tick.label), frame.top - 12, MUTED, "center");
    write(tick.context, centred(tick.context), frame.top - 28, INK, "center");
  }
  box(frame.left, frame.top - 1, frame.right - frame.left, 1, HATCH);
}

// The notes of a few rows would seem to speak for those between them, so all or none have one.
function paintLabel(row, middle, hasNote) {
  if (!hasNote && middle + LEAST_LABELLED_HEIGHT / 2 > frame.height) return;
  const label = shortened(row.label, frame.left - 12);
  write(label, frame.left - 10, middle, row.is_late ? LATE : INK, "right");
  const note = hasNote ? shortened(row.note, frame.width - frame.right - 10) : "";
  write(note, frame.width - 2, middle, row.is_late ? LATE : MUTED, "right");
}

function paint() {
  if (!frame.width) return;
  const rows = view().rows, ratio = canvas.width / frame.width;
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  box(0, 0, frame.width, frame.height, "#fff");
  pen.font = FONT;
  pen.textBaseline = "middle";
  const first = Math.max(rowAt(frame.top), 0), last = Math.min(rowAt(frame.height), rows.length - 1);
  const labelEvery = Math.ceil(LEAST_LABELLED_HEIGHT / frame.rowHeight);
  paintAxis(Math.min(yOf(rows.length), frame.height));

  pen.save();
  pen.beginPath();
  pen.rect(0, frame.top, frame.width, frame.height);
  pen.clip();
  for (let place = first; place <= last; place++) {
    const row = rows[place], top = yOf(place), height = frame.rowHeight;
    inSight(data.calendars[row.calendar], (x, width) =>
      box(x, top, width, height, width > 5 ? hatching : DOWNTIME));
    if (labelEvery === 1) box(0, Math.round(top + height) - 1, frame.width, 1, GRID);
    const middle = top + Math.max(height, LEAST_LABELLED_HEIGHT) / 2 + 1;
    if (place % labelEvery === 0) paintLabel(row, middle, labelEvery === 1);
    paintRow(row, top);
  }
  pen.restore();
}

// However many events come before the next frame, it is painted once.
let nextPaint = 0;
function paintSoon() {
  cancelAnimationFrame(nextPaint);
  nextPaint = requestAnimationFrame(paint);
}
