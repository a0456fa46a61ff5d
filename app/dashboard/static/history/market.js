// What traders watch: at-the-money vols, skew and the futures, by day and as curves.
import { get, path } from "../kit/api.js";
import { axis, chart, colour, label } from "../kit/chart.js";
import { button } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { counted, marketTime } from "../kit/format.js";
import { card, notes } from "../kit/parts.js";
import { redraw } from "../kit/route.js";
import { empty } from "../kit/states.js";
import { dayChart } from "./days.js";

const NAMES = { 7: "1W", 30: "1M", 60: "2M", 91: "3M", 122: "4M", 182: "6M", 365: "1Y" };
const SPX_VOL = { field: "spx_vol", scale: 100 };
const SKEW = { field: "spx_skew", scale: 100 };
const FUTURE = { field: "vix_future", scale: 1 };
const BY_DAY = [
  { ...SPX_VOL, title: "SPX at-the-money vol", note: "%", tenors: [7, 30, 91, 365] },
  { ...SKEW, title: "SPX skew", note: "25-delta put less call, vol points", tenors: [7, 30, 91, 365] },
  { ...FUTURE, title: "VIX futures", note: "constant maturity, index points", tenors: [30, 60, 91, 122] },
  { field: "vix_vol", scale: 100, title: "VIX at-the-money vol", note: "%", tenors: [30, 60, 91, 122] },
];
const CURVES = [
  { ...SPX_VOL, title: "SPX term structure", note: "at-the-money vol, %" },
  { ...FUTURE, title: "VIX futures curve", note: "index points" },
];
// Each is [how many valuation times back, colour]: for daily closes, the last, a day, a week and a month before.
const CURVES_BACK = [
  [0, "accent"],
  [1, "second"],
  [5, "good"],
  [21, "market"],
];
const REDRAW_MS = 5000;

/** `days` are listed calibrations, oldest first. Those stored without their tenors are asked for, newest first. */
export function marketCharts(days, signal) {
  const [status, charts] = [h("div.stack"), h("div.stack")];
  const lacking = days.filter(({ summary }) => !summary.tenors).reverse();
  const draw = () => days.some(({ summary }) => summary.tenors) && fill(charts, layOut(days));

  async function complete() {
    const faults = [];
    let drawn = Date.now();
    for (const [done, day] of lacking.entries()) {
      const left = `Working out ${counted(lacking.length - done, "day")} that an earlier release stored, once only`;
      fill(status, h("div.row.muted", { role: "status" }, h("div.spinner"), left));
      try {
        day.summary.tenors = (await get(path`calibrations/${day.id}/tenors`)).tenors;
      } catch (error) {
        faults.push(`${marketTime(day.as_of)} is left out. ${error.message}`);
        if ([0, 401, 429, 503].includes(error.status)) {
          if (done + 1 < lacking.length) faults.push("Earlier days were not asked for.");
          break;
        }
      }
      if (signal.aborted) return;
      if (Date.now() - drawn > REDRAW_MS) {
        draw();
        drawn = Date.now();
      }
    }
    fill(
      status,
      faults.length > 0 &&
        h("div.notice.poor", { role: "alert" }, notes(faults), button("Try again", redraw, { class: "quiet" })),
    );
    draw();
  }

  draw();
  if (lacking.length) complete();
  return [status, charts];
}

function layOut(days) {
  const byDay = BY_DAY.map(({ tenors, ...panel }) => {
    const series = tenors.map((tenor) => [
      NAMES[tenor],
      (summary) => figure(summary, tenor, panel),
      (summary) => isCarried(summary, tenor, panel),
    ]);
    return dayChart(days, { ...panel, series, height: "middle" });
  });
  const [vols, futures] = CURVES.map((panel) => curves(days, panel));
  const series = [["VIX", (summary) => summary.market_vix_spot]];
  const spot = dayChart(days, { title: "VIX", note: "the market's", series, height: "middle" });
  const hasCarried = days.some(({ summary }) => summary.tenors?.some(({ carried }) => carried?.length));
  return [
    hasCarried && h("p.muted", "A hollow point was not quoted then, and is carried from the calibration before."),
    h("div.columns", byDay[0], byDay[1], vols),
    h("div.columns", spot, byDay[2], byDay[3], futures),
  ];
}

function figure({ tenors }, days, { field, scale }) {
  const value = tenors?.find((each) => each.days === days)?.[field];
  return value == null ? null : scale * value;
}

function isCarried({ tenors }, days, { field }) {
  return tenors?.find((each) => each.days === days)?.carried?.includes(field);
}

function curves(days, { title, note, ...panel }) {
  const shown = CURVES_BACK.filter(([back]) => back < days.length).map(([back, tone]) => [days.at(-1 - back), tone]);
  const dates = new Set(shown.map(([day]) => marketTime(day.as_of).slice(0, 10)));
  const isQuoted = (tenor) => shown.some(([day]) => figure(day.summary, tenor, panel) !== null);
  const x = Object.keys(NAMES).map(Number).filter(isQuoted);
  if (x.length === 0) return card({ title, note }, empty("Not quoted on these days"));
  const names = x.map((tenor) => NAMES[tenor]);
  const traces = shown.map(([day, tone], at) => ({
    name: label(marketTime(day.as_of).slice(0, dates.size === shown.length ? 10 : undefined)),
    x,
    y: x.map((tenor) => figure(day.summary, tenor, panel)),
    text: names,
    mode: "lines+markers",
    line: { color: colour(tone), width: at === 0 ? 2.2 : 1.2 },
    marker: {
      size: at === 0 ? 6 : 4,
      symbol: x.map((tenor) => (isCarried(day.summary, tenor, panel) ? "circle-open" : "circle")),
    },
    hovertemplate: "%{fullData.name}<br>%{text} %{y:.2f}<extra></extra>",
  }));
  const layout = {
    showlegend: true,
    margin: { l: 40, r: 10, t: 8, b: 22 },
    xaxis: axis("", { tickvals: x, ticktext: names, tickangle: 0 }),
    yaxis: axis(""),
  };
  return card({ title, note }, chart(title, traces, layout, { height: "middle" }));
}
