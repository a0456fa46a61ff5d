// The fields of a calibration's settings. Each is named as its query parameter is.
import { checkbox, field, filledIn, numberInput, select } from "../kit/controls.js";
import { h } from "../kit/dom.js";

export const [JOINT_MODEL, PAPERS_MODEL] = ["lv-vix-joint", "lv-vix"];
const EVENTS = "2026-07-29 14:00 FOMC; 2026-08-07 08:30 Payrolls";
const DEFAULT = ["", "Default"];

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
  return [
    h("div.field-grid", always),
    h("details", h("summary", "Pins, events and method"), h("div.field-grid", pins, joint, paper), force),
  ];
}

/** The fields that are filled in, as a query. */
export function settingsOf(form) {
  const { events, ...others } = filledIn(form);
  const event = (text) => {
    const [, time, name] = text.trim().match(/^(\S+(?: \d\S*)?)\s*(.*)$/);
    return { time, name };
  };
  return {
    ...others,
    events:
      events &&
      JSON.stringify(
        events
          .split(";")
          .filter((text) => text.trim())
          .map(event),
      ),
  };
}

/** The query that runs a job's snapshot again: with the form's model and settings, and otherwise with the job's. */
export function rerunOf(job, form) {
  const { as_of, underlying, expiry, model = JOINT_MODEL, ...typed } = settingsOf(form);
  const own = model === job.model ? job.settings : { k: job.settings.k, rho: job.settings.rho };
  const given = [...Object.entries(own), ...Object.entries(typed)].filter(([, value]) => value != null);
  const written = given.map(([name, value]) => [name, typeof value === "object" ? JSON.stringify(value) : value]);
  return { ...Object.fromEntries(written), model, force: true };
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
