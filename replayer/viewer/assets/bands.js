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

/** The entry that a band shows at this share of its height. */
const entryAtShare = (entries, share) => clamp(Math.floor(share * entries.length), 0, entries.length - 1);

/** Time runs to the right, and entries downward. Where the table is empty, the band has the canvas's CSS color. */
function drawBand(canvas, span, trace, table, height) {
  const alpha = forcedAlpha();
  const columns = Array.from(span.calls, (call) => trace.contentsAfter(table, call)?.entries);
  paint(canvas, span.width, height, (pixels) => {
    columns.forEach((entries, x) => {
      if (!entries) return;
      for (let y = 0; y < height; y++)
        pixels[y * span.width + x] = entries[entryAtShare(entries, (y + 0.5) / height)] | alpha;
    });
  });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: getComputedStyle(canvas).color });
  columns.forEach((entries, x) => entries || context.fillRect(x, 0, 1, height));
}
