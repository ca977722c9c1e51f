// Zoom and panning for the enlarged card of a gallery. Its stage scrolls over the picture.

const LARGEST_CELL = 96; // pixels

class Zoom {
  factor = 1; // against the size that fits
  #controls;
  #card;
  #redraw;

  /** `card` gives the enlarged one, if there is one. */
  constructor(controls, card, redraw) {
    [this.#controls, this.#card, this.#redraw] = [controls, card, redraw];
    for (const [name, factor] of Object.entries({ in: 2, out: 1 / 2, fit: 0 }))
      controls.querySelector(`.${name}`).onclick = () => this.by(factor);
  }

  attach(card) {
    const { stage, picture } = card;
    onDrag(picture, (across, down) => stage.scrollBy(-across, -down));
    const onWheel = (event) => {
      if (card !== this.#card() || !event.deltaY) return;
      event.preventDefault();
      this.by(2 ** clamp(-event.deltaY / (event.deltaMode ? 6 : 200), -1, 1), event);
    };
    stage.addEventListener("wheel", onWheel, { passive: false });
  }

  /** The scale at which to draw, given the one that fits and the most that the picture can take. */
  scaled(fitting, most) {
    const greatest = Math.max(Math.min(most, LARGEST_CELL) / fitting, 1);
    this.factor = Math.min(this.factor, greatest);
    this.#controls.querySelector(".in").disabled = this.factor === greatest;
    for (const name of [".out", ".fit"]) this.#controls.querySelector(name).disabled = this.factor === 1;
    return fitting * this.factor;
  }

  /** What is under the pointer, or else in the middle, stays there. */
  by(factor, pointer) {
    const card = this.#card();
    if (!card) return;
    const [stage, before] = [card.stage, card.picture].map((each) => each.getBoundingClientRect());
    const [x, y] = pointer
      ? [pointer.clientX, pointer.clientY]
      : [stage.x + stage.width / 2, stage.y + stage.height / 2];
    this.factor = Math.max(this.factor * factor, 1);
    this.#redraw();
    const after = card.picture.getBoundingClientRect();
    card.stage.scrollBy(
      after.x + ((x - before.x) / before.width) * after.width - x,
      after.y + ((y - before.y) / before.height) * after.height - y,
    );
  }

  /** Whether it is a key for zooming. */
  onKey(key) {
    const factor = { "+": 2, "=": 2, "-": 1 / 2, 0: 0 }[key];
    if (factor !== undefined) this.by(factor);
    return factor !== undefined;
  }
}
