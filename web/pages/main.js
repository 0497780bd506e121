// Show the page that the address names.

import { adaptPage } from "./adapt.js";
import { askForToken } from "./api.js";
import { assetPage } from "./asset.js";
import { empty, fill, h, heading, problem, waiting } from "./dom.js";
import { libraryPage } from "./library.js";
import { referencePage } from "./reference.js";
import { searchPage } from "./search.js";
import { toolsPage } from "./tools.js";

const PAGES = { adapt: adaptPage, library: libraryPage, search: searchPage, tools: toolsPage, api: referencePage };
const main = document.querySelector("main");
let turn = 0;

async function show(moved) {
  const mine = ++turn;
  const [path, query] = location.hash.slice(2).split("?");
  const [name, id] = (path || "adapt").split("/");
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#/${name}` ? "page" : null;
  fill(main, waiting());
  let content = [heading("No such page"), empty("This address leads nowhere.", "Choose a page above.")];
  try {
    if (name === "library" && id) content = await assetPage(id);
    else if (Object.hasOwn(PAGES, name)) content = await PAGES[name](new URLSearchParams(query));
  } catch (error) {
    content = [heading("This page cannot be shown"), problem(error), h("button", { onclick: show }, "Try again")];
  }
  if (mine !== turn) return;
  const title = fill(main, content).querySelector("h1");
  document.title = `${title.textContent} · CAIN`;
  if (moved) title.focus();
}

document.querySelector(".skip").addEventListener("click", (event) => {
  event.preventDefault();
  main.focus();
});
document.querySelector("#token").addEventListener("click", async () => (await askForToken()) && show());
addEventListener("hashchange", show);
show();
