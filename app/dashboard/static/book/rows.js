// Naming the rows of the file: those in a table, those that were left out, and those that carry a warning.
import { h } from "../kit/dom.js";
import { count, counted } from "../kit/format.js";
import { notes } from "../kit/parts.js";
import { empty } from "../kit/states.js";
import { inPageWords } from "../kit/wording.js";
import { describe } from "../pricer/instruments.js";

const [MOST_SKIPPED, MOST_LINES] = [200, 8];
export const MOST_ROWS = 300;

/** `badges(row)` follow its name. */
export function nameColumns(badges) {
  return [
    { title: "Line", cell: ({ line }) => h("span.muted", line) },
    { title: "Symbol", kind: "text", cell: ({ symbol }) => h("span.clipped", { title: symbol }, symbol) },
    { title: "Read as", kind: "prose name", cell: (row) => [describe(row.instrument), badges(row)] },
  ];
}

/** The positions that have no price, and then the rows that are not positions. */
export function skippedNotice({ unpriced, passed_over: passedOver = [] }) {
  return [unpriced.length > 0 ? unpricedNotice(unpriced) : null, passedOver.length > 0 ? otherRows(passedOver) : null];
}

function unpricedNotice(rows) {
  const name = ({ line, symbol, error }) => `Line ${line}${symbol ? `, ${symbol}` : ""}: ${inPageWords(error)}`;
  const heading = `${counted(rows.length, "row is", "rows are")} left out of the figures below`;
  return h(
    "div.notice.poor.bounded",
    { role: "status", tabindex: 0 },
    h("strong", heading),
    firstNotes(rows.map(name)),
  );
}

/** Neighbouring lines with one reason are given as a range. */
function otherRows(rows) {
  const runs = [];
  for (const { line, reason } of rows) {
    const run = runs.at(-1);
    if (run?.reason === reason && run.last === line - 1) run.last = line;
    else runs.push({ first: line, last: line, reason });
  }
  const name = ({ first, last, reason }) =>
    `${first === last ? `Line ${first}` : `Lines ${first} to ${last}`}: ${reason}`;
  const heading = counted(rows.length, "row of the file is not a position", "rows of the file are not positions");
  return h("details.notice.bounded", h("summary", heading), firstNotes(runs.map(name)));
}

function firstNotes(texts) {
  const more = texts.length > MOST_SKIPPED ? [`And ${count(texts.length - MOST_SKIPPED)} more.`] : [];
  return notes([...texts.slice(0, MOST_SKIPPED), ...more]);
}

export function nothingPriced() {
  return h("div.card", empty("No row has a price", "Is the calibration of the book's own day?"));
}

/** Each warning once, with the lines that carry it. */
export function lineWarnings(rows) {
  const lines = new Map();
  for (const { line, warning } of rows.filter((row) => row.warning)) {
    if (!lines.has(warning)) lines.set(warning, []);
    lines.get(warning).push(line);
  }
  return [...lines].map(([warning, own]) => {
    const more = own.length > MOST_LINES ? ` and ${count(own.length - MOST_LINES)} more` : "";
    return `${own.length > 1 ? "Lines" : "Line"} ${own.slice(0, MOST_LINES).join(", ")}${more}: ${warning}`;
  });
}
