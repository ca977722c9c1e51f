// A panel of cards, each with a picture whose cells can be inspected. One card can be enlarged and zoomed.

const CARD = { padding: 8, caption: 70, sideCaption: 132, leastPicture: 112 }; // pixels, as in cards.css
const LOW_PANEL = 230; // pixels, below which captions stand beside their pictures

/** A multiple of 16, so that grids of 4, 8 and 16 columns come out equally large. */
const evenSide = (pixels) => Math.max(Math.floor(pixels / 16) * 16, 16);

/**
 * A subclass has:
 *   items()                    those that exist at the cursor
 *   isTouched(item)            whether the call at the cursor has set it
 *   view(item)                 what a card shows of it now: `columns`, `rows`, and whatever the next three need
 *   drawPicture(card, view, width, height)
 *   captionOf(view)            three lines, each a text or an element
 *   describe(view, column, row)    nodes for the tip
 */
class Gallery {
  #panel;
  #scroller;
  #shown = [];
  #columns = 1;
  #room = { width: 0, height: 0 }; // for a picture
  #chosen = null;
  #spot = null; // the inspected cell: its card's `index`, `column` and `row`
  #zoom;
  enlarged = null;
  largestPicture = Infinity; // pixels

  constructor(panel, trace, cursor, whenEmpty) {
    Object.assign(this, { trace, cursor, whenEmpty });
    this.#panel = panel;
    panel.querySelector(".bar").append(byId("enlarged-controls").content.cloneNode(true));
    const enlargedCard = () => this.enlarged && this.#scroller.cellAt(0);
    this.#zoom = new Zoom(panel.querySelector(".zoom"), enlargedCard, () => this.draw());
    const painter = {
      make: () => this.#makeCard(),
      fill: (card, at) => this.#fillCard(card, at),
      release: (card) => this.release(card),
    };
    this.#scroller = new Scroller(panel.querySelector(".scroller"), painter);
    this.#scroller.viewport.onkeydown = (event) => this.#onKey(event);
    this.#scroller.viewport.onblur = () => this.#inspect(null);
    panel.querySelector(".show-all").onclick = () => this.#enlarge(null);
    cursor.onMove(() => this.#follow());
  }

  release() {}

  choose(item) {
    this.#chosen = item;
    this.enlarged &&= item;
    this.draw(item);
  }

  /** The item that fills the panel, if one does. */
  get only() {
    return this.#shown.length === 1 ? this.#shown[0] : null;
  }

  draw(revealed = null) {
    const { number, group } = this.trace.contextAt(this.cursor.call) ?? {};
    const isNear = (item) => item.context === number || item.context === group;
    const items = this.items().sort((a, b) => isNear(b) - isNear(a));
    this.#shown = this.enlarged ? items.filter((item) => item === this.enlarged) : items;
    setText(this.#panel.querySelector(".count"), items.length.toLocaleString("en"));
    for (const control of this.#panel.querySelectorAll(".zoom, .show-all")) control.hidden = !this.enlarged;
    this.#panel.classList.toggle("enlarged", Boolean(this.enlarged));
    this.#panel.classList.toggle("several", this.#shown.length > 1);
    this.#arrange();
    if (this.#shown.includes(revealed)) this.#scroller.reveal(this.#shown.indexOf(revealed));
    this.#scroller.draw();
    if (this.#spot) this.#inspect(this.#spot);
  }

  /** The cards stay still while time goes by. A chosen call brings what it set into view. */
  #follow() {
    const touched = this.cursor.byCall && this.items().find((item) => this.isTouched(item));
    if (touched && !this.enlarged) this.#chosen = touched;
    this.draw(touched);
  }

  /** The largest pictures with which all cards fit, or else small ones that scroll. */
  #arrange() {
    const { clientWidth: width, clientHeight: height } = this.#scroller.viewport;
    const count = this.#shown.length;
    const isLow = (height < LOW_PANEL || Boolean(this.enlarged)) && width > height;
    const [beside, below] = (isLow ? [CARD.sideCaption, 0] : [0, CARD.caption]).map((room) => room + 2 * CARD.padding);
    this.#panel.classList.toggle("low", isLow);
    const mostColumns = Math.max(Math.floor(width / (CARD.leastPicture + beside)), 1);
    let best = {
      columns: mostColumns,
      side: Math.min(CARD.leastPicture, height - below) - 1,
      rowHeight: evenSide(Math.min(width / mostColumns - beside, isLow ? height - below : Infinity)) + below,
    };
    for (let columns = 1; columns <= Math.min(mostColumns, count); columns++) {
      const rowHeight = Math.floor(height / Math.ceil(count / columns));
      const side = Math.min(width / columns - beside, rowHeight - below);
      if (side > best.side || count === 1) best = { columns, side, rowHeight };
    }
    this.#columns = best.columns;
    this.#room = { width: evenSide(width / best.columns - beside), height: evenSide(best.rowHeight - below) };
    const whenEmpty = this.enlarged
      ? `${this.trace.titleOf(this.enlarged)} holds nothing at this point.`
      : this.whenEmpty;
    this.#scroller.arrange(count, Math.max(best.rowHeight, 1), best.columns, whenEmpty);
  }

  #makeCard() {
    const [pixels, overlay] = [element("canvas", "pixels"), element("canvas", "overlay")];
    const picture = element("div", "picture", pixels, overlay);
    const stage = element("div", "stage", picture);
    const caption = element("div", "caption", element("h3", "heading"), element("p"), element("p"), element("p"));
    const card = Object.assign(element("div", "card", stage, caption), { stage, picture, pixels, overlay, caption });
    stage.tabIndex = -1; // which a browser would let Tab stop at, since it scrolls
    stage.onfocus = () => this.#scroller.viewport.focus({ preventScroll: true });
    this.#zoom.attach(card);
    picture.role = "img";
    picture.onpointermove = (event) => {
      const box = picture.getBoundingClientRect();
      const column = Math.floor(((event.clientX - box.left) / box.width) * card.view.columns);
      const row = Math.floor(((event.clientY - box.top) / box.height) * card.view.rows);
      this.#inspect({ index: card.index, column, row });
    };
    picture.onpointerleave = () => this.#inspect(null);
    picture.onclick = () => this.enlarged || this.#enlarge(this.#shown[card.index]);
    return card;
  }

  #fillCard(card, at) {
    const item = this.#shown[at];
    const view = this.view(item);
    const { picture, caption } = card;
    const fitting = Math.min(this.#room.width / view.columns, this.#room.height / view.rows);
    const most = this.largestPicture / Math.max(view.columns, view.rows);
    const wanted = this.enlarged ? this.#zoom.scaled(fitting, most) : fitting;
    const scale = wanted >= 3 ? Math.floor(wanted) : wanted; // so that large cells are all of one size
    const [width, height] = [view.columns, view.rows].map((cells) => Math.max(Math.round(cells * scale), 12));
    place(picture, { width, height });
    picture.classList.toggle("reduced", scale * devicePixelRatio < 1 && Math.min(view.columns, view.rows) > 12);
    this.drawPicture(card, view, width, height);
    card.view = view;
    card.classList.toggle("chosen", item === this.#chosen);
    const [title, ...lines] = caption.children;
    picture.ariaLabel = title.title = this.trace.titleOf(item);
    if (isStale(title, item)) title.replaceChildren(...this.trace.headingOf(item));
    this.captionOf(view).forEach((content, line) => {
      const fresh = element("p", "", content);
      if (fresh.textContent !== lines[line].textContent) lines[line].replaceWith(fresh);
    });
    for (const link of caption.querySelectorAll("a")) link.tabIndex = item === this.#chosen || this.only ? 0 : -1;
  }

  #inspect(spot) {
    const card = spot && this.#scroller.cellAt(spot.index);
    this.#panel.querySelector(".spot")?.remove();
    this.#spot = null;
    if (!card) return hideTip();
    const { columns, rows } = card.view;
    const [column, row] = [clamp(spot.column, 0, columns - 1), clamp(spot.row, 0, rows - 1)];
    const [width, height] = [card.picture.offsetWidth / columns, card.picture.offsetHeight / rows];
    const frame = card.picture.appendChild(element("div", "spot"));
    place(frame, { left: column * width, top: row * height, width, height });
    if (spot.reveals) frame.scrollIntoView({ block: "nearest", inline: "nearest" });
    const box = card.picture.getBoundingClientRect();
    this.#spot = { index: spot.index, column, row };
    showTip(box.left + (column + 1) * width, box.top + (row + 1) * height, ...this.describe(card.view, column, row));
  }

  #enlarge(item) {
    this.#chosen = item ?? this.enlarged;
    this.enlarged = item;
    this.#zoom.factor = 1;
    this.#inspect(null);
    this.draw(this.#chosen);
    this.#scroller.viewport.focus({ preventScroll: true });
  }

  #onKey(event) {
    if (event.target !== this.#scroller.viewport || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") this.#enlarge(null);
    else if (event.key === "Enter" && this.only) this.#enlarge(this.only);
    else if (this.enlarged && this.#zoom.onKey(event.key)) this.#inspect(null);
    else if (!(this.only ? this.#moveSpot(event) : this.#moveChoice(event.key))) return;
    event.preventDefault();
  }

  #moveChoice(key) {
    const at = this.#shown.indexOf(this.#chosen);
    if (key === "Enter" && this.#shown.length) {
      this.#enlarge(this.#shown[Math.max(at, 0)]);
      return true;
    }
    const next = indexAfterKey(key, at, this.#shown.length, this.#columns, this.#scroller.rowsPerPage);
    if (next !== undefined) this.choose(this.#shown[at < 0 && key.startsWith("Arrow") ? 0 : next]);
    return next !== undefined;
  }

  #moveSpot({ key, shiftKey }) {
    const [right, down] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key] ?? [];
    if (right === undefined) return false;
    const stride = shiftKey ? 16 : 1;
    const from = this.#spot;
    this.#inspect({
      index: 0,
      reveals: true,
      column: from ? from.column + right * stride : 0,
      row: from ? from.row + down * stride : 0,
    });
    return true;
  }
}
