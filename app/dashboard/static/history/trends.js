// The fit and the parameters, from day to day.
import { h } from "../kit/dom.js";
import { dayChart } from "./days.js";

const FIT = [
  {
    title: "Inside bid-ask",
    note: "% of quotes",
    decimals: 1,
    series: [
      ["SPX", ({ spx }) => spx.inside_percent],
      ["VIX", ({ vix }) => vix?.inside_percent],
    ],
  },
  { title: "SPX error", note: "RMS, vol points", series: [["SPX", ({ spx }) => spx.rmse_vol_points]] },
  { title: "VIX error", note: "RMS, vol points", series: [["VIX", ({ vix }) => vix?.rmse_vol_points]] },
];
const PARAMETERS = [
  {
    title: "VIX spot",
    note: "index points",
    series: [
      ["Market", (summary) => summary.market_vix_spot],
      ["Model", (summary) => summary.vix_spot],
    ],
  },
  { title: "Mean reversion k", note: "a year", series: [["k", ({ k }) => k]] },
  {
    title: "Correlation",
    note: "SPX with VIX, jumps included",
    series: [["Correlation", ({ correlation }) => correlation]],
  },
];

/** `days` are listed calibrations, oldest first. */
export function trends(days) {
  return [FIT, PARAMETERS].map((panels) =>
    h(
      "div.columns",
      panels.map((panel) => dayChart(days, panel)),
    ),
  );
}
