// The timeline: a band for each table, with errors and differences above. It zooms, and moves the cursor.

const BAND_HEIGHTS = { least: 26, withRemark: 38, most: 132 };
const SNAP = 6; // pixels from which a mark catches the pointer
const LEAST_THUMB = 12; // pixels
const FEWEST_CALLS_SHOWN = 8;

class Timeline {
  #trace;
  #time;
  #cursor;
  #span;
  #scroller;
  #bandHeight;
  #lanes;
  #shortest;
  #isScrubbing = false; // the bands must then stay under the pointer

  /** `showTable` is called with a table that the user picks. */
  constructor(trace, time, cursor, differences, showTable) {
    [this.#trace, this.#time, this.#cursor] = [trace, time, cursor];
    this.#span = new Span(time, 0, Math.max(time.steps, 1), 1);
    this.#shortest = Math.min(
      (FEWEST_CALLS_SHOWN * time.steps) / Math.max(trace.count, 1),
      FEWEST_CALLS_SHOWN,
      this.#span.length,
    );
    this.#lanes = [
      this.#lane("difference-lane", differences.calls, (call) => differences.at(call).map((each) => each.message)),
      this.#lane("error-lane", trace.errors, (call) => [`Call ${call}: ${trace.text(trace.textsOf(call).trouble)}`]),
    ];
    this.#scroller = new Scroller(byId("bands"), {
      make: () => this.#makeBand(showTable),
      fill: (band, at) => this.#fillBand(band, at),
    });
    byId("unit").textContent = time.hasFrames ? "Frame" : "Call";
    byId("zoom-in").onclick = () => this.zoom(2);
    byId("zoom-out").onclick = () => this.zoom(1 / 2);
    byId("chart").addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    this.#scrubWith(byId("ruler"));
    onDrag(byId("pan"), (across) => this.pan((across / this.#span.width) * (time.steps / this.#span.length)));
    byId("pan").addEventListener("pointerdown", (event) => {
      const { length, width } = this.#span;
      if (event.target === byId("pan")) this.#show((this.#xOf(event) / width) * time.steps - length / 2, length);
    });
    cursor.onMove(() => this.#follow());
  }

  /** By this share of what is shown. */
  pan(share) {
    this.#show(this.#span.start + share * this.#span.length, this.#span.length);
  }

  resize() {
    const count = this.#trace.tables.length;
    const room = Math.max(innerHeight * 0.25, 130);
    this.#bandHeight = clamp(Math.floor(room / count), BAND_HEIGHTS.least, BAND_HEIGHTS.most);
    byId("bands").classList.toggle("dense", this.#bandHeight < BAND_HEIGHTS.withRemark);
    place(byId("bands"), { height: Math.min(count * this.#bandHeight, room) || BAND_HEIGHTS.withRemark });
    this.#scroller.arrange(count, this.#bandHeight, 1, "No table is loaded.");
    this.#show(this.#span.start, this.#span.length);
  }

  /** Keeps `moment` where it is on the screen. */
  zoom(factor, moment = this.#cursor.moment) {
    const { start, length } = this.#span;
    const zoomed = clamp(length / factor, this.#shortest || 1, Math.max(this.#time.steps, 1));
    this.#show(moment - ((moment - start) * zoomed) / length, zoomed);
  }

  #show(start, length) {
    const width = Math.max(byId("ruler").clientWidth, 1);
    const span = (this.#span = new Span(this.#time, clamp(start, 0, this.#time.steps - length), length, width));
    drawRuler(byId("ruler"), span);
    for (const { canvas, calls } of this.#lanes) if (calls.length) drawMarks(canvas, span, calls, 3, 4, 12);
    byId("zoom-out").disabled = byId("pan-lane").hidden = length >= this.#time.steps;
    const shown = Math.max((length / this.#time.steps) * width, LEAST_THUMB);
    place(byId("pan").firstChild, {
      left: (span.start / (this.#time.steps - length || 1)) * (width - shown),
      width: shown,
    });
    byId("zoom-in").disabled = length <= this.#shortest || !this.#time.steps;
    this.#draw();
  }

  #follow() {
    const { start, length } = this.#span;
    const { moment, call, byCall } = this.#cursor;
    const loaded = byCall && !this.#isScrubbing && this.#trace.tableLoadedBy(call);
    if (loaded) this.#scroller.reveal(this.#trace.tables.indexOf(loaded));
    if (moment < start || moment > start + length) this.#show(moment - length / 4, length);
    else this.#draw();
  }

  #draw() {
    const x = this.#span.xOf(this.#cursor.moment);
    byId("playhead").hidden = !this.#time.steps || x < 0 || x > this.#span.width;
    place(byId("playhead"), { left: byId("ruler").offsetLeft + Math.round(x) });
    this.#scroller.draw();
  }

  #onWheel(event) {
    const span = this.#span;
    const sideways = event.shiftKey
      ? event.deltaX || event.deltaY
      : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
    if (event.ctrlKey || event.metaKey)
      this.zoom(2 ** clamp(-event.deltaY / 100, -1, 1), span.momentAt(this.#xOf(event)));
    else if (sideways) this.pan(sideways / span.width);
    else return;
    event.preventDefault();
  }

  #xOf(event) {
    return clamp(event.clientX - byId("ruler").getBoundingClientRect().left, 0, this.#span.width - 0.01);
  }

  /** A press or a drag moves the cursor to what the column under the pointer shows. With Shift, a drag pans. */
  #scrubWith(canvas) {
    const scrub = (event) => {
      const x = Math.floor(this.#xOf(event)) + 0.5;
      const step = Math.floor(this.#span.momentAt(x));
      const call = this.#span.callAt(x);
      if (call === this.#time.lastCallOf(step)) this.#cursor.toStep(step);
      else this.#cursor.toCall(call);
    };
    canvas.addEventListener("pointerdown", (event) => {
      this.#isScrubbing = !event.shiftKey && event.button === 0;
      if (this.#isScrubbing) scrub(event);
    });
    for (const type of ["pointerup", "pointercancel"]) canvas.addEventListener(type, () => (this.#isScrubbing = false));
    onDrag(canvas, (across, _, event) => (this.#isScrubbing ? scrub(event) : this.pan(-across / this.#span.width)));
  }

  #lane(id, calls, wordsAt) {
    const canvas = byId(id).querySelector("canvas");
    const markAt = (event) => {
      const x = this.#xOf(event);
      const distance = (call) => Math.abs(this.#span.xOf(this.#time.momentOf(call)) - x);
      const after = countUpTo(calls, this.#time.callAt(this.#span.momentAt(x)));
      const near = calls.slice(Math.max(after - 2, 0), after + 1).filter((call) => distance(call) <= SNAP);
      return near.sort((a, b) => distance(a) - distance(b))[0];
    };
    canvas.onpointermove = (event) => {
      const call = markAt(event);
      if (call === undefined) hideTip();
      else
        showTip(
          event.clientX,
          event.clientY,
          ...wordsAt(call)
            .slice(0, 3)
            .map((words) => element("p", "", words)),
        );
    };
    canvas.onpointerleave = hideTip;
    canvas.onclick = (event) => markAt(event) !== undefined && this.#cursor.toCall(markAt(event));
    byId(id).hidden = !calls.length;
    return { canvas, calls };
  }

  #makeBand(showTable) {
    const label = element("div", "label", element("div", "heading"), element("span"));
    const colors = element("canvas", "colors");
    const band = element("div", "band", label, colors, element("canvas", "changes"));
    this.#scrubWith(colors);
    band.onclick = () => showTable(this.#trace.tables[band.index]);
    colors.onpointermove = (event) => this.#tellOfEntry(band, event);
    colors.onpointerleave = hideTip;
    return band;
  }

  #fillBand(band, at) {
    if (!isStale(band, this.#span, forcedAlpha())) return;
    const table = this.#trace.tables[at];
    const { calls, values } = table.track;
    const [label, colors, ticks] = band.children;
    table.changes ??= calls.filter((call, event) => this.#trace.has(call) && values[event] !== values[event - 1]);
    label.title = this.#trace.titleOf(table);
    label.firstChild.replaceChildren(...this.#trace.headingOf(table));
    label.lastChild.textContent = counted(table.changes.length, "change");
    if (!this.#time.steps) return;
    band.shown = drawBand(
      colors,
      this.#span,
      this.#trace,
      table,
      Math.round((this.#bandHeight - 8) * devicePixelRatio),
    );
    drawMarks(ticks, this.#span, table.changes, 0, 1, 3);
  }

  #tellOfEntry(band, event) {
    const table = this.#trace.tables[band.index];
    const x = Math.floor(this.#xOf(event)) + 0.5;
    const contents = this.#trace.contentsAfter(table, this.#span.callAt(x));
    if (!contents) return hideTip();
    const column = band.shown[Math.floor(x)];
    const entry =
      column[clamp(Math.floor((event.offsetY / event.target.clientHeight) * column.length), 0, column.length - 1)];
    const title = `${this.#time.nameOf(Math.floor(this.#span.momentAt(x)))}, entry ${entry}`;
    showTip(event.clientX, event.clientY, element("b", "", title), entryLine(contents, entry));
  }
}
