// Putting a question about the book to the service.
import { keepPlace } from "../calibration/choice.js";
import { download, post } from "../kit/api.js";
import { button } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { refusal } from "../kit/states.js";
import { marketCard } from "../risk/market.js";

/** A row that has no price is left out, and the answer names it. */
export function ask(route, book, fields) {
  return post(route, { query: { sheet: book.sheet }, body: asForm(book, fields) });
}

export function csvButton(name, route, book, fields) {
  const trouble = h("div.stack");
  const save = () =>
    download(name, route, { method: "POST", query: { format: "csv", sheet: book.sheet }, body: asForm(book, fields) });
  const onclick = () =>
    save().then(
      () => fill(trouble),
      (error) => fill(trouble, refusal(error, onclick)),
    );
  return [trouble, button("Download CSV", onclick)];
}

/** The market's card. It calls `draw(valuation, market)` now and at each change: with null, if a field is at fault. */
export function levelsCard(found, query, draw) {
  const market = marketCard(found.report, query, update);
  let shown;
  function update() {
    const [levels, fault] = [market.value(), market.fault()];
    if (shown === (shown = JSON.stringify([levels, fault]))) return; // Enter both changes a field and submits its form.
    keepPlace("book", found);
    draw(fault ? null : { calibration_id: found.report.id, ...levels }, market);
  }
  market.element.classList.add("slim");
  update();
  return market.element;
}

function asForm({ name, content }, fields) {
  const form = new FormData();
  form.append("positions", content, name);
  for (const [field, value] of Object.entries({ ...fields, skip_unpriced: true })) {
    form.append(field, typeof value === "object" ? JSON.stringify(value) : value);
  }
  return form;
}
