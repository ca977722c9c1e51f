// Small helpers for the page. Text only ever enters it as text nodes.

const byId = (id) => document.getElementById(id);
const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
const counted = (count, noun, plural = `${noun}s`) => `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
const withoutPrefixes = (text) => text.replace(/\bGL_/g, "");

function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Leaves equal text alone, which keeps a selection in it. */
function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

function place(target, box) {
  for (const [side, pixels] of Object.entries(box)) target.style[side] = `${pixels}px`;
}

/** Calls `move` with how many pixels the pointer has gone right and down, for as long as it is pressed. */
function onDrag(target, move) {
  let last = null;
  target.addEventListener("pointerdown", (event) => {
    last = event;
    target.setPointerCapture(event.pointerId);
  });
  target.addEventListener("pointermove", (event) => {
    if (!last || !target.hasPointerCapture(event.pointerId)) return;
    move(event.clientX - last.clientX, event.clientY - last.clientY, event);
    last = event;
  });
}

/** Whether `key` is another than the last time that this was asked of `target`. */
function isStale(target, ...key) {
  const same = target.drawnFor?.length === key.length && key.every((part, at) => part === target.drawnFor[at]);
  target.drawnFor = key;
  return !same;
}

/** An empty canvas of so many CSS pixels that is sharp on this screen, with its CSS color to draw in. */
function sharpContext(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = getComputedStyle(canvas).color;
  return context;
}

/** Gives a canvas so many pixels. `fill` writes them, row by row, as words with red in the low byte. */
function paint(canvas, width, height, fill) {
  const image = new ImageData(width, height);
  fill(new Uint32Array(image.data.buffer));
  Object.assign(canvas, { width, height }).getContext("2d").putImageData(image, 0, 0);
}

const OPAQUE = 0xff000000;
/** The bits to set in each color that is painted. */
const forcedAlpha = () => (byId("alpha").checked ? 0 : OPAQUE);
