// The values under the pointer.

const TIP_GAP = 14;
const COMPONENT_SHIFTS = { R: 0, G: 8, B: 16, A: 24, L: 0, I: 0, X: 0 };

function showTip(x, y, ...children) {
  const tip = byId("tip");
  tip.replaceChildren(...children);
  tip.hidden = false;
  place(tip, { left: 0, top: 0 });
  const { offsetWidth: width, offsetHeight: height } = tip;
  const left = x + TIP_GAP + width < document.documentElement.clientWidth ? x + TIP_GAP : x - TIP_GAP - width;
  const top = y + TIP_GAP + height < innerHeight ? y + TIP_GAP : y - TIP_GAP - height;
  place(tip, { left: Math.max(left, 0), top: Math.max(top, 0) });
}

function hideTip() {
  byId("tip").hidden = true;
}

/** A color, by the components that it has. One of alpha alone is black, although the page paints it gray. */
function colorLine(color, components, remark = "") {
  const component = (name) => (color >>> COMPONENT_SHIFTS[name]) & 255;
  const digits = (names) => [...names].map((name) => component(name).toString(16).padStart(2, "0")).join("");
  const hex = components === "A" ? `#000000${digits("A")}` : `#${digits("RGB")}`;
  const chip = element("span", "chip");
  chip.style.background = hex;
  const values = [...components].map((name) => `${name} ${String(component(name)).padEnd(3)}`).join(" ");
  return element("div", "color", chip, element("code", "", values), element("code", "faint", remark || hex));
}

const entryLine = ({ entries, format }, entry, remark) => colorLine(entries[entry], format.components, remark);

/** Both colors of an entry that a comparison has found wrong. */
function wrongLines({ expected, actual, components }) {
  const line = (color, remark) => colorLine(components === "A" ? color << 24 : color, components, remark);
  return [line(expected, "expected"), line(actual, "actual")];
}
