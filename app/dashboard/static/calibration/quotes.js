// A calibration's smiles, each with its row of the report and its quotes in vol points.
import { getOnce, path } from "../kit/api.js";
import { h } from "../kit/dom.js";
import { days } from "../kit/format.js";
import { nearest } from "../kit/numbers.js";
import { empty } from "../kit/states.js";

const MONTH = 30 / 365;

export async function fetchSmiles(report) {
  const { smiles } = await getOnce(path`calibrations/${report.id}/smiles`);
  const fits = new Map(report.fit.expiries.map((fit) => [keyOf(fit), fit]));
  return smiles.map((smile) => ({
    ...smile,
    key: keyOf(smile),
    name: `${smile.root} ${smile.expiry}`,
    fit: fits.get(keyOf(smile)),
    quotes: smile.strikes.map((strike, at) => quote(smile, strike, at)),
  }));
}

function keyOf({ root, expiry }) {
  return `${root}-${expiry}`;
}

/** `error` is from the mid and `miss` from the nearer side, or 0 inside. As in the report, no vol counts as zero. */
function quote(smile, strike, at) {
  const [bid, ask, model] = [smile.bid_iv, smile.ask_iv, smile.model_iv].map((vols) => vols[at] && 100 * vols[at]);
  const [mid, vol] = [(bid + ask) / 2, model ?? 0];
  const deviations = Math.log(strike / smile.forward) / ((mid / 100) * Math.sqrt(smile.years));
  return {
    strike,
    bid,
    ask,
    mid,
    model,
    deviations,
    error: vol - mid,
    miss: Math.max(vol - ask, 0) + Math.min(vol - bid, 0),
  };
}

export function smilesOf(smiles, underlying) {
  return smiles.filter((smile) => smile.underlying === underlying);
}

/** The one that `key` names, or else the monthly expiry that is nearest to a month away. */
export function chosenSmile(smiles, key) {
  const monthlies = smiles.filter((smile) => smile.root === smile.underlying);
  const usual = nearest(monthlies.length ? monthlies : smiles, (smile) => smile.years - MONTH);
  return smiles.find((smile) => smile.key === key) ?? usual;
}

/** Says that the expiry which an address names is not among these, so that another is not taken for it. */
export function missingNotice(report, smiles, key) {
  if (!key || smiles.some((smile) => smile.key === key)) return null;
  const why = report.carried.some((each) => keyOf(each) === key)
    ? "was carried, and has no quotes in"
    : "is missing from";
  return h(
    "div.notice.fair",
    { role: "status" },
    `${key.replace("-", " ")} ${why} this calibration. Another is shown.`,
  );
}

export function longName(smile) {
  return `${smile.name} · ${days(smile.years)} d`;
}

export function noVixOptions() {
  return empty(
    "No VIX options in this snapshot",
    "VIX smiles come from SPX and a prior, so every VIX price is flagged as extrapolated.",
  );
}
