// The registered tools, and a form for a remote one.

import { call, json } from "./api.js";
import { button, card, confirmed, field, fill, form, h, heading, load, note, problem, submit, table, tags, waiting } from "./dom.js";

const EXAMPLE = `<CAT xmlns="urn:cain:capabilities:1"
     name="my-tool" version="1.0"
     category="transcoder">
  <Summary>Makes PNG pictures.</Summary>
  <Adaptation cost="1">
    <From kinds="image" formats="jpeg"/>
    <To kind="image" formats="png"/>
  </Adaptation>
</CAT>`;

function toolCard(tool, refresh) {
  const state = h("div");
  const rows = tool.adaptations.map(({ from, to, encoders, operations, cost }) => [
    [h("strong", from.kinds.join(", ")), note(from.formats.join(" "))],
    [h("strong", [to.kind, ...to.forms].join(", ")), note(to.formats.join(" "))],
    encoders.join(" "), operations.join(" "), String(cost),
  ]);
  async function remove() {
    if (!(await confirmed(`Remove ${tool.name}?`, "Remove"))) return;
    await call(`v1/cats/${encodeURIComponent(tool.name)}`, { method: "DELETE" }).then(refresh, (error) => fill(state, problem(error)));
  }
  return h("section.card",
    h("div.row.apart", h("h2", tool.name), tags([tool.category, tool.origin, `version ${tool.version}`])),
    h("p", tool.summary),
    tool.finds.length > 0 && note(`Finds: ${tool.finds.join(", ")}`),
    rows.length > 0 && h("details", h("summary", "Capabilities"), table(`Capabilities of ${tool.name}`, ["From", "To", "Encoders", "Operations", "Cost"], rows)),
    ["remote", "local"].includes(tool.origin) && h("div.row", button("Remove", remove, { "aria-label": `Remove ${tool.name}` })),
    state);
}

/** The lines around the one that the error names. */
function excerpt(text, message) {
  const wrong = Number(message.match(/, line (\d+)/)?.[1]);
  const lines = text.split("\n").map((line, n) => h(n + 1 === wrong ? "mark" : "span", `${String(n + 1).padStart(3)}  ${line}\n`));
  return wrong > 0 && h("pre", lines.slice(Math.max(0, wrong - 3), wrong + 2));
}

export function toolsPage() {
  const [list, state] = [h("div.stack"), h("div.stack")];
  const refresh = () => load(list, async () => (await json("v1/cats")).map((tool) => toolCard(tool, refresh)));
  const url = h("input", { type: "url", required: true, placeholder: "https://tools.example/adapt" });
  const text = h("textarea", { rows: 11, required: true, spellcheck: "false", wrap: "off" }, EXAMPLE);

  async function register() {
    fill(state, waiting("Checking"));
    try {
      const tool = await json("v1/cats", { fields: { url: url.value, capabilities: text.value } });
      fill(state, note({ role: "status" }, `Registered ${tool.name}.`));
      refresh();
    } catch (error) {
      fill(state, problem(error), excerpt(text.value, error.message));
    }
  }

  const adding = form(register, field("Address", url), field("Capability file", text), submit("Register"));
  return [
    heading("Tools", "The decision knows a tool only by what it declares."),
    h("div.split.reverse", refresh(), card("Register a remote tool", note("This needs a token with admin rights."), adding, state)),
  ];
}
