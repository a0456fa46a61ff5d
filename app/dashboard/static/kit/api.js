// Requests to the service. Paths are relative, so the pages also work behind a proxy that adds a prefix.
import { saveFile } from "./csv.js";
import { askForKey, keepKey, storedKey } from "./key.js";

const [KEPT_ANSWERS, RETRY_MS] = [24, 3000];
const kept = new Map();

/** `status` is 0 when no answer came. `faults` are the problem's places, each {location, message}. */
export class ApiError extends Error {
  constructor(message, status, faults = []) {
    super(message);
    Object.assign(this, { status, faults });
  }
}

export function path(parts, ...values) {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export async function get(route, query, options) {
  return (await send(route, { query, ...options })).json();
}

/** For what never changes, such as a calibration's smiles. */
export function getOnce(route) {
  if (!kept.has(route)) {
    if (kept.size >= KEPT_ANSWERS) kept.delete(kept.keys().next().value);
    kept.set(route, get(route));
    kept.get(route).catch(() => kept.delete(route));
  }
  return kept.get(route);
}

export async function post(route, options) {
  return (await send(route, { method: "POST", ...options })).json();
}

/** Save an answer as a file. A plain link could not carry the key. */
export async function download(name, route, options) {
  saveFile(name, await (await send(route, options)).blob());
}

/**
 * Until `signal` aborts, calls `heard` at each of the service's events of this `kind`, or if any may be missed.
 * A hidden tab does not listen, as a browser has only six connections to a server.
 */
export async function listen(signal, heard, kind) {
  const news = new RegExp(`^(retry:|event: (reset|${kind}))`, "m");
  const next = (name) => new Promise((resolve) => document.addEventListener(name, resolve, { once: true, signal }));
  while (!signal.aborted) {
    if (document.hidden) await next("visibilitychange");
    const leaving = new AbortController();
    next("visibilitychange").then(() => leaving.abort());
    try {
      const { ok, body } = await fetch("events", {
        headers: bearing(storedKey()),
        signal: AbortSignal.any([signal, leaving.signal]),
      });
      const reader = ok && body.pipeThrough(new TextDecoderStream()).getReader();
      for (let piece, rest = ""; reader && !(piece = await reader.read()).done;) {
        const text = rest + piece.value;
        rest = text.slice(text.lastIndexOf("\n") + 1);
        if (news.test(text)) heard();
      }
    } catch {
      // The page's own request says what is wrong.
    }
    if (leaving.signal.aborted) continue;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    if (!signal.aborted) heard();
  }
}

function bearing(key) {
  return key ? { Authorization: `Bearer ${key}` } : {};
}

/** A key that was `typed` is kept only once the service has taken it. One that is `quiet` asks for none. */
async function send(route, options = {}, typed = null) {
  const { method = "GET", query = {}, json, body = JSON.stringify(json), headers = {}, quiet } = options;
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value != null && value !== ""));
  const stored = storedKey();
  const key = typed?.key ?? stored;
  const own = { ...(json && { "Content-Type": "application/json" }), ...bearing(key) };
  let response;
  try {
    const address = search.size ? `${route}?${search}` : route;
    const answer = await fetch(address, { method, body, headers: { ...own, ...headers } });
    response = new Response(await answer.blob(), answer); // The connection may break in the middle of an answer, too.
  } catch {
    throw new ApiError("The service does not answer. Check that it is running, and your connection to it.", 0);
  }
  const isRefused = response.status === 401 || (response.status === 403 && key);
  if (typed && !isRefused) keepKey(typed);
  if (response.ok) return response;

  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The service answered ${response.status} ${response.statusText}.`;
  if (isRefused) {
    if (storedKey() !== stored) return send(route, options);
    const reason = key ? detail : "This service needs an API key. Whoever runs it can make you one.";
    const given = !quiet && (await askForKey(reason));
    if (given) return send(route, options, given);
    throw new ApiError(reason, response.status);
  }
  throw new ApiError(detail, response.status, problem.errors);
}
