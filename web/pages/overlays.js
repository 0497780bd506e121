// Regions, labels and tracks as one kind of thing: for a time, shapes with a name, a box and a mask.

import { assetPath, json } from "./api.js";
import { percent } from "./dom.js";

const latest = (times, time) => Math.max(0, times.findLastIndex((start) => start <= time + 0.001));

export function overlaysOf(asset) {
  const found = (method) => json(assetPath(asset.id, "regions"), { query: { method } });

  const regions = (method) => async () => {
    const shapes = (await found(method)).regions.map((region) => ({ ...region, name: region.kind, outlined: true }));
    const summary = shapes.map(({ kind, score, box }) => `${kind} at ${box} (${percent(score)})`).join("; ");
    return { at: () => shapes, summary: summary || "No region was found." };
  };

  const tracks = (method) => async () => {
    const { times, tracks: all } = await found(method);
    const frames = times.map(() => []);
    for (const { id, kind, windows } of all) {
      windows.forEach((seen) => frames[seen.frame].push({ ...seen, name: `${kind} ${id}`, outlined: true }));
    }
    return { at: (time) => frames[latest(times, time)] ?? [], summary: `Tracks found: ${all.length}. They follow the video as it plays.` };
  };

  async function labels() {
    const { domain, areas, moments } = await json(assetPath(asset.id, "labels"));
    const times = moments.map((moment) => moment.time ?? 0);
    const shares = Object.entries(areas).map(([name, area]) => `${name} ${percent(area)}`);
    return {
      at: (time) => moments[latest(times, time)].regions.map((region) => ({ ...region, name: region.concept })),
      summary: `By the domain ${domain}: ${shares.join(", ") || "nothing that it knows"}.`,
    };
  }

  if (asset.kind === "video") return { "Moving objects": tracks("motion"), Faces: tracks("faces"), Labels: labels };
  return { "What a crop keeps": regions("auto"), Faces: regions("faces"), Skin: regions("flesh"), Saliency: regions("saliency"), Labels: labels };
}
