// Tables as grids of entries, with those marked that the chosen call or frame has changed.

const LEAST_RULED_CELL = 7; // pixels
const LARGEST_OVERLAY = 4096;
const LEAST_MARKED_CELL = 4; // marks would hide smaller ones, so their row is marked at its start

function isLight(color) {
  return 0.3 * (color & 255) + 0.59 * ((color >>> 8) & 255) + 0.11 * ((color >>> 16) & 255) > 140;
}

class TableGallery extends Gallery {
  #differences;

  constructor(trace, cursor, differences) {
    super(byId("tables"), trace, cursor, "No table is loaded at this point.");
    this.#differences = differences;
    this.largestPicture = LARGEST_OVERLAY;
    byId("marks").onchange = () => this.draw();
  }

  items() {
    return this.trace.tables.filter((table) => table.track.valueAfter(this.cursor.call) !== NOTHING);
  }

  isTouched(table) {
    const { call } = this.cursor;
    const differing = this.#differences.at(call).map((each) => this.#differences.tableOf(each));
    return table === (differing.find(Boolean) ?? this.trace.tableLoadedBy(call));
  }

  /** A table's width is a power of two, so its grid is full. */
  view(table) {
    const contents = this.trace.contentsAfter(table, this.cursor.call);
    const before = this.trace.contentsAfter(table, this.cursor.since);
    const { entries } = contents;
    const changed = [];
    if (before && before.number !== contents.number)
      entries.forEach((color, at) => color !== before.entries[at] && changed.push(at));
    const columns = 2 ** Math.ceil(Math.log2(entries.length) / 2);
    return {
      contents,
      before,
      changed,
      wrong: this.#differences.wrongIn(table),
      columns,
      rows: entries.length / columns,
      origin: table.track.originAfter(this.cursor.call),
    };
  }

  drawPicture(card, view, width, height) {
    const { contents, before, columns, rows } = view;
    const { pixels, overlay } = card;
    const alpha = forcedAlpha();
    if (isStale(pixels, contents.number, alpha))
      paint(pixels, columns, rows, (words) => words.set(contents.entries.map((color) => color | alpha)));
    const point = view.wrong.size && `${this.cursor.since}-${this.cursor.call}`;
    if (!isStale(overlay, contents.number, before?.number, byId("marks").checked, width, height, point)) return;
    const context = sharpContext(overlay, width, height);
    this.#drawOverlay(context, view, width, height);
    this.#markWrong(context, view, width / columns, height / rows);
  }

  /** The lower right half of a wrong entry has its actual color, and a ring goes around the whole. */
  #markWrong(context, { wrong, columns }, width, height) {
    const corners = [...wrong].map(([entry, colors]) => [
      (entry % columns) * width,
      Math.floor(entry / columns) * height,
      colors,
    ]);
    const rings = new Path2D();
    for (const [x, y, { actual }] of corners) {
      context.fillStyle = `rgb(${actual & 255} ${(actual >>> 8) & 255} ${(actual >>> 16) & 255})`;
      context.fill(new Path2D(`M${x + width} ${y}v${height}h${-width}z`));
      rings.rect(x, y, width, height);
    }
    const thickness = width >= LEAST_RULED_CELL || wrong.size < columns ? clamp(width / 12, 1, 2) : 0;
    for (const [strokeStyle, lineWidth] of thickness
      ? [
          ["#fff", 2 * thickness],
          ["#e01800", thickness],
        ]
      : [])
      Object.assign(context, { strokeStyle, lineWidth }).stroke(rings);
  }

  #drawOverlay(context, { contents, changed, columns, rows }, width, height) {
    const [cellWidth, cellHeight] = [width / columns, height / rows];
    if (cellWidth >= LEAST_RULED_CELL) {
      context.fillStyle = "#0003";
      for (let column = 1; column < columns; column++) context.fillRect(column * cellWidth - 1, 0, 1, height);
      for (let row = 1; row < rows; row++) context.fillRect(0, row * cellHeight - 1, width, 1);
    }
    if (!byId("marks").checked) return;
    const side = clamp(cellWidth * 0.33, 3, 12);
    const marks = { "#000b": new Path2D(), "#fffd": new Path2D() };
    const rowStarts = () => new Set(changed.map((entry) => entry - (entry % columns)));
    for (const entry of cellWidth >= LEAST_MARKED_CELL ? changed : rowStarts()) {
      const [x, y] = [(entry % columns) * cellWidth, Math.floor(entry / columns) * cellHeight];
      const path = marks[isLight(contents.entries[entry]) ? "#000b" : "#fffd"];
      path.moveTo(x, y);
      path.lineTo(x + side, y);
      path.lineTo(x, y + side);
    }
    for (const [color, path] of Object.entries(marks)) Object.assign(context, { fillStyle: color }).fill(path);
  }

  captionOf({ contents, before, changed, wrong, origin }) {
    const form = ({ entries, format }) => `${entries.length} × ${withoutPrefixes(format.name)}`;
    let news = "";
    if (origin > this.cursor.since && !before) news = "new";
    else if (origin > this.cursor.since)
      news = form(before) === form(contents) ? `${changed.length} changed` : `was ${form(before)}`;
    const trouble = element("span", "differs", counted(wrong.size, "entry differs", "entries differ"));
    return [form(contents), this.trace.linkTo(origin), wrong.size ? trouble : news];
  }

  describe({ contents, before, changed, wrong, columns }, column, row) {
    const entry = row * columns + column;
    const lines = [element("b", "", `Entry ${entry}`), entryLine(contents, entry)];
    if (changed.includes(entry) && entry < before.entries.length) lines.push(entryLine(before, entry, "before"));
    return wrong.has(entry) ? [...lines, ...wrongLines(wrong.get(entry))] : lines;
  }
}
