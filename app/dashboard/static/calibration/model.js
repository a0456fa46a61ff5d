// What was fitted: how it moves, the σ_LV and ψ surfaces, the futures curve with θ, and the parameters by tenor.
import { getOnce, path } from "../kit/api.js";
import { axis, chart, colourBar } from "../kit/chart.js";
import { h } from "../kit/dom.js";
import { DAYS_A_YEAR, days, marketTime, number, percent, signed, words } from "../kit/format.js";
import { quantile } from "../kit/numbers.js";
import { card, facts } from "../kit/parts.js";
import { link } from "../kit/route.js";
import { empty } from "../kit/states.js";
import { table } from "../kit/table.js";
import { futuresCard } from "./futures-chart.js";
import { responsesPart } from "./responses.js";

const LEVEL_TICKS = [2, 3, 5, 7, 10, 15, 20, 30, 40, 60, 80, 120, 200, 300];

export async function modelTab(report) {
  const outline = await getOnce(path`calibrations/${report.id}/outline`);
  const vixYears = report.fit.futures.at(-1)?.years ?? outline.times.at(-1);
  const localVol = surface(outline, outline.local_vol, {
    name: "Local vol",
    about: "VIX's local vol",
    until: vixYears,
  });
  const spotVol = outline.psi.map((row) => row.map((psi) => Math.sqrt(psi)));
  const coupling = surface(outline, spotVol, { name: "√ψ", about: "SPX's instantaneous vol", until: vixYears });
  const note = "by week; the lines are VIX's mean, 5% and 95%";
  return [
    report.responses && responsesPart(report),
    h(
      "div.columns",
      card({ title: ["VIX's local vol, σ", h("sub", "LV")], note }, localVol),
      card(
        { title: "SPX's instantaneous vol, √ψ", note: "by week, any jumps included; double-click to see further" },
        coupling,
      ),
    ),
    h("div.columns", futuresCard(report, outline), futures(report)),
    h("div.columns.ragged", report.parameters.terms.length > 0 && terms(report.parameters), origin(report)),
    report.costs && costs(report.costs),
  ];
}

/** It opens on the span of the VIX futures, which is where the VIX market speaks. */
function surface({ times, vix, course }, values, { name, about, until }) {
  const z = vix.map((_, level) => values.map((row) => 100 * row[level]));
  const inView = z.flatMap((row) => row.filter((_, period) => times[period] < until));
  const x = course.years.map((years) => DAYS_A_YEAR * years);
  const line = (y, dash) => ({ x, y, mode: "lines", line: { color: "white", width: 1, dash }, hoverinfo: "skip" });
  const map = {
    type: "heatmap",
    x: times.map((years) => DAYS_A_YEAR * years),
    y: vix,
    z,
    zmin: quantile(inView, 0),
    zmax: quantile(inView, 0.98),
    colorscale: "Viridis",
    colorbar: colourBar(`${name}, % a year`),
    hovertemplate: `Day %{x:.0f}, VIX %{y:.1f}: ${name} %{z:.1f}%<extra></extra>`,
  };
  const layout = {
    showlegend: false,
    xaxis: axis("Days", { range: [0, DAYS_A_YEAR * Math.min(until, times.at(-1))] }),
    yaxis: axis("VIX, index points", {
      type: "log",
      tickvals: LEVEL_TICKS,
      range: [vix[0], vix.at(-1)].map(Math.log10),
    }),
  };
  return chart(
    `${about} by day and VIX`,
    [map, line(course.mean), line(course.low, "dot"), line(course.high, "dot")],
    layout,
  );
}

function futures({ fit, parameters }) {
  const title = "Futures";
  if (fit.futures.length === 0)
    return card({ title }, empty("No VIX futures in this snapshot", "The model's curve comes from SPX."));
  const levels = new Map(parameters.theta.map(({ expiry, level }) => [expiry, level]));
  const columns = [
    { title: "Expiry", kind: "text", cell: ({ expiry }) => expiry },
    { title: "Days", cell: ({ years }) => days(years) },
    { title: "Market", cell: ({ market }) => number(market, 3) },
    { title: "Model", cell: ({ model }) => number(model, 3) },
    { title: "Model less market", cell: ({ market, model }) => signed(model - market, 3) },
    { title: "θ until then", cell: ({ expiry }) => number(levels.get(expiry)) },
  ];
  return card({ title, note: "index points" }, table(columns, fit.futures, { height: "short" }));
}

function terms({ terms: rows }) {
  const columns = [
    { title: "Days", cell: ({ years }) => days(years) },
    { title: "k", unit: "a year", cell: ({ k }) => number(k) },
    { title: "ρ", unit: "diffusion with VIX", cell: ({ rho }) => number(rho, 3) },
    { title: "Correlation", unit: "at VIX's RMS level", cell: ({ correlation }) => number(correlation, 3) },
    { title: "Forward vol", unit: "√E[ψ]", cell: (row) => percent(row.forward_vol, 1) },
    { title: "Jumps", unit: "share of variance", cell: (row) => percent(row.jump_share, 1) },
  ];
  return card({ title: "Parameters by tenor" }, table(columns, rows));
}

function costs(families) {
  const total = families.reduce((sum, { cost }) => sum + cost, 0);
  const columns = [
    {
      title: "Rows",
      kind: "text",
      cell: ({ family }) => words(family).replace(/\b(spx|vix)\b/gi, (name) => name.toUpperCase()),
    },
    { title: "Count", cell: ({ rows }) => number(rows, 0) },
    { title: "Cost", cell: ({ cost }) => number(cost, 0) },
    { title: "Share", cell: ({ cost }) => percent(cost / total, 1) },
  ];
  return card({ title: "What the fit left unmet", note: "by family of rows" }, table(columns, families));
}

function origin(report) {
  const { parameters, horizon, started_from: start, method } = report;
  const pinned = (name) => (parameters.pinned.includes(name) ? " (pinned)" : "");
  const earlier =
    start && h("a", { href: link(["calibrations", report.started_from_id]) }, `From ${marketTime(start.as_of)}`);
  const chosen = Object.entries(method ?? {}).filter(([, value]) => value !== null && typeof value !== "object");
  const list = facts([
    ["k and ρ", `${number(parameters.k)} a year${pinned("k")}, ${number(parameters.rho, 3)}${pinned("rho")}`],
    method && ["Method", chosen.map(([name, value]) => `${words(name)} ${value}`).join(", ")],
    ["Fitted as far as", `SPX ${horizon.spx}, VIX ${horizon.vix ?? "not at all"}`],
    ["Start", earlier ?? "Cold"],
    [
      "Seconds",
      Object.entries(report.timings)
        .map(([stage, seconds]) => `${words(stage)} ${number(seconds)}`)
        .join(", "),
    ],
    ["Id", report.id],
    ["Fingerprint", `${report.fingerprint}, by vdv ${report.version}`],
  ]);
  return card({ title: "This calibration" }, list);
}
