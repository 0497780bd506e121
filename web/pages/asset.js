// One asset, and all that CAIN can say of it.

import { assetPath, call, json } from "./api.js";
import { drawnDescriptors } from "./descriptors.js";
import { button, card, confirmed, dialog, field, fill, folded, form, h, heading, load, note, problem, scrolling, select, submit } from "./dom.js";
import { isPicture, thumbnail, viewOfAsset } from "./media.js";
import { overlaysOf } from "./overlays.js";
import { stage } from "./stage.js";
import { deepZoom } from "./zoom.js";

export async function assetPage(id) {
  const asset = await json(assetPath(id));
  const state = h("div");

  async function remove() {
    if (!(await confirmed(`Delete ${asset.name} and all that was made of it?`, "Delete"))) return;
    await call(assetPath(id), { method: "DELETE" }).then(() => (location.hash = "#/library"), (error) => fill(state, problem(error)));
  }

  const actions = h("div.row",
    h("a.button.primary", { href: `#/adapt?asset=${asset.id}` }, "Adapt"),
    isPicture(asset) && [
      h("a.button", { href: `#/search?asset=${asset.id}` }, "Find similar"),
      button("Deep zoom", () => dialog(asset.name, load(h("div.stack"), () => deepZoom(asset)))),
    ],
    button("Delete", remove));
  const mpeg7 = async () => scrolling("MPEG-7 description", h("pre", await (await call(assetPath(id, "description"))).text()));
  const facts = card("Description",
    h("p", asset.summary), note(`Stored ${new Date(asset.created).toLocaleString()} as `, h("code", asset.id)), folded("MPEG-7", mpeg7));
  const descriptors = isPicture(asset) && card("Descriptors", load(h("div.stack"), async () => drawnDescriptors(await json(assetPath(id, "descriptors")))));
  return [
    h("div.row.apart", heading(asset.name), actions), state,
    h("div.split.reverse", load(h("div.stack"), () => viewer(asset)), h("div.stack", facts, descriptors)),
  ];
}

async function viewer(asset) {
  const { node, preview } = await viewOfAsset(asset);
  const remark = preview && h("p.preview", preview);
  if (!asset.width) return h("div.card", node, remark);
  const box = h("input", { placeholder: "X,Y,W,H", pattern: "\\d+(, *\\d+){3}", required: true });
  const shown = stage(asset, node, box);
  const overlays = overlaysOf(asset);
  const legend = h("div");
  const choice = select(["Nothing", ...Object.keys(overlays)]);
  choice.addEventListener("change", () => {
    const name = choice.value;
    shown.show(() => []);
    load(legend, async () => {
      if (!overlays[name]) return null;
      const { at, summary } = await overlays[name]();
      if (choice.value === name) shown.show(at);
      return note({ role: "status" }, summary);
    }, "Looking");
  });
  return [
    h("div.card", shown.node, remark, h("div.row.ends", field("Overlay", choice), shown.drawing), legend),
    asset.kind === "video" && card("Shots", load(h("div"), () => shots(asset, node), "Looking")),
    card("Use a box", boxActions(asset, box, node)),
  ];
}

async function shots(asset, player) {
  const { shots: found } = await json(assetPath(asset.id, "shots"));
  return h("ul.tiles.small", found.map((shot) => h("li",
    h("button.tile", { type: "button", onclick: () => (player.currentTime = shot.start) },
      thumbnail(asset, shot.keyframe_time),
      h("strong", `${shot.start.toFixed(1)} to ${shot.end.toFixed(1)} s`),
      h("span.note", `${shot.transition}, activity ${shot.activity}`)))));
}

function boxActions(asset, box, player) {
  const go = (page, name) => () => {
    if (box.reportValidity()) location.hash = `#/${page}?${new URLSearchParams({ asset: asset.id, [name]: box.value })}`;
  };
  const [domain, concept] = [h("input", { required: true, value: "mine" }), h("input", { required: true })];
  const state = h("div");
  const teach = () => box.reportValidity() && load(state, async () => {
    const fields = { asset: asset.id, region: box.value, concept: concept.value, time: player.currentTime };
    const taught = await json(`v1/domains/${encodeURIComponent(domain.value)}/examples`, { fields });
    const counts = taught.concepts.map(({ name, prototypes }) => `${name} (${prototypes})`);
    return note({ role: "status" }, `The domain ${taught.name} has examples of ${counts.join(", ")}.`);
  }, "Teaching");
  return [
    note("Drag over the picture, or type the box in pixels."),
    h("div.row.ends", field("Box", box), button("Adapt with this focus", go("adapt", "focus")), isPicture(asset) && button("Search for this region", go("search", "region"))),
    form(teach, h("div.row.ends", field("Concept", concept), field("Domain", domain), submit("Teach"))),
    state,
  ];
}
