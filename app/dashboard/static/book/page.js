// A desk's book: its risk, its scenarios and its explained profit. The file is sent afresh with each question.
import { calibrationPicker, findCalibration, keepPlace, latestNotice, standing } from "../calibration/choice.js";
import { dropZone, fileInput } from "../drops.js";
import { button, select } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { localTime } from "../kit/format.js";
import { card, tabs } from "../kit/parts.js";
import { currentRoute, link, redraw, remember } from "../kit/route.js";
import { empty, noCalibration } from "../kit/states.js";
import { explainTab } from "./explain.js";
import { forgetBook, keepBook, keptBook } from "./kept.js";
import { riskTab } from "./risk.js";
import { scenariosTab } from "./scenarios.js";

// A tab takes {book, found, query}.
const TABS = new Map([
  ["risk", ["Risk", riskTab]],
  ["scenarios", ["Scenarios", scenariosTab]],
  ["explain", ["Profit explained", explainTab]],
]);

export async function bookPage({ parts: [, name], query }, signal) {
  const book = keptBook();
  if (book === null) return { title: "Book", content: noBook() };
  const found = await findCalibration(query.calibration);
  if (signal.aborted) return {};
  const open = TABS.has(name) ? name : "risk";
  const sameView = (id) => link(["book", open], { ...currentRoute().query, calibration: id, from: null });
  if (found) {
    remember({ calibration: found.report.id });
    keepPlace("book", found);
  }
  const forget = () => {
    forgetBook();
    redraw();
  };
  const header = h(
    "div.row",
    h("h1.clipped.long", { title: book.name }, book.name),
    h("span.muted", `loaded ${localTime(book.droppedAt)}`),
    book.sheets.length > 0 && sheetPicker(book),
    found && latestNotice(found, sameView, signal),
    h(
      "div.row.push",
      found && [standing(found.report), calibrationPicker(found, (id) => (location.hash = sameView(id)))],
      h("label.button", fileInput(), "Load another"),
      button("Forget book", forget, { title: "And your pasted scenarios" }),
    ),
  );
  const unkept =
    !book.isStored && h("div.notice.fair", "The browser has no room for this file, and forgets it on a reload.");
  if (found === null) return { title: "Book", content: [header, unkept, noCalibration()] };
  if (book.sheets.length > 0 && !book.sheet) {
    const reason = `${book.sheets.join(", ")} each hold positions. Choose one above.`;
    return { title: "Book", content: [header, unkept, h("div.card", empty("Which sheet is the book?", reason))] };
  }
  const [title, tab] = TABS.get(open);
  const views = tabs(
    "Views of the book",
    ["book"],
    [...TABS].map(([each, [label]]) => [each, label]),
    open,
  );
  return { title: `${title} · Book`, content: [header, views, unkept, tab({ book, found, query })] };
}

function sheetPicker(book) {
  const onchange = ({ target }) => keepBook({ ...book, sheet: target.value }).then(redraw);
  const choices = book.sheet ? book.sheets : [["", "Choose a sheet"], ...book.sheets];
  return select(choices, { value: book.sheet, onchange, "aria-label": "Sheet", "data-key": "sheet" });
}

function noBook() {
  const zone = dropZone(
    "Drop a positions export here, or browse",
    "A CSV or xlsx file with a symbol and a quantity in each row: SPX and VIX options and futures, XSP, SPY, VIX funds",
  );
  return card({ title: "Load a book", note: "this browser remembers it, and the service does not" }, zone);
}
