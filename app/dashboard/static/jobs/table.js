// Jobs as a table: where each has got to, and what came of it.
import { button } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { DASH, counted, localTime, marketTime, number, plain, words } from "../kit/format.js";
import { badge } from "../kit/parts.js";
import { link } from "../kit/route.js";
import { table } from "../kit/table.js";
import { inPageWords } from "../kit/wording.js";

/** `snapshots` maps an id to its snapshot. `actions` has `cancel` and `runAgain`, which take a job. */
export function jobsTable(jobs, snapshots, actions) {
  const snapshot = (job) => snapshots.get(job.snapshot_id);
  const columns = [
    { title: "Submitted", unit: "your time", kind: "text", cell: (job) => localTime(job.created_at) },
    { title: "As of", unit: "New York", kind: "text", cell: asOf },
    { title: "Files", kind: "prose", cell: (job) => fileNames(snapshot(job)) },
    { title: "Model", kind: "prose", cell: model },
    { title: "Status", kind: "prose status", cell: status },
    { title: "Took", unit: "seconds", cell: took },
    { title: "", kind: "actions", cell: (job) => action(job, actions) },
  ];
  return table(columns, jobs, {
    height: "jobs",
    isSortable: false,
    fault: (job) => job.error && inPageWords(job.error),
  });
}

function asOf(job) {
  return [marketTime(job.as_of), job.synthetic && h("small", badge("synthetic"))];
}

function fileNames({ id, files }) {
  const names = files.map((file) => file.name ?? "(no name)").join(", ");
  return h("a.clamped", { href: link(["snapshots", id]), title: names }, names);
}

function model({ model: name, settings }) {
  const pins = [
    settings.k != null && `k ${plain(settings.k)}`,
    settings.rho != null && `ρ ${plain(settings.rho)}`,
    settings.history && "own history",
    settings.events?.length && counted(settings.events.length, "event"),
  ];
  return [
    name,
    h(
      "span.muted",
      pins.filter(Boolean).map((pin) => `, ${pin}`),
    ),
  ];
}

function status(job) {
  if (job.status === "running") {
    const attempt = job.attempts > 1 && `, attempt ${job.attempts}`;
    const stage = h("small.stage", words(job.stage ?? "starting"), attempt);
    return [h("progress", { value: job.progress, "aria-label": "Progress" }), stage];
  }
  return badge(job.verdict ?? job.status);
}

function took({ started_at: started, finished_at: finished }) {
  return started && finished ? number((new Date(finished) - new Date(started)) / 1000, 1) : DASH;
}

function action(job, { cancel, runAgain }) {
  const press = (label, act) => button(label, () => act(job), { class: "quiet", "data-key": `${label} ${job.id}` });
  if (job.status === "queued" || job.status === "running") return press("Cancel", cancel);
  const fit = job.calibration_id && h("a", { href: link(["calibrations", job.calibration_id]) }, "Open fit");
  // Run again must not come up under a click that was meant for Cancel, so it is never in that place.
  return [h("div", fit ?? "\u00a0"), press("Run again", runAgain)];
}
