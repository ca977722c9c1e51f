// Puts the page together.

function introduce(data, trace, time) {
  const extent = (noun, first, count) =>
    data.whole || !count ? counted(count, noun) : `${noun}s ${first}–${first + count - 1}`;
  const facts = [
    time.hasFrames && extent("frame", time.origin, time.steps),
    extent("call", trace.first, trace.count),
    trace.contexts.size > 1 && counted(trace.contexts.size, "context"),
    ...data.drivers,
  ];
  const fileName = data.name.split(/[\\/]/).at(-1);
  document.title = `${fileName} – lutrace`;
  Object.assign(byId("name"), { textContent: fileName, title: data.name });
  byId("facts").textContent = byId("facts").title = facts.filter(Boolean).join(" · ");
  document.querySelector("main").classList.toggle("without-textures", !trace.textures.length);
  byId("screenshots").hidden = !data.screenshots.length;
}

/** Keys that a focused control needs for itself stay with it. */
function bindKeys(actions) {
  addEventListener("keydown", (event) => {
    const owners = event.key === " " ? "button, select, [type=checkbox], [type=search]" : "[type=search]";
    const action = actions[event.key.toLowerCase()];
    if (event.defaultPrevented) return;
    if (!action || event.ctrlKey || event.metaKey || event.altKey || event.target.closest(`${owners}, dialog`)) return;
    event.preventDefault();
    action();
  });
}

/** The first difference, or the first frame with a table. Without frames, it is the state at the end. */
function goToStart(trace, time, cursor, differences) {
  const firstLoad = trace.tables.reduce((least, table) => Math.min(least, table.track.calls[0] ?? least), trace.last);
  if (differences.calls.length) cursor.toCall(differences.calls[0]);
  else cursor.toStep(time.hasFrames ? time.stepOf(firstLoad) : time.steps - 1);
}

function start(data) {
  const trace = new Trace(data);
  const time = new Time(data);
  const cursor = new Cursor(trace, time);
  introduce(data, trace, time);
  const differences = new Differences(data, trace, cursor);
  const transport = new Transport(trace, time, cursor);
  const tables = new TableGallery(trace, cursor, differences);
  const textures = new TextureGallery(trace, cursor);
  if (data.screenshots.length) new ScreenshotGallery(data, trace, time, cursor);
  const timeline = new Timeline(trace, time, cursor, differences, (table) => tables.choose(table));
  const calls = new CallList(trace, time, cursor, differences);
  new SettingsPanel(data, trace, cursor);

  byId("alpha").onchange = () => cursor.announce();
  byId("show-keys").onclick = () => byId("keys").showModal();
  bindKeys({
    " ": () => transport.toggle(),
    ",": () => transport.stepBy(-1),
    ".": () => transport.stepBy(1),
    k: () => calls.stepBy(-1),
    j: () => calls.stepBy(1),
    p: () => differences.stepBy(-1),
    n: () => differences.stepBy(1),
    "-": () => timeline.zoom(1 / 2),
    "+": () => timeline.zoom(2),
    "=": () => timeline.zoom(2),
    "[": () => timeline.pan(-0.5),
    "]": () => timeline.pan(0.5),
    "/": () => byId("search").select(),
    "?": () => byId("keys").showModal(),
  });

  const resize = () => {
    timeline.resize();
    cursor.announce();
  };
  addEventListener("resize", resize);
  byId("all-settings").addEventListener("change", resize);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", resize);
  resize();
  if (data.startCall === null) goToStart(trace, time, cursor, differences);
  else cursor.toCall(data.startCall);
  cursor.followAddress();
}

try {
  start(await unpack(byId("data").textContent));
  byId("data").remove();
  document.body.removeAttribute("aria-busy");
} catch (error) {
  byId("facts").textContent = `This page cannot be shown: ${error.message}`;
  throw error;
}
