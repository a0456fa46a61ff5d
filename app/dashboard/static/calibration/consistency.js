// Whether the model's VIX is the VIX of its own SPX, and whether the two markets agree with each other.
import { axis, chart, colour, label } from "../kit/chart.js";
import { h } from "../kit/dom.js";
import { DAYS_A_YEAR, days, number, percent, signed } from "../kit/format.js";
import { column } from "../kit/numbers.js";
import { card, figures } from "../kit/parts.js";
import { empty } from "../kit/states.js";
import { table } from "../kit/table.js";
import { simulationCard } from "./simulation.js";

export function consistencyTab(report, query) {
  const { consistency, parameters, market_vix_spot: marketSpot } = report;
  const headline = figures([
    [
      "VIX identity, worst error",
      number(consistency.identity_error_points, 4),
      `index points RMS, at day ${days(consistency.worst_years)}`,
    ],
    ["VIX identity, today", signed(consistency.identity_error_today_points, 4), "index points, at spot"],
    [
      "Floor on ψ",
      consistency.floored ? percent(consistency.floored_probability) : "None",
      consistency.floored ? "chance of meeting it, at worst" : "where VIX can go",
    ],
    ["VIX spot, model less market", signed(marketSpot && parameters.vix_spot - marketSpot), "index points"],
  ]);
  return [headline, simulationCard(report, query), basis(report.variance_basis)];
}

function basis(rows) {
  const title = "Variance basis";
  if (rows.length === 0)
    return card(
      { title },
      empty("Nothing to compare", "It needs VIX options, and SPX expiries on both sides of their 30 days."),
    );
  const line = (name, field, tone) => ({
    name,
    x: column(rows, "years", DAYS_A_YEAR),
    y: column(rows, field),
    text: column(rows, "expiry").map(label),
    mode: "lines+markers",
    line: { color: colour(tone), width: 1.5 },
    hovertemplate: `%{text}: %{y:.2f}<extra>${name}</extra>`,
  });
  const traces = [line("By SPX options", "from_spx", "accent"), line("By VIX options", "from_vix", "second")];
  const layout = { xaxis: axis("Days to the VIX expiry"), yaxis: axis("√E[VIX²], index points") };
  const columns = [
    { title: "VIX expiry", kind: "text", cell: ({ expiry }) => expiry },
    { title: "Days", cell: ({ years }) => days(years) },
    { title: "By SPX options", cell: (row) => number(row.from_spx) },
    { title: "By VIX options", cell: (row) => number(row.from_vix) },
    { title: "Basis", cell: (row) => signed(row.basis) },
  ];
  const note = "what each market's listed quotes say of √E[VIX²]; only unlisted wings can explain a gap";
  return card(
    { title, note },
    h("div.columns", chart(title, traces, layout), table(columns, rows, { height: "short" })),
  );
}
