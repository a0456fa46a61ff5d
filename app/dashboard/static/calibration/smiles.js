// Each expiry's smile, chosen from a table of how well each is fitted.
import { switcher } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { DASH, counted, days, number, plain } from "../kit/format.js";
import { card } from "../kit/parts.js";
import { link, remember } from "../kit/route.js";
import { table } from "../kit/table.js";
import { chosenSmile, fetchSmiles, longName, missingNotice, smilesOf } from "./quotes.js";
import { smileChart } from "./smile-chart.js";

const STEPS = new Map([
  ["ArrowUp", "previousElementSibling"],
  ["ArrowDown", "nextElementSibling"],
]);
const WEAK_PERCENT = 80;

export async function smilesTab(report, query) {
  const smiles = await fetchSmiles(report);
  const own = smiles.filter(({ underlying }) => query.expiry?.startsWith(underlying));
  const first = chosenSmile(own.length ? own : smilesOf(smiles, "SPX"), query.expiry);
  const missing = missingNotice(report, smiles, query.expiry);
  const [list, shown] = [h("div"), h("div.stack", missing, smileCard(first, !missing && Number(query.strike)))];
  const pick = (smile) => {
    remember({ expiry: smile.key, strike: null });
    fill(shown, smileCard(smile));
  };
  const showList = (smile) => fill(list, expiryTable(report, smilesOf(smiles, smile.underlying), smile, pick));
  const changeUnderlying = (underlying) => {
    const smile = chosenSmile(smilesOf(smiles, underlying));
    showList(smile);
    pick(smile);
  };
  const quoted = [...new Set(smiles.map((smile) => smile.underlying))].map((name) => [name, name]);
  const tools = quoted.length > 1 && switcher("Underlying", quoted, first.underlying, changeUnderlying);
  showList(first);
  if (!query.expiry) remember({ expiry: first.key });
  return h("div.columns.with-side", card({ title: "Expiries", note: "↑ ↓ to step", tools }, list), shown);
}

/** `strike` is one to mark, if any. */
function smileCard(smile, strike) {
  const outside = smile.quotes.filter(({ miss }) => miss !== 0).length;
  const note = `${counted(smile.quotes.length, "out-of-the-money quote")}, ${outside || "none"} outside bid and ask`;
  const tools = smile.extrapolated && h("span.badge.fair", "past the horizon: priced, but not fitted");
  return card(
    { title: longName(smile), note, tools },
    strike > 0 && quoteLine(smile, strike),
    smileChart(smile, { height: "high", strike }),
  );
}

function quoteLine({ quotes }, strike) {
  const quote = quotes.find((each) => each.strike === strike);
  const vols =
    quote && `bid ${number(quote.bid)}, ask ${number(quote.ask)}, model ${number(quote.model)}, in vol points`;
  return h("p.doubtful", `Strike ${plain(strike)}: ${vols ?? "not quoted in this calibration"}`);
}

function expiryTable(report, smiles, first, pick) {
  const anchor = (smile) =>
    h("a", { href: link(["calibrations", report.id, "smiles"], { expiry: smile.key }) }, smile.name);
  const inside = ({ fit, extrapolated }) => {
    const tone = extrapolated ? "muted" : fit?.inside_percent < WEAK_PERCENT && "bad";
    return h("span", { class: tone }, fit ? number(fit.inside_percent, 0) : DASH);
  };
  const columns = [
    {
      title: "Expiry",
      kind: "text",
      cell: (smile) => [anchor(smile), smile.extrapolated && h("span.muted", { title: "Not fitted" }, " *")],
      rank: ({ years }) => years,
    },
    { title: "Days", cell: (smile) => days(smile.years) },
    {
      title: "Error",
      unit: "vol pts",
      hint: "Root mean square from the mid",
      cell: ({ fit }) => number(fit?.rmse_vol_points),
    },
    { title: "Inside", unit: "%", hint: "Quotes priced within their bid and ask", cell: inside, isWorstLow: true },
  ];
  const rows = new Map();
  let current = first;

  // Only the current row is a tab stop, so that Tab leaves the table in one press.
  const mark = (smile, row) => {
    rows.set(smile, row);
    row.ariaCurrent = smile === current ? "true" : null;
    row.querySelector("a").tabIndex = smile === current ? 0 : -1;
  };
  const element = table(columns, smiles, { height: "tall", onshow: mark });
  const moveTo = (row, event) => {
    const smile = smiles.find((each) => rows.get(each) === row);
    if (!smile || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    current = smile;
    rows.forEach((each, key) => mark(key, each));
    row.querySelector("a").focus();
    pick(smile);
  };
  element.addEventListener("click", (event) => moveTo(event.target.closest("tr"), event));
  element.addEventListener("keydown", (event) => moveTo(rows.get(current)[STEPS.get(event.key)], event));
  requestAnimationFrame(() => {
    element.scrollTop = rows.get(current).offsetTop - element.offsetTop - element.clientHeight / 2;
    // Arrow keys may be stepping through the calibrations.
    if (!document.activeElement.matches("select")) rows.get(current).querySelector("a").focus({ preventScroll: true });
  });
  return element;
}
