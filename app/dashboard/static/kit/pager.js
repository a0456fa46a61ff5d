// Moving through a paged list.
import { button } from "./controls.js";
import { h } from "./dom.js";
import { count } from "./format.js";

/** `go` takes the new offset. */
export function pager({ items, total, limit, offset }, go) {
  if (total <= limit && offset === 0) return null;
  const step = (label, to, disabled) => button(label, () => go(to || null), { disabled, "data-key": `${label} ${to}` });
  return h(
    "div.row",
    h(
      "span.muted.push",
      items.length > 0 && `${count(offset + 1)} to ${count(offset + items.length)} of ${count(total)}`,
    ),
    step("Newer", Math.max(offset - limit, 0), offset === 0),
    step("Older", offset + limit, offset + limit >= total),
  );
}
