// A picture or a video, with shapes drawn over it and a box that the user drags.

import { h } from "./dom.js";

const INKS = ["#ffd23f", "#3bceac", "#ff7eb6", "#7fb2ff", "#ff9955", "#c9a0ff", "#b5e853", "#66e0ff"];

/** The mask in a colour, and the middle of its longest run, which lies inside it. */
function tinted({ width, height, runs }, ink) {
  const canvas = new OffscreenCanvas(width, height);
  const pen = Object.assign(canvas.getContext("2d"), { fillStyle: ink });
  let [at, best, middle] = [0, 0, [0.5, 0.5]];
  runs.forEach((length, number) => {
    for (const end = at + length; at < end;) {
      const [x, y] = [at % width, Math.floor(at / width)];
      const part = Math.min(end - at, width - x);
      const weight = part * (1 - Math.abs(y / height - 0.5));
      if (number % 2) pen.fillRect(x, y, part, 1);
      if (number % 2 && weight > best) [best, middle] = [weight, [(x + part / 2) / width, y / height]];
      at += part;
    }
  });
  return { canvas, middle };
}

export function stage(asset, media, input) {
  const canvas = h("canvas", { "aria-hidden": "true" });
  const node = h("div.stage", { style: { maxWidth: `${(70 * asset.width) / asset.height}vh` } }, media, canvas);
  const names = [];
  const inkOf = (name) => INKS[(names.includes(name) ? names.indexOf(name) : names.push(name) - 1) % INKS.length];
  let shapesAt = () => [];
  let from;

  function draw() {
    [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight].map((side) => side * devicePixelRatio);
    const pen = canvas.getContext("2d");
    const scaled = (box) => box.map((value) => (value * canvas.clientWidth) / asset.width);
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "600 13px system-ui", lineWidth: 2, textBaseline: "top" });
    const captions = shapesAt(media.currentTime ?? 0).map(({ name, box, mask, outlined }) => {
      const [x, y, width, height] = scaled(box);
      const { canvas: shape, middle } = tinted(mask, (pen.strokeStyle = inkOf(name)));
      pen.globalAlpha = 0.4;
      pen.drawImage(shape, x, y, width, height);
      pen.globalAlpha = 1;
      if (outlined) pen.strokeRect(x, y, width, height);
      return outlined ? [name, x, y - 19] : [name, x + middle[0] * width - 20, y + middle[1] * height - 9];
    });
    for (const [name, x, y] of captions) {
      const width = pen.measureText(name).width + 8;
      const [left, top] = [Math.max(0, Math.min(x, canvas.clientWidth - width)), Math.max(0, Math.min(y, canvas.clientHeight - 19))];
      pen.fillStyle = inkOf(name);
      pen.fillRect(left, top, width, 19);
      pen.fillStyle = "#000";
      pen.fillText(name, left + 4, top + 3);
    }
    for (const [ink, dashes] of input.validity.valid ? [["#000", []], ["#fff", [6, 4]]] : []) {
      pen.strokeStyle = ink;
      pen.setLineDash(dashes);
      pen.strokeRect(...scaled(input.value.split(",").map(Number)));
    }
  }

  function place({ offsetX, offsetY }) {
    const within = (value, most) => Math.max(0, Math.min(most, Math.round((value * asset.width) / canvas.clientWidth)));
    return [within(offsetX, asset.width), within(offsetY, asset.height)];
  }

  canvas.addEventListener("pointerdown", (event) => {
    from = place(event);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    const to = place(event);
    const size = to.map((value, axis) => Math.abs(value - from[axis]));
    input.value = size.every(Boolean) ? [...to.map((value, axis) => Math.min(value, from[axis])), ...size].join(",") : "";
    draw();
  });
  input.addEventListener("input", draw);
  new ResizeObserver(draw).observe(canvas);
  const follow = () => media.requestVideoFrameCallback?.(() => (draw(), follow()));
  follow();
  // The canvas would hide a player's controls from the pointer, and keep a finger from scrolling.
  const allowed = h("input", { type: "checkbox", checked: !media.controls && matchMedia("(pointer: fine)").matches });
  const allow = () => (canvas.style.pointerEvents = allowed.checked ? "auto" : "none");
  allowed.addEventListener("change", allow);
  allow();

  function show(at) {
    shapesAt = at;
    draw();
  }

  return { node, show, drawing: h("label.check", allowed, "Draw a box") };
}
