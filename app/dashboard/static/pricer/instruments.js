// The kinds of instrument, and how each is written.
import { plain, words } from "../kit/format.js";
import { PRODUCTS, TERMS } from "./products.js";

const STRIKES = {
  share: { label: "Strike ÷ SPX then", usual: 1 },
  vol: { label: "Strike, as 0.18", usual: "" },
};

/** Terms that read better in words of their own. Any other is written as its name and its value. */
const WORDING = {
  start: { phrase: (day) => `from ${day}` },
  barrier_type: { label: "Barrier", phrase: (kind, { barrier }) => `${kind} at ${term(barrier)}` },
  barrier: { label: "Barrier level", phrase: () => "" },
  vix_knock_out: { label: "VIX knock-out", phrase: (level) => `lost if VIX closes ≥ ${plain(level)}` },
  vix_above: { label: "Only if VIX above", phrase: (level) => `if VIX > ${plain(level)}` },
  vix_below: { label: "Only if VIX below", phrase: (level) => `if VIX ≤ ${plain(level)}` },
};

export function labelOf(name) {
  return WORDING[name]?.label ?? name[0].toUpperCase() + words(name.slice(1));
}

/** By type: the fields that it takes on each underlying, those that it `needs`, and a `strike` not in index points. */
export const KINDS = new Map();
for (const { types, underlyings, needs, mayHave, strike } of PRODUCTS) {
  for (const type of types) {
    const kind = KINDS.get(type) ?? { label: labelOf(type), needs, strike: STRIKES[strike] };
    for (const underlying of underlyings) kind[underlying] = [...(kind[underlying] ?? []), ...needs, ...mayHave];
    KINDS.set(type, kind);
  }
}

export function describe(instrument) {
  const { root, expiry, strike, type, legs, symbol } = instrument;
  const prices = ["share_price", "market_price", "target_price"].map((name) => phrase(name, instrument));
  if (legs) {
    const leg = (each) => `${plain(each.ratio ?? 1)} × ${describe({ root, expiry, strike, ...each })}`;
    return [legs.map(leg).join("; "), ...prices].filter(Boolean).join(", ");
  }
  if (symbol) return symbol;
  const terms = [
    [
      root,
      expiry,
      typeof strike === "number" && KINDS.get(type)?.strike ? `${term(100 * strike)}%` : term(strike),
      words(String(type ?? "call")),
    ]
      .filter(Boolean)
      .join(" "),
    ...TERMS.map(({ name }) => phrase(name, instrument)),
    ...prices,
  ];
  return terms.filter(Boolean).join(", ");
}

function phrase(name, instrument) {
  const value = instrument[name];
  if (value == null || value === false) return "";
  if (WORDING[name]) return WORDING[name].phrase(value, instrument);
  return value === true ? words(name) : `${words(name)} ${term(value)}`;
}

/** A term may be text, such as 25d. A level that was solved for has more decimals than anyone reads. */
function term(value) {
  return typeof value === "number" ? plain(Math.abs(value) < 10 ? value : Number(value.toFixed(2))) : value;
}
