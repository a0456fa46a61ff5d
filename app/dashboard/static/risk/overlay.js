// A desk's own view: marks on vol and skew, and live VIX futures.
import { button, field, numberInput, select } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { counted } from "../kit/format.js";
import { listIn } from "../kit/route.js";

const POINTS = 100;

/** Gives {element, value}. The page takes marks in vol points, and the service in decimals. */
export function overlayFields(report, query, onchange) {
  const [marks, list, summary] = [new Map(), h("div.stack"), h("summary")];
  const given = new Map(listIn(query, "vix_futures").map(({ expiry, price }) => [expiry, price]));
  const listed = new Map(report.fit.futures.map(({ expiry, market }) => [expiry, market.toFixed(2)]));
  const carried = report.carried.filter(({ root }) => root.startsWith("VIX")).map(({ expiry }) => expiry);
  const futures = [...new Set([...listed.keys(), ...carried, ...given.keys()])]
    .sort()
    .map((expiry) => [expiry, numberInput({ min: 0.01, value: given.get(expiry), placeholder: listed.get(expiry) })]);

  function addMark({ root, expiry, atm, skew }) {
    const points = (share) =>
      numberInput({
        value: share ? Number((POINTS * share).toPrecision(12)) : null,
        placeholder: 0,
        min: -99,
        max: 99,
      });
    const tenor = h("input", { value: expiry, placeholder: "All", size: 10, title: "3M, or 2026-09-18" });
    const controls = [
      select(["SPX", "VIX"], { value: root && String(root).toUpperCase().slice(0, 3) }),
      tenor,
      points(atm),
      points(skew),
    ];
    const remove = () => {
      marks.delete(row);
      row.remove();
      more.focus();
      onchange();
    };
    const labels = ["Mark on", "Mark's tenor or date", "Vol, points", "Skew, points"];
    const fields = controls.map((control, at) => field(labels[at], control));
    const row = h("div.row.fields", fields, button("Remove", remove, { "aria-label": "Remove this mark" }));
    marks.set(row, controls);
    list.append(row);
    return controls;
  }

  function value() {
    const mark = ([root, expiry, atm, skew]) => ({
      root: root.value,
      expiry: expiry.value.trim() || undefined,
      atm: atm.value / POINTS,
      skew: skew.value / POINTS,
    });
    const own = [...marks.values()].map(mark).filter(({ expiry, atm, skew }) => expiry || atm || skew);
    const live = futures
      .filter(([, input]) => input.value)
      .map(([expiry, input]) => ({ expiry, price: Number(input.value) }));
    const used = [own.length && counted(own.length, "mark"), live.length && counted(live.length, "live future")].filter(
      Boolean,
    );
    summary.textContent = used.length ? `With ${used.join(" and ")}` : "Your marks, and live VIX futures";
    summary.className = used.length ? "doubtful" : "";
    return { ...(own.length && { marks: own }), ...(live.length && { vix_futures: live }) };
  }

  const more = button("Add a mark", () => addMark({})[2].focus());
  listIn(query, "marks").forEach(addMark);
  const prices = h(
    "div.row.fields",
    futures.map(([expiry, input]) => field(`VX ${expiry}`, input)),
  );
  const element = h(
    "details",
    { open: marks.size + given.size > 0 },
    summary,
    h("div.stack", list, h("div.row", more), prices),
  );
  value();
  return { element, value };
}
