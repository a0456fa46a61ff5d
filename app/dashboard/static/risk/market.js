// The live levels and marks at which to price, and Monte Carlo's settings. Each field is named as the request's is.
import { faultOf, field, filledIn, numberInput, onSubmit, select } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { marketTime } from "../kit/format.js";
import { card } from "../kit/parts.js";
import { remember, unreadableLink } from "../kit/route.js";
import { overlayFields } from "./overlay.js";

export const LEVELS = ["spx_spot", "vix_spot", "valuation_time", "smile", "paths", "seed", "marks", "vix_futures"];
const SMILES = [
  ["", "Moves as the model's"],
  ["sticky_strike", "Stays with its strikes"],
];

/**
 * Gives {element, value, fault, hint}. `value` also notes the levels in the address. While there is a `fault`, no price
 * may be shown. `hint` takes an answer, whose levels an empty field then shows.
 */
export function marketCard(report, query, onchange) {
  const isNumber = (name) => !query[name] || Number.isFinite(Number(query[name]));
  const isSmile = !query.smile || ["model", "sticky_strike"].includes(query.smile);
  if (!isSmile || !["spx_spot", "vix_spot", "paths", "seed"].every(isNumber)) throw unreadableLink();
  const own = (name) => ({ name, value: query[name] });
  const time = h("input", { ...own("valuation_time"), placeholder: marketTime(report.as_of), size: 16 });
  const paths = { min: 100, step: 2, placeholder: "Default", title: "For what is simulated" };
  const changed = () => onchange();
  const overlay = overlayFields(report, query, changed);
  const form = h(
    "form.stack",
    { onchange: changed, onsubmit: onSubmit(changed), novalidate: true },
    h(
      "div.row.fields",
      field("SPX spot", numberInput({ ...own("spx_spot"), min: 0 })),
      field("VIX spot", numberInput({ ...own("vix_spot"), min: 0 })),
      field("Valuation time, New York", time),
      field("Smile", select(SMILES, own("smile"))),
      field("Paths", numberInput({ ...own("paths"), ...paths })),
      field("Seed", numberInput({ ...own("seed"), min: 0, step: 1, placeholder: "Default" })),
    ),
    overlay.element,
  );
  const element = card({ title: "Market", note: "as calibrated, unless you move it; nothing is refitted" }, form);
  const hint = (answer) => {
    for (const name of ["spx_spot", "vix_spot"]) {
      if (name in answer && !form.elements[name].value) form.elements[name].placeholder = answer[name].toFixed(2);
    }
  };
  const value = () => {
    const levels = { ...filledIn(form), ...overlay.value() };
    const written = (each) => (Array.isArray(each) ? JSON.stringify(each) : each);
    remember(Object.fromEntries(LEVELS.map((name) => [name, written(levels[name])])));
    return levels;
  };
  return { element, hint, value, fault: () => faultOf(form) };
}
