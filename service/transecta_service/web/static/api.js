// Requests to the service that served this page, with the user's API key or else their session.

const ROOT = new URL("..", import.meta.url);
const KEY = `transecta-key:${ROOT.pathname}`;
const WORKSPACE = `transecta-workspace:${ROOT.pathname}`;

/** A refusal by the service, or a failure to reach it. `problem` is its RFC 9457 document. */
export class ServiceError extends Error {
  constructor(status, problem) {
    super(problem.detail ?? problem.title);
    this.status = status;
    this.problem = problem;
  }
}

/** The key lasts as long as the browser's tab. */
export const apiKey = {
  get: () => sessionStorage.getItem(KEY),
  set: (key) => (key ? sessionStorage.setItem(KEY, key) : sessionStorage.removeItem(KEY)),
};

/** The workspace in which this tab works. A new tab starts in the one that was chosen last. */
export const workspace = {
  get: () => sessionStorage.getItem(WORKSPACE) ?? localStorage.getItem(WORKSPACE),
  set(id) {
    for (const store of [sessionStorage, localStorage]) id ? store.setItem(WORKSPACE, id) : store.removeItem(WORKSPACE);
  },
};

/** The session's cookie counts only beside the first of these, which also keeps the browser's password box away. */
export const pageHeaders = () => ({
  "Transecta-Page": "1",
  ...(workspace.get() && !apiKey.get() && { "Transecta-Workspace": workspace.get() }),
});

/** A path under the service's root, with any ids made safe to stand in it. */
export const path = (...parts) => parts.map(encodeURIComponent).join("/");
export const address = (relative) => new URL(relative, ROOT).href;

/** The response, whatever its status. The page builds every path itself, so the key goes nowhere but to the service. */
export async function send(relative, { method = "GET", body, headers = {}, signal } = {}) {
  const key = apiKey.get();
  const sent = { Accept: "application/json, */*;q=0.5", ...pageHeaders(), ...(key && { Authorization: `Bearer ${key}` }), ...headers };
  try {
    return await fetch(address(relative), { method, body, headers: sent, signal });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    const detail = "Check that it is running. If a file was changed after you chose it, choose it again.";
    throw new ServiceError(0, { title: "The service could not be reached", detail });
  }
}

async function request(relative, options) {
  const response = await send(relative, options);
  if (response.ok) return response;
  if (response.status === 401) dispatchEvent(new Event("key-needed"));
  const fallback = { title: `The service answered with status ${response.status}` };
  throw new ServiceError(response.status, await response.json().catch(() => fallback));
}

/** @type {(relative: string, signal?: AbortSignal) => Promise<any>} */
export const get = async (relative, signal) => (await request(relative, { signal })).json();
export const getBlob = async (relative, signal) => (await request(relative, { signal })).blob();
export const post = (relative) => request(relative, { method: "POST" });
export const remove = (relative) => request(relative, { method: "DELETE" });

/** Every item of a paged list, such as "surveys", up to a number that a drop-down list can hold. */
export async function getList(name, signal, query = "") {
  const items = [];
  for (let more = true; more && items.length < 1000;) {
    const page = await get(`${name}?limit=200&offset=${items.length}${query}`, signal);
    items.push(...page[name]);
    more = page.links.some((link) => link.rel === "next");
  }
  return items;
}

const kept = new Map();

/** A document that does not change while the service runs. */
export async function getOnce(relative) {
  if (!kept.has(relative)) kept.set(relative, await get(relative));
  return kept.get(relative);
}

/** @type {(key?: string) => Record<string, string>} */
const once = (key) => (key ? { "Idempotency-Key": key } : {});

/**
 * Send files, by form field, with their options. A request that is repeated with its `key` stores nothing new.
 * @param {{signal?: AbortSignal, key?: string}} [how]
 */
export async function postFiles(relative, files, options, { signal, key } = {}) {
  const body = new FormData();
  for (const [field, file] of Object.entries(files)) body.append(field, file);
  if (options) body.append("options", JSON.stringify(options));
  return (await request(relative, { method: "POST", body, signal, headers: once(key) })).json();
}

/** @type {(method: string, relative: string, body: unknown, key?: string) => Promise<any>} */
export async function sendJson(method, relative, body, key) {
  const headers = { "Content-Type": "application/json", ...once(key) };
  return (await request(relative, { method, headers, body: JSON.stringify(body) })).json();
}

export const patch = (relative, changes) => sendJson("PATCH", relative, changes);

/** Start a job, and give its status document. `label` may hold its `name` and `notes`. */
export async function submit(process, inputs, label = {}, key = "") {
  const headers = { "Content-Type": "application/json", Prefer: "respond-async", ...once(key) };
  const body = JSON.stringify({ ...label, inputs, response: "document" });
  return (await request(path("processes", process, "execution"), { method: "POST", headers, body })).json();
}

/** Save a response as a file, under the name that the service gives it. A plain link could not carry the key. */
export async function download(relative) {
  const response = await request(relative);
  const [, name = ""] = /filename\*=UTF-8''([^;]+)/.exec(response.headers.get("Content-Disposition")) ?? [];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = decodeURIComponent(name);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
