// The enables, modes and bindings of the current context, each with the call that last changed it.

class SettingsPanel {
  #trace;
  #cursor;
  #groups;
  #initial;

  constructor(data, trace, cursor) {
    [this.#trace, this.#cursor, this.#groups, this.#initial] = [
      trace,
      cursor,
      data.settingGroups,
      data.initialSettings,
    ];
    byId("all-settings").onchange = () => this.#draw();
    cursor.onMove(() => this.#draw());
  }

  #draw() {
    const context = this.#trace.contextAt(this.#cursor.call);
    const settings = new Map([...this.#initial, ...(context?.settings ?? [])].map((each) => [each.name, each]));
    const rows = [...settings.values()].map((setting) => this.#atCursor(setting));
    const shown = rows.filter((row) => byId("all-settings").checked || !row.isInitial || row.isChanged);
    setText(byId("context"), context ? `context ${context.number}${context.label ? `: ${context.label}` : ""}` : "");
    if (!isStale(byId("settings"), JSON.stringify(shown))) return;
    const sections = this.#groups.flatMap((group) => {
      const members = shown.filter((row) => row.group === group).map((row) => this.#row(row));
      return members.length ? [element("section", "", element("h3", "", group), ...members)] : [];
    });
    if (!sections.length) sections.push(element("p", "faint", "Every enable, mode and binding has its initial value."));
    byId("settings").replaceChildren(...sections);
  }

  #atCursor({ group, name, initial, track }) {
    const { call, since } = this.#cursor;
    const valueAfter = (index) => this.#trace.text(track?.valueAfter(index)) || initial;
    const value = valueAfter(call);
    const origin = track && track.valueAfter(call) !== NOTHING ? track.originAfter(call) : null;
    return { group, name, value, origin, isInitial: value === initial, isChanged: value !== valueAfter(since) };
  }

  #row({ name, value, origin, isInitial, isChanged }) {
    const link = element("span", "origin", origin === null ? "" : this.#trace.linkTo(origin));
    const row = element(
      "div",
      "setting",
      element("code", "name", withoutPrefixes(name)),
      element("code", "value", value),
      link,
    );
    row.classList.toggle("initial", isInitial);
    row.classList.toggle("changed", isChanged);
    return row;
  }
}
