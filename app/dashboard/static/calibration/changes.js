// Two calibrations side by side: how each forward, vol, skew and future has moved.
import { get, path } from "../kit/api.js";
import { axis, chart, colour, label } from "../kit/chart.js";
import { h } from "../kit/dom.js";
import { DASH, marketTime, number, signed } from "../kit/format.js";
import { card, figures, warningsNotice } from "../kit/parts.js";
import { choose, remember } from "../kit/route.js";
import { empty } from "../kit/states.js";
import { table } from "../kit/table.js";
import { flags } from "../risk/greeks.js";
import { before, calibrationPicker, standing } from "./choice.js";

export async function changesTab(report, query, found) {
  const from = query.from ?? before(found).usual?.id;
  const others = found.listed.filter(({ id }) => id !== report.id);
  const picker = (start) => calibrationPicker({ report: start, listed: others }, (id) => choose({ from: id }), "From");
  if (!from) {
    const reason = "No real calibration comes before this one.";
    return h("div.card", empty("Nothing to compare with", reason, others.length > 0 && picker()));
  }
  remember({ from });
  const [start, changes] = await Promise.all([
    get(path`calibrations/${from}`),
    get(path`calibrations/${report.id}/changes`, { from }),
  ]);
  const names = [start, report].map((each) => `${marketTime(each.as_of)} ${each.model}`);
  const spx = changes.expiries.filter(({ root }) => root.startsWith("SPX"));
  const futures = changes.futures.map((each) => ({ ...each, price_change: each.change }));
  return [
    h("div.row", "From", picker(start), standing(start), h("span.muted", `to ${marketTime(report.as_of)}`)),
    warningsNotice(changes.warnings),
    headline(changes, start, report),
    h(
      "div.columns",
      curves("SPX at-the-money vol", "%", spx, "atm_vol", 100, names),
      curves("SPX skew", "25-delta put less call, vol points", spx, "skew", 100, names),
      curves("VIX futures", "index points", futures, "price", 1, names),
    ),
    h(
      "div.columns.ragged.uneven",
      card({ title: "Options", note: "each expiry that both have" }, optionsTable(changes.expiries)),
      card({ title: "VIX futures", note: "the model's" }, futuresTable(futures)),
    ),
  ];
}

function headline(changes, start, report) {
  const spot = (title, name) => {
    const [now, change] = [changes[name], changes[`${name}_change`]];
    return [title, signed(change), `${number(now - change)} → ${number(now)}`];
  };
  const inside = (name) => {
    const [then, now] = [start, report].map(({ fit }) => fit[name.toLowerCase()]?.inside_percent);
    return [`${name} inside bid-ask`, `${number(now, 1)}%`, `from ${number(then, 1)}%`];
  };
  return figures([spot("SPX", "spx_spot"), spot("VIX", "vix_spot"), inside("SPX"), report.fit.vix && inside("VIX")]);
}

function curves(title, note, rows, name, scale, names) {
  // The expiries are evenly spaced, one for each date, or the first months would take no room.
  const known = [
    ...new Map(rows.filter((row) => row[`${name}_change`] != null).map((row) => [row.expiry, row])).values(),
  ];
  if (known.length === 0) return card({ title, note }, empty("None in both"));
  const trace = (at, tone) => ({
    name: label(names[at]),
    x: known.map(({ expiry }) => label(expiry)),
    y: known.map((row) => scale * (row[name] - (at ? 0 : row[`${name}_change`]))),
    mode: "lines+markers",
    line: { color: colour(tone), width: 1.4 },
    marker: { size: 4 },
    hovertemplate: "%{y:.2f}<extra></extra>",
  });
  const layout = {
    hovermode: "x",
    xaxis: axis("", { type: "category", nticks: 4, tickangle: 0, showgrid: false }),
    yaxis: axis(""),
  };
  return card({ title, note }, chart(title, [trace(0, "market"), trace(1, "accent")], layout, { height: "middle" }));
}

/** A figure as it was and as it is, and its change, by whose size it sorts. */
function pair(title, unit, name, scale = 1) {
  const [now, change] = [(row) => row[name] * scale, (row) => (row[`${name}_change`] ?? NaN) * scale];
  const both = (row) => (isNaN(change(row)) ? DASH : `${number(now(row) - change(row))} → ${number(now(row))}`);
  return [
    { title, unit, cell: both, rank: now },
    {
      title: "Change",
      unit: title,
      cell: (row) => h("strong", signed(change(row))),
      rank: (row) => Math.abs(change(row)),
    },
  ];
}

function optionsTable(rows) {
  const columns = [
    { title: "Expiry", kind: "text", cell: (row) => [`${row.root} ${row.expiry}`, flags(row)], rank: dated },
    ...pair("Forward", "points", "forward"),
    ...pair("Vol", "at the money, %", "atm_vol", 100),
    ...pair("Skew", "vol points", "skew", 100),
  ];
  return table(columns, rows, { height: "tall dense" });
}

function futuresTable(rows) {
  const expiry = { title: "Expiry", kind: "text", cell: (row) => [row.expiry, flags(row)], rank: dated };
  return table([expiry, ...pair("Price", "points", "price")], rows, { height: "tall" });
}

function dated({ expiry }) {
  return Date.parse(expiry);
}
