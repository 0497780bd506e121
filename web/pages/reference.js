// The API's reference, from its OpenAPI document.

import { specification } from "./api.js";
import { card, empty, field, fill, folded, h, heading, note, table } from "./dom.js";

export async function referencePage() {
  const { paths, components } = await specification();
  const resolved = (shape) => (shape?.$ref ? components.schemas[shape.$ref.split("/").pop()] : (shape ?? {}));

  function typeOf(shape) {
    const { type = "any", enum: words, items, format } = resolved(shape);
    if (items) return `list of ${typeOf(items)}`;
    return words?.join(" | ") ?? (format === "binary" ? "file" : [type].flat().join(" or "));
  }

  function members(shape, prefix = "") {
    const { properties = {}, required = [], items } = resolved(shape);
    if (items) return members(items, prefix);
    return Object.entries(properties).flatMap(([name, member]) => [
      [h("code", prefix + name), typeOf(member), required.includes(name) ? "yes" : "", member.description],
      ...members(member, `${prefix}${name}.`),
    ]);
  }

  function details({ parameters = [], requestBody, responses }) {
    const part = (title, rows) => rows.length > 0 && [h("h3", title), table(title, ["Name", "Type", "Required", "Meaning"], rows)];
    const answers = Object.entries(responses);
    const shape = answers.map(([, answer]) => answer.content?.["application/json"]?.schema).find(Boolean);
    return [
      part("Parameters", parameters.map((p) => [h("code", p.name), `${typeOf(p.schema)}, in the ${p.in}`, p.required ? "yes" : "", p.description])),
      part("Form fields", members(Object.values(requestBody?.content ?? {})[0]?.schema)),
      h("h3", "Answers"),
      table("Answers", ["Status", "Meaning", "Type"], answers.map(([code, a]) => [code, a.description, Object.keys(a.content ?? {}).join(", ")])),
      part("The JSON answer", members(shape)),
    ];
  }

  const routes = Object.entries(paths).flatMap(([path, methods]) => Object.entries(methods).map(([method, route]) => ({
    group: route.tags[0].replace("Iiif", "IIIF"),
    words: `${method} ${path} ${route.summary}`.toLowerCase(),
    node: folded([h("span.method", method.toUpperCase()), h("code", path), " ", h("span.note", route.summary)], () => details(route)),
  })));
  const [list, filter] = [h("div.stack"), h("input", { type: "search" })];

  function show() {
    const groups = Map.groupBy(routes.filter(({ words }) => words.includes(filter.value.trim().toLowerCase())), ({ group }) => group);
    const cards = [...groups].sort(([a], [b]) => a.localeCompare(b)).map(([name, found]) => card(name, found.map(({ node }) => node)));
    fill(list, cards.length ? cards : empty("No route matches.", "Try a part of its path."));
  }

  filter.addEventListener("input", show);
  show();
  const lead = note("These pages use nothing else. The same, for programs: ", h("a", { href: "openapi.json" }, "openapi.json"), ".");
  return [h("div.row.apart.ends", h("div", heading("API"), lead), field("Filter", filter)), list];
}
