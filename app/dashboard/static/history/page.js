// The market, the fit and the parameters from day to day.
import { JOINT_MODEL, PAPERS_MODEL } from "../jobs/settings.js";
import { get } from "../kit/api.js";
import { field, select } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { DASH, count, counted, marketTime, number } from "../kit/format.js";
import { badge, card } from "../kit/parts.js";
import { choose, link } from "../kit/route.js";
import { empty, noCalibration } from "../kit/states.js";
import { table } from "../kit/table.js";
import { marketCharts } from "./market.js";
import { trends } from "./trends.js";

const PAGE = 500;
const MOST = 2000;

export async function historyPage({ query }, signal) {
  const howMany = async (filter) => (await get("calibrations", { ...filter, limit: 1 })).total;
  const [all, real] = await Promise.all([howMany(), howMany({ synthetic: false })]);
  if (all === 0) return { title: "History", content: noCalibration() };
  // A run of the paper's model, for comparison, must not hide the days of the usual one.
  const model =
    query.model ?? ((await howMany({ model: JOINT_MODEL, synthetic: real === 0 })) ? JOINT_MODEL : PAPERS_MODEL);
  const { items, total } = await fetchMany({ model, as_of_from: query.from, as_of_to: query.to });
  // The list has the last run of each valuation time first, and a Map keeps the last that it is given.
  const days = [
    ...new Map(
      items
        .filter((item) => !item.withdrawn_at && !(item.synthetic && real > 0))
        .reverse()
        .map((item) => [item.as_of, item]),
    ).values(),
  ];
  const note = `${counted(days.length, "valuation time")}, each by its last run`;
  const cut =
    total > items.length && `, from the latest ${count(items.length)} of ${count(total)}; set dates to see the rest`;
  const header = h(
    "div.row.fields",
    h("div", h("h1", "History"), h("span.muted", note, cut), real === 0 && [" ", badge("synthetic")]),
    filters({ ...query, model }),
  );
  const nothing = h("div.card", empty(`No ${model} calibration between these dates`));
  if (items.length === 0) return { title: "History", content: [header, nothing] };
  const isFit = query.show === "fit";
  const tab = (name, show, isOpen) =>
    h("a", { href: link(["history"], { ...query, show }), "aria-current": isOpen && "page", "data-key": name }, name);
  const links = [tab("Market", null, !isFit), tab("Fit and parameters", "fit", isFit)];
  const tabs = h("nav.tabs", { "aria-label": "Charts" }, links);
  const charts = days.length > 0 && (isFit ? trends(days) : marketCharts(days, signal));
  return { title: "History", content: [header, tabs, charts, listing(items)] };
}

async function fetchMany(query) {
  const items = [];
  let page;
  do {
    page = await get("calibrations", { ...query, limit: PAGE, offset: items.length });
    items.push(...page.items);
  } while (page.items.length === PAGE && items.length < MOST);
  return { items, total: page.total };
}

function filters(query) {
  const onsubmit = (event) => {
    event.preventDefault();
    choose(Object.fromEntries(new FormData(event.target)));
  };
  const date = (name) => h("input", { type: "date", name, value: query[name], "data-key": name });
  const onchange = ({ target }) => target.form.requestSubmit();
  return h(
    "form.row.fields.push",
    { onsubmit },
    field(
      "Model",
      select([JOINT_MODEL, PAPERS_MODEL], { name: "model", value: query.model, onchange, "data-key": "model" }),
    ),
    field("From", date("from")),
    field("To", date("to")),
    h("button", { "data-key": "show" }, "Show"),
  );
}

function listing(items) {
  const market = (name) => {
    const fit = ({ summary }) => summary[name.toLowerCase()];
    return [
      { title: `${name} quotes`, cell: (item) => count(fit(item)?.quotes) },
      {
        title: `${name} inside`,
        unit: "% of quotes",
        cell: (item) => number(fit(item)?.inside_percent, 1),
        isWorstLow: true,
      },
      { title: `${name} error`, unit: "vol points", cell: (item) => number(fit(item)?.rmse_vol_points) },
    ];
  };
  const anchor = ({ id, as_of: asOf }) => h("a", { href: link(["calibrations", id]) }, marketTime(asOf));
  const warnings = ({ id, summary }) =>
    summary.warnings ? h("a", { href: link(["calibrations", id, "data"]) }, summary.warnings) : DASH;
  const columns = [
    { title: "As of", unit: "New York", kind: "text", cell: anchor },
    {
      title: "Verdict",
      kind: "text",
      cell: (item) => [
        badge(item.verdict),
        item.withdrawn_at && [" ", badge("withdrawn")],
        item.synthetic && [" ", badge("synthetic")],
      ],
    },
    ...market("SPX"),
    ...market("VIX"),
    { title: "VIX", unit: "market", cell: ({ summary }) => number(summary.market_vix_spot) },
    { title: "VIX", unit: "model", cell: ({ summary }) => number(summary.vix_spot) },
    { title: "k", unit: "a year", cell: ({ summary }) => number(summary.k) },
    { title: "Correlation", unit: "SPX with VIX", cell: ({ summary }) => number(summary.correlation) },
    { title: "Start", kind: "text", cell: (item) => (item.started_from_id ? "warm" : "cold") },
    { title: "Warnings", cell: warnings },
  ];
  return card({ title: "Calibrations", note: "latest first" }, table(columns, items, { height: "tall" }));
}
