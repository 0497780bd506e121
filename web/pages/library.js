// The stored assets, a page at a time.

import { json, upload } from "./api.js";
import { dropZone, empty, fill, h, heading, load, note, problem, waiting } from "./dom.js";
import { tile } from "./media.js";

const PAGE = 24;

export function libraryPage(query) {
  const [list, state] = [h("div.stack"), h("div")];
  let after = query.get("after");

  async function page() {
    const { items, next } = await json("v1/assets", { query: { limit: PAGE, after } });
    const cursor = next && new URLSearchParams({ after: new URLSearchParams(next.split("?")[1]).get("after") });
    return [
      items.length ? h("ul.tiles", items.map((asset) => tile(asset, h("span.note", asset.summary))))
        : empty("Nothing is here yet.", "Drop some files above, or take a sample under ", h("a", { href: "#/adapt" }, "Adapt"), "."),
      h("div.row", after && h("a.button", { href: "#/library" }, "Newest"), next && h("a.button", { href: `#/library?${cursor}` }, "Older")),
    ];
  }

  async function add(files) {
    const failures = [];
    for (const [number, file] of files.entries()) {
      fill(state, waiting(`Uploading ${number + 1} of ${files.length}`));
      await upload(file).catch((error) => failures.push(problem(`${file.name}: ${error.message}`)));
    }
    fill(state, note({ role: "status" }, `Stored ${files.length - failures.length} of ${files.length}.`), failures);
    after = null;
    load(list, page);
  }

  return [heading("Library", "What has been uploaded, newest first."), dropZone("Drop files to add them", add, true), state, load(list, page)];
}
