// The point whose state the page shows: after a call, or at the end of a frame. The address names it.

class Cursor {
  #trace;
  #time;
  #listeners = [];
  #naming = 0;

  constructor(trace, time) {
    this.#trace = trace;
    this.#time = time;
    this.step = 0;
    this.call = this.since = trace.first - 1; // what differs from the state after `since` counts as changed
    this.byCall = false; // whether a call was chosen, and not a step of time
    addEventListener("hashchange", () => this.followAddress());
    addEventListener("click", (event) => {
      const link = event.target.closest?.("a[href^='#']");
      if (link?.hash === location.hash) this.followAddress(); // which raises no event
    });
  }

  onMove(listener) {
    this.#listeners.push(listener);
  }

  /** Also for a change in how things are shown. */
  announce() {
    for (const listener of this.#listeners) listener();
  }

  toCall(wanted) {
    if (!this.#trace.count) return;
    const call = clamp(wanted, this.#trace.first, this.#trace.last);
    this.#move({ call, since: call - 1, step: this.#time.stepOf(call), byCall: true });
  }

  toStep(wanted) {
    const time = this.#time;
    if (!time.steps) return;
    const step = clamp(wanted, 0, time.steps - 1);
    this.#move({ call: time.lastCallOf(step), since: time.lastCallOf(step - 1), step, byCall: false });
  }

  get moment() {
    return this.#trace.has(this.call) && this.call > this.since ? this.#time.momentOf(this.call) : this.step + 0.5;
  }

  followAddress() {
    const [, unit, number] = location.hash.match(/^#(call|frame)=(\d+)$/) ?? [];
    if (unit) this.toNamed(unit, Number(number));
    else if (location.hash) this.#complain("This address names no call or frame. It can end in #call=N or #frame=N.");
  }

  /** Stays where it is, and says why, if the page has no such call or frame. */
  toNamed(unit, number) {
    const [trace, time] = [this.#trace, this.#time];
    const [first, count] =
      unit === "call" ? [trace.first, trace.count] : [time.origin, time.hasFrames ? time.steps : 0];
    const held = count ? `${unit}s ${first} to ${first + count - 1}` : `no ${unit}s`;
    if (number < first || number >= first + count)
      this.#complain(`There is no ${unit} ${number} here: this page has ${held}.`);
    else if (unit === "call") this.toCall(number);
    else this.toStep(number - first);
  }

  #complain(words) {
    clearTimeout(this.#naming); // so that the address stays to be mended
    Object.assign(byId("notice"), { textContent: words, hidden: false });
  }

  #move(point) {
    Object.assign(this, point);
    byId("notice").hidden = true;
    this.announce();
    // Browsers refuse to change the address many times a second.
    const address =
      this.#time.hasFrames && !this.byCall ? `#frame=${this.#time.origin + this.step}` : `#call=${this.call}`;
    const before = location.hash;
    clearTimeout(this.#naming);
    if (!this.#time.hasFrames && !this.#trace.has(this.call)) return;
    this.#naming = setTimeout(() => location.hash === before && history.replaceState(null, "", address), 300);
  }
}
