// Risk to each expiry's quotes, as bars and as a table. What is zero is left out.
import { axis, chart, colour, label } from "../kit/chart.js";
import { button } from "../kit/controls.js";
import { saveCsv, sourceOf } from "../kit/csv.js";
import { h } from "../kit/dom.js";
import { DASH, signed } from "../kit/format.js";
import { column } from "../kit/numbers.js";
import { card, warningsNotice } from "../kit/parts.js";
import { table } from "../kit/table.js";

// Each is [field, the chart's title, the column's, unit].
const RISKS = [
  ["spx_vega", "Vega by SPX expiry", "SPX vega", "$ a vol point"],
  ["spx_skew", "Skew by SPX expiry", "SPX skew", "$ a vol point"],
  ["vix_vega", "Vega by VIX expiry", "VIX vega", "$ a vol point"],
  ["vix_futures_delta", "Delta by VIX future", "VIX delta", "$ a point"],
  ["spx_vix_futures_delta", null, "SPX vega, as VIX delta", "$ a point of the future"],
];
const [TICKS, FEWEST_PLACES, HALF_A_CENT] = [10, 4, 0.005];

/** `answer` is that of /portfolio, with its buckets. */
export function bucketCards(answer) {
  const held = (name) => answer.buckets[name].filter(({ value }) => Math.abs(value) >= HALF_A_CENT);
  const risks = RISKS.filter(([name]) => held(name).length > 0);
  const each = ([name, title, , unit]) => {
    const total = answer.buckets[name].reduce((sum, { value }) => sum + value, 0);
    return title && card({ title, note: `${unit}; ${signed(total, 0)} in all` }, bars(title, held(name)));
  };
  const expiries = [...new Set(risks.flatMap(([name]) => column(held(name), "expiry")))].sort();
  const at = (name, expiry) => held(name).find((bucket) => bucket.expiry === expiry)?.value ?? null;
  const rows = expiries.map((expiry) => ({
    expiry,
    ...Object.fromEntries(risks.map(([name]) => [name, at(name, expiry)])),
  }));
  const figures = risks.map(([name, , title, unit]) => ({
    title,
    unit,
    cell: (row) => (row[name] === null ? h("span.muted", DASH) : signed(row[name], Math.abs(row[name]) < 10 ? 2 : 0)),
    rank: (row) => Math.abs(row[name]),
  }));
  const save = () =>
    saveCsv(
      "risk-by-expiry.csv",
      rows.map((row) => ({ ...row, ...sourceOf(answer) })),
    );
  const tools = button("Download CSV", save, { "aria-label": "Download risk by expiry" });
  const listing = table([{ title: "Expiry", kind: "text", cell: ({ expiry }) => expiry }, ...figures], rows, {
    height: "short",
  });
  return [
    warningsNotice(answer.buckets.warnings),
    rows.length > 0 && [h("div.columns", risks.map(each)), card({ title: "Risk by expiry", tools }, listing)],
  ];
}

/** The largest bars are the ones that are named, where they are far enough apart to read. */
function bars(title, rows) {
  const bySize = [...rows.keys()].sort((a, b) => Math.abs(rows[b].value) - Math.abs(rows[a].value));
  const ticks = bySize.reduce(
    (kept, at) => (kept.every((other) => Math.abs(other - at) >= rows.length / TICKS) ? [...kept, at] : kept),
    [],
  );
  const trace = {
    type: "bar",
    y: column(rows, "value"),
    customdata: rows.map(({ expiry }) => label(expiry)),
    marker: { color: rows.map(({ value }) => colour(value < 0 ? "poor" : "accent")) },
    hovertemplate: "%{customdata}: %{y:+,.2f}<extra></extra>",
  };
  const layout = {
    hovermode: "x",
    margin: { l: 40, r: 10, t: 8, b: 22 },
    xaxis: axis("", {
      tickvals: ticks,
      ticktext: ticks.map((at) => label(rows[at].expiry)),
      ticks: "outside",
      tickcolor: colour("line"),
      tickangle: -45,
      showgrid: false,
      range: [-0.6, Math.max(rows.length, FEWEST_PLACES) - 0.4],
    }),
    yaxis: axis("", { zeroline: true }),
  };
  return chart(title, [trace], layout, { height: "middle" });
}
