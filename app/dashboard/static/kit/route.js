// The address after the #, such as #/calibrations/ID/smiles?expiry=SPX-2025-09-19. It holds all that a page shows.
import { h } from "./dom.js";

export function currentRoute() {
  const [place, ...search] = location.hash.replace(/^#\/?/, "").split("?");
  return { parts: place.split("/").filter(Boolean), query: Object.fromEntries(new URLSearchParams(search.join("?"))) };
}

export function link(parts, query = {}) {
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value != null && value !== ""));
  return `#/${parts.join("/")}${search.size ? `?${search}` : ""}`;
}

/** Note a choice in the address, without drawing the page again. */
export function remember(changes, parts = currentRoute().parts) {
  history.replaceState(null, "", link(parts, { ...currentRoute().query, ...changes }));
  for (const anchor of document.querySelectorAll("a[data-live]")) anchor.href = anchor.destination();
}

/** A link whose `destination` follows each choice that is remembered. */
export function liveLink(destination, attributes, ...content) {
  return Object.assign(h("a", { href: destination(), "data-live": true, ...attributes }, content), { destination });
}

/** Keep a page's choices for as long as the tab is open, for its link in the top bar to bring back. */
export function keepChoices(page, query) {
  try {
    sessionStorage.setItem(`vdv-${page}`, JSON.stringify(query));
  } catch {
    // With no room, they are still in the address and its history.
  }
  document.querySelector(`[data-page="${page}"]`).href = link([page], query);
}

export function keptChoices(page) {
  return JSON.parse(sessionStorage.getItem(`vdv-${page}`)) ?? {};
}

export function redraw() {
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** Draw the page again with these choices. */
export function choose(changes) {
  const { parts, query } = currentRoute();
  location.hash = link(parts, { ...query, ...changes });
}

/** A list of objects that an address holds as JSON. */
export function listIn(query, name) {
  try {
    return JSON.parse(query[name] ?? "[]").map((each) => ({ ...each }));
  } catch {
    throw unreadableLink();
  }
}

export function unreadableLink() {
  const message = "Part of this link cannot be read: it may have been cut short. Choose a page above to start afresh.";
  return Object.assign(new Error(message), { status: 400 });
}
