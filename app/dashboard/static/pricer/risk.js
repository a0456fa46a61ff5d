// The positions as a portfolio: totals, scenarios and buckets. They take seconds, so they are shown when asked for.
import { post } from "../kit/api.js";
import { checkbox } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { counted } from "../kit/format.js";
import { empty, later } from "../kit/states.js";
import { bucketCards } from "../risk/buckets.js";
import { gridCard } from "../risk/grid.js";
import { totalsStrip } from "../risk/totals.js";

/** Gives {toggle, element, show}. `show(request, results)` follows each pricing, and `show()` clears it. */
export function riskSection(query, onchange) {
  const element = h("div.stack");
  const toggle = checkbox("Portfolio risk", { checked: "risk" in query, onchange: () => show(...latest) });
  let [latest, queue] = [[], Promise.resolve()];

  function show(request, results) {
    const own = (latest = [request, results]);
    onchange({ risk: toggle.control.checked ? 1 : null });
    if (!toggle.control.checked || !results?.length) return fill(element);
    const failed = results.filter((result) => result.error).length;
    if (failed)
      return fill(
        element,
        h("div.card", empty("No totals", `They would leave out ${counted(failed, "position")} with no price.`)),
      );

    // The service bounds its slow work, so requests go one at a time, and one that is out of date never goes.
    const ask = (extra, draw) => async () => {
      const answer = queue.then(() => own === latest && post("portfolio", { json: { ...request, ...extra } }));
      queue = answer.catch(() => {});
      return (await answer) && draw(await answer);
    };
    const whole = later(
      ask({ scenarios: true }, (answer) => [totalsStrip(answer.totals), gridCard(answer)]),
      "Repricing each scenario",
    );
    const buckets = later(
      ask({ buckets: true }, (answer) => bucketCards(answer)),
      "Finding the risk to each expiry's quotes",
    );
    return fill(element, whole, buckets);
  }

  return { toggle, element, show };
}
