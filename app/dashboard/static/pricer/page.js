// The pricer. The address holds its positions and market, so a link shows the same prices to a colleague.
import { calibrationPicker, findCalibration, keepPlace, latestNotice, standing } from "../calibration/choice.js";
import { post } from "../kit/api.js";
import { button, checkbox } from "../kit/controls.js";
import { saveCsv, sourceOf } from "../kit/csv.js";
import { fill, h, refill } from "../kit/dom.js";
import { marketTime } from "../kit/format.js";
import { card } from "../kit/parts.js";
import { currentRoute, link, listIn, remember } from "../kit/route.js";
import { empty, loading, noCalibration, refusal } from "../kit/states.js";
import { marketCard } from "../risk/market.js";
import { blotter } from "./blotter.js";
import { describe } from "./instruments.js";
import { riskSection } from "./risk.js";
import { symbolsCard } from "./symbols.js";
import { ticketCard } from "./ticket.js";

export async function pricerPage({ query }, signal) {
  const found = await findCalibration(query.calibration);
  if (found === null) return { title: "Pricer", content: noCalibration() };
  if (signal.aborted) return {};
  const { report } = found;
  let positions = listIn(query, "book").map((each) => ("vega_notional" in each ? each : { quantity: 1, ...each }));
  let latestAsked = 0;
  let shown = null; // The positions in the table, with their valuation and answer. Null while prices are on their way.

  const [list, trouble, spinner] = [h("div.results"), h("div.stack"), h("div.spinner.delayed")];
  const market = marketCard(report, query, update);
  const greeks = checkbox("Greeks", { checked: query.greeks !== "0", onchange: update });
  const risk = riskSection(query, note);

  function note(choices) {
    remember({ ...choices, book: positions.length ? JSON.stringify(positions) : null });
    keepPlace("pricer", found);
  }

  function hold(changed) {
    positions = changed;
    update();
  }

  async function update() {
    if (signal.aborted) return; // A field that loses the focus as the page goes reports a change.
    const [asked, priced, isGreeks] = [++latestAsked, positions, greeks.control.checked];
    const [valuation, fault] = [{ calibration_id: report.id, ...market.value() }, market.fault()];
    note({ calibration: report.id, greeks: isGreeks ? null : 0 });
    list.ariaBusy = "true";
    [spinner.hidden, save.disabled] = [false, true];
    if (!list.hasChildNodes()) fill(list, loading("Pricing"));
    shown = null;
    showRisk();
    const json = {
      ...valuation,
      greeks: isGreeks,
      instruments: priced.map(({ quantity, vega_notional, ...terms }) => terms),
    };
    const answer = fault ?? (await post("price", { json }).catch((error) => error));
    if (asked !== latestAsked || signal.aborted) return;
    list.ariaBusy = null;
    spinner.hidden = true;
    shown = { priced, valuation, answer };
    [save.disabled, clear.disabled] = [!answer.results?.length, priced.length === 0];
    fill(trouble, !answer.results && refusal(answer, update));
    // By identity: the table may be a step behind the list while prices are on their way.
    const actions = { onresize: showRisk, onremove: (position) => hold(positions.filter((each) => each !== position)) };
    refill(
      list,
      priced.length
        ? blotter(priced, answer.results, actions)
        : empty("Nothing to price yet", "Add an instrument above."),
    );
    market.hint(answer);
    showRisk();
  }

  function showRisk() {
    if (signal.aborted) return;
    risk.show(shown && { ...shown.valuation, positions: shown.priced }, shown?.answer.results);
  }

  function download() {
    const { priced, valuation, answer } = shown;
    const levels = { ...valuation, ...sourceOf(answer) };
    saveCsv(
      "prices.csv",
      answer.results.map((result, at) => csvRow(priced[at], result, levels)),
    );
  }

  const [save, clear] = [button("Download CSV", download), button("Clear", () => hold([]))];
  const sameView = (id) => link(["pricer"], { ...currentRoute().query, calibration: id });
  const source = h(
    "a",
    { href: link(["calibrations", report.id]) },
    `${report.model} as of ${marketTime(report.as_of)}`,
  );
  const header = h(
    "div.row",
    h("h1", "Pricer"),
    h("span.muted", "off ", source),
    standing(report),
    latestNotice(found, sameView, signal),
    h(
      "div.row.push",
      calibrationPicker(found, (id) => (location.hash = sameView(id))),
    ),
  );
  const add = (added) => hold([...positions, ...added]);
  const inputs = [h("div.columns.uneven", market.element, symbolsCard(report, add)), ticketCard(report, add)];
  const prices = card(
    { title: "Prices", note: "and Greeks, for one unit of each", tools: [spinner, greeks, risk.toggle, save, clear] },
    h("div.stack", trouble, list),
  );
  queueMicrotask(update);
  return { title: "Pricer", content: [header, inputs, prices, risk.element] };
}

/** The terms as they were used, the quantity, one unit's figures, and then the levels that those are at. */
function csvRow(position, { instrument, legs, greek_errors: errors, ...figures }, levels) {
  const spread = Object.entries(errors ?? {}).map(([name, error]) => [`greek_errors.${name}`, error]);
  return { name: describe(position), ...position, ...instrument, ...figures, ...Object.fromEntries(spread), ...levels };
}
