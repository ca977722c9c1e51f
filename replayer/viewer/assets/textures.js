// Indexed textures, through the palette that each has at the cursor.

/** For want of a palette: from black to white over the indices that an image's format can have. */
function graysFor(image) {
  const length = 2 ** image.format.match(/\d+/)[0];
  return Uint32Array.from({ length }, (_, index) => OPAQUE | (Math.round((255 * index) / (length - 1)) * 0x010101));
}

/** An index loses the bits that its palette has no use for. */
const entryOf = (index, entries) => index & (entries.length - 1);

class TextureGallery extends Gallery {
  constructor(trace, cursor) {
    super(byId("textures"), trace, cursor, "No indexed texture exists at this point.");
    byId("level").onchange = () => {
      this.only.chosenLevel = this.only.levels[byId("level").value];
      this.draw();
    };
    byId("slice").oninput = () => {
      this.only.slice = byId("slice").valueAsNumber;
      this.draw();
    };
  }

  items() {
    return this.trace.textures.filter((texture) => texture.levels.some((level) => this.#exists(level)));
  }

  #exists(level) {
    return level.track.valueAfter(this.cursor.call) !== NOTHING;
  }

  isTouched(texture) {
    const { call } = this.cursor;
    const hasNewPalette = texture.palette && texture.palette === this.trace.tableLoadedBy(call);
    return hasNewPalette || texture.levels.some((level) => level.track.originAfter(call) === call);
  }

  view(texture) {
    const { call } = this.cursor;
    const level = [texture.chosenLevel, ...texture.levels].find((each) => each && this.#exists(each));
    const image = level.imageAfter(call);
    const [depth, rows, columns] = image.shape;
    const table = this.trace.paletteAfter(texture, call);
    const slice = Math.min(texture.slice ?? depth >> 1, depth - 1);
    return { texture, level, image, slice, rows, columns, table, palette: this.trace.contentsAfter(table, call) };
  }

  draw(revealed) {
    super.draw(revealed);
    const view = this.only && this.view(this.only);
    const levels = view ? view.texture.levels : [];
    const options = levels.flatMap((level, at) => (this.#exists(level) ? [new Option(level.name, at)] : []));
    if (isStale(byId("level"), view?.texture, ...options.map((option) => option.value)))
      byId("level").replaceChildren(...options);
    Object.assign(byId("level"), { hidden: options.length < 2, value: levels.indexOf(view?.level) });
    byId("slicer").hidden = !(view?.image.shape[0] > 1);
    if (view) Object.assign(byId("slice"), { max: view.image.shape[0] - 1, value: view.slice });
  }

  release(card) {
    card.view?.level.forget();
  }

  /** Of an image much larger than its card, only every so many texels are looked up. */
  drawPicture(card, { level, image, slice, rows, columns, palette }, width, height) {
    const canvas = card.pixels;
    const alpha = forcedAlpha();
    const stride = Math.max(Math.floor(Math.max(columns / width, rows / height) / devicePixelRatio), 1);
    if (card.view?.level !== level) this.release(card);
    if (!isStale(canvas, image.number, slice, palette?.number, alpha, stride)) return;
    const indices = level.indicesOf(image);
    const entries = palette?.entries ?? graysFor(image);
    paint(canvas, Math.ceil(columns / stride), Math.ceil(rows / stride), (pixels) => {
      for (let y = 0, at = 0; indices && y < rows; y += stride) {
        const start = (slice * rows + y) * columns;
        for (let x = 0; x < columns; x += stride, at++) {
          const index = indices[start + x];
          if (index !== UNDEFINED_INDEX) pixels[at] = entries[entryOf(index, entries)] | alpha;
        }
      }
    });
  }

  captionOf({ texture, level, image, table, palette }) {
    const [depth, height, width] = image.shape;
    const size = (depth > 1 ? [width, height, depth] : [width, height]).join("×");
    let source = "no palette";
    if (palette) source = table === texture.palette ? "" : "shared palette";
    const format = image.format.replace(/^GL_(COLOR_)?|_EXT$/g, "");
    return [`${size} ${format}`, this.trace.linkTo(level.track.originAfter(this.cursor.call)), source];
  }

  describe({ level, image, slice, rows, columns, palette }, column, row) {
    const index = level.indicesOf(image)?.[(slice * rows + row) * columns + column] ?? UNDEFINED_INDEX;
    const texel = `Texel ${(image.shape[0] > 1 ? [column, row, slice] : [column, row]).join(", ")}`;
    if (index === UNDEFINED_INDEX) return [element("b", "", texel), " · never given data"];
    if (!palette) return [element("b", "", texel), ` · index ${index}`];
    const entry = entryOf(index, palette.entries);
    return [
      element("b", "", texel),
      ` · index ${index}${entry === index ? "" : `, entry ${entry}`}`,
      entryLine(palette, entry),
    ];
  }
}
