// One expiry: the model's vols through the bids and asks, and below them the same less the mid.
import { axis, chart, colour, label } from "../kit/chart.js";
import { number, plain } from "../kit/format.js";
import { column, quantile } from "../kit/numbers.js";

export function smileChart(smile, { height, strike } = {}) {
  const { quotes } = smile;
  const [x, halves] = [column(quotes, "strike"), quotes.map(({ bid, ask }) => (ask - bid) / 2)];
  const outside = quotes.filter(({ miss }) => miss !== 0);
  const silent = { hoverinfo: "skip", showlegend: false };
  const edge = { x, yaxis: "y2", mode: "lines", line: { width: 0 }, ...silent };
  const dots = (some, name) => ({
    x: column(some, "strike"),
    y: column(some, "error"),
    yaxis: "y2",
    mode: "markers",
    marker: { size: 4, color: colour(name) },
    ...silent,
  });
  const bars = { array: halves, color: colour("market"), thickness: 1, width: quotes.length > 120 ? 1.5 : 3 };
  const traces = [
    { x, y: column(quotes, "mid"), error_y: bars, mode: "none", ...silent },
    // The legend cannot show an error bar, so this empty trace stands for them.
    {
      x: [null],
      y: [null],
      name: "Bid to ask",
      mode: "markers",
      marker: { symbol: "line-ns-open", size: 8, color: colour("market") },
    },
    {
      x,
      y: column(quotes, "model"),
      name: "Model",
      mode: quotes.length > 1 ? "lines" : "markers",
      line: { color: colour("accent"), width: 1.6 },
      text: quotes.map(describe),
      hovertemplate: "%{text}<extra></extra>",
    },
    { ...edge, y: halves.map((half) => -half) },
    { ...edge, y: halves, fill: "tonexty", fillcolor: colour("band") },
    dots(
      quotes.filter(({ miss }) => miss === 0),
      "accent",
    ),
    { ...dots(outside, "poor"), name: `Outside bid-ask (${outside.length})`, showlegend: true },
  ];
  // Every error is in view. The widest spreads of the wings need not be.
  const reach = 1.15 * Math.max(...quotes.map(({ error }) => Math.abs(error)), quantile(halves, 0.8), 0.01);
  const forward = { x0: smile.forward, x1: smile.forward, y0: 0, y1: 1, yref: "paper", layer: "below" };
  const layout = {
    hovermode: "x",
    xaxis: axis(`Strike (dotted: the forward, ${number(smile.forward)})`, { anchor: "y2", tickformat: "~f" }),
    yaxis: axis("Implied vol, %", { domain: [0.33, 1] }),
    yaxis2: axis("Model − mid", { domain: [0, 0.27], range: [-reach, reach], nticks: 5 }),
    shapes: [{ type: "line", line: { color: colour("market"), width: 1, dash: "dot" }, ...forward }],
  };
  if (quotes.some((each) => each.strike === strike)) {
    const color = colour("second");
    layout.shapes.push({ type: "line", line: { color, width: 1.5 }, ...forward, x0: strike, x1: strike });
    layout.annotations = [
      { x: strike, y: 1, yref: "paper", text: plain(strike), font: { color }, showarrow: false, xanchor: "left" },
    ];
  }
  return chart(`The smile of ${smile.name}`, traces, layout, { height });
}

function describe({ bid, ask, model }) {
  return label(`bid ${number(bid)} · model ${number(model)} · ask ${number(ask)}`);
}
