// Requests to the public HTTP API, with the token if one is needed.

import { dialog, field, form, h, note, submit } from "./dom.js";

let token = sessionStorage.getItem("cain-token");
let asking = null;

export const hasToken = () => Boolean(token);
export const address = (path) => new URL(path, document.baseURI).href;

/** Requests that are refused together share one question. */
export function askForToken(why) {
  asking ??= new Promise((resolve) => {
    const input = h("input", { type: "password", autocomplete: "off", autofocus: true, pattern: " *[!-~]* *" });
    const keep = () => {
      sessionStorage.setItem("cain-token", (token = input.value.trim()));
      node.close("given");
    };
    const kept = note("It is kept until this tab closes. Leave it empty to use none.");
    const node = dialog("Access token", form(keep, why && h("p", why), field("Token", input), kept, submit("Use it")));
    node.addEventListener("close", () => {
      asking = null;
      resolve(node.returnValue === "given");
    });
  });
  return asking;
}

export async function call(path, { fields, query, headers, ...options } = {}) {
  const stated = (values) => Object.entries(values ?? {}).filter(([, value]) => value);
  const body = fields && new FormData();
  stated(fields).forEach(([name, value]) => body.append(name, value));
  const url = address(path) + (stated(query).length ? `?${new URLSearchParams(stated(query))}` : "");
  for (;;) {
    const used = token;
    const sent = { ...headers, ...(used && { Authorization: `Bearer ${used}` }) };
    const response = await fetch(url, { method: body ? "POST" : "GET", body, headers: sent, ...options }).catch((error) => {
      throw error.name === "AbortError" ? error : new Error("The server does not answer.");
    });
    if (response.ok) return response;
    const { detail = `The server answered ${response.status}.` } = await response.json().catch(() => ({}));
    const message = detail[0].toUpperCase() + detail.slice(1);
    if (response.status !== 401 || (used === token && !(await askForToken(message)))) {
      throw Object.assign(new Error(message), { status: response.status });
    }
  }
}

export const json = async (...request) => (await call(...request)).json();
export const blob = async (...request) => (await call(...request)).blob();
export const upload = (media) => json("v1/assets", { fields: { media } });
export const assetPath = (id, part = "") => `v1/assets/${encodeURIComponent(id)}${part && `/${part}`}`;

let described;
export async function specification() {
  return (described ??= await json("openapi.json"));
}

/** A job's result. Aborting the signal cancels the job. */
export async function runJob(fields, signal, onprogress) {
  let job = await json("v1/adapt", { fields, headers: { Prefer: "respond-async" } });
  while (["queued", "running"].includes(job.state)) {
    if (signal.aborted) {
      await call(`v1/jobs/${job.id}`, { method: "DELETE" }).catch((error) => {
        if (error.status !== 409) throw error;
      });
      signal.throwIfAborted();
    }
    onprogress(job);
    await new Promise((resolve) => setTimeout(resolve, 250));
    job = await json(`v1/jobs/${job.id}`);
  }
  if (job.state !== "done") throw new Error(job.error?.detail ?? "The job was cancelled.");
  return call(job.result, { signal });
}
