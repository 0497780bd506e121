// Search by example, region, colour or concept.

import { assetPath, json } from "./api.js";
import { dropZone, empty, field, fill, form, h, heading, load, note, percent, select, submit } from "./dom.js";
import { thumbnail, tile } from "./media.js";

const RESULTS = 24;
const DESCRIPTORS = {
  cld: ["Colour layout", 1], scd: ["Scalable colour", 1], csd: ["Colour structure", 2],
  ehd: ["Edges", 2], htd: ["Texture", 1], dcd: ["Dominant colours", 0.5], dino: ["Learned features", 0],
};

async function match({ id, path, distance, area, shares }) {
  const parts = Object.entries(shares ?? {}).map(([name, share]) => `${name} ${percent(share)}`).join(", ");
  const facts = h("span.note", { title: parts }, area ? `${percent(area)} of the picture` : `Distance ${distance.toFixed(3)}`);
  if (!path) return tile(await json(assetPath(id)), facts);
  return h("li", h("div.tile", h("span.thumbnail", "Indexed file"), h("strong", path), facts));
}

function byExample(query, search) {
  let source = query.has("asset") && { asset: query.get("asset") };
  const chosen = h("div");
  if (source) load(chosen, () => json(assetPath(source.asset)).then((asset) => [thumbnail(asset), note(asset.name)]));
  const region = h("input", { placeholder: "X,Y,W,H", value: query.get("region") });
  const sliders = Object.entries(DESCRIPTORS).map(([name, [text, value]]) => {
    const input = h("input", { type: "range", name, min: 0, max: 4, step: 0.5, value, "aria-label": text });
    const shown = h("span.note", String(value));
    input.addEventListener("input", () => (shown.textContent = input.value));
    return { input, node: h("div", h("div.row.apart", text, shown), input) };
  });
  const zone = dropZone("Drop an example", ([media]) => {
    source = { media };
    region.value = "";
    fill(chosen, note(media.name));
    search();
  });
  const descriptors = () => sliders.map(({ input }) => `${input.name}=${input.value}`).join(",");
  return {
    nodes: [zone, chosen, field("Region", region), h("fieldset", h("legend", "Weights"), sliders.map(({ node }) => node))],
    fields: () => source && { ...source, region: region.value.trim(), descriptors: descriptors() },
  };
}

function byColour() {
  const colour = h("input", { type: "color", value: "#2f6fd0" });
  return { nodes: field("Colour", colour), fields: () => ({ colour: colour.value }) };
}

async function byConcept() {
  const domains = await json("v1/domains");
  const [domain, concept] = [select(domains.map(({ name }) => name)), select([])];
  const list = () => fill(concept, domains[domain.selectedIndex].concepts.map(({ name }) => name).sort().map((name) => h("option", name)));
  domain.addEventListener("change", list);
  list();
  return { nodes: [field("Domain", domain), field("Concept", concept)], fields: () => ({ domain: domain.value, concept: concept.value }) };
}

export function searchPage(query) {
  const [results, controls] = [h("div.stack"), h("div.stack")];
  const ways = { Example: () => byExample(query, search), Colour: byColour, Concept: byConcept };
  let way;

  function search() {
    const fields = way?.fields();
    load(results, async () => {
      if (!fields) return empty("Drop an example.", "Or open a picture in the ", h("a", { href: "#/library" }, "library"), " and draw a box on it.");
      const { results: found, unlabelled, model, left_out: unseen } = await json("v1/search", { fields: { ...fields, k: RESULTS } });
      if (!found.length && !unlabelled) return empty("Nothing was found.", "Search looks among the library's pictures.");
      const count = `Found: ${found.length}.${unlabelled ? ` Not labelled yet: ${unlabelled}; search again in a moment.` : ""}`;
      return [note({ role: "status" }, count, model && ` Compared with ${model}.`, unseen ? ` Without learned features: ${unseen}.` : ""), h("ul.tiles", await Promise.all(found.map(match)))];
    }, "Searching");
  }

  function choose(name) {
    way = null;
    load(controls, async () => {
      const made = await ways[name]();
      if (whole.elements.way.value !== name) return null;
      way = made;
      search();
      return way.nodes;
    });
  }

  const choices = Object.keys(ways).map((name, n) => h("label.chip", h("input", { type: "radio", name: "way", value: name, checked: !n }), name));
  const whole = form(search, h("fieldset", h("legend", "Search by"), h("div.row", choices)), controls, submit("Search"));
  whole.addEventListener("change", ({ target }) => (target.name === "way" ? choose(target.value) : search()));
  choose("Example");
  return [heading("Search", "Find the library's pictures by how they look, or by what they show."), h("div.split", h("div.card", whole), results)];
}
