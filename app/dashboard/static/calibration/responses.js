// How the model moves, beside how the market has.
import { axis, chart, colour } from "../kit/chart.js";
import { h } from "../kit/dom.js";
import { DASH, number, percent, signed } from "../kit/format.js";
import { card } from "../kit/parts.js";
import { table } from "../kit/table.js";

const MOVES = [
  ["per_vix_point", "VIX futures, when VIX rises a point"],
  ["per_spx_fall", "VIX futures, when SPX falls 1%"],
];

export function responsesPart({ responses }) {
  const note = "hedges and scenarios rest on this";
  return [
    h(
      "div.columns",
      MOVES.map(([name, title]) => card({ title, note }, curve(responses.futures, name, title))),
    ),
    responses.vix_smile && h("div.columns.ragged", vixSmile(responses.vix_smile), crashes(responses)),
  ];
}

function besideHistory(rows) {
  const columns = [
    { title: "Figure", kind: "prose", cell: ([name]) => name },
    { title: "Model", cell: ([, model]) => model },
    { title: "History", cell: ([, , history]) => history },
  ];
  return table(columns, rows);
}

function vixSmile({ calls, history_slope: slope, vol_power: power, history_vol_power: historyPower }) {
  const columns = [
    { title: "Days", cell: ({ days }) => number(days, 0) },
    { title: "Strike", unit: "over its future", cell: (call) => percent(call.strike_share, 0) },
    { title: "Vol moves", unit: "points for 1% in the future", cell: (call) => signed(call.slope) },
    { title: "History", unit: "the same", cell: () => signed(slope) },
    { title: "Hedge", unit: "over Black's delta", cell: (call) => number(call.hedge_over_black) },
  ];
  const rise = (each) => percent(2 ** each - 1, 0);
  return card(
    { title: "VIX calls, when VIX moves", note: "at fixed strikes" },
    table(columns, calls),
    besideHistory([["Rise of the 30-day at-the-money vol, when VIX doubles", rise(power), rise(historyPower)]]),
  );
}

function crashes({ crashes: found, forward_skew: skew }) {
  const put = (each) => [
    `Share of a ${each.days}-day put at ${percent(each.strike_share, 0)} paid with VIX under ${each.vix_below}`,
    percent(each.paid_share, 0),
    percent(each.history_paid_share, 0),
  ];
  const rows = [
    ...found.puts.map(put),
    [
      "Share of a year's variance from days worse than −20%",
      percent(found.deep_fall_share, 0),
      percent(found.history_deep_fall_share, 0),
    ],
    ["A month's skew today, from 95% to 105%, in vol points", number(skew.today, 1), DASH],
    ["The same in six months, at today's VIX", number(skew.in_six_months, 1), DASH],
  ];
  return card({ title: "SPX's crashes and skew", note: "exotics rest on these" }, besideHistory(rows));
}

function curve(futures, name, title) {
  const trace = (label, field, style) => ({
    name: label,
    x: futures.map(({ days }) => days),
    y: futures.map((future) => future[field]),
    hovertemplate: `%{x:.0f} days: ${label} %{y:.2f}<extra></extra>`,
    ...style,
  });
  const traces = [
    trace("Model", name, { mode: "lines+markers", line: { color: colour("accent") }, marker: { size: 4 } }),
    trace("History", `history_${name}`, { mode: "markers", marker: { color: colour("second"), size: 8 } }),
  ];
  const layout = {
    xaxis: axis("Days to expiry", { range: [0, 1.04 * futures.at(-1).days] }),
    yaxis: axis("Rise, index points", { rangemode: "tozero" }),
  };
  return chart(title, traces, layout, { height: "middle" });
}
