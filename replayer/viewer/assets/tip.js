// The values under the pointer.

const TIP_GAP = 14;
const COMPONENT_SHIFTS = { R: 0, G: 8, B: 16, A: 24, L: 0, I: 0 };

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

/** An entry, by the components that its table keeps. */
function colorLine({ entries, format }, entry, remark = "") {
  const component = (name) => (entries[entry] >>> COMPONENT_SHIFTS[name]) & 255;
  const hex = "#" + [..."RGB"].map((name) => component(name).toString(16).padStart(2, "0")).join("");
  const chip = element("span", "chip");
  chip.style.background = hex;
  const values = [...format.components].map((name) => `${name} ${String(component(name)).padEnd(3)}`).join(" ");
  return element("div", "color", chip, element("code", "", values), element("code", "faint", remark || hex));
}
