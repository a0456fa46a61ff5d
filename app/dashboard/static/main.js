// Shows the page that the address names.
import { bookPage } from "./book/page.js";
import { calibrationPage } from "./calibration/page.js";
import { acceptDrops } from "./drops.js";
import { historyPage } from "./history/page.js";
import { jobsPage } from "./jobs/page.js";
import { get } from "./kit/api.js";
import { h, refill } from "./kit/dom.js";
import { forgetKey, showKeyState } from "./kit/key.js";
import { currentRoute, keepChoices, keptChoices } from "./kit/route.js";
import { empty, failure, loading } from "./kit/states.js";
import { pricerPage } from "./pricer/page.js";
import { snapshotPage } from "./snapshot/page.js";

// A page takes the route, and a signal that tells it when the user has left. It gives {title, content}.
const PAGES = new Map([
  ["jobs", jobsPage],
  ["snapshots", snapshotPage],
  ["calibrations", calibrationPage],
  ["history", historyPage],
  ["pricer", pricerPage],
  ["book", bookPage],
]);

const main = document.querySelector("main");
let visit = new AbortController();

async function firstPage(route, signal) {
  const { total } = await get("calibrations", { limit: 1 });
  if (!signal.aborted) location.replace(total ? "#/calibrations/latest" : "#/jobs");
  return { content: loading() };
}

function unknownPage() {
  return { content: h("div.card", empty("No such page", "Choose one from the bar above.")) };
}

async function show() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const route = currentRoute();
  const [name] = route.parts;
  for (const entry of document.querySelectorAll("[data-page]")) {
    entry.ariaCurrent = entry.dataset.page === name ? "page" : null;
  }
  main.ariaBusy = "true";
  let page;
  try {
    page = await (name ? (PAGES.get(name) ?? unknownPage) : firstPage)(route, signal);
  } catch (error) {
    page = { content: h("div.card", failure(error, show)) };
  }
  if (signal.aborted) return;
  document.title = page.title ? `${page.title} · vdv` : "vdv";
  main.ariaBusy = null;
  refill(main, h("div.stack", page.content));
  if (document.activeElement === document.body) main.focus({ preventScroll: true });
}

document.getElementById("forget-key").addEventListener("click", () => {
  forgetKey();
  location.reload();
});
addEventListener("hashchange", show);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", show);
for (const page of ["pricer", "book"]) keepChoices(page, keptChoices(page));
acceptDrops();
showKeyState();
refill(main, loading());
show();
