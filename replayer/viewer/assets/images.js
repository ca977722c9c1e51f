// The indices of texture images. An image is stored whole, or as a box of indices on an earlier one.

const UNDEFINED_INDEX = -1;
const INDEX_ARRAYS = { 1: Uint8Array, 2: Uint16Array, 4: Int32Array };
const volume = ([depth, height, width]) => depth * height * width;

/** One image of a texture, over time. */
class Level {
  #data;
  #patched = null; // the last image that was put together, from which playing goes on

  constructor(data, { name, track }) {
    this.#data = data;
    this.name = name;
    this.track = new Track(data, track);
  }

  imageAfter(call) {
    const number = this.track.valueAfter(call);
    return number === NOTHING ? null : this.#image(number);
  }

  /** Null for an image without data. */
  indicesOf(image) {
    if (image.base === NOTHING) return this.#stored(image);
    const patches = [];
    let first = image;
    for (; first.base !== NOTHING && first.number !== this.#patched?.number; first = this.#image(first.base))
      patches.push(first);
    const indices = first.base === NOTHING ? this.#copyOf(first) : this.#patched.indices;
    for (const patch of patches.reverse()) this.#paste(patch, indices);
    this.#patched = { number: image.number, indices };
    return indices;
  }

  /** Frees the memory of a level that has left the screen. */
  forget() {
    this.#patched = null;
  }

  #image(number) {
    const [format, shape, base, corner, box, blob] = this.#data.images[number];
    return { number, format: this.#data.texts[format], shape, base, corner, box, blob };
  }

  #stored({ blob, box }) {
    if (blob === NOTHING) return null;
    const bytes = this.#data.blob(blob);
    return new INDEX_ARRAYS[bytes.length / volume(box)](bytes.buffer, bytes.byteOffset, volume(box));
  }

  #copyOf(image) {
    const stored = this.#stored(image);
    return stored ? new Int32Array(stored) : new Int32Array(volume(image.shape)).fill(UNDEFINED_INDEX);
  }

  #paste(patch, indices) {
    const {
      shape: [, height, width],
      corner: [front, top, left],
      box: [layers, rows, columns],
    } = patch;
    const stored = this.#stored(patch);
    for (let row = 0; row < layers * rows; row++) {
      const start = ((front + Math.floor(row / rows)) * height + top + (row % rows)) * width + left;
      if (stored) indices.set(stored.subarray(row * columns, (row + 1) * columns), start);
      else indices.fill(UNDEFINED_INDEX, start, start + columns);
    }
  }
}
