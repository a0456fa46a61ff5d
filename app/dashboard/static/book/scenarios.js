// The book under the named stresses, the SPX × VIX grid, and the user's own list.
import { fill, h } from "../kit/dom.js";
import { card, warningsNotice } from "../kit/parts.js";
import { later, refusal } from "../kit/states.js";
import { gridCard } from "../risk/grid.js";
import { ask, levelsCard } from "./asking.js";
import { ownList } from "./own-list.js";
import { profitsTable } from "./profits.js";
import { nothingPriced, skippedNotice } from "./rows.js";

/** The user's list is made once, so a change of level never takes it from under their hands. */
export function scenariosTab({ book, found, query }) {
  const [skipped, stresses, grid, own] = [h("div.stack"), h("div.stack"), h("div.stack"), ownList()];
  let current;

  function draw(valuation, { hint, fault }) {
    const run = (fields) => ask("scenarios", book, { ...valuation, ...fields });
    current = valuation;
    fill(skipped);
    fill(grid);
    own.runWith(valuation && run);
    const cells = async () => gridCard(await ask("portfolio", book, { ...valuation, scenarios: true }));
    const named = async () => {
      const answer = await run({});
      if (valuation !== current) return null;
      hint(answer);
      fill(skipped, skippedNotice(answer));
      if (answer.priced === 0) return nothingPriced();
      fill(grid, later(cells, "Repricing each cell"));
      return [profitsTable(answer), warningsNotice(answer.warnings)];
    };
    fill(stresses, valuation ? later(named, "Running the stresses") : refusal(fault()));
  }

  const named = card({ title: "Stresses", note: "past moves, by their last day, as if at once" }, stresses);
  return [levelsCard(found, query, draw), skipped, h("div.columns", named, own.element), own.outcome, grid];
}
