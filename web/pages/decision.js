// A report, in words and tables.

import { amount, h, note, table, tags } from "./dom.js";

const ACTIONS = { original: "The original fits as it is.", remux: "Repacked, with nothing re-encoded." };

function shown(property, value) {
  if (typeof value === "number" && property === "bytes") return amount(value, "B");
  if (typeof value === "number" && property.endsWith("bit rate")) return amount(value, "bit/s");
  return String(value ?? "unknown");
}

export function outline({ action, steps, reasons, unmet }) {
  const origins = [...new Set(reasons.map((reason) => reason.origin))];
  const lines = [ACTIONS[action], origins.length && `Because of: ${origins.join(", ")}.`];
  if (unmet.length) lines.push(`Not met: ${unmet.map((item) => item.property).join(", ")}.`);
  return [steps.length > 0 && h("ol.chain", steps.map((step) => h("li", step.cat))), note(lines.filter(Boolean).join(" "))];
}

export function decision(report) {
  const part = (title, headings, rows) => rows.length > 0 && [h("h3", title), table(title, headings, rows)];
  const parameters = (step) => tags(Object.entries(step.params).map(([name, value]) => `${name} ${value}`));
  return h("div.stack",
    note(ACTIONS[report.action] ?? `The nearest version that fits is at a distance of ${report.distance} from the source.`),
    part("Limits", ["Property", "Source", "Limit", "From"],
      report.reasons.map((r) => [r.property, shown(r.property, r.value), shown(r.property, r.limit), r.origin])),
    part("Tools, in order", ["Tool", "Makes"], report.steps.map((step) => [step.cat, parameters(step)])),
    report.streams.length > 1 && part("Streams", ["Stream", "Action", "Codec", "Note"],
      report.streams.map((s) => [`${s.type} ${s.language ?? ""}`, s.action, s.codec, s.note])),
    part("Not met", ["Wish", "Why"], report.unmet.map((u) => [`${u.property} ${u.wanted ?? ""}`, u.why])),
    part("Why the others lost", ["Tool", "Why"], report.rejected.map((r) => [r.cat, r.why])));
}
