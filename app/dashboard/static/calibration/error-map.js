// Every quote of one underlying by expiry and moneyness. A cell shows the worst of its quotes.
import { axis, chart, colour, colourBar, label } from "../kit/chart.js";
import { counted, number, plain, signed } from "../kit/format.js";
import { quantile } from "../kit/numbers.js";
import { link } from "../kit/route.js";

const REACH = 4;
const SCALE_QUANTILE = 0.98;
/** In vol points. Without a floor, the colours would make much of misses that are nothing to a trader. */
const LEAST_SCALE = { SPX: 0.25, VIX: 1 };
const WIDTHS = { SPX: 0.2, VIX: 0.25 };

export const MEASURES = [
  ["miss", "Beyond bid-ask"],
  ["error", "From mid"],
];

/** `measure` is "miss" or "error". Expiries past the horizon were not fitted, and are left out. */
export function errorMap(report, smiles, { measure, height }) {
  const fitted = smiles.filter((smile) => !smile.extrapolated);
  const { underlying } = smiles[0];
  const width = WIDTHS[underlying];
  const centres = Array.from({ length: (2 * REACH) / width }, (_, at) => -REACH + width * (at + 0.5));
  const cells = fitted.map((smile) => binned(smile.quotes, width, centres.length));
  const worst = (quotes) => quotes.map((quote) => quote[measure]).reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  const z = cells.map((row) => row.map((quotes) => (quotes.length ? worst(quotes) : null)));
  const scale = Math.max(
    quantile(z.flat().filter(Number.isFinite).map(Math.abs), SCALE_QUANTILE),
    LEAST_SCALE[underlying],
  );

  const trace = {
    type: "heatmap",
    x: centres,
    y: fitted.map((smile) => label(smile.name)),
    z,
    text: cells.map((row, at) => row.map((quotes, bin) => describe(fitted[at], quotes, z[at][bin]))),
    hovertemplate: "%{text}<extra></extra>",
    hoverongaps: false,
    xgap: 1,
    ygap: fitted.length > 30 && !height ? 0 : 1,
    zmin: -scale,
    zmax: scale,
    colorscale: colours(measure),
    colorbar: colourBar("Model less market, vol points"),
  };
  const layout = {
    xaxis: axis("Strike, in standard deviations from the forward", { showgrid: false, dtick: 1 }),
    yaxis: axis("", { type: "category", autorange: "reversed", showgrid: false, tickfont: { size: 10 } }),
  };
  const onpoint = ({ pointIndex: [row, bin] }) => {
    const strike = cells[row][bin].find((quote) => quote[measure] === z[row][bin])?.strike;
    location.hash = link(["calibrations", report.id, "smiles"], { expiry: fitted[row].key, strike });
  };
  return chart(`${underlying} errors by expiry and strike`, [trace], layout, { height, onpoint });
}

/** Grey must mean inside bid and ask, so the least miss already has a tint. */
function colours(measure) {
  const [below, above] = measure === "miss" ? [[[0.5 - 1e-6, "accent-tint"]], [[0.5 + 1e-6, "poor-tint"]]] : [[], []];
  return [[0, "accent"], ...below, [0.5, "band"], ...above, [1, "poor"]].map(([at, name]) => [at, colour(name)]);
}

/** The outermost bins take whatever lies beyond them. */
function binned(quotes, width, count) {
  const bins = Array.from({ length: count }, () => []);
  for (const quote of quotes) {
    bins[Math.min(Math.max(Math.floor((quote.deviations + REACH) / width), 0), count - 1)].push(quote);
  }
  return bins;
}

function describe(smile, quotes, worst) {
  if (quotes.length === 0) return "";
  const strikes = [...new Set([quotes[0].strike, quotes.at(-1).strike])].map(plain).join(" to ");
  const outside = quotes.filter(({ miss }) => miss !== 0).length;
  const lines = [
    `${smile.name}, ${strikes}`,
    `${counted(quotes.length, "quote")}, ${number(outside, 0)} outside bid-ask`,
    `Worst: ${signed(worst)} vol points`,
  ];
  return lines.map(label).join("<br>");
}
