// The trace: its calls, and its tables, textures and contexts over time. Calls go by their index in the whole trace.

class Trace {
  #data;
  #tablesByTrack;
  #loads = new Map(); // by call, the table that it loads

  constructor(data) {
    this.#data = data;
    this.first = data.firstCall;
    this.count = data.callLines.length;
    this.last = this.first + this.count - 1;
    this.hasCallers = data.callers.length > 0;
    this.contexts = new Map(data.contexts.map((each) => [each.number, this.#context(each)]));
    this.tables = data.tables.map((each) => ({ ...each, track: new Track(data, each.track) }));
    this.#tablesByTrack = new Map(data.tables.map((each, at) => [each.track, this.tables[at]]));
    this.textures = data.textures.map((each) => ({
      ...each,
      palette: this.#tablesByTrack.get(each.palette),
      levels: each.levels.map((level) => new Level(data, level)),
    }));
    for (const table of this.tables) {
      const { calls, values } = table.track;
      for (let at = 0; at < calls.length; at++)
        if (values[at] !== NOTHING && calls[at] !== NOTHING) this.#loads.set(calls[at], table);
    }
    this.errors = this.callsWhere((call) => this.textsOf(call).trouble !== NOTHING);
  }

  #context(context) {
    const settings = context.settings.map((each) => ({ ...each, track: new Track(this.#data, each.track) }));
    return { ...context, settings, override: new Track(this.#data, context.override) };
  }

  has(call) {
    return call >= this.first && call <= this.last;
  }

  callsWhere(test) {
    const calls = [];
    for (let call = this.first; call <= this.last; call++) if (test(call)) calls.push(call);
    return calls;
  }

  text(number) {
    return this.#data.texts[number] ?? "";
  }

  /** A call's context, and the numbers of its texts. */
  textsOf(call) {
    const line = this.#data.lines[this.#data.callLines[call - this.first]];
    const caller = this.#data.callers[call - this.first] ?? NOTHING;
    return { context: line[0], words: line[1], trouble: line[2], added: line[3], caller };
  }

  contextAt(call) {
    const before = this.contexts.get(this.#data.contextBefore);
    if (before && (call < this.first || !this.count)) return before;
    if (!this.count) return this.contexts.values().next().value;
    return this.contexts.get(this.textsOf(clamp(call, this.first, this.last)).context);
  }

  tableLoadedBy(call) {
    return this.#loads.get(call);
  }

  /** Null while the table is empty. Each entry is a word with red in the low byte. */
  contentsAfter(table, call) {
    const number = table?.track.valueAfter(call) ?? NOTHING;
    if (number === NOTHING) return null;
    const [format, blob] = this.#data.contents[number];
    const bytes = this.#data.blob(blob);
    const entries = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    return { number, format: this.#data.tableFormats[format], entries };
  }

  /** The table from which a texture's indices select, in the current context if that can use the texture. */
  paletteAfter(texture, call) {
    const current = this.contextAt(call);
    const isUsable = texture.shareable && current.group === texture.context;
    const context = isUsable ? current : this.contexts.get(texture.context);
    const override = context?.override.valueAfter(call) ?? NOTHING;
    return override === NOTHING ? texture.palette : this.#tablesByTrack.get(override);
  }

  /** Of a table or a texture. */
  titleOf({ name, context }) {
    return withoutPrefixes(name) + (this.contexts.size > 1 ? `, context ${context}` : "");
  }

  /** The same as elements. The name may be cut short, so the context is left out where it tells none apart. */
  headingOf({ name, context, levels }) {
    const parts = [element("b", "", withoutPrefixes(name))];
    const isAmbiguous = (levels ? this.textures : this.tables).some((other) => other.context !== context);
    return isAmbiguous ? [...parts, element("small", "", `ctx ${context}`)] : parts;
  }

  /** A link to a call, unless that is not on the page. */
  linkTo(call) {
    if (!this.has(call)) return element("span", "faint", call === NOTHING ? "earlier" : `call ${call}`);
    return Object.assign(element("a", "", `call ${call}`), { href: `#call=${call}` });
  }
}
