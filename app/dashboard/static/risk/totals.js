// A portfolio's value and Greeks: SPX's in one row, and VIX's beneath.
import { money, number } from "../kit/format.js";
import { figures } from "../kit/parts.js";

export function totalsStrip({
  market_value: value,
  theta,
  vix_delta: vixDelta,
  minimum_variance_delta: hedge,
  spx,
  vix,
}) {
  const futures = spx.futures_value + vix.futures_value;
  const second = (name, greeks) => [
    [`${name} gamma`, money(greeks.gamma), "delta a point"],
    [`${name} vega`, money(greeks.vega), "$ a vol point"],
    [`${name} vanna`, money(greeks.vanna), "delta a vol point"],
    [`${name} volga`, money(greeks.volga), "vega a vol point"],
  ];
  const strip = figures([
    ["Value", money(value), futures ? "$, futures left out" : "$"],
    ["SPX delta", money(spx.delta), "$ a point of forwards"],
    ["Min. variance delta", money(hedge), "$ a point of SPX"],
    ...second("SPX", spx),
    ["Rho", money(spx.rho + vix.rho), "$ for 1% of rates"],
    ["Theta", money(theta), "$ a day"],
    ["VIX futures delta", money(vix.delta), "$ a point of futures"],
    ["VIX spot delta", money(vixDelta), "$ a point, SPX fixed"],
    ...second("VIX", vix),
    ["ES notional, $", number(spx.futures_value, 0), `VX ${number(vix.futures_value, 0)}`],
  ]);
  strip.classList.add("eights");
  return strip;
}
