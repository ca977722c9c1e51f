"use strict";
const tip = document.getElementById("tip");
const parsed = new WeakMap();

function describe(values, width, height, x, y) {
  const [left, firstRow] = values.corner;
  const where = height > 1 ? `(${left + x}, ${firstRow + y})` : `${left + x}`;
  const row = (...cells) =>
    cells
      .map((cell) => cell.padEnd(15))
      .join("")
      .trimEnd();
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
  const y = cell(
    (parsed.get(box).upward ? area.bottom - event.clientY : event.clientY - area.top) / area.height,
    height,
  );
  tip.textContent = describe(parsed.get(box), width, height, x, y);
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.min(event.clientY + 18, innerHeight - tip.offsetHeight - 8)}px`;
});

// The command is selected too, for a browser that keeps its clipboard from local files.
document.addEventListener("click", async ({ target }) => {
  if (target.matches(".scorecard a")) document.querySelector(target.hash).open = true;
  if (!target.matches(".command button")) return;
  const code = target.previousElementSibling;
  getSelection().selectAllChildren(code);
  try {
    await navigator.clipboard.writeText(code.textContent);
    target.textContent = "Copied";
  } catch {
    target.textContent = "Selected";
  }
  setTimeout(() => (target.textContent = "Copy"), 1500);
});
