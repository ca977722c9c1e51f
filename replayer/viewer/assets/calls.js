// The list of calls, and all that is known of the chosen one.

const SWATCH_WIDTH = 64;
const ADDED_FOR = {
  state: "added by lutrace to record state",
  use: "added by lutrace to record a draw",
  screenshot: "added by lutrace to record a picture",
  probe: "added by lutrace as a probe",
  draw: "added by lutrace as a probe that draws",
};

class CallList {
  #trace;
  #time;
  #cursor;
  #differences;
  #scroller;
  #calls = [];

  constructor(trace, time, cursor, differences) {
    [this.#trace, this.#time, this.#cursor, this.#differences] = [trace, time, cursor, differences];
    this.#scroller = new Scroller(byId("calls"), {
      make: () => this.#makeRow(),
      fill: (row, at) => this.#fillRow(row, at),
    });
    byId("calls").style.setProperty("--digits", `${String(trace.last).length}ch`);
    byId("calls").onkeydown = (event) => this.#onKey(event);
    byId("search").oninput = byId("kind").onchange = () => this.#search();
    byId("search").onkeydown = (event) => this.#onSearchKey(event);
    if (!differences.compared) byId("kind").querySelector("[value=differences]").remove();
    cursor.onMove(() => this.draw());
    this.#search();
  }

  /** To the nearest call of the list in this direction. */
  stepBy(direction) {
    const { call } = this.#cursor;
    const next = this.#calls[direction > 0 ? countUpTo(this.#calls, call) : countUpTo(this.#calls, call - 1) - 1];
    if (next !== undefined) this.#cursor.toCall(next);
  }

  /** The detail comes first, since it decides how much room the list has. */
  draw() {
    if (isStale(byId("detail"), this.#cursor.call, this.#cursor.step))
      byId("detail").replaceChildren(...this.#detail());
    const at = countUpTo(this.#calls, this.#cursor.call) - 1;
    this.#scroller.reveal(Math.max(at, 0));
    this.#scroller.draw();
    byId("calls").setAttribute(
      "aria-activedescendant",
      this.#calls[at] === this.#cursor.call ? `call-${this.#cursor.call}` : "",
    );
  }

  /** A query such as "#12" names a call, and filters nothing. */
  #search() {
    const query = byId("search").value.trim();
    const named = query.match(/^#(\d*)$/);
    this.#calls = searchCalls(this.#trace, this.#differences, named ? "" : query, byId("kind").value);
    const isFiltered = this.#calls.length < this.#trace.count;
    setText(byId("matches"), isFiltered ? counted(this.#calls.length, "match", "matches") : "");
    this.#scroller.arrange(
      this.#calls.length,
      this.#trace.hasCallers ? 36 : 22,
      1,
      isFiltered ? "No call matches." : "There are no calls.",
    );
    if (named?.[1]) this.#cursor.toNamed("call", Number(named[1]));
    this.draw();
  }

  #onSearchKey(event) {
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    if (this.#calls.length && !this.#calls.includes(this.#cursor.call)) {
      this.#cursor.toCall(this.#calls[countUpTo(this.#calls, this.#cursor.call)] ?? this.#calls[0]);
    }
    byId("calls").focus();
  }

  #onKey(event) {
    const at = countUpTo(this.#calls, this.#cursor.call) - 1;
    const next = indexAfterKey(event.key, at, this.#calls.length, 1, this.#scroller.rowsPerPage);
    if (next === undefined) return;
    event.preventDefault();
    if (event.key === "ArrowUp") this.stepBy(-1);
    else this.#cursor.toCall(this.#calls[next]);
  }

  #makeRow() {
    const row = element("div", "call");
    row.role = "option";
    row.onclick = () => this.#cursor.toCall(this.#calls[row.index]);
    return row;
  }

  #fillRow(row, at) {
    const [trace, call] = [this.#trace, this.#calls[at]];
    Object.assign(row, {
      ariaSelected: call === this.#cursor.call,
      ariaPosInSet: at + 1,
      ariaSetSize: this.#calls.length,
    });
    row.classList.toggle(
      "starts-frame",
      this.#time.hasFrames && this.#time.stepOf(call) !== this.#time.stepOf(this.#calls[at - 1] ?? call),
    );
    if (!isStale(row, call, forcedAlpha())) return;
    const { words, trouble, added, caller } = trace.textsOf(call);
    const [name, rest] = withoutPrefixes(trace.text(words)).split(/(?=\()/);
    const lines = element("div", "words", element("div", "", element("b", "", name), rest));
    if (caller !== NOTHING) lines.append(element("div", "caller", trace.text(caller)));
    row.id = `call-${call}`;
    row.classList.toggle("added", added !== NOTHING);
    row.classList.toggle("failed", trouble !== NOTHING);
    row.classList.toggle("differs", this.#differences.has(call));
    row.replaceChildren(element("span", "index", call), lines);
    if (trouble !== NOTHING) row.append(element("span", "error", withoutPrefixes(trace.text(trouble))));
    if (trace.tableLoadedBy(call)) row.append(this.#swatch(trace.tableLoadedBy(call), call));
  }

  #swatch(table, call) {
    const canvas = element("canvas");
    const [entries, before] = [call, call - 1].map((at) => this.#trace.contentsAfter(table, at)?.entries);
    const [width, alpha] = [Math.min(entries.length, SWATCH_WIDTH), forcedAlpha()];
    const shown = entriesToShow(entries, width, before);
    paint(canvas, width, 1, (pixels) => shown.forEach((entry, x) => (pixels[x] = entries[entry] | alpha)));
    return canvas;
  }

  #detail() {
    const [trace, time, { call, step }] = [this.#trace, this.#time, this.#cursor];
    if (time.hasFrames && !time.callCountOf(step))
      return [element("p", "faint", `${time.nameOf(step)} has no recorded calls.`)];
    if (!trace.has(call)) return [];
    const { context, words, trouble, added, caller } = trace.textsOf(call);
    const why = Object.hasOwn(ADDED_FOR, trace.text(added)) ? ADDED_FOR[trace.text(added)] : trace.text(added);
    const facts = [time.hasFrames && time.nameOf(step).toLowerCase(), `context ${context}`, why].filter(Boolean);
    const parts = [
      element("p", "", element("b", "", `Call ${call}`), element("span", "faint", ` · ${facts.join(" · ")}`)),
    ];
    parts.push(element("code", "", trace.text(words)));
    if (trouble !== NOTHING) parts.push(element("p", "error", trace.text(trouble)));
    if (caller !== NOTHING) parts.push(element("p", "caller", element("span", "faint", "from "), trace.text(caller)));
    return [...parts, ...this.#differences.at(call).map((difference) => this.#differences.card(difference))];
  }
}
