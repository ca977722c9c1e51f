// The slider and the buttons that move through time.

const USUAL_RATE = 30; // a second
const FRAME_RATES = [2, 10, USUAL_RATE, 60, 240];
const CALL_RATES = [2, 10, USUAL_RATE, 300, 3000];
const LONGEST_LEAP = 250; // milliseconds that count after the browser has paused the page

class Transport {
  #trace;
  #time;
  #cursor;
  #speeds;
  #request = null; // of the next animation frame, while playing
  #isAdvancing = false;

  constructor(trace, time, cursor) {
    [this.#trace, this.#time, this.#cursor] = [trace, time, cursor];
    const slider = Object.assign(byId("slider"), { min: time.origin, max: time.origin + Math.max(time.steps - 1, 0) });
    slider.ariaLabel = time.hasFrames ? "Frame" : "Call";
    slider.oninput = () => cursor.toStep(slider.valueAsNumber - time.origin);
    this.#offerSpeeds();
    byId("back").onclick = () => this.stepBy(-1);
    byId("forward").onclick = () => this.stepBy(1);
    byId("play").onclick = () => this.toggle();
    for (const id of ["slider", "speed", "back", "play", "forward"]) byId(id).disabled = !time.steps;
    cursor.onMove(() => this.#draw());
  }

  /** A program that switches palettes between draws ends each frame alike, and is better played by calls. */
  #offerSpeeds() {
    const byFrames = this.#time.hasFrames ? FRAME_RATES.map((rate) => ({ rate, unit: "frame" })) : [];
    this.#speeds = [...byFrames, ...CALL_RATES.map((rate) => ({ rate, unit: "call" }))];
    byId("speed").append(...this.#speeds.map(({ rate, unit }) => new Option(`${rate} ${unit}s/s`)));
    byId("speed").selectedIndex = this.#speeds.findIndex(({ rate }) => rate === USUAL_RATE);
  }

  get #speed() {
    return this.#speeds[byId("speed").selectedIndex];
  }

  get #isInsideStep() {
    return this.#cursor.call < this.#time.lastCallOf(this.#cursor.step);
  }

  get #isAtEnd() {
    const cursor = this.#cursor;
    return cursor.call === this.#trace.last && (this.#speed.unit === "call" || cursor.step === this.#time.steps - 1);
  }

  /** Forward from inside a frame goes to its end first. */
  stepBy(steps) {
    this.#cursor.toStep(this.#cursor.step + (steps > 0 && this.#isInsideStep ? steps - 1 : steps));
  }

  toggle() {
    if (this.#request !== null) this.#pause();
    else if (this.#time.steps) this.#play();
  }

  #pause() {
    cancelAnimationFrame(this.#request);
    this.#request = null;
    byId("play").ariaPressed = "false";
  }

  /** Keeps to the clock, and skips steps if it must. */
  #play() {
    let before = null;
    let due = 0;
    const tick = (now) => {
      due += (Math.min(now - (before ?? now), LONGEST_LEAP) / 1000) * this.#speed.rate;
      before = now;
      if (due >= 1) this.#advance(Math.floor(due));
      due %= 1;
      if (this.#isAtEnd) this.#pause();
      else this.#request = requestAnimationFrame(tick);
    };
    if (this.#isAtEnd) this.#advance(-Infinity);
    byId("play").ariaPressed = "true";
    this.#request = requestAnimationFrame(tick);
  }

  #advance(count) {
    this.#isAdvancing = true;
    if (this.#speed.unit === this.#time.unit) this.stepBy(count);
    else this.#cursor.toCall(this.#cursor.call + count);
    this.#isAdvancing = false;
  }

  #draw() {
    const [time, { step, call }] = [this.#time, this.#cursor];
    if (!time.steps || !isStale(byId("position"), step, call)) return;
    if (!this.#isAdvancing) this.#pause(); // since the user has gone elsewhere
    const after = time.hasFrames && this.#trace.has(call) ? ` · after call ${call}` : "";
    byId("slider").value = time.origin + step;
    byId("position").replaceChildren(element("b", "", time.nameOf(step)), after);
  }
}
