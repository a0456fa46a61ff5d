// Dropping files, and watching their jobs.
import { get, listen, path, post } from "../kit/api.js";
import { select } from "../kit/controls.js";
import { fill, h, patch } from "../kit/dom.js";
import { marketTime } from "../kit/format.js";
import { pager } from "../kit/pager.js";
import { card } from "../kit/parts.js";
import { remember } from "../kit/route.js";
import { empty, loading, refusal } from "../kit/states.js";
import { rerunOf, rerunWords } from "./settings.js";
import { submitCard } from "./submit.js";
import { jobsTable } from "./table.js";

const PAGE = 20;
// Events tell of every change of state. Only a running job's progress has to be asked for.
const PROGRESS_MS = 400;
const STATUSES = [["", "All"], "queued", "running", "succeeded", "failed", "cancelled"];
const snapshots = new Map();

export function jobsPage({ query: first }, signal) {
  const [list, trouble, outcome] = [h("div.stack", loading()), h("div.stack"), h("div.stack")];
  let [query, timer, latestAsked, isListening] = [first, null, 0, false];

  async function refresh({ quiet = false } = {}) {
    clearTimeout(timer);
    if (signal.aborted) return;
    const asked = ++latestAsked;
    const page = await fetchJobs(query, { quiet }).catch((error) => error);
    if (asked !== latestAsked) return;
    patch(trouble, page instanceof Error && refusal(page, () => refresh()));
    if (page instanceof Error) return list.querySelector(".spinner") && fill(list);
    const none = query.status
      ? empty(`No ${query.status} job`)
      : empty("No jobs yet", "Each day that you submit shows here.");
    patch(
      list,
      page.items.length ? jobsTable(page.items, snapshots, actions) : none,
      pager(page, (offset) => show({ offset })),
    );
    if (page.items.some((job) => job.status === "running")) timer = setTimeout(follow, PROGRESS_MS);
    if (!isListening) listen(signal, follow, "job");
    isListening = true;
  }

  const follow = () => refresh({ quiet: true });

  function show(changes) {
    query = { ...query, ...changes };
    remember(changes);
    tools.value = query.status ?? "";
    return refresh();
  }

  const showNewest = () => show({ status: null, offset: null });
  const act = (request) => {
    const attempt = (job) =>
      request(job).catch(
        (error) =>
          fill(
            outcome,
            refusal(error, () => attempt(job)),
          ) && refresh(),
      );
    return (job) => fill(outcome) && attempt(job);
  };
  const actions = {
    cancel: act((job) => post(path`jobs/${job.id}/cancel`).then(() => refresh())),
    runAgain: act(async (job) => {
      const settings = rerunOf(job, submit.form);
      await post(path`snapshots/${job.snapshot_id}/recalibrate`, { query: settings });
      fill(
        outcome,
        h(
          "div.notice.good",
          { role: "status" },
          `${marketTime(job.as_of)} is run again, with ${rerunWords(settings, submit.form)}`,
        ),
      );
      await showNewest();
    }),
  };
  const onchange = ({ target }) => show({ status: target.value, offset: null });
  const tools = select(STATUSES, { value: query.status, onchange, "aria-label": "Status" });
  const submit = submitCard(showNewest, signal);

  refresh();
  const note = "newest first; Run again keeps a job's settings, but for those in the form";
  const jobs = card({ title: "Jobs", note, tools }, h("div.stack", trouble, outcome, list));
  return { title: "Calibrate", content: h("div.columns.with-side", submit.element, jobs) };
}

async function fetchJobs({ status, offset }, options) {
  const page = await get("jobs", { status, offset, limit: PAGE }, options);
  const unseen = new Set(page.items.map((job) => job.snapshot_id).filter((id) => !snapshots.has(id)));
  await Promise.all([...unseen].map(async (id) => snapshots.set(id, await get(path`snapshots/${id}`))));
  return page;
}
