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

/** A number as a sheet shows it, such as 1,500, −5 or (20). NaN for anything else. */
function quantityOf(cell) {
  const plain = cell
    .replace(/,(?=\d{3}\b)/g, "")
    .replace("−", "-")
    .replace(/^\((.*)\)$/, "-$1");
  return /\d/.test(plain) ? Number(plain) : NaN;
}

/** A number is the quantity of the symbol before it or, if the list begins with a number, of the one after. */
function positionsIn(text) {
  const cells = text
    .split(/[,;]/)
    .map((each) => each.trim())
    .filter(Boolean);
  const numbers = cells.map(quantityOf);
  const step = isNaN(numbers[0]) ? 1 : -1;
  const isQuantity = (at) => !isNaN(numbers[at]) && at - step in cells && isNaN(numbers[at - step]);
  return cells.flatMap((symbol, at) =>
    isQuantity(at) ? [] : { symbol, quantity: isQuantity(at + step) ? numbers[at + step] : 1 },
  );
}

/** One pasted row, for the list. A row whose quantity is in doubt stays whole, and so is refused as a symbol. */
function listed(row) {
  const cells = row.split("\t").map((each) => each.trim());
  const [symbols, numbers] = [cells.filter((each) => isNaN(quantityOf(each))), cells.map(quantityOf).filter(isFinite)];
  if (cells.length === 1 || numbers.length === 0) return cells.filter(Boolean).join(", ");
  return cells.length === 2 && symbols[0] ? `${symbols[0]}, ${numbers[0]}` : cells.join(" | ").replaceAll(",", "");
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
    .split(/[\r\n]+/)
    .map(listed)
    .filter(Boolean)
    .join(", ");
  target.setRangeText(text, target.selectionStart, target.selectionEnd, "end");
  draft = target.value;
}
