// The SPX × VIX grid as a table, shaded by the size of each profit or loss.
import { h } from "../kit/dom.js";
import { number, signed } from "../kit/format.js";
import { card, warningsNotice } from "../kit/parts.js";
import { table } from "../kit/table.js";
import { shading } from "./shading.js";

export function gridCard({ scenarios, spx_spot: spx, vix_spot: vix }) {
  const { spx_shifts: shares, vix_shifts: shifts, profits, warnings } = scenarios;
  const shaded = shading(profits.flat());
  const columns = [
    {
      title: "VIX",
      kind: "text",
      cell: (points) => [h("strong", signed(points, 1)), h("span.muted", ` to ${number(vix + points, 1)}`)],
    },
    ...shares.map((share, at) => ({
      title: `SPX ${signed(100 * share, 1)}%`,
      unit: number(spx * (1 + share), 0),
      cell: (_, row) => shaded(profits[at][row]),
    })),
  ];
  const note = "profit in $ after an instant move; each cell is a full repricing, and vols move as Smile is set";
  return card(
    { title: "SPX and VIX grid", note },
    table(columns, shifts, { isSortable: false }),
    warningsNotice(warnings),
  );
}
