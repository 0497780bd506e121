// The original under a result, cropped and scaled as the result was.

import { button, h, note } from "./dom.js";
import { element, viewOfAsset } from "./media.js";

export async function wipe(asset, result, { output, steps }) {
  const [{ node: before, preview }, after] = await Promise.all([viewOfAsset(asset), element(result.localName, result.src, "The result")]);
  const [x, y, width, height] = output.crop ?? [0, 0, asset.width, asset.height];
  const share = (part, whole) => `${(100 * part) / whole}%`;
  const players = [before, after].filter((node) => node.controls);
  players.forEach((player) => Object.assign(player, { controls: false, muted: true }));
  Object.assign(before.style, {
    width: share(asset.width, width), height: share(asset.height, height), left: share(-x, width), top: share(-y, height),
  });
  const size = { width: `${Math.max(output.width, 480)}px`, maxWidth: `min(100%, ${(68 * output.width) / output.height}vh)` };
  const slider = h("input", { type: "range", min: 0, max: 100, value: 50, "aria-label": "Share that shows the original" });
  const stage = h("div.wipe", { style: { ...size, aspectRatio: output.width / output.height } }, before, after, slider);
  after.classList.add("after");
  const move = () => stage.style.setProperty("--cut", `${slider.value}%`);
  slider.addEventListener("input", move);
  move();
  const start = steps.find((step) => step.params.start)?.params.start ?? 0;
  const rewind = () => players.forEach((player) => (player.currentTime = player === before ? start : 0));
  const play = () => {
    if (after.ended) rewind();
    const { paused } = after;
    players.forEach((player) => (paused ? player.play() : player.pause()));
  };
  rewind();
  after.addEventListener("ended", () => before.pause?.());
  return [stage, h("div.row.apart", note("Original"), players.length === 2 && button("Play or pause", play), note("Result")), preview && h("p.preview", preview)];
}
