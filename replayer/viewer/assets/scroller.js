// A list or grid of any length, of which only the cells on the screen exist.

const TALLEST_SHEET = 8_000_000; // pixels; browsers cut off an element that is a few times taller

class Scroller {
  #sheet = element("div", "sheet");
  #cells = new Map();
  #painter;
  #layout = { count: 0, height: 1, columns: 1 };

  /** `painter` has `make()` for a cell, `fill(cell, index)`, and perhaps `release(cell)`. */
  constructor(viewport, painter) {
    this.viewport = viewport;
    this.#painter = painter;
    viewport.append(this.#sheet);
    viewport.addEventListener("scroll", () => this.draw());
  }

  /** The caller draws afterwards. */
  arrange(count, height, columns = 1, whenEmpty = "") {
    this.#layout = { count, height, columns };
    place(this.#sheet, { height: Math.min(this.#fullHeight, TALLEST_SHEET) });
    if (count) delete this.viewport.dataset.empty;
    else this.viewport.dataset.empty = whenEmpty;
  }

  get #fullHeight() {
    return Math.ceil(this.#layout.count / this.#layout.columns) * this.#layout.height;
  }

  /** How many pixels of the list pass for each that is scrolled. */
  get #gearing() {
    const visible = this.viewport.clientHeight;
    return this.#fullHeight > TALLEST_SHEET ? (this.#fullHeight - visible) / (TALLEST_SHEET - visible) : 1;
  }

  get rowsPerPage() {
    return Math.max(Math.floor(this.viewport.clientHeight / this.#layout.height), 1);
  }

  cellAt(index) {
    return this.#cells.get(index);
  }

  /** Scrolls just far enough, or to the middle from far away. The caller draws afterwards. */
  reveal(index) {
    const { height, columns } = this.#layout;
    const visible = this.viewport.clientHeight;
    const top = Math.floor(index / columns) * height;
    const now = this.viewport.scrollTop * this.#gearing;
    const nearest = clamp(now, top + height - visible, top);
    if (nearest === now) return;
    const isFar = Math.abs(nearest - now) > visible / 2 && columns === 1;
    this.viewport.scrollTop = (isFar ? top - (visible - height) / 2 : nearest) / this.#gearing;
  }

  draw() {
    const { count, height, columns } = this.#layout;
    const { scrollTop, clientHeight } = this.viewport;
    const width = this.#sheet.clientWidth / columns;
    const top = scrollTop * this.#gearing;
    const first = Math.max(Math.floor(top / height), 0) * columns;
    const stop = Math.min(Math.ceil((top + clientHeight) / height) * columns, count);
    for (const [index, cell] of this.#cells) {
      if (index >= first && index < stop) continue;
      this.#painter.release?.(cell);
      this.#cells.delete(index);
      cell.remove();
    }
    for (let index = stop - 1; index >= first; index--) {
      const cell = this.#cells.get(index) ?? this.#add(index);
      const row = Math.floor(index / columns);
      place(cell, {
        top: Math.round(scrollTop + row * height - top),
        left: Math.round((index % columns) * width),
        width,
        height,
      });
      this.#painter.fill(cell, index);
    }
  }

  /** In the order of the list, for those who tab through it or have it read out. */
  #add(index) {
    const cell = Object.assign(this.#painter.make(), { index });
    this.#cells.set(index, cell);
    this.#sheet.insertBefore(cell, this.#cells.get(index + 1) ?? null);
    return cell;
  }
}

/** The index to which a key moves in a list or grid, or undefined for another key. */
function indexAfterKey(key, index, count, columns, rowsPerPage) {
  const page = columns * rowsPerPage;
  const moves = { ArrowUp: -columns, ArrowDown: columns, PageUp: -page, PageDown: page, Home: -count, End: count };
  if (columns > 1) Object.assign(moves, { ArrowLeft: -1, ArrowRight: 1 });
  return key in moves && count ? clamp(index + moves[key], 0, count - 1) : undefined;
}
