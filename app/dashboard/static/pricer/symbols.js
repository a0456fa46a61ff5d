// The form that adds contracts by their symbols, such as a column pasted from a spreadsheet. The service reads them.
import { field, onSubmit } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { card } from "../kit/parts.js";
import { listedSeries, usualSeries } from "./expiry.js";
import { STRIKE_STEPS } from "./ticket.js";

const QUARTERS = "HMUZ";
let draft = "";

export function symbolsCard(report, add) {
  const input = h("input", {
    placeholder: examples(report),
    value: draft,
    oninput: () => (draft = input.value),
    required: true,
    spellcheck: "false",
    onpaste: keepLines,
  });
  const submit = () => {
    add(positionsIn(input.value));
    input.value = draft = "";
  };
  const symbols = field("Symbols, and any quantities, with commas between", input);
  symbols.classList.add("wide");
  const form = h("form.row.fields", { onsubmit: onSubmit(submit) }, symbols, h("button", "Price them"));
  return card({ title: "Paste options and futures" }, form);
}

/** A number just after a symbol is its quantity. */
function positionsIn(text) {
  const cells = text
    .split(/[,;\t]/)
    .map((each) => each.trim())
    .filter(Boolean);
  const isQuantity = (at) => at > 0 && Number.isFinite(Number(cells[at])) && isNaN(cells[at - 1]);
  return cells.flatMap((symbol, at) =>
    isQuantity(at) ? [] : { symbol, quantity: isQuantity(at + 1) ? Number(cells[at + 1]) : 1 },
  );
}

/** A put, a call and an ES future that are all alive on the calibration's day. */
function examples(report) {
  const option = (underlying, share, write) => {
    const [series, step] = [usualSeries(listedSeries(report, underlying), underlying), STRIKE_STEPS[underlying]];
    return (
      series &&
      write(
        series.root + series.expiry.slice(2).replaceAll("-", ""),
        step * Math.round((share * series.forward) / step),
      )
    );
  };
  // The quarter that it will be in twenty days has not yet had its third Friday.
  const later = new Date(Date.parse(report.as_of) + 20 * 86_400_000);
  return [
    option("SPX", 0.95, (name, strike) => `${name}P${String(1000 * strike).padStart(8, "0")}`),
    option("VIX", 1.2, (name, strike) => `.${name}C${strike}`),
    `ES${QUARTERS[Math.floor(later.getUTCMonth() / 3)]}${later.getUTCFullYear() % 10}`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** A field of one line would turn the ends of lines into spaces, which a symbol may have too. */
function keepLines(event) {
  const { target, clipboardData } = event;
  event.preventDefault();
  const text = clipboardData
    .getData("text")
    .trim()
    .replace(/(?<=\t-?[\d,]*\d),(?=\d{3}\b)/g, "") // The thousands in a column of quantities.
    .replace(/\s*[\r\n\t]\s*/g, ", ");
  target.setRangeText(text, target.selectionStart, target.selectionEnd, "end");
  draft = target.value;
}
