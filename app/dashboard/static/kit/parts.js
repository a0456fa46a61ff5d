// The blocks that pages are made of.
import { h } from "./dom.js";
import { currentRoute, link, liveLink } from "./route.js";
import { inPageWords } from "./wording.js";

export function card({ title, note, tools }, ...content) {
  const header = h("header.row", h("h2", title), note && h("span.muted", note), tools && h("div.row.push", tools));
  return h("section.card", header, content);
}

export function badge(word) {
  return h("span", { class: `badge ${word}` }, word);
}

/** A strip of headline figures, each [name, value, note]. */
export function figures(items) {
  const figure = ([name, value, note]) => h("div", h("dt", name), h("dd", value, h("small", note)));
  return h("dl.card.figures", items.filter(Boolean).map(figure));
}

/** A list of [name, value]. */
export function facts(items) {
  return h(
    "dl.facts",
    items.filter(Boolean).map(([name, value]) => [h("dt", name), h("dd", value)]),
  );
}

export function notes(sentences) {
  return h(
    "ul.notes",
    sentences.map((sentence) => h("li", sentence)),
  );
}

export function warningsNotice(sentences) {
  const said = sentences.map(inPageWords);
  return said.length > 0 && h("div.notice.fair.bounded", { tabindex: 0 }, said.length > 1 ? notes(said) : said);
}

/** `entries` are [name, content]. Each leads to `parts` and its name, with the choices that the address has by then. */
export function tabs(label, parts, entries, current) {
  const tab = ([name, content]) =>
    liveLink(
      () => link([...parts, name], currentRoute().query),
      { "aria-current": name === current && "page", "data-key": name },
      content,
    );
  return h("nav.tabs", { "aria-label": label }, entries.map(tab));
}
