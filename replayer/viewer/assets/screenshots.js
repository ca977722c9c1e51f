// Each context's latest screenshot at the cursor.

class ScreenshotGallery extends Gallery {
  #data;
  #windows;
  #time;

  constructor(data, trace, time, cursor) {
    super(byId("screenshots"), trace, cursor, "No screenshot has been taken by this point.");
    this.#data = data;
    this.#time = time;
    this.#windows = data.screenshots.map(({ context, track }) => ({
      name: "Screenshot",
      context,
      track: new Track(data, track),
    }));
  }

  items() {
    return this.#windows.filter((each) => each.track.valueAfter(this.cursor.call) !== NOTHING);
  }

  isTouched({ track }) {
    return track.originAfter(this.cursor.call) === this.cursor.call;
  }

  /** A PNG file has its size from byte 16 on. */
  view({ track }) {
    const blob = track.valueAfter(this.cursor.call);
    const png = this.#data.blob(blob);
    const header = new DataView(png.buffer, png.byteOffset);
    return {
      blob,
      png,
      columns: header.getUint32(16),
      rows: header.getUint32(20),
      call: track.originAfter(this.cursor.call),
    };
  }

  async drawPicture(card, view) {
    const canvas = card.pixels;
    view.canvas = canvas;
    if (!isStale(canvas, view.blob)) return;
    const bitmap = await createImageBitmap(new Blob([view.png]));
    if (canvas.drawnFor[0] === view.blob)
      Object.assign(canvas, { width: view.columns, height: view.rows }).getContext("2d").drawImage(bitmap, 0, 0);
    bitmap.close();
  }

  captionOf({ columns, rows, call }) {
    const when = this.#time.hasFrames ? this.#time.nameOf(this.#time.stepOf(call)) : "";
    return [`${columns}×${rows}`, this.trace.linkTo(call), when];
  }

  /** GL counts rows from the bottom. */
  describe({ canvas, rows }, column, row) {
    const [red, green, blue] = canvas.getContext("2d").getImageData(column, row, 1, 1).data;
    return [element("b", "", `Pixel ${column}, ${rows - 1 - row}`), ` · ${red}, ${green}, ${blue}`];
  }
}
