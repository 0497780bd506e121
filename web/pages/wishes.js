// The receiver and the wishes. The fields come from the API's own description.

import { json, specification } from "./api.js";
import { amount, field, h, select } from "./dom.js";

const FIRST = ["width", "height", "fit", "focus", "format", "max_bytes"];
const APART = ["media", "asset", "url", "ued", "description", "device", "bandwidth"];
const CHOSEN = ["phone", "feature-phone", "e-reader"];
const RATES = [16e3, 32e3, 64e3, 128e3, 256e3, 500e3, 1e6, 2e6, 5e6, 10e6, 25e6, 0];

const titled = (name) => name[0].toUpperCase() + name.slice(1).replace(/(?<=.)[_-]/g, " ");

function control(name, shape) {
  const about = { name, title: shape.description };
  if (shape.type === "boolean") return h("label.check", h("input", { ...about, type: "checkbox", value: "true" }), titled(name));
  return field(titled(name), shape.enum ? select([["", "default"], ...shape.enum], about) : h("input", about));
}

export async function wishesForm() {
  const [devices, { components }] = await Promise.all([json("v1/devices"), specification()]);
  const shapes = components.schemas.AdaptForm.properties;
  const boxes = devices.map(({ name }) => h("input", { type: "checkbox", value: name, checked: CHOSEN.includes(name) }));
  const ued = h("textarea", { rows: 6, spellcheck: "false" });
  const slider = h("input", { type: "range", min: 0, max: RATES.length - 1, value: RATES.length - 1, "aria-label": "Bandwidth" });
  const rate = h("span.note");
  const showRate = () => {
    slider.ariaValueText = rate.textContent = RATES[slider.value] ? amount(RATES[slider.value], "bit/s") : "the device's own";
  };
  slider.addEventListener("input", showRate);
  showRate();
  const others = Object.keys(shapes).filter((name) => ![...FIRST, ...APART].includes(name));
  const switchesLast = (a, b) => (shapes[a].type === "boolean") - (shapes[b].type === "boolean");
  const grid = (names) => h("div.pairs", names.map((name) => control(name, shapes[name])));
  const wishes = h("fieldset", h("legend", "Wishes"), grid(FIRST), h("details", h("summary", "More wishes"), grid(others.sort(switchesLast))));
  const chips = devices.map(({ name, summary }, n) => h("label.chip", { title: summary }, boxes[n], titled(name)));
  const pasted = h("details", h("summary", "Paste a usage environment"), field("MPEG-21 UED", ued));
  const nodes = [
    h("fieldset", h("legend", "Devices"), h("div.row", chips), pasted),
    h("fieldset", h("legend", "Link"), h("div.row.apart", "Bandwidth", rate), slider),
    wishes,
  ];

  /** Each request's title and fields. */
  function requests() {
    const given = [...wishes.elements].filter((input) => input.name && (input.type !== "checkbox" || input.checked));
    const pairs = [["bandwidth", RATES[slider.value]], ...given.map((input) => [input.name, input.value.trim()])];
    const options = Object.fromEntries(pairs.filter(([, value]) => value));
    const receivers = boxes.filter((box) => box.checked).map(({ value }) => [titled(value), { device: value }]);
    if (ued.value.trim()) receivers.push(["Your usage environment", { ued: ued.value }]);
    return (receivers.length ? receivers : [["Any device", {}]]).map(([title, context]) => [title, { ...context, ...options }]);
  }

  const set = (name, value) => (wishes.elements[name].value = value);
  return { nodes, requests, set };
}
