// Draws the rows of the timeline: the ruler, marks at calls, and a table's colors over time.

const LABEL_SPACING = 80; // pixels
const WIDE_FRAME = 100; // pixels

/** The span of time that the timeline shows, across so many pixels. */
class Span {
  constructor(time, start, length, width) {
    Object.assign(this, { time, start, length, width });
  }

  xOf(moment) {
    return ((moment - this.start) / this.length) * this.width;
  }

  momentAt(x) {
    return clamp(this.start + (x / this.width) * this.length, 0, this.time.steps - 1e-9);
  }

  /** With more calls than pixels, a narrow frame shows as it ends, since samples from inside would look like noise. */
  callAt(x) {
    const { time, start, length, width } = this;
    const calls = time.callAt(this.momentAt(width)) - time.callAt(start);
    const showsCalls = calls <= width || width / length >= WIDE_FRAME;
    return showsCalls ? time.callAt(this.momentAt(x)) : time.lastCallOf(Math.floor(this.momentAt(x)));
  }

  /** For each column of pixels, the call after which it shows the state. */
  get calls() {
    return (this.sampled ??= Int32Array.from({ length: this.width }, (_, x) => this.callAt(x + 0.5)));
  }
}

/** The least of 1, 2, 5, 10, 20 and so on that is no less than `least`. */
function roundInterval(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return [1, 2, 5, 10].map((factor) => factor * power).find((interval) => interval >= least);
}

function drawRuler(canvas, span) {
  const context = sharpContext(canvas);
  const { origin, steps } = span.time;
  const interval = roundInterval((span.length / span.width) * LABEL_SPACING);
  const stop = origin + Math.min(span.start + span.length, steps);
  context.font = "11px system-ui, sans-serif";
  for (let number = Math.floor((origin + span.start) / interval) * interval; number < stop; number += interval) {
    const x = Math.round(span.xOf(number - origin));
    const coversTheLeftEdge = interval === 1 && x < 0 && span.xOf(number - origin + 1) > LABEL_SPACING;
    const fits = x >= 0 && x + 4 + context.measureText(number).width <= span.width;
    context.globalAlpha = 0.4;
    context.fillRect(x, 7, 1, 17);
    context.globalAlpha = 1;
    if (fits || coversTheLeftEdge) context.fillText(number, Math.max(x, 0) + 4, 16);
  }
}

/** A mark at each of these calls, of which there may be many to a pixel. */
function drawMarks(canvas, span, calls, top, width, height) {
  const context = sharpContext(canvas, span.width, 2 * top + height);
  const [before, last] = [Math.floor(span.start) - 1, Math.ceil(span.start + span.length) - 1].map((step) =>
    span.time.lastCallOf(step),
  );
  let drawn = null;
  for (let at = countUpTo(calls, before); calls[at] <= last; at++) {
    const x = Math.round(span.xOf(span.time.momentOf(calls[at])) - width / 2);
    if (x !== drawn) context.fillRect(x, top, width, height);
    drawn = x;
  }
}

const distanceBetween = (a, b) =>
  [0, 8, 16, 24].reduce((sum, shift) => sum + Math.abs(((a >>> shift) & 255) - ((b >>> shift) & 255)), 0);

/**
 * The entry for each of so many pixels. Where a pixel stands for several, it shows the one that has changed most from
 * `before`, so that no change is lost between pixels. It keeps the entry that it had `shown` while that will do.
 * Without either, it shows the one that stands out most from its neighbours.
 */
function entriesToShow(entries, pixels, before, shown) {
  const isComparable = before?.length === entries.length;
  return Int32Array.from({ length: pixels }, (_, pixel) => {
    if (entries.length <= pixels) return Math.floor(((pixel + 0.5) * entries.length) / pixels);
    const [start, stop] = [pixel, pixel + 1].map((edge) => Math.floor((edge * entries.length) / pixels));
    const best = (weight) => {
      let [chosen, most] = [undefined, 0];
      for (let entry = start; entry < stop; entry++) if (weight(entry) > most) [chosen, most] = [entry, weight(entry)];
      return chosen;
    };
    const change = (entry) => (entries[entry] === before[entry] ? 0 : distanceBetween(entries[entry], before[entry]));
    const standing = (entry) =>
      Math.min(
        ...[entry - 1, entry + 1].map((next) => distanceBetween(entries[entry], entries[next] ?? ~entries[entry])),
      );
    const kept = isComparable ? shown?.[pixel] : undefined;
    if (kept !== undefined && change(kept)) return kept;
    return (isComparable ? best(change) : undefined) ?? kept ?? best(standing) ?? start;
  });
}

/**
 * Time runs to the right, and entries downward. Where the table is empty, the band has the canvas's CSS color.
 * Gives the entries that each column shows.
 */
function drawBand(canvas, span, trace, table, height) {
  const alpha = forcedAlpha();
  const contents = Array.from(span.calls, (call) => trace.contentsAfter(table, call));
  const columns = contents.map((each) => each?.entries);
  const shown = [];
  paint(canvas, span.width, height, (pixels) => {
    columns.forEach((entries, x) => {
      if (!entries) return;
      const isAsBefore = contents[x].number === contents[x - 1]?.number;
      shown[x] = isAsBefore ? shown[x - 1] : entriesToShow(entries, height, columns[x - 1], shown[x - 1]);
      for (let y = 0; y < height; y++) pixels[y * span.width + x] = entries[shown[x][y]] | alpha;
    });
  });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: getComputedStyle(canvas).color });
  columns.forEach((entries, x) => entries || context.fillRect(x, 0, 1, height));
  return shown;
}
