// Why the book's value moved between two calibrations.
import { before, calibrationPicker, standing } from "../calibration/choice.js";
import { get, path, post } from "../kit/api.js";
import { axis, chart, colour } from "../kit/chart.js";
import { h } from "../kit/dom.js";
import { DASH, marketTime, number, signed } from "../kit/format.js";
import { card, figures, warningsNotice } from "../kit/parts.js";
import { choose, remember } from "../kit/route.js";
import { empty, later } from "../kit/states.js";
import { table } from "../kit/table.js";
import { LEVELS } from "../risk/market.js";
import { shading } from "../risk/shading.js";
import { ask, csvButton } from "./asking.js";
import { MOST_ROWS, nameColumns, nothingPriced, skippedNotice } from "./rows.js";

// Each is [field, title, note], in the order in which they are moved.
const PARTS = [
  ["time", "Time", "decay"],
  ["spx", "SPX", "vols held by strike"],
  ["vix_futures", "VIX futures", "vols held by strike"],
  ["spx_vol", "SPX vol", "at each strike"],
  ["vix_vol", "VIX vol", "at each strike"],
  ["carry", "Carry", "rates and dividends"],
  ["unexplained", "Unexplained", "what is left"],
];

const AS_CALIBRATED = "What you set under Market is not used here. Both days are as they were calibrated.";

export function explainTab({ book, found, query }) {
  const [{ report }, { earlier, usual }] = [found, before(found)];
  const from = query.from ?? usual?.id;
  const pick = (start) => calibrationPicker({ report: start, listed: earlier }, (id) => choose({ from: id }), "From");
  if (!from) {
    const action = h(
      "div.row",
      h("a.button.primary", { href: "#/jobs" }, "Calibrate an earlier day"),
      earlier.length > 0 && pick(),
    );
    const lack = report.synthetic
      ? "this one is synthetic"
      : `no real, usable one comes before ${marketTime(report.as_of)}`;
    return h("div.card", empty("No earlier calibration", `A profit is explained between two, and ${lack}.`, action));
  }
  remember({ from });
  const fields = { from_calibration_id: from, to_calibration_id: report.id };
  return later(async () => {
    const asked = [get(path`calibrations/${from}`), ask("explain", book, fields), spots(from), spots(report.id)];
    const [start, answer, ...levels] = await Promise.all(asked);
    const span = `to ${marketTime(report.as_of)}, with the same positions held throughout`;
    const heading = h("div.row", "From", pick(start), standing(start), h("span.muted", span), moves(...levels));
    if (answer.positions.length === 0) return [heading, skippedNotice(answer), nothingPriced()];
    const parts = PARTS.map(([name, title, note]) => [title, signed(answer.parts[name], 0), note]);
    return [
      heading,
      skippedNotice(answer),
      warningsNotice([...answer.warnings, ...(LEVELS.some((name) => name in query) ? [AS_CALIBRATED] : [])]),
      figures([["Profit", signed(answer.profit, 0), "$"], ...parts]),
      card({ title: "Step by step", note: "$; each step is a full repricing" }, waterfall(answer)),
      card(
        { title: "By position", note: "$", tools: csvButton("explain.csv", "explain", book, fields) },
        linesTable(answer.positions, marketTime(report.as_of).slice(0, 10)),
      ),
    ];
  }, "Repricing the book on both days");
}

function spots(id) {
  return post("price", { json: { calibration_id: id, instruments: [{ root: "SPX", type: "spot" }] } });
}

/** What the market did, to read the parts against. */
function moves(then, after) {
  const move = (title, name, change) =>
    h("span", h("strong", title), ` ${number(then[name])} → ${number(after[name])} (${change})`);
  return h(
    "div.row.push",
    move("SPX", "spx_spot", `${signed(100 * (after.spx_spot / then.spx_spot - 1))}%`),
    move("VIX", "vix_spot", signed(after.vix_spot - then.vix_spot)),
  );
}

function waterfall({ profit, parts }) {
  const y = [...PARTS.map(([name]) => parts[name]), profit];
  const tone = (name) => ({ marker: { color: colour(name) } });
  const trace = {
    type: "waterfall",
    x: [...PARTS.map(([, title]) => title), "Profit"],
    y,
    measure: [...PARTS.map(() => "relative"), "total"],
    text: y.map((amount) => signed(amount, 0)),
    textposition: "outside",
    textfont: { color: colour("ink") },
    cliponaxis: false,
    increasing: tone("good"),
    decreasing: tone("poor"),
    totals: tone("accent"),
    connector: { line: { color: colour("market"), width: 1 } },
    width: 0.55,
    hoverinfo: "skip",
  };
  const layout = { margin: { l: 50, r: 10, t: 18, b: 24 }, xaxis: axis(""), yaxis: axis("", { zeroline: true }) };
  return chart("The profit, step by step", [trace], layout, { height: "middle" });
}

function linesTable(rows, day) {
  // Risk leaves a settled row out, but its last day's profit is real.
  const title = "Once it has settled, it counts at its payoff";
  const ending = ({ instrument: { expiry } }) =>
    expiry && expiry <= day && [" ", h("span.badge.fair", { title }, expiry < day ? "expired" : "expiry day")];
  const shaded = shading(rows.map(({ profit }) => profit));
  const part = ([name, title]) => ({
    title,
    cell: ({ parts }) => (Math.round(parts[name]) ? signed(parts[name], 0) : h("span.muted", DASH)),
    rank: ({ parts }) => Math.abs(parts[name]),
  });
  const profit = { title: "Profit", cell: (row) => shaded(row.profit), rank: (row) => Math.abs(row.profit) };
  return table([...nameColumns(ending), profit, ...PARTS.map(part)], rows, { height: "tall", most: MOST_ROWS });
}
