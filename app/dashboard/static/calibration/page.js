// One calibration: its verdict, and a tab for each side of it.
import { JOINT_MODEL, PAPERS_MODEL } from "../jobs/settings.js";
import { path, post } from "../kit/api.js";
import { loadPlotly } from "../kit/chart.js";
import { button } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { marketTime } from "../kit/format.js";
import { notes, tabs } from "../kit/parts.js";
import { currentRoute, keptChoices, link, redraw, remember } from "../kit/route.js";
import { empty, later, noCalibration, refusal } from "../kit/states.js";
import { dataReport } from "../snapshot/report.js";
import { changesTab } from "./changes.js";
import { calibrationPicker, findCalibration, isUsable, latestNotice, standing } from "./choice.js";
import { consistencyTab } from "./consistency.js";
import { errorsTab } from "./errors.js";
import { modelTab } from "./model.js";
import { overviewTab } from "./overview.js";
import { smilesTab } from "./smiles.js";

// A tab takes the report, the address's query, and all that `findCalibration` gave.
const TABS = new Map([
  ["overview", ["Overview", overviewTab]],
  ["smiles", ["Smiles", smilesTab]],
  ["errors", ["Errors", errorsTab]],
  ["changes", ["Changes", changesTab]],
  ["model", ["Model", modelTab]],
  ["consistency", ["Consistency", consistencyTab]],
  ["data", ["Data and warnings", (report) => dataReport(report.snapshot_id, report.warnings)]],
]);

export async function calibrationPage({ parts: [, name = "latest", tab = "overview"], query }, signal) {
  const found = await findCalibration(name);
  if (found === null) return { title: "Fit", content: noCalibration() };
  if (signal.aborted) return {};
  const { report, listed } = found;
  remember({}, ["calibrations", report.id, tab]); // A link to `latest` would open another day tomorrow.
  const sameView = (id) => link(["calibrations", id, tab], { ...currentRoute().query, from: null });
  const [title, content] = TABS.get(tab) ?? ["Fit", () => empty("No such tab", "Choose one above.")];
  loadPlotly().catch(() => {}); // It loads beside the data. A chart reports a failure.

  const trouble = h("div.stack");
  const header = h(
    "div.row",
    h("h1", marketTime(report.as_of)),
    h("span.muted", `New York · ${report.model}`),
    standing(report),
    latestNotice(found, sameView, signal),
    h(
      "div.row.push",
      calibrationPicker(found, (id) => (location.hash = sameView(id))),
      withdrawal(report, trouble),
      otherModel(report, trouble),
      h("a.button", { href: link(["pricer"], { ...keptChoices("pricer"), calibration: report.id }) }, "Price off this"),
    ),
  );
  const newest = listed.find(({ synthetic }) => synthetic === report.synthetic);
  const passedOver = found.isLatest && newest.id !== report.id && !isUsable(newest) && passedOverNotice(newest);
  const warnings = report.warnings.length > 0 && h("span.badge.fair", report.warnings.length);
  const entries = [...TABS].map(([each, [label]]) => [each, [label, each === "data" && warnings]]);
  return {
    title: `${title} ${marketTime(report.as_of)}`,
    content: [
      header,
      trouble,
      report.synthetic && h("div.notice.fair", "These quotes are synthetic. None of this is market data."),
      passedOver,
      reasons(report.quality),
      tabs("Sides of the calibration", ["calibrations", report.id], entries, tab),
      later(() => content(report, query, found)),
    ],
  };
}

function withdrawal({ id, withdrawn_at: withdrawn }, trouble) {
  const [label, verb, question] = withdrawn
    ? ["Restore", "restore", "Let prices come from this calibration again?"]
    : [
        "Withdraw",
        "withdraw",
        "Stop every user's prices coming from this calibration by default? It stays stored, and can be restored.",
      ];
  const change = async () => {
    if (!confirm(question)) return;
    try {
      await post(path`calibrations/${id}/${verb}`);
    } catch (error) {
      return fill(trouble, refusal(error, change));
    }
    return redraw();
  };
  return button(label, change, { "data-key": "withdrawal" });
}

function otherModel({ model: own, snapshot_id: id }, trouble) {
  const model = own === JOINT_MODEL ? PAPERS_MODEL : JOINT_MODEL;
  const run = () =>
    post(path`snapshots/${id}/recalibrate`, { query: { model, force: true } }).then(
      () => (location.hash = link(["jobs"])),
      (error) => fill(trouble, refusal(error, run)),
    );
  return button(`Run with ${model}`, run);
}

function reasons({ verdict, reasons: sentences }) {
  if (sentences.length === 0) return null;
  return h("div", { class: `notice ${verdict}` }, sentences.length === 1 ? sentences : notes(sentences));
}

function passedOverNotice({ id, as_of: asOf, withdrawn_at: withdrawn }) {
  const other = h("a", { href: link(["calibrations", id]) }, `The calibration as of ${marketTime(asOf)}`);
  return h(
    "div.notice.fair",
    other,
    ` is ${withdrawn ? "withdrawn" : "poor"}, so prices come from this one by default.`,
  );
}
