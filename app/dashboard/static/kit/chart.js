// Charts by plotly.js, which is loaded when the first one is shown.
import { fill, h } from "./dom.js";
import { failure } from "./states.js";

// The mode bar stays off: one of its buttons sends the data to Plotly's cloud.
const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: "reset+autosize" };
let library = null;

export function loadPlotly() {
  library ??= new Promise((resolve, reject) => {
    const onerror = () => {
      library = null;
      reject(Object.assign(new Error("The chart library could not be loaded from the service."), { status: 0 }));
    };
    document.head.append(
      h("script", { src: "dashboard/plotly.min.js", onload: () => resolve(window.Plotly), onerror }),
    );
  });
  return library;
}

export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** Plotly reads tags, entities and %{…} in labels, so a name that comes from data passes through here. */
export function label(text) {
  return String(text).replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function axis(title, options) {
  const lines = {
    gridcolor: colour("grid"),
    linecolor: colour("line"),
    zeroline: false,
    zerolinecolor: colour("market"),
  };
  const titled = title && { title: { text: title, standoff: 6, font: { size: 11 } } };
  return { ...titled, ticklabelstandoff: 3, ticks: "", automargin: true, ...lines, ...options };
}

export function colourBar(title, options) {
  return {
    title: { text: title, side: "right", font: { size: 11 } },
    thickness: 9,
    outlinewidth: 0,
    xpad: 4,
    ...options,
  };
}

function themed(layout) {
  return {
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("card"),
    font: { family: colour("font"), size: 11, color: colour("muted") },
    margin: { l: 50, r: 10, t: 8, b: 36 },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: colour("card"), bordercolor: colour("line"), font: { color: colour("ink"), size: 12 } },
    ...layout,
  };
}

/** Draws itself once it has a size, follows that size, and frees plotly's listeners when it leaves the page. */
class Chart extends HTMLElement {
  #plot = h("div");
  #sizes = new ResizeObserver(() =>
    this.#draw().catch((error) =>
      fill(
        this,
        failure(error, () => this.connectedCallback()),
      ),
    ),
  );

  connectedCallback() {
    this.#sizes.disconnect();
    this.setAttribute("aria-busy", "true");
    fill(this, this.#plot);
    this.#sizes.observe(this);
  }

  disconnectedCallback() {
    this.#sizes.disconnect();
    window.Plotly?.purge(this.#plot);
  }

  async #draw() {
    const Plotly = await loadPlotly();
    const size = { width: this.clientWidth, height: this.clientHeight };
    if (!size.width) return;
    if (this.#plot.data) return Plotly.relayout(this.#plot, size);
    const { traces, layout, onpoint } = this.figure;
    await Plotly.newPlot(this.#plot, traces, themed({ ...layout, ...size }), CONFIG);
    if (onpoint) this.#plot.on?.("plotly_click", ({ points }) => onpoint(points[0]));
    this.removeAttribute("aria-busy");
  }
}
customElements.define("vdv-chart", Chart);

/** `name` says what it shows to a screen reader. `height` is "low", "middle" or "high"; `onpoint` hears of a click. */
export function chart(name, traces, layout, { height, onpoint } = {}) {
  const element = h("vdv-chart", { role: "img", "aria-label": name, class: height });
  return Object.assign(element, { figure: { traces: traces.filter(Boolean), layout, onpoint } });
}
