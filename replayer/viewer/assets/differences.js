// What a comparison with a driver or a second trace has found.

const SHOWN_ENTRIES = 4; // in the card of a difference

class Differences {
  #data;
  #trace;
  #cursor;
  #byCall = new Map();
  #cards = new Map(); // in the panel, by group

  constructor(data, trace, cursor) {
    [this.#data, this.#trace, this.#cursor] = [data, trace, cursor];
    const { comparison } = data;
    this.compared = Boolean(comparison);
    const message = "This call differs too. A page of fewer calls says how: see --calls.";
    const all = [...(comparison?.differences ?? []), ...(comparison?.others ?? []).map((call) => ({ call, message }))];
    for (const difference of all.filter(({ call }) => trace.has(call ?? NaN)))
      this.#byCall.set(difference.call, [...this.at(difference.call), difference]);
    this.calls = [...this.#byCall.keys()].sort((a, b) => a - b);
    if (comparison) this.#show(comparison, all);
  }

  has(call) {
    return this.#byCall.has(call);
  }

  at(call) {
    return this.#byCall.get(call) ?? [];
  }

  /** To the nearest call with a difference in this direction, and around at the ends. */
  stepBy(direction) {
    const { call } = this.#cursor;
    const at = direction > 0 ? countUpTo(this.calls, call) : countUpTo(this.calls, call - 1) - 1;
    if (this.calls.length) this.#cursor.toCall(this.calls.at(at % this.calls.length));
  }

  /** The table that a difference is about, if it names entries: the one whose load it reads, or that its call loads. */
  tableOf({ entries = NOTHING, origin, call }) {
    if (entries === NOTHING) return undefined;
    return this.#trace.tableLoadedBy(origin) ?? this.#trace.tableLoadedBy(call);
  }

  /** By number, the entries of a table that are wrong in the chosen call or frame, each with both colors. */
  wrongIn(table) {
    const { call, since } = this.#cursor;
    const calls = this.calls.slice(countUpTo(this.calls, since), countUpTo(this.calls, call));
    const loaded = table.track.originAfter(call);
    const found = calls
      .flatMap((each) => (each >= loaded ? this.at(each) : []))
      .filter((each) => this.tableOf(each) === table);
    return new Map(found.flatMap((each) => this.#entriesOf(each)));
  }

  #entriesOf({ entries = NOTHING, components }) {
    if (entries === NOTHING) return [];
    const bytes = this.#data.blob(entries);
    const words = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    return Array.from({ length: words.length / 3 }, (_, at) => [
      words[3 * at],
      { expected: words[3 * at + 1], actual: words[3 * at + 2], components },
    ]);
  }

  card(difference) {
    const card = this.#words(difference);
    const entries = this.#entriesOf(difference);
    for (const [entry, wrong] of entries.slice(0, SHOWN_ENTRIES))
      card.append(
        element("div", "entry", element("b", "", `Entry ${entry}`), element("div", "", ...wrongLines(wrong))),
      );
    if (entries.length > SHOWN_ENTRIES)
      card.append(
        element("p", "faint", `and ${counted(entries.length - SHOWN_ENTRIES, "more entry", "more entries")}`),
      );
    return card;
  }

  #words({ message, cause, pattern, origin = null, follows = null, consequences }, ...first) {
    const card = element("div", "finding", element("p", "message", message));
    if (cause) card.append(element("p", "cause", element("b", "", "Cause: "), cause));
    if (pattern) card.append(element("p", "pattern", element("b", "", "Pattern: "), pattern));
    const remarks = [...first];
    if (origin !== null) remarks.push(["loaded by ", this.#trace.linkTo(origin)]);
    if (follows !== null) remarks.push(["follows from ", this.#trace.linkTo(follows)]);
    if (consequences && !first.length) remarks.push([`${consequences.toLocaleString("en")} more from it`]);
    card.append(element("p", "faint", ...remarks.flatMap((remark, at) => (at ? [" · ", ...remark] : remark))));
    return card;
  }

  /** The panel has one card for each group. The timeline and the list of calls mark all of its members. */
  #show({ against, summary, notes, elsewhere }, all) {
    const remarks = [`${against}: ${summary}.`, ...notes];
    if (elsewhere) remarks.push(`Outside this part of the trace: ${counted(elsewhere, "difference")}.`);
    const groups = new Map();
    for (const each of all) groups.get(each.group)?.push(each) ?? groups.set(each.group, [each]);
    for (const [group, [first, ...others]] of groups) {
      const last = others.findLast(({ call }) => call !== null);
      const places = first.call === null ? [["in the second trace"]] : [["at ", this.#trace.linkTo(first.call)]];
      if (others.length)
        places.push([
          `${others.length.toLocaleString("en")} more`,
          ...(last ? [", up to ", this.#trace.linkTo(last.call)] : []),
        ]);
      this.#cards.set(group, this.#words(first, ...places));
    }
    byId("findings").append(...this.#cards.values(), ...remarks.map((remark) => element("p", "faint", remark)));
    byId("difference-count").textContent = all.length.toLocaleString("en");
    byId("comparison").hidden = false;
    for (const [id, direction] of [
      ["previous-difference", -1],
      ["next-difference", 1],
    ]) {
      Object.assign(byId(id), { disabled: !this.calls.length, onclick: () => this.stepBy(direction) });
    }
    this.#cursor.onMove(() => this.#follow());
  }

  #follow() {
    const list = byId("findings");
    const current = this.at(this.#cursor.call).map(({ group }) => this.#cards.get(group));
    for (const card of list.querySelectorAll(".current")) card.classList.remove("current");
    for (const card of current) card.classList.add("current");
    if (!current.length) return;
    const [box, bounds] = [current[0], list].map((each) => each.getBoundingClientRect());
    if (box.top < bounds.top || box.bottom > bounds.bottom) list.scrollTop += box.top - bounds.top - 6;
  }
}
