// A snapshot on its own, which is what there is to look at when its job has failed.
import { getOnce, path } from "../kit/api.js";
import { h } from "../kit/dom.js";
import { marketTime } from "../kit/format.js";
import { badge } from "../kit/parts.js";
import { dataReport } from "./report.js";

export async function snapshotPage({ parts: [, id] }) {
  const snapshot = await getOnce(path`snapshots/${id}`);
  const title = `Snapshot of ${marketTime(snapshot.as_of)}`;
  return {
    title,
    content: [
      h("div.row", h("h1", title), h("span.muted", "New York"), snapshot.synthetic && badge("synthetic")),
      dataReport(snapshot.id),
    ],
  };
}
