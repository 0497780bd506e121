// Show assets and results, through a preview where the browser cannot.

import { address, assetPath, blob, json, runJob } from "./api.js";
import { h } from "./dom.js";

const PICTURES = ["image/jpeg", "image/png", "image/apng", "image/gif", "image/webp", "image/avif"];
const CODECS = {
  h264: 'video/mp4; codecs="avc1.42E01E"', vp8: 'video/webm; codecs="vp8"', vp9: 'video/webm; codecs="vp9"',
  av1: 'video/mp4; codecs="av01.0.04M.08"', aac: 'audio/mp4; codecs="mp4a.40.2"', mp3: "audio/mpeg",
  opus: 'audio/ogg; codecs="opus"', vorbis: 'audio/ogg; codecs="vorbis"', flac: "audio/flac", pcm: "audio/wav",
};
const LARGEST = 4096;
const PREVIEW_SECONDS = 60;
const plays = (codec) => Boolean(h("video").canPlayType(CODECS[codec] ?? ""));
const urls = new FinalizationRegistry((url) => URL.revokeObjectURL(url));

export const isPicture = (asset) => ["image", "animation"].includes(asset.kind);

/** A URL for the bytes, which lasts as long as its owner. */
export function urlOf(data, owner) {
  const url = URL.createObjectURL(data);
  urls.register(owner, url);
  return url;
}

/** Resolves once the browser has shown that it can decode it. */
export function element(tag, source, label) {
  const node = h(tag, tag === "img" ? { alt: label } : { controls: true, "aria-label": label, playsinline: true });
  return new Promise((resolve, reject) => {
    const refuse = () => reject(new Error("This browser cannot show it."));
    node.addEventListener(tag === "img" ? "load" : "loadeddata", () => (node.videoWidth === 0 ? refuse() : resolve(node)));
    node.addEventListener("error", refuse);
    node.preload = "auto";
    node.src = source instanceof Blob ? urlOf(source, node) : source;
    if (tag !== "img") node.load();
  });
}

function previewOptions(tag) {
  if (tag === "img") return { format: "png" };
  if (tag === "audio") return { format: "flac" };
  return { format: plays("h264") ? "mp4,h264,aac" : "webm,vp9,opus", quality: 90 };
}

/** Gives {node, preview}; `preview` says how it differs from the real thing. */
export async function viewOfResult(data, report, label, signal) {
  const [type] = data.type.split("/");
  if (type === "text") return { node: h("pre.text", await data.text()) };
  const tag = type === "image" ? "img" : report.output.width ? "video" : "audio";
  if (tag === "img" || report.streams.every((s) => s.action === "drop" || s.type === "subtitle" || plays(s.codec))) {
    const node = await element(tag, data, label).catch(() => null);
    if (node) return { node };
  }
  const fields = { media: new File([data], "result"), ...previewOptions(tag) };
  const shown = tag === "img" ? await blob("v1/adapt", { fields, signal }) : await (await runJob(fields, signal, () => {})).blob();
  const preview = `Preview: this browser cannot show the result, so this is a ${tag === "video" ? "high-quality" : "lossless"} copy of it.`;
  return { node: await element(tag, shown, label), preview };
}

export async function viewOfAsset(asset) {
  if (isPicture(asset)) {
    const native = PICTURES.includes(asset.mime);
    const large = Math.max(asset.width, asset.height) > LARGEST;
    const query = { format: !native && "png", width: large && LARGEST, height: large && LARGEST };
    const data = await blob(`media/${asset.id}`, { query, headers: { Accept: native ? asset.mime : "image/png" } });
    const preview = large ? `Preview, reduced to ${LARGEST} pixels.` : !native && "Preview: a lossless copy that browsers can show.";
    return { node: await element("img", data, asset.name), preview };
  }
  const linked = async (fields) => {
    const { url } = await json(assetPath(asset.id, "links"), { fields: { expires_in: "12h", ...fields } });
    return element(asset.kind, address(url.slice(1)), asset.name);
  };
  const device = "desktop-browser";
  const plan = await json("v1/plan", { fields: { asset: asset.id, device } });
  const node = plan.action !== "adapt" && (await linked({ device }).catch(() => null));
  if (node) return { node };
  const duration = asset.duration > PREVIEW_SECONDS && PREVIEW_SECONDS;
  const preview = `Preview: a copy${duration ? " of the first minute" : ""} that this browser can play.`;
  return { node: await linked({ ...previewOptions(asset.kind), duration, width: asset.width && 1920 }), preview };
}

/** It is fetched when it comes into view. */
export function thumbnail(asset, start) {
  const frame = h("span.thumbnail", { "aria-hidden": "true" }, asset.width ? "" : "♪");
  const watcher = new IntersectionObserver(async ([{ isIntersecting }]) => {
    if (!isIntersecting || !asset.width) return;
    watcher.disconnect();
    const query = { width: 400, height: 300, as: "image", start };
    const data = blob(`media/${asset.id}`, { query, headers: { Accept: "image/webp,image/jpeg,image/png" } });
    frame.append(await data.then((bytes) => element("img", bytes, "")).catch(() => "No picture"));
  });
  watcher.observe(frame);
  return frame;
}

export function tile(asset, ...facts) {
  return h("li", h("a.tile", { href: `#/library/${asset.id}` }, thumbnail(asset), h("strong", asset.name), facts));
}
