"use strict";
const tip = document.getElementById("tip");
const parsed = new WeakMap();

function describe(values, width, height, x, y) {
  const [left, bottom] = values.corner;
  const where = height > 1 ? `(${left + x}, ${bottom + y})` : `${left + x}`;
  const row = (...cells) => cells.map((cell) => cell.padEnd(15)).join("").trimEnd();
  const rows = values.components.map((name, place) => {
    const at = (y * width + x) * values.components.length + place;
    return row(name, values.expected[at], values.actual[at], values.wrong[at] ? "differs" : "");
  });
  return [row(`${values.noun} ${where}`, "expected", "actual"), ...rows].join("\n");
}

document.addEventListener("pointermove", (event) => {
  const image = event.target;
  const box = image.tagName === "IMG" && image.closest("[data-values]");
  tip.hidden = !box;
  if (!box) return;
  if (!parsed.has(box)) parsed.set(box, JSON.parse(box.dataset.values));
  const [width, height] = parsed.get(box).size;
  const area = image.getBoundingClientRect();
  const cell = (fraction, count) => Math.max(0, Math.min(count - 1, Math.floor(fraction * count)));
  const x = cell((event.clientX - area.left) / area.width, width);
  const y = cell((area.bottom - event.clientY) / area.height, height);
  tip.textContent = describe(parsed.get(box), width, height, x, y);
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.min(event.clientY + 18, innerHeight - tip.offsetHeight - 8)}px`;
});
