// The fields of a calibration's settings. Each is named as its query parameter is.
import { checkbox, field, filledIn, numberInput, select } from "../kit/controls.js";
import { h } from "../kit/dom.js";

export const [JOINT_MODEL, PAPERS_MODEL] = ["lv-vix-joint", "lv-vix"];
const EVENTS = "2026-07-29 14:00 FOMC; 2026-08-07 08:30 Payrolls";
const DEFAULT = ["", "Default"];
const MORE = "Pins, events and method";
const EVENT_TIME = /(\d{4}-\d\d-\d\d)[ T](\d\d?)(:\d\d\S*?)(?: ?([ap])\.?m\.?)?(?=[\s,]|$)/i;
const OTHER_ZONE = /^ (UTC|GMT|Z|[CMP][SD]?T|CES?T|BST|JST|HKT)\b/i;

export function settingsFields() {
  const model = select(
    [
      ["", JOINT_MODEL],
      [PAPERS_MODEL, "lv-vix (the paper's)"],
    ],
    { name: "model" },
  );
  const joint = [
    field(
      "Start",
      select(
        [
          ["", "From an earlier day"],
          ["cold", "Cold"],
        ],
        { name: "start" },
      ),
    ),
    field("History, as JSON", h("input", { name: "history", placeholder: "Built in", title: '{"correlation": -0.8}' })),
    field("Events, New York", h("input", { name: "events", placeholder: "None", title: EVENTS })),
  ];
  const paper = [
    field("Local vol", select([DEFAULT, "fit", "dupire", "dupire-iv"], { name: "local_vol" })),
    field("Terminal curve", select([DEFAULT, "stationary", "projection"], { name: "terminal" })),
    field("Projection's order", numberInput({ name: "order", step: 1, placeholder: "Default" })),
  ];
  const showOwn = () => {
    for (const each of [...joint, ...paper]) {
      each.hidden = each.control.disabled = paper.includes(each) !== (model.value === PAPERS_MODEL);
    }
  };
  model.addEventListener("change", showOwn);
  showOwn();

  const always = [
    field(
      "Valuation time, New York",
      h("input", { name: "as_of", placeholder: "As in the files", title: "2025-06-04 16:00" }),
    ),
    field("Underlying", select([["", "As in the files"], "SPX", "VIX"], { name: "underlying" })),
    field("Model", model),
    field("Expiry, if the files name none", h("input", { name: "expiry", type: "date" })),
  ];
  const pins = [
    field("Pin k, a year", numberInput({ name: "k", placeholder: "Fitted" })),
    field("Pin ρ", numberInput({ name: "rho", min: -1, max: 1, placeholder: "Fitted" })),
  ];
  const force = checkbox("Calibrate again, even if submitted before", { name: "force", value: "true" });
  // What is set stays in view while the fields are folded away, since it applies to every later job.
  const summary = h("summary", MORE);
  const showUsed = () => {
    const used = [...pins, ...joint, ...paper].filter(({ control }) => control.value && !control.disabled);
    const names = used.map((each) => each.firstChild.textContent.split(",")[0]);
    summary.textContent = used.length ? `${MORE}, with ${names.join(", ")} set` : MORE;
    summary.className = used.length ? "doubtful" : "";
  };
  model.addEventListener("change", showUsed);
  return [
    h("div.field-grid", always),
    h("details", { oninput: showUsed }, summary, h("div.field-grid", pins, joint, paper), force),
  ];
}

/** Events are parted by semicolons, or by commas where one part would otherwise hold two times. */
function eventsIn(text) {
  const parts = text
    .split(";")
    .flatMap((part) => (EVENT_TIME.test(part.replace(EVENT_TIME, "")) ? part.split(",") : part));
  return parts.filter((part) => part.trim()).map(eventIn);
}

/** A time, of 12 or 24 hours, with a name before or after it. Anything else is left for the service to refuse. */
function eventIn(text) {
  const [written, day, hour, rest, half] = text.match(EVENT_TIME) ?? [];
  const after = written && text.slice(text.indexOf(written) + written.length);
  if (!written || EVENT_TIME.test(after) || OTHER_ZONE.test(after)) return { time: text.trim() };
  const hours = half && hour <= 12 ? (hour % 12) + (half.toLowerCase() === "p" ? 12 : 0) : hour;
  const name = text.replace(written, "").replace(/^[\s,]+|[\s,]+$/g, "");
  return { time: `${day}T${String(hours).padStart(2, "0")}${rest}`, name };
}

/** The fields that are filled in, as a query. */
export function settingsOf(form) {
  const { events, ...others } = filledIn(form);
  return { ...others, events: events && JSON.stringify(eventsIn(events)) };
}

/** The query that runs a job's snapshot again: with the form's model and settings, and otherwise with the job's. */
export function rerunOf(job, form) {
  const { as_of, underlying, expiry, model = JOINT_MODEL, ...typed } = settingsOf(form);
  const own = model === job.model ? job.settings : { k: job.settings.k, rho: job.settings.rho };
  const given = [...Object.entries(own), ...Object.entries(typed)].filter(([, value]) => value != null);
  const written = given.map(([name, value]) => [name, typeof value === "object" ? JSON.stringify(value) : value]);
  return { ...Object.fromEntries(written), model, force: true };
}

/** What a job that is run again with this query will use, in words. */
export function rerunWords({ model, force, ...settings }, form) {
  const named = Object.entries(settings).map(([name, value]) => (/^[[{]/.test(value) ? name : `${name} ${value}`));
  const isRetimed = ["as_of", "underlying", "expiry"].some((name) => name in filledIn(form));
  const kept = isRetimed ? " It keeps its own valuation time, underlying and expiry." : "";
  return `${[model, ...named].join(", ")}.${kept}`;
}

/** Mark the fields that a refusal names, and put the keyboard on the first. */
export function markFaults(form, faults) {
  const named = new Set(faults.map(({ location }) => location.match(/^events|\w*$/)[0]));
  const controls = [...form.elements].filter((control) => control.name);
  for (const control of controls) control.ariaInvalid = named.has(control.name) ? "true" : null;
  const first = controls.find((control) => named.has(control.name));
  first?.closest("details")?.setAttribute("open", "");
  first?.focus();
}
