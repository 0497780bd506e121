// A request as a URL, a curl command and a command line.

import { address, hasToken } from "./api.js";
import { button, h, note } from "./dom.js";

const LONGEST_URL = 4000;
const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function copiable(title, text, remark) {
  const code = h("pre", { tabindex: 0, role: "group", "aria-label": title }, text);
  const state = h("span.note", { role: "status" });
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      state.textContent = "Copied";
    } catch { // browsers give the clipboard only to HTTPS and localhost
      getSelection().selectAllChildren(code);
      state.textContent = "Selected; copy it with your keyboard";
    }
  }
  return [h("div.row", h("h3", title), button("Copy", copy, { "aria-label": `Copy as ${title}` }), state), code, remark && note(remark)];
}

export function requestForms(asset, { ued, ...options }, name) {
  const url = address(`media/${asset.id}?${new URLSearchParams({ ...options, ...(ued && { ued }) })}`);
  const pairs = Object.entries(options);
  const local = (file) => file.replace(/^-/, "./-");
  const fields = [["asset", asset.id], ...pairs].flatMap(([key, value]) => ["--form-string", `${key}=${value}`]);
  const curl = ["curl", "--fail-with-body", address("v1/adapt"), ...fields, ...(ued ? ["-F", "ued=@ued.xml"] : []), "-o", `adapted-${name}`];
  const flags = pairs.map(([key, value]) => `--${key.replaceAll("_", "-")}${value === "true" ? "" : `=${value}`}`);
  const command = ["cain", "adapt", local(asset.name), "-o", "adapted/", ...(ued ? ["--ued=ued.xml"] : []), ...flags];
  const remarks = [!ued && !options.device && "With no device, the browser's headers are the context.", hasToken() && "It needs the token, or a signature."];
  const saved = ued && "Save the usage environment as ued.xml.";
  return h("div.stack",
    url.length > LONGEST_URL ? note("This usage environment is too long for a URL.") : copiable("URL", url, remarks.filter(Boolean).join(" ")),
    copiable("curl", curl.map(quoted).join(" ") + (hasToken() ? ' -H "Authorization: Bearer $TOKEN"' : ""), saved),
    copiable("command line", command.map(quoted).join(" "), saved));
}
