// One receiver's result, from the request to the download.

import { call, json, runJob } from "./api.js";
import { decision, outline } from "./decision.js";
import { amount, button, card, dialog, fill, h, load, note, percent, problem, scrolling, seconds, waiting } from "./dom.js";
import { isPicture, urlOf, viewOfResult } from "./media.js";
import { requestForms } from "./request.js";
import { wipe } from "./wipe.js";

/** At true size. A picture that is larger than its frame scrolls, with the whole of it in a corner. */
export function framed(label, { node, preview }, { width }) {
  if (width) node.style.width = `${width}px`;
  const frame = scrolling(label, node);
  frame.classList.add("frame");
  const whole = node.localName === "img" && h("img.whole", { src: node.src, alt: "", hidden: true });
  new ResizeObserver(() => {
    if (whole) whole.hidden = frame.scrollWidth <= frame.clientWidth && frame.scrollHeight <= frame.clientHeight;
    frame.scrollTo((frame.scrollWidth - frame.clientWidth) / 2, node.controls ? frame.scrollHeight : (frame.scrollHeight - frame.clientHeight) / 2);
  }).observe(node);
  return [h("div.window", frame, whole), preview && h("p.preview", preview)];
}

export function resultCard(title, asset, options, outer) {
  const body = h("div.stack");
  const own = new AbortController();
  const signal = AbortSignal.any([outer, own.signal]);
  const fields = { asset: asset.id, ...options };

  function asJob() {
    const [bar, state] = [h("progress", { "aria-label": `Progress for ${title}` }), h("span.note")];
    fill(body, bar, h("div.row.apart", state, button("Cancel", () => own.abort())));
    return runJob(fields, signal, (job) => {
      bar.value = job.progress;
      state.textContent = job.state === "queued" ? "Waiting for a worker" : percent(job.progress);
    });
  }

  async function make() {
    fill(body, waiting("Adapting"));
    const began = performance.now();
    const response = await (isPicture(asset) ? call("v1/adapt", { fields, signal }) : asJob());
    const data = await response.blob();
    const cached = response.headers.get("Cache-Status")?.includes("hit");
    const took = seconds((performance.now() - began) / 1000) + (cached ? ", cached" : "");
    const report = await json(response.headers.get("Link").match(/<(.*?)>/)[1]);
    const name = response.headers.get("Content-Disposition").match(/filename="(.*?)"/)[1];
    const { output } = report;
    const facts = [output.mime.split("/")[1].replace("x-", "").toUpperCase(), output.width && `${output.width}×${output.height}`, amount(data.size, "B"), took];
    const label = `The result for ${title}`;
    const view = viewOfResult(data, report, label, signal);
    const comparable = output.width && asset.width && !report.steps.some((step) => step.params.grid);
    const compare = () => dialog(`Original and ${title}`, load(h("div.stack"), async () => wipe(asset, (await view).node, report)));
    fill(body,
      h("p.facts", facts.filter(Boolean).join(" · ")),
      load(h("div.stack"), async () => framed(label, await view, output), "Making a preview"),
      outline(report),
      h("div.row",
        button("Why", () => dialog(`The decision for ${title}`, decision(report))),
        comparable && button("Compare", compare),
        button("Request", () => dialog(`The request for ${title}`, requestForms(asset, options, name))),
        h("a.button", { href: urlOf(data, body), download: name }, "Save")));
  }

  make().catch((error) => fill(body, error.name === "AbortError" ? note({ role: "status" }, "Cancelled.") : problem(error)));
  return card(title, body);
}
