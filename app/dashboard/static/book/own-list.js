// The user's own scenarios, pasted from a spreadsheet, with the value at risk over them.
import { field, onSubmit, select } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { counted, number, plain } from "../kit/format.js";
import { card, figures, warningsNotice } from "../kit/parts.js";
import { currentRoute, remember } from "../kit/route.js";
import { loading, refusal } from "../kit/states.js";
import { keepList, keptList } from "./kept.js";
import { histogram, profitsTable } from "./profits.js";
import { readList } from "./read-list.js";
import { nothingPriced } from "./rows.js";

const EXAMPLE = "name, spx, vix, spx_vol, spx_skew, days\nGap down, -5%, 8, , 1%, 1\nVol crush, 1%, , -2%, , 3";
const CONFIDENCES = ["0.99", "0.975", "0.95"].map((share) => [share, `${plain(100 * share)}%`]);
const PLACE = /scenarios\[(\d+)\](?:\.(\w+))?/g;
const HELP =
  "Name the columns first, and leave out any. Write spx, vols and skew as −5% or −0.05, and vix in points. " +
  "With no vix, VIX follows SPX. Shock one tenor or one future in a column such as “spx_vol 3M” or “vix_futures 1M”.";

/**
 * Gives {element, outcome, runWith}: the form, and what comes of it. `runWith` takes the function of a request's fields
 * that asks for the book's profits, or null while there is none. A list that has been run is then run again.
 */
export function ownList() {
  const text = h("textarea", {
    oninput: () => {
      keepList(text.value);
      markIfEdited();
    },
    rows: 8,
    placeholder: EXAMPLE,
    spellcheck: "false",
    "aria-label": "Scenarios",
  });
  const confidence = select(CONFIDENCES, { value: currentRoute().query.confidence, onchange: update });
  const outcome = h("div.stack");
  const edited = h("div.notice.fair", { role: "status" }, "These results are of the list before you edited it.");
  let [run, latestAsked, textRun] = [null, 0, ""];

  function markIfEdited() {
    if (text.value === textRun) edited.remove();
    else if (outcome.querySelector(".card")) outcome.prepend(edited);
  }

  async function update() {
    const asked = ++latestAsked;
    const isKept = keepList((textRun = text.value));
    if (!run || !text.value.trim()) return fill(outcome);
    remember({ confidence: confidence.selectedIndex ? confidence.value : null });
    fill(outcome, loading("Running your scenarios"));
    const answered = async () => {
      const { scenarios, lines } = readList(text.value);
      const byLine = (words) => words.replace(PLACE, (_, at, name) => `line ${lines[at]}${name ? `, ${name}` : ""}`);
      const answer = await run({ scenarios, confidence: confidence.value }).catch((error) => {
        throw Object.assign(new Error(byLine(error.message)), { status: error.status });
      });
      if (answer.priced === 0) return nothingPriced();
      const unkept = isKept ? [] : ["The browser has no room to remember this list."];
      return [warningsNotice([...answer.warnings.map(byLine), ...unkept]), results(answer)];
    };
    const content = await answered().catch((error) => refusal(error, update));
    if (asked !== latestAsked) return;
    fill(outcome, content);
    markIfEdited();
  }

  text.value = keptList(); // It waits to be run: with exotics in the book, a long list takes minutes.
  const controls = h("div.row.fields", field("Confidence", confidence), h("button.primary.push", "Run them"));
  const form = h("form.stack", { onsubmit: onSubmit(update) }, text, h("p.muted", HELP), controls);
  const runWith = (given) => {
    run = given;
    if (latestAsked > 0) update();
  };
  return { element: card({ title: "Your scenarios", note: "paste them from a spreadsheet" }, form), outcome, runWith };
}

function results(answer) {
  const { value_at_risk: atRisk, expected_shortfall: shortfall, confidence, profits } = answer;
  const title = "Profit in your scenarios";
  if (atRisk == null) return card({ title, note: "from 100 up, there is a value at risk too" }, profitsTable(answer));
  const priced = profits.filter((profit) => profit !== null);
  const tail = figures([
    ["Value at risk", number(atRisk, 0), `$ lost, at ${plain(100 * confidence)}%`],
    ["Expected shortfall", number(shortfall, 0), "$ lost, the tail's mean"],
    ["Worst loss", number(-Math.min(...priced), 0), `$, of ${counted(priced.length, "scenario")}`],
  ]);
  return h(
    "div.columns",
    h("div.stack", tail, card({ title: "How the profits are spread" }, histogram(answer))),
    card({ title, note: "worst first" }, profitsTable(answer, { isWorstFirst: true })),
  );
}
