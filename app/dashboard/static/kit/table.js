// Tables. A click on a heading sorts by it, a second reverses that, and a third restores the first order.
import { button } from "./controls.js";
import { h, refill } from "./dom.js";
import { count } from "./format.js";

const FIT_A_PHONE = 4;
const TEXT = new Intl.Collator("en", { numeric: true });

/**
 * A column is {title, unit, hint, kind, cell, rank}: figures, unless `kind` is "text" or "prose". Figures sort highest
 * first, by `rank` if there is one. A message that `fault` or `warning` gives for a row runs beneath it.
 * Only the first `most` rows are shown. `onshow` is given each row that is, with its element.
 */
export function table(columns, rows, options = {}) {
  const { height = "", most = Infinity, isSortable = rows.length > 1, fault, warning, onshow } = options;
  const shown = columns.filter(Boolean);
  const scroller = h("div", { class: `scroll ${height}`, tabindex: /short|tall/.test(height) && 0 });

  function line(at) {
    const cell = ({ title, kind, cell: make }) => h("td", { class: kind, "data-label": title }, make(rows[at], at));
    const note = (tone, text) => text && h("tr.fault", h(`td.prose.${tone}`, { colspan: shown.length }, text));
    const element = h("tr", shown.map(cell));
    onshow?.(rows[at], element);
    return [element, note("bad", fault?.(rows[at])), note("doubtful", warning?.(rows[at]))];
  }

  function show(sorted, clicks) {
    const heading = (column, at) => {
      const { title, unit, hint, kind } = column;
      const next = column === sorted ? (clicks + 1) % 3 : 1;
      const isFalling = (!isText(column) && !column.isWorstLow) === (clicks === 1);
      const order = column === sorted && (isFalling ? "descending" : "ascending");
      const attributes = { class: "rank", "data-key": `sort ${at}` };
      const name = isSortable && title ? button(title, () => show(next ? column : null, next), attributes) : title;
      return h("th", { scope: "col", class: kind, title: hint, "aria-sort": order }, name, unit && h("small", unit));
    };
    const places = sorted ? inOrder(rows, sorted, clicks === 2) : [...rows.keys()];
    const body = h("tbody", places.slice(0, most).map(line));
    refill(
      scroller,
      h("table", { class: shown.length > FIT_A_PHONE && "wide" }, h("thead", h("tr", shown.map(heading))), body),
    );
    scroller.scrollTop = 0;
  }

  show(null, 0);
  const cut = `The first ${most} of ${count(rows.length)}. Click a heading to sort them all by it.`;
  return rows.length > most ? h("div.stack", scroller, h("p.muted", cut)) : scroller;
}

function isText({ kind }) {
  return /text|prose/.test(kind);
}

/** The rows' places. Those with no figure come last either way. `isWorstLow` puts a column's lowest first. */
function inOrder(rows, column, isReversed) {
  const read = (row, at) => h("td", column.cell(row, at)).textContent;
  const sign = isReversed === Boolean(column.isWorstLow) ? 1 : -1;
  if (isText(column) && !column.rank) {
    const texts = rows.map(read);
    return [...rows.keys()].sort((a, b) => sign * TEXT.compare(texts[a], texts[b]));
  }
  const figure = (row, at) => parseFloat(read(row, at).replaceAll(",", "").replace("−", "-"));
  const keys = rows.map((row, at) => (column.rank ?? figure)(row, at) ?? NaN);
  const falling = isText(column) ? -sign : sign;
  return [...rows.keys()].sort((a, b) => isNaN(keys[a]) - isNaN(keys[b]) || falling * (keys[b] - keys[a]) || 0);
}
