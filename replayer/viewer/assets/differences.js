// What a comparison with a driver or a second trace has found.

class Differences {
  #trace;
  #cursor;
  #byCall = new Map();
  #cards = new Map(); // in the panel, by difference

  constructor(comparison, trace, cursor) {
    [this.#trace, this.#cursor] = [trace, cursor];
    this.compared = Boolean(comparison);
    for (const difference of comparison?.differences ?? [])
      this.#byCall.set(difference.call, [...this.at(difference.call), difference]);
    this.calls = [...this.#byCall.keys()].filter((call) => trace.has(call));
    if (comparison) this.#show(comparison);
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

  card({ message, cause, pattern, origin, follows, consequences }) {
    const card = element("div", "finding", element("p", "message", message));
    if (cause) card.append(element("p", "cause", element("b", "", "Cause: "), cause));
    if (pattern) card.append(element("p", "pattern", element("b", "", "Pattern: "), pattern));
    const remarks = [];
    if (origin !== null) remarks.push(["loaded by ", this.#trace.linkTo(origin)]);
    if (follows !== null) remarks.push(["follows from ", this.#trace.linkTo(follows)]);
    if (consequences) remarks.push([`${consequences.toLocaleString("en")} more from it`]);
    card.append(element("p", "faint", ...remarks.flatMap((remark, at) => (at ? [" · ", ...remark] : remark))));
    return card;
  }

  /** A difference that follows from another is marked on the timeline, and is listed only if that one is not. */
  #show({ against, summary, notes, differences, elsewhere }) {
    const remarks = [`${against}: ${summary}.`, ...notes];
    if (elsewhere) remarks.push(`Outside this part of the trace: ${counted(elsewhere, "difference")}.`);
    for (const difference of differences.filter(({ follows }) => follows === null || !this.#trace.has(follows))) {
      const card = this.card(difference);
      card.lastChild.prepend("at ", this.#trace.linkTo(difference.call), card.lastChild.hasChildNodes() ? " · " : "");
      this.#cards.set(difference, card);
    }
    byId("findings").append(...remarks.map((remark) => element("p", "faint", remark)), ...this.#cards.values());
    byId("difference-count").textContent = this.#cards.size.toLocaleString("en");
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
    const current = this.at(this.#cursor.call).flatMap((difference) => this.#cards.get(difference) ?? []);
    for (const card of list.querySelectorAll(".current")) card.classList.remove("current");
    for (const card of current) card.classList.add("current");
    if (!current.length) return;
    const [box, bounds] = [current[0], list].map((each) => each.getBoundingClientRect());
    if (box.top < bounds.top || box.bottom > bounds.bottom) list.scrollTop += box.top - bounds.top - 6;
  }
}
