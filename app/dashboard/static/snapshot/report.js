// What was read from a snapshot's files, and what was left out and why.
import { download, getOnce, path } from "../kit/api.js";
import { button } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { DASH, count, days, marketTime, number, percent, plain, size } from "../kit/format.js";
import { card, figures, notes } from "../kit/parts.js";
import { later, refusal } from "../kit/states.js";
import { table } from "../kit/table.js";
import { inPageWords } from "../kit/wording.js";

const LISTED = 100;

/** `warnings` are a calibration's, which take the place of the snapshot's own because they include them. */
export function dataReport(snapshotId, warnings) {
  const read = async () => {
    const place = path`snapshots/${snapshotId}`;
    const [data, snapshot] = await Promise.all([getOnce(`${place}/report`), getOnce(place)]);
    const own = !warnings && warningsCard(data.warnings);
    return [
      own,
      headline(data),
      files(data, snapshot),
      h("div.columns", dropped(data), arbitrage(data)),
      expiries(data),
    ];
  };
  return [warnings && warningsCard(warnings), later(read, "Reading the files")];
}

function warningsCard(warnings) {
  return card({ title: "Warnings" }, warnings.length ? notes(warnings.map(inPageWords)) : h("p.muted", "None."));
}

function headline(data) {
  return figures([
    ["Option rows", count(data.rows), "in the files"],
    ["Quotes kept", count(data.kept), "out of the money, two-sided"],
    ["Expiries", count(data.slices.length), `and ${count(data.futures.length)} VIX futures`],
    ["SPX spot", number(data.spx_spot), data.spx_spot === null ? "not given" : "as given"],
    ["VIX spot", number(data.given_vix), data.given_vix === null ? "not given" : "as given"],
    ["VIX from the SPX chain", number(data.implied_vix), "by Cboe's formula"],
    ["Rate", percent(data.rate), data.rate === null ? "not given; implied by expiry" : "as given"],
  ]);
}

function files(data, snapshot) {
  const trouble = h("div.stack");
  const original = ({ position, name, size: bytes }) => {
    const save = () =>
      download(name ?? "snapshot", path`snapshots/${snapshot.id}/files/${position}`).catch((error) =>
        fill(trouble, refusal(error, save)),
      );
    return button(`Download ${name ?? "the file"} (${size(bytes)})`, save, { class: "quiet wraps" });
  };
  const columns = [
    { title: "Name", kind: "prose", cell: ({ name }) => name ?? "(no name)" },
    { title: "Read as", kind: "prose", cell: ({ format, container }) => `${format} (${container})` },
    { title: "Holds", kind: "text", cell: ({ underlyings }) => underlyings.join(", ") || DASH },
    { title: "Rows", cell: ({ rows }) => count(rows) },
    { title: "Its time", unit: "New York", kind: "text", cell: ({ as_of: asOf }) => (asOf ? marketTime(asOf) : DASH) },
  ];
  const time = h("p.muted", `Valued at ${marketTime(data.as_of)}: ${inPageWords(data.as_of_source)}`);
  return card({ title: "Files", tools: snapshot.files.map(original) }, table(columns, data.files), time, trouble);
}

function dropped(data) {
  const rows = Object.entries(data.dropped).sort(([, a], [, b]) => b - a);
  const columns = [
    { title: "Reason", kind: "prose", cell: ([reason]) => reason },
    { title: "Rows", cell: ([, many]) => count(many) },
    { title: "Share", cell: ([, many]) => percent(many / data.rows, 1) },
  ];
  return card(
    { title: "Rows left out" },
    rows.length ? table(columns, rows, { height: "short" }) : h("p.muted", "None."),
  );
}

function arbitrage({ arbitrage: found }) {
  const tradable = found.filter((each) => each.is_tradable).sort((a, b) => b.size - a.size);
  const note = `${count(found.length)} at mid prices, of which ${tradable.length || "none"} could be traded`;
  const columns = [
    { title: "Kind", kind: "text", cell: ({ kind }) => kind },
    { title: "Expiry", kind: "text", cell: ({ root, expiry }) => `${root} ${expiry}` },
    { title: "Strike", cell: ({ strike }) => plain(strike) },
    { title: "Size at mid", unit: "index points", cell: ({ size: points }) => number(points, 3) },
  ];
  const none = h(
    "p.muted",
    "No vertical, butterfly or calendar spread can be bought for less than nothing at the bids and asks.",
  );
  return card(
    { title: "Arbitrage in the quotes", note },
    tradable.length ? table(columns, tradable, { height: "short", most: LISTED }) : none,
  );
}

function expiries({ slices, empty_expiries: emptied }) {
  const leftOut = (reasons) =>
    Object.entries(reasons)
      .map(([reason, many]) => `${reason} ${count(many)}`)
      .join(", ");
  const columns = [
    { title: "Expiry", kind: "text", cell: ({ root, expiry }) => `${root} ${expiry}`, rank: ({ years }) => years },
    { title: "Days", cell: ({ years }) => days(years) },
    { title: "Forward", cell: ({ forward }) => number(forward) },
    { title: "From", kind: "text", cell: (slice) => slice.forward_source },
    { title: "Discount", cell: ({ discount }) => number(discount, 5) },
    { title: "Rate", unit: "of the curve", cell: ({ rate }) => percent(rate) },
    { title: "Rate", unit: "by own parity", cell: (slice) => percent(slice.parity_rate) },
    { title: "Vol", unit: "at the money", cell: (slice) => percent(slice.money_vol) },
    { title: "Quotes", unit: "kept", cell: ({ quotes }) => count(quotes) },
    { title: "Left out", kind: "prose", cell: (slice) => h("span.muted", leftOut(slice.dropped)) },
  ];
  const lost = emptied.map(
    ({ root, expiry, dropped: reasons }) => `${root} ${expiry} has no quote left: ${leftOut(reasons)}.`,
  );
  return card(
    { title: "Expiries" },
    table(columns, slices, { height: "tall" }),
    lost.length > 0 && h("div.notice.fair", notes(lost)),
  );
}
