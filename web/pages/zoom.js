// Deep zoom over the IIIF Image API.

import { blob, json } from "./api.js";
import { button, fill, h, note, percent, problem } from "./dom.js";

const KEPT_TILES = 200;
const KEYS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

export async function deepZoom(asset) {
  const base = `iiif/3/${asset.id}`;
  const { width, height, tiles: [{ width: across, height: down = across, scaleFactors }] } = await json(`${base}/info.json`);
  const canvas = h("canvas.zoom", { tabindex: 0, role: "application", "aria-label": "Deep zoom. Arrows move, plus and minus zoom." });
  const [shown, state] = [h("span.note", { role: "status" }), h("div")];
  const tiles = new Map();
  const whole = () => Math.min(canvas.clientWidth / width, canvas.clientHeight / height);
  let [x, y, scale] = [width / 2, height / 2, 0];

  function tile(box, factor, wanted) {
    const path = `${base}/${box}/${box.slice(2).map((side) => Math.ceil(side / factor))}/0/default.jpg`;
    if (wanted && !tiles.has(path)) {
      tiles.set(path, null);
      if (tiles.size > KEPT_TILES) tiles.delete(tiles.keys().next().value);
      blob(path).then(createImageBitmap).then(
        (picture) => (tiles.set(path, picture), draw()),
        (error) => (tiles.delete(path), fill(state, problem(error))));
    }
    return tiles.get(path);
  }

  function draw() {
    const [w, v] = [canvas.clientWidth, canvas.clientHeight];
    if (!w) return;
    [canvas.width, canvas.height] = [w * devicePixelRatio, v * devicePixelRatio];
    scale = Math.max(whole(), Math.min(scale, 8));
    const held = (at, side, room) => (room >= side ? side / 2 : Math.max(room / 2, Math.min(side - room / 2, at)));
    [x, y] = [held(x, width, w / scale), held(y, height, v / scale)];
    const [left, top, ratio] = [x - w / scale / 2, y - v / scale / 2, scale * devicePixelRatio];
    const finest = scaleFactors.findLast((factor) => factor * ratio <= 1) ?? 1;
    // Coarser tiles that are at hand stand in until the finer ones arrive.
    for (const factor of scaleFactors.filter((factor) => factor >= finest).reverse()) {
      const [stepX, stepY] = [across * factor, down * factor];
      for (let ty = Math.max(0, Math.floor(top / stepY)) * stepY; ty < Math.min(height, top + v / scale); ty += stepY) {
        for (let tx = Math.max(0, Math.floor(left / stepX)) * stepX; tx < Math.min(width, left + w / scale); tx += stepX) {
          const box = [tx, ty, Math.min(stepX, width - tx), Math.min(stepY, height - ty)];
          const picture = tile(box, factor, factor === finest);
          const place = [tx - left, ty - top].map((at) => Math.floor(at * ratio));
          if (picture) canvas.getContext("2d").drawImage(picture, ...place, Math.ceil(box[2] * ratio), Math.ceil(box[3] * ratio));
        }
      }
    }
    if (shown.textContent !== percent(scale)) shown.textContent = percent(scale);
  }

  function move(dx, dy) {
    [x, y] = [x - dx / scale, y - dy / scale];
    draw();
  }

  function zoom(factor, dx = 0, dy = 0) {
    [x, y] = [x + dx / scale, y + dy / scale];
    scale = Math.max(whole(), Math.min(scale * factor, 8));
    move(dx, dy);
  }

  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("pointermove", (event) => canvas.hasPointerCapture(event.pointerId) && move(event.movementX, event.movementY));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
  });
  canvas.addEventListener("keydown", (event) => {
    if (event.key in KEYS) move(...KEYS[event.key]);
    else if ("+=-".includes(event.key)) zoom(event.key === "-" ? 0.5 : 2);
    else return;
    event.preventDefault();
  });
  new ResizeObserver(draw).observe(canvas);
  const controls = [button("Zoom in", () => zoom(2)), button("Zoom out", () => zoom(0.5)), button("Whole", () => zoom(0))];
  return [canvas, h("div.row", controls, shown), note("Any IIIF viewer can open ", h("a", { href: `${base}/info.json` }, "info.json"), "."), state];
}
