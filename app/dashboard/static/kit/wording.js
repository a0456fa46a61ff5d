// The service's messages name a request's fields. A page shows them with its own labels, and its own way with times.
import { marketTime } from "./format.js";

const LABELS = {
  as_of: "Valuation time",
  valuation_time: "Valuation time",
  spx_spot: "SPX spot",
  vix_spot: "VIX spot",
  market_price: "Market price",
  target_price: "Target price",
  share_price: "Share price",
  vega_notional: "Vega notional",
  local_vol: "Local vol",
  underlying: "Underlying",
  expiry: "Expiry",
};
const REWRITES = [
  [/\d{4}-\d\d-\d\dT\d\d:\d\d:00[-+]\d\d:\d\d/g, (time) => (isNaN(Date.parse(time)) ? time : marketTime(time))],
  [/\bpass (as_of|underlying|expiry)=/g, (_, name) => `set ${LABELS[name]} to `],
  [
    /\bpass (that time as )?(as_of|underlying|expiry)\b/g,
    (_, that, name) => `fill in ${LABELS[name]}${that ? " with that" : ""}`,
  ],
  [/such as (as_of|expiry)=/g, "such as "],
  [/(^|: )(snapshot|positions|file): (?=is |holds |the )/g, "$1"],
  [/\b(no|file's|snapshot's) as_of\b/g, "$1 valuation time"],
  [/\bmarks\[(\d+)\]/g, (_, at) => `Mark ${Number(at) + 1}`],
  [/\blegs\[(\d+)\]\.?/g, (whole, at) => `leg ${Number(at) + 1}${whole.endsWith(".") ? "'s " : ""}`],
  // Not within a file's name, such as as_of.csv.
  [/(?<![\w.-])[a-z]+_[a-z]+(?![\w-]|\.\w)/g, (name) => LABELS[name] ?? name],
];

export function inPageWords(message) {
  return REWRITES.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), message);
}
