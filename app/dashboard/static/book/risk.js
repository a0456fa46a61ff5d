// The book's totals, its risk by expiry, and each of its lines.
import { fill, h } from "../kit/dom.js";
import { DASH, counted, number, percent, plain } from "../kit/format.js";
import { card, warningsNotice } from "../kit/parts.js";
import { later, refusal } from "../kit/states.js";
import { table } from "../kit/table.js";
import { bucketCards } from "../risk/buckets.js";
import { GREEKS, flags, margin } from "../risk/greeks.js";
import { totalsStrip } from "../risk/totals.js";
import { ask, csvButton, levelsCard } from "./asking.js";
import { MOST_ROWS, lineWarnings, nameColumns, nothingPriced, skippedNotice } from "./rows.js";

const DECIMALS = { gamma: 1, vanna: 1 };

export function riskTab({ book, found, query }) {
  const content = h("div.stack");
  const draw = (valuation, { hint, fault }) =>
    fill(content, valuation ? later(() => risk(book, valuation, hint), "Pricing the book") : refusal(fault()));
  return [levelsCard(found, query, draw), content];
}

async function risk(book, valuation, hint) {
  const answer = await ask("portfolio", book, valuation);
  hint(answer);
  if (answer.positions.length === 0) return [skippedNotice(answer), nothingPriced()];
  // Apart, so that the totals neither wait for them nor are refused with them.
  const buckets = async () => bucketCards(await ask("portfolio", book, { ...valuation, buckets: true }));
  const note = `${counted(answer.positions.length, "line")}; value and Greeks in $, for the whole of each`;
  return [
    skippedNotice(answer),
    warningsNotice(lineWarnings(answer.positions)),
    totalsStrip(answer.totals),
    later(buckets, "Finding the risk by expiry"),
    card(
      { title: "Positions", note, tools: csvButton("positions.csv", "portfolio", book, valuation) },
      linesTable(answer.positions),
    ),
  ];
}

function linesTable(rows) {
  const greek = ([name, title, unit]) => {
    const decimals = DECIMALS[name] ?? 0;
    const cell = (row) =>
      row[name] ? [number(row[name], decimals), margin(row.greek_errors?.[name], decimals)] : h("span.muted", DASH);
    return { title, unit, cell, rank: (row) => Math.abs(row[name]) };
  };
  const isFuture = (row) => row.instrument.type === "future";
  const value = (row) =>
    isFuture(row) ? h("span.muted", { title: "A future's notional" }, number(row.value, 0)) : number(row.value, 0);
  const columns = [
    ...nameColumns(flags),
    { title: "Qty", cell: ({ quantity }) => plain(quantity) },
    { title: "Price", unit: "points", cell: (row) => [number(row.price), margin(row.standard_error, 2)] },
    { title: "Vol", unit: "implied", cell: (row) => percent(row.implied_vol, 1) },
    { title: "Value", cell: value, rank: (row) => Math.abs(row.value) },
    ...GREEKS.map(greek),
  ];
  return table(columns, rows, { height: "tall dense", most: MOST_ROWS });
}
