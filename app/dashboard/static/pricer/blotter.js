// The positions, with each one's price and Greeks for one unit.
import { button, numberInput } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { number, percent, signed } from "../kit/format.js";
import { table } from "../kit/table.js";
import { inPageWords } from "../kit/wording.js";
import { GREEKS, flags, margin } from "../risk/greeks.js";
import { describe, labelOf } from "./instruments.js";

/**
 * `results` may be absent, as after a refusal. A size is written into its position as it is typed, and `onresize` is
 * called once it is entered. No price depends on it.
 */
export function blotter(positions, results, { onresize, onremove }) {
  const rows = positions.map((position, at) => ({ ...results?.[at], position }));
  const any = (name) => rows.some((row) => row[name] != null);
  const quantity = ({ position }, at) => {
    const size = "vega_notional" in position ? "vega_notional" : "quantity";
    let entered = position[size]; // What is no number gives way to this.
    const oninput = ({ target }) => (position[size] = target.value ? Number(target.value) : entered);
    const onchange = ({ target }) => {
      target.value = entered = position[size];
      onresize();
    };
    const name = `${labelOf(size)} of ${describe(position)}`;
    const input = numberInput({
      value: position[size],
      oninput,
      onchange,
      "aria-label": name,
      "data-key": `quantity ${at}`,
    });
    return [input, size !== "quantity" && h("small.muted", "vega notional")];
  };
  const remove = ({ position }, at) =>
    button("Remove", () => onremove(position), {
      class: "quiet",
      "aria-label": `Remove ${describe(position)}`,
      "data-key": `remove ${at}`,
    });
  const instrument = (row) => [
    describe(row.position),
    flags(row),
    row.legs ? row.legs.map(legLine) : row.instrument && h("small.muted", describe(row.instrument)),
  ];
  const said = (name) => (row) => row[name] && inPageWords(row[name]);
  const columns = [
    { title: "Instrument", kind: "prose name", cell: instrument },
    { title: "Quantity", cell: quantity },
    {
      title: "Price",
      unit: "points",
      cell: (row) => [h("strong.price", number(row.price, 4)), margin(row.standard_error, 4)],
    },
    { title: "Vol", unit: "implied", cell: (row) => percent(row.implied_vol) },
    any("market_vol") && { title: "Market vol", cell: (row) => percent(row.market_vol) },
    any("edge") && { title: "Edge", unit: "model less market", cell: ({ edge }) => signed(edge, 4) },
    { title: "Forward", cell: ({ forward }) => number(forward) },
    ...GREEKS.map(
      ([name, title, unit, decimals]) => any(name) && { title, unit, cell: (row) => greek(row, name, decimals) },
    ),
    { title: "", cell: remove },
  ];
  return table(columns, rows, { height: "dense", isSortable: false, fault: said("error"), warning: said("warning") });
}

function legLine({ instrument, price, edge }) {
  const against = edge != null && `, edge ${signed(edge, 4)}`;
  return h("small.muted", `${describe({ legs: [instrument] })} at ${number(price, 4)}`, against);
}

function greek(row, name, decimals) {
  return [number(row[name], decimals), margin(row.greek_errors?.[name], decimals)];
}
