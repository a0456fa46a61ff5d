// The profit in each of a list of scenarios.
import { axis, chart, colour } from "../kit/chart.js";
import { h } from "../kit/dom.js";
import { plain, signed } from "../kit/format.js";
import { table } from "../kit/table.js";
import { shading } from "../risk/shading.js";
import { MOST_ROWS } from "./rows.js";

/** `isWorstFirst` is for a list that is too long to read through. */
export function profitsTable({ scenarios, profits }, { isWorstFirst = false } = {}) {
  const rows = scenarios.map((scenario, at) => ({ ...scenario, name: scenario.name ?? at + 1, profit: profits[at] }));
  const loss = ({ profit }) => (profit === null ? Number.MAX_VALUE : -profit);
  if (isWorstFirst) rows.sort((a, b) => loss(b) - loss(a));
  const [shaded, isUsed] = [shading(profits), (name) => rows.some((row) => row[name])];
  const points = (shift) =>
    typeof shift === "number"
      ? signed(100 * shift, 1)
      : Object.entries(shift).map(([tenor, each]) => h("small", `${tenor} ${points(each)}`));
  const vol = (name, title) => isUsed(name) && { title, unit: "vol points", cell: (row) => points(row[name]) };
  const futures = (row) => row.vix_futures?.map((each) => h("small", `${each.expiry} ${signed(each.points, 1)}`));
  const columns = [
    { title: "Scenario", kind: "text", cell: ({ name }) => h("span.clipped", { title: name }, name) },
    { title: "SPX", cell: ({ spx }) => `${signed(100 * spx, 1)}%` },
    { title: "VIX", unit: "points", cell: ({ vix }) => signed(vix, 1) },
    vol("spx_vol", "SPX vol"),
    vol("vix_vol", "VIX vol"),
    vol("spx_skew", "SPX skew"),
    isUsed("vix_futures") && { title: "Futures", unit: "points", cell: futures },
    isUsed("days") && { title: "Days", cell: ({ days }) => plain(days) },
    {
      title: "Profit",
      unit: "$",
      cell: ({ profit }) => shaded(profit),
      rank: ({ profit }) => profit,
      isWorstLow: true,
    },
  ];
  return table(columns, rows, { height: "short", most: MOST_ROWS });
}

export function histogram({ profits, value_at_risk: atRisk }) {
  const trace = {
    type: "histogram",
    x: profits.filter((profit) => profit !== null),
    nbinsx: 50,
    marker: { color: colour("accent"), line: { color: colour("card"), width: 1 } },
    hovertemplate: "%{x}: %{y}<extra></extra>",
  };
  const line = { color: colour("poor"), width: 1.5, dash: "dot" };
  const layout = {
    shapes: [{ type: "line", x0: -atRisk, x1: -atRisk, yref: "paper", y0: 0, y1: 1, line }],
    xaxis: axis("Profit, $ (dotted: the value at risk)"),
    yaxis: axis("Scenarios"),
  };
  return chart("How the profits are spread", [trace], layout, { height: "low" });
}
