// One source, and what each receiver gets of it.

import { assetPath, blob, json, upload } from "./api.js";
import { button, card, dropZone, empty, fill, form, h, heading, load, note, submit } from "./dom.js";
import { isPicture, viewOfAsset } from "./media.js";
import { framed, resultCard } from "./result.js";
import { wishesForm } from "./wishes.js";

let page;

/** The page is kept, so that its jobs go on while another is shown. */
export async function adaptPage(query) {
  page ??= await build();
  if (query.has("asset")) {
    page.open(query.get("asset"), query.get("focus"));
    history.replaceState(null, "", "#/adapt");
  }
  return page.nodes;
}

async function build() {
  const wishes = await wishesForm();
  const [chosen, results] = [h("div"), h("div.results")];
  let asset, original, running, shownFor, typing;

  function run() {
    running?.abort();
    running = new AbortController();
    shownFor = JSON.stringify(wishes.requests());
    const cards = wishes.requests().map(([title, fields]) => resultCard(title, asset, fields, running.signal));
    fill(results, original, cards);
  }

  function choose(get) {
    const turn = (chosen.choice = Symbol());
    load(chosen, async () => {
      const found = await get();
      if (chosen.choice !== turn) return null;
      asset = found;
      // A player's controls would lie outside the frame.
      results.classList.toggle("shrunk", (shrink.checked = asset.kind === "video"));
      const shown = load(h("div.stack"), async () => framed("The original", await viewOfAsset(found), found));
      original = card("Original", h("p.facts", asset.summary), shown);
      run();
      return h("p.note", { role: "status" }, "Kept in the library as ", h("a", { href: `#/library/${asset.id}` }, asset.name));
    }, "Uploading");
  }

  const sample = (kind, name) => () => choose(async () => upload(new File([await blob(`v1/samples/${kind}`)], name)));
  const samples = [["Picture", "image", "jpg"], ["Video", "video", "mp4"], ["Sound", "audio", "wav"]];
  const source = h("fieldset", h("legend", "Source"),
    dropZone("Drop a picture, video or sound", ([file]) => choose(() => upload(file))),
    note("Or take a sample:"),
    h("div.row", samples.map(([text, kind, end]) => button(text, sample(kind, `sample.${end}`)))),
    chosen);
  const adapt = () => (asset ? run() : fill(chosen, h("p.problem", { role: "alert" }, "Choose a source first.")));
  const controls = form(adapt, source, wishes.nodes, submit("Adapt"));
  // Pictures are quick enough to follow the controls.
  // Leaving a field must not rebuild the button that is being pressed, so only a new request runs.
  const follow = () => asset && isPicture(asset) && shownFor !== JSON.stringify(wishes.requests()) && run();
  controls.addEventListener("change", follow);
  controls.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(follow, 600);
  });
  const shrink = h("input", { type: "checkbox", onchange: () => results.classList.toggle("shrunk", shrink.checked) });
  fill(results, empty("Drop a file or take a sample.", "CAIN makes the nearest version that each device can take, and says why."));
  const nodes = [
    h("div.row.apart", heading("Adapt", "See what each device gets, at true size, and why."), h("label.check", shrink, "Shrink to fit")),
    h("div.split", h("div.card", controls), results),
  ];

  function open(id, focus) {
    wishes.set("focus", focus ?? "");
    if (focus) wishes.set("fit", "cover");
    choose(() => json(assetPath(id)));
  }

  return { nodes, open };
}
