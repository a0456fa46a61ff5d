// How Greeks, and the doubts about a result, are shown in a table.
import { h } from "../kit/dom.js";
import { number } from "../kit/format.js";

// Each is [field, title, unit, decimals for one unit].
export const GREEKS = [
  ["delta", "Delta", "own forward", 4],
  ["gamma", "Gamma", "own forward", 6],
  ["vega", "Vega", "a vol point", 4],
  ["theta", "Theta", "a day", 4],
  ["vanna", "Vanna", "a vol point", 5],
  ["volga", "Volga", "a vol point", 4],
  ["rho", "Rho", "1% of rates", 4],
  ["vix_delta", "VIX delta", "to VIX spot", 4],
  ["minimum_variance_delta", "SPX delta", "min. variance", 4],
];

export function margin(error, decimals) {
  return (
    error != null && h("small.muted", { title: "The simulation's standard error" }, `± ${number(error, decimals)}`)
  );
}

export function flags({ extrapolated, beyond_quotes: isBeyond, carried }) {
  const flag = (word, title) => [" ", h("span.badge.fair", { title }, word)];
  return [
    extrapolated && flag("extrapolated", "The expiry lies past the calibrated horizon"),
    carried && flag("carried", "The snapshot lacked this expiry, which comes from the calibration before"),
    isBeyond && flag("beyond quotes", "No option this far from the money was quoted"),
  ];
}
