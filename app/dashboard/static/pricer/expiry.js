// Choosing a root and an expiry: one that the calibration lists, a tenor, or any other trading day.
import { field, offer } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { days } from "../kit/format.js";
import { nearest } from "../kit/numbers.js";

const [OTHER, TENOR] = ["other", "tenor"];
const MONTH = 30 / 365;
const ROOTS = {
  SPX: [
    ["SPXW", "SPXW, at the close"],
    ["SPX", "SPX, at the open"],
  ],
  VIX: ["VIX", "VIXW"],
};

/** A calibration's expiries on SPX or VIX, quoted or carried, in order. */
export function listedSeries({ fit, carried }, underlying) {
  const options = [...fit.expiries, ...carried].filter(({ root }) => root.startsWith(underlying));
  const futures = fit.futures
    .filter(({ expiry }) => underlying === "VIX" && !options.some((other) => other.expiry === expiry))
    .map((each) => ({ ...each, root: "VIX", forward: each.market }));
  return [...options, ...futures].sort((a, b) => a.years - b.years);
}

/** The quoted monthly that is nearest to a month away. */
export function usualSeries(series, underlying) {
  const quoted = series.filter(({ forward }) => forward);
  const monthlies = quoted.filter(({ root }) => root === underlying);
  return nearest(monthlies.length ? monthlies : quoted, ({ years }) => years - MONTH);
}

/** `value()` is {root, expiry, forward}. `show(underlying, earlier)` lists that market's, on an earlier value. */
export function expiryFields(report) {
  const [choice, root, date] = [h("select"), h("select"), h("input", { type: "date", required: true })];
  const tenor = h("input", { value: "3M", size: 4, required: true, title: "Such as 10D, 2W, 3M or 1Y" });
  const [listedField, others, tenorField] = [
    field("Expiry", choice),
    [field("Root", root), field("Date", date)],
    field("Tenor", tenor),
  ];
  let [series, market] = [[], null];

  const showOthers = () => {
    for (const each of [...others, tenorField]) {
      each.hidden = each.control.disabled =
        listedField.hidden || choice.value !== (each === tenorField ? TENOR : OTHER);
    }
  };
  choice.addEventListener("change", showOthers);

  function show(underlying, earlier) {
    [series, market] = [listedSeries(report, underlying), underlying];
    const name = (each) => `${each.root} ${each.expiry} · ${days(each.years)} d${each.quoted_at ? " · carried" : ""}`;
    const isEarlier = (each) => each.root === earlier.root && each.expiry === earlier.expiry;
    let chosen = earlier ? series.findIndex(isEarlier) : series.indexOf(usualSeries(series, underlying));
    if (chosen < 0) {
      chosen = !earlier || earlier.isTenor ? TENOR : OTHER;
      if (earlier) (earlier.isTenor ? tenor : date).value = earlier.expiry;
    }
    offer(
      choice,
      [...series.map((each, at) => [at, name(each)]), [TENOR, "A tenor…"], [OTHER, "Another date…"]],
      chosen,
    );
    offer(root, ROOTS[underlying], earlier?.root);
    showOthers();
  }

  function enable(isEnabled) {
    listedField.hidden = !isEnabled;
    showOthers();
  }

  const typed = () =>
    choice.value === TENOR
      ? { root: market, expiry: tenor.value.trim(), isTenor: true }
      : { root: root.value, expiry: date.value };
  return { fields: [listedField, tenorField, others], show, enable, value: () => series[choice.value] ?? typed() };
}
