// The ticks of the time axis, as axis.py places them, for any part of it.

const MINUTE = 60, HOUR = 3600, DAY = 86400;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function grouped(number, decimals = 0) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return number.toLocaleString("en-US", digits);
}

function tickSpacing(axis, wanted) {
  const least = Math.max(wanted, axis.leastSpacing), year = axis.spacings.at(-1);
  let unit = 1;
  if (axis.kind !== "number" && least > 1) {
    if (least <= year) return axis.spacings.find((spacing) => spacing >= least);
    unit = year;
  }
  const power = unit * 10 ** Math.floor(Math.log10(least / unit));
  return power * [1, 2, 5, 10, 20].find((n) => n * power >= least);
}

function tickLabels(axis, wall, spacing) {
  const decimals = Math.min(Math.max(Math.ceil(-Math.log10(spacing) - 1e-9), 0), 20);
  if (axis.kind === "number") return [grouped(wall, decimals), ""];
  const rounded = Number(wall.toFixed(decimals));
  const minutes = Math.floor(rounded / MINUTE), hours = Math.floor(minutes / 60);
  const days = Math.floor(hours / 24), two = (n) => String(n).padStart(2, "0");
  let clock = `:${two(minutes - hours * 60)}`;
  if (spacing < MINUTE) {
    const seconds = (rounded - minutes * MINUTE).toFixed(decimals);
    clock += `:${seconds.padStart(decimals ? decimals + 3 : 2, "0")}`;
  }
  if (axis.kind === "elapsed") {
    return [spacing >= DAY ? `${days} d` : spacing >= HOUR ? `${hours} h` : hours + clock, ""];
  }
  // Only UTC's methods are used, so that the reader's own zone plays no part.
  const date = new Date(Date.UTC(1970, 0, 5 + days));
  const day = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()}`;
  const month = MONTHS[date.getUTCMonth()];
  if (spacing >= DAY) return [day, `${month} ${date.getUTCFullYear()}`];
  return [two(hours - days * 24) + clock, `${day} ${month}`];
}

// Round times from `begin` to `end` whose labels fit side by side in so many characters.
function ticksOf(axis, begin, end, characters) {
  const [widest] = tickLabels(axis, end + axis.offsets.at(-1)[1], tickSpacing(axis, (end - begin) / 20));
  const labelWidth = Math.max(widest.length + 3, axis.kind === "number" ? 8 : 11);
  const spacing = tickSpacing(axis, ((end - begin) * labelWidth) / characters);
  const ticks = [];
  let lastContext = "";
  axis.offsets.forEach(([since, offset], place) => {
    const until = Math.min(axis.offsets[place + 1]?.[0] ?? Infinity, end + spacing / 1e6);
    const first = Math.ceil((Math.max(since, begin) + offset) / spacing);
    const count = Math.ceil((until + offset) / spacing) - first;
    for (let n = 0; n < count; n++) {
      const wall = (first + n) * spacing, [label, context] = tickLabels(axis, wall, spacing);
      ticks.push({ time: wall - offset, label, context: context === lastContext ? "" : context });
      lastContext = context;
    }
  });
  return ticks;
}
