// A calibration at a glance.
import { getOnce, path } from "../kit/api.js";
import { select } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { DASH, counted, marketTime, number, percent } from "../kit/format.js";
import { card, figures, notes } from "../kit/parts.js";
import { remember } from "../kit/route.js";
import { later } from "../kit/states.js";
import { errorMap } from "./error-map.js";
import { futuresCard } from "./futures-chart.js";
import { chosenSmile, fetchSmiles, longName, missingNotice, noVixOptions, smilesOf } from "./quotes.js";
import { smileChart } from "./smile-chart.js";

export function overviewTab(report, query) {
  const charts = async () => {
    const [smiles, outline] = await Promise.all([
      fetchSmiles(report),
      getOnce(path`calibrations/${report.id}/outline`),
    ]);
    const map = errorMap(report, smilesOf(smiles, "SPX"), { measure: "miss" });
    return [
      h(
        "div.columns",
        ["SPX", "VIX"].map((underlying) => smileCard(report, underlying, smilesOf(smiles, underlying), query)),
      ),
      h(
        "div.columns",
        card({ title: "SPX misses", note: "grey is inside bid and ask; click a cell for its smile" }, map),
        futuresCard(report, outline),
      ),
    ];
  };
  return [headline(report), sessionNotes(report), later(charts, "Pricing every quote")];
}

function headline({ fit, parameters, responses, market_vix_spot: marketSpot, timings, started_from: start }) {
  const market = (name, summary) => [
    [
      `${name} inside bid-ask`,
      summary ? `${number(summary.inside_percent, 1)}%` : DASH,
      summary ? `of ${counted(summary.quotes, "quote")}` : "no quotes",
    ],
    [`${name} error`, number(summary?.rmse_vol_points), "RMS, vol points"],
  ];
  const how = (name) => (parameters.pinned.includes(name) ? ", pinned" : parameters.terms.length ? ", at 30 days" : "");
  const seconds = Object.values(timings).reduce((sum, each) => sum + each, 0);
  return figures([
    ...market("SPX", fit.spx),
    ...market("VIX", fit.vix),
    [
      "VIX spot, model",
      number(parameters.vix_spot),
      marketSpot === null ? "market unknown" : `market ${number(marketSpot)}`,
    ],
    ["Mean reversion k", number(parameters.k), `a year${how("k")}`],
    responses
      ? ["SPX–VIX correlation", number(responses.correlation), `history ${number(responses.history_correlation)}`]
      : ["Correlation ρ", number(parameters.rho, 3), `without jumps${how("rho")}`],
    ["Calibrated in", `${number(seconds, 1)} s`, start ? `from ${marketTime(start.as_of).slice(0, 10)}` : "cold start"],
  ]);
}

/** What was carried from the calibration before, and the size of each event. */
function sessionNotes({ carried, events }) {
  const said = events.map(
    ({ time, name, implied_move: move }) =>
      `${name || "The event"}, ${marketTime(time)}: an implied move of ${percent(move)}.`,
  );
  if (carried.length) {
    const [since] = carried.map((each) => marketTime(each.quoted_at)).sort();
    const span = carried.map(({ expiry }) => expiry).sort();
    const what = counted(carried.length, "expiry is", "expiries are");
    said.unshift(`${what} carried, from ${span[0]} to ${span.at(-1)}: the oldest was last quoted at ${since}.`);
  }
  return said.length > 0 && h("div.notice", notes(said));
}

function smileCard(report, underlying, smiles, query) {
  const [title, name] = [`${underlying} smile`, underlying.toLowerCase()];
  if (smiles.length === 0) return card({ title }, noVixOptions());
  const first = chosenSmile(smiles, query[name]);
  const holder = h("div", missingNotice(report, smiles, query[name]), smileChart(first));
  const onchange = ({ target }) => {
    remember({ [name]: target.value });
    fill(holder, smileChart(chosenSmile(smiles, target.value)));
  };
  const choices = smiles.map((smile) => [smile.key, longName(smile) + (smile.extrapolated ? " · not fitted" : "")]);
  return card(
    { title, tools: select(choices, { value: first.key, onchange, "aria-label": `${underlying} expiry` }) },
    holder,
  );
}
