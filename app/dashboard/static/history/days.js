// Charts by day. The days are evenly spaced, so weekends and gaps take no room.
import { axis, chart, colour, label } from "../kit/chart.js";
import { marketTime } from "../kit/format.js";
import { card } from "../kit/parts.js";
import { link } from "../kit/route.js";
import { empty } from "../kit/states.js";

const TICKS = 3;
// Past this many days, dots would hide the lines and be slow to draw.
const MOST_DOTS = 60;
const COLOURS = ["accent", "second", "good", "market"];

/**
 * `days` are listed calibrations, oldest first. A series is [name, its value in a summary, whether that is carried].
 * It may have no value.
 */
export function dayChart(days, { title, note, decimals = 2, series, height = "low" }) {
  const times = days.map((day) => marketTime(day.as_of));
  const x = [...days.keys()];
  const traces = series.flatMap(([name, value, isCarried], place) => {
    const text = days.map(({ verdict, synthetic, summary }, at) =>
      label(
        [times[at], verdict, synthetic && "synthetic", isCarried?.(summary) && "carried"].filter(Boolean).join(", "),
      ),
    );
    const carried = x.filter((at) => isCarried?.(days[at].summary));
    const [y, color] = [days.map((day) => value(day.summary) ?? null), colour(COLOURS[place])];
    if (y.every((each) => each === null)) return [];
    const isAlone = (at) => y[at - 1] == null && y[at + 1] == null;
    const dots = (chosen, marker) => ({
      x: chosen,
      y: chosen.map((at) => y[at]),
      mode: "markers",
      marker,
      legendgroup: name,
      showlegend: false,
      hoverinfo: "skip",
    });
    const hovertemplate = `%{text}<br>${name} %{y:.${decimals}f}<extra></extra>`;
    const poor = x.filter((at) => days[at].verdict === "poor");
    return [
      { name, legendgroup: name, x, y, text, mode: "lines", line: { color, width: 1.3 }, hovertemplate },
      dots(days.length > MOST_DOTS ? x.filter(isAlone) : x, { color, size: 6 }),
      dots(carried, { color: colour("card"), size: 6, line: { color, width: 1.3 } }),
      dots(poor, { color: colour("poor"), size: 9, symbol: "x" }),
    ].filter((trace) => trace.x.length > 0);
  });
  if (traces.length === 0) return card({ title, note }, empty("Not quoted on these days"));
  const step = Math.ceil(days.length / TICKS);
  const ticks = [...days.keys()].filter((at) => at % step === Math.floor((step - 1) / 2));
  const range = [-0.5, days.length - 0.5];
  const layout = {
    showlegend: series.length > 1,
    margin: { l: 40, r: 10, t: 8, b: 22 },
    xaxis: axis("", { tickvals: ticks, ticktext: ticks.map((at) => times[at].slice(0, 10)), showgrid: false, range }),
    yaxis: axis(""),
  };
  const onpoint = ({ pointIndex }) => (location.hash = link(["calibrations", days[pointIndex].id]));
  return card({ title, note }, chart(`${title} by day`, traces, layout, { height, onpoint }));
}
