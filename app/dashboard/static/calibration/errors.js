// Where the model misses: a map for each market, and the worst quotes by name.
import { switcher } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { count, number, plain, signed } from "../kit/format.js";
import { card } from "../kit/parts.js";
import { link, remember } from "../kit/route.js";
import { table } from "../kit/table.js";
import { MEASURES, errorMap } from "./error-map.js";
import { fetchSmiles, noVixOptions, smilesOf } from "./quotes.js";

const LISTED = 50;
const NOTES = {
  miss: "Each cell is the worst of its quotes. Grey is inside bid and ask, red above the ask, blue below the bid.",
  error: "Each cell is the worst of its quotes. Red is above the mid, and blue below.",
};

export async function errorsTab(report, query) {
  const smiles = (await fetchSmiles(report)).filter((smile) => !smile.extrapolated);
  const markets = ["SPX", "VIX"].map((name) => [name, smilesOf(smiles, name)]);
  const [maps, note] = [h("div.columns"), h("span.muted")];
  const show = (measure) => {
    const map = (own) => (own.length ? errorMap(report, own, { measure, height: "high" }) : noVixOptions());
    fill(
      maps,
      markets.map(([name, own]) => card({ title: `${name} options` }, map(own))),
    );
    fill(note, NOTES[measure], " Click one for its smile.");
  };
  const first = query.measure === "error" ? "error" : "miss";
  show(first);
  const onchange = (measure) => {
    remember({ measure });
    show(measure);
  };
  return [
    h("div.row", switcher("Measure", MEASURES, first, onchange), note),
    maps,
    h(
      "div.columns.ragged",
      markets.map(([name, own]) => own.length > 0 && worstQuotes(report, name, own)),
    ),
  ];
}

function worstQuotes(report, underlying, smiles) {
  const title = `${underlying} quotes outside bid and ask`;
  const missed = smiles.flatMap((smile) =>
    smile.quotes.filter(({ miss }) => miss !== 0).map((quote) => ({ smile, ...quote })),
  );
  if (missed.length === 0) return card({ title }, h("p.muted", "None: every quote is priced within its bid and ask."));
  missed.sort((a, b) => Math.abs(b.miss) - Math.abs(a.miss));
  const anchor = ({ smile, strike }) =>
    h("a", { href: link(["calibrations", report.id, "smiles"], { expiry: smile.key, strike }) }, smile.name);
  const columns = [
    { title: "Expiry", kind: "text", cell: anchor, rank: ({ smile }) => smile.years },
    { title: "Strike", cell: ({ strike }) => plain(strike) },
    { title: "Bid", unit: "vol, %", cell: ({ bid }) => number(bid) },
    { title: "Ask", unit: "vol, %", cell: ({ ask }) => number(ask) },
    { title: "Model", unit: "vol, %", cell: ({ model }) => number(model) },
    { title: "Beyond", unit: "vol points", cell: ({ miss }) => signed(miss, 3), rank: ({ miss }) => Math.abs(miss) },
  ];
  return card(
    { title, note: `${count(missed.length)}, worst first` },
    table(columns, missed, { height: "short", most: LISTED }),
  );
}
