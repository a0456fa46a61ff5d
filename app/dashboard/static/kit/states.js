// What stands in for content that is absent, on its way, or failed.
import { button } from "./controls.js";
import { h, refill } from "./dom.js";
import { notes } from "./parts.js";
import { inPageWords } from "./wording.js";

const PASSING = [0, 401, 429, 500, 502, 503, 504];

export function empty(title, explanation, action) {
  return h("div.state", h("h2", title), explanation && h("p", explanation), action);
}

export function noCalibration() {
  const action = h("a.button.primary", { href: "#/jobs" }, "Calibrate a day");
  return h("div.card", empty("No calibration yet", "Drop a day's SPX and VIX option quotes to make one.", action));
}

export function loading(what = "Loading") {
  return h("div.state", { role: "status" }, h("div.spinner"), what);
}

export function failure(error, retry) {
  if (!("status" in error)) console.error(error);
  const title = { 404: "Not found", 410: "Deleted" }[error.status] ?? "This cannot be shown";
  return h(
    "div",
    { role: "alert" },
    empty(title, inPageWords(error.message), retry && button("Try again", retry, { "data-key": "again" })),
  );
}

/** A refusal beside the form that caused it, with any faults that its first sentence leaves out. */
export function refusal(error, retry) {
  const others = (error.faults ?? []).filter(({ message }) => !error.message.includes(message));
  const listed = others.slice(0, 10).map(({ location, message }) => inPageWords(`${location}: ${message}`));
  const again = retry && PASSING.includes(error.status) && [" ", button("Try again", retry, { class: "quiet" })];
  return h("div.notice.poor", { role: "alert" }, inPageWords(error.message), again, listed.length > 0 && notes(listed));
}

/** An element that shows a spinner until `make` gives its content. */
export function later(make, what) {
  const element = h("div.stack");
  const attempt = async () => {
    refill(element, loading(what));
    try {
      refill(element, await make());
    } catch (error) {
      refill(element, failure(error, attempt));
    }
  };
  attempt();
  return element;
}
