// Build elements. Strings only ever become text nodes, so users' text stays text.

export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(node.style, value);
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...rest);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const button = (text, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, text);
export const submit = (text) => h("button.primary", { type: "submit" }, text);
export const field = (text, control) => h("label.field", h("span", text), control);
export const note = (...text) => h("p.note", ...text);
export const problem = (error) => h("p.problem", { role: "alert" }, error.message ?? error);
export const empty = (title, ...more) => h("div.empty", h("p", h("strong", title)), note(...more));
export const waiting = (text = "Loading") => h("p.waiting", { role: "status" }, `${text}…`);
export const tags = (words) => h("span.tags", words.map((word) => h("span.tag", word)));
export const card = (title, ...body) => h("section.card", h("h2", title), ...body);
export const scrolling = (label, ...body) => h("div.scroll", { tabindex: 0, role: "group", "aria-label": label }, ...body);

export function heading(title, lead) {
  return h("div.heading", h("h1", { tabindex: -1 }, title), lead && note(lead));
}

export function select(choices, more = {}) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  return h("select", more, pairs.map(([value, text]) => h("option", { value }, text)));
}

export function table(label, headings, rows) {
  const head = h("thead", h("tr", headings.map((text) => h("th", { scope: "col" }, text))));
  return scrolling(label, h("table", head, h("tbody", rows.map((row) => h("tr", row.map((cell) => h("td", cell)))))));
}

export function form(onsubmit, ...body) {
  const node = h("form.stack", ...body);
  node.addEventListener("submit", (event) => {
    event.preventDefault();
    onsubmit(node);
  });
  return node;
}

/** Show loading, then the content or the error. Only the latest call on a node counts. */
export function load(node, make, text) {
  const turn = (node.turn = Symbol());
  fill(node, waiting(text));
  (async () => make())()
    .catch((error) => [problem(error), button("Try again", () => load(node, make, text))])
    .then((content) => node.turn === turn && fill(node, content));
  return node;
}

/** Its content is made when it is first opened. */
export function folded(title, make) {
  const body = h("div.stack");
  const node = h("details", h("summary", title), body);
  node.addEventListener("toggle", () => load(body, make), { once: true });
  return node;
}

export function dialog(title, ...body) {
  const close = button("Close", () => node.close(), { class: "quiet" });
  const node = h("dialog", { "aria-label": title, onclose: () => node.remove() }, h("div.row.apart", h("h2", title), close), ...body);
  document.body.append(node);
  node.showModal();
  return node;
}

export function confirmed(question, verb) {
  return new Promise((resolve) => {
    const node = dialog(question, button(verb, () => node.close("yes"), { class: "danger" }));
    node.addEventListener("close", () => resolve(node.returnValue === "yes"));
  });
}

export function dropZone(text, take, multiple = false) {
  const input = h("input", { type: "file", multiple });
  const zone = h("label.drop", input, h("strong", text), h("span.note", "or choose from your files"));
  input.addEventListener("change", (event) => {
    event.stopPropagation();
    if (input.files.length) take([...input.files]);
    input.value = "";
  });
  for (const name of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(name, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", name === "dragover");
      if (name === "drop" && event.dataTransfer.files.length) take([...event.dataTransfer.files]);
    });
  }
  return zone;
}

export function amount(value, unit) {
  const power = Math.max(0, Math.min(3, Math.floor(Math.log10(value) / 3)));
  return `${Number((value / 1000 ** power).toPrecision(3))} ${["", "k", "M", "G"][power]}${unit}`;
}

export const seconds = (value) => (value < 1 ? `${Math.round(value * 1000)} ms` : `${value.toFixed(1)} s`);
export const percent = (share) => `${Math.round(share * 100)}%`;
