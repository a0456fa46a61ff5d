// The form that sends files to be calibrated, a job for each snapshot. Those refused stay chosen, to be sent again.
import { dropZone } from "../drops.js";
import { get, path, post } from "../kit/api.js";
import { button, onSubmit } from "../kit/controls.js";
import { fill, h } from "../kit/dom.js";
import { marketTime, size } from "../kit/format.js";
import { card } from "../kit/parts.js";
import { link } from "../kit/route.js";
import { refusal } from "../kit/states.js";
import { inPageWords } from "../kit/wording.js";
import { bySnapshot, chosen, setFiles } from "./chosen.js";
import { markFaults, settingsFields, settingsOf } from "./settings.js";

const NEEDS = { as_of: "a valuation time", underlying: "its underlying", expiry: "its expiry" };
// One for every visit, so that what was typed stays.
const settings = settingsFields();

/** Gives {element, form}. */
export function submitCard(onAccepted, signal) {
  const [list, outcome, send] = [h("ul.files"), h("div.stack"), h("button.primary")];
  const zone = dropZone(
    "Drop one or more days' files here, or browse",
    "SPX options, VIX options and VIX futures, as a vendor's export or a vdv snapshot",
  );
  const form = h("form.stack", { onsubmit: onSubmit(submit) }, zone, list, settings, outcome, send);

  function showButton() {
    const jobs = bySnapshot(chosen.files);
    send.textContent = jobs.length > 1 ? `Calibrate ${describe(jobs)}` : "Calibrate";
    send.disabled = chosen.files.length === 0;
  }

  function showFiles() {
    fill(list, chosen.files.map(fileLine));
    fill(outcome);
    showButton();
    requestAnimationFrame(() => document.activeElement.matches("input:not(.browse), select") || send.focus());
  }

  async function submit() {
    const [query, sent, said] = [settingsOf(form), [], []];
    const refused = (error, day) => {
      said.push(refusal(day ? { ...error, message: `${day}: ${error.message}` } : error, submit));
      markFaults(form, error.faults ?? []);
    };
    markFaults(form, []);
    fill(outcome);
    Object.assign(send, { disabled: true, textContent: "Sending…" });
    const { jobs, fault } = intoJobs(chosen.files, query);
    if (fault) refused(fault);
    // Earliest first, as each day's fit starts from the one before.
    for (const [day, files] of jobs) {
      try {
        const accepted = await post("snapshots", { query, body: asForm(files) });
        sent.push(...files);
        if (!accepted.created) said.push(repeatNotice(await get(path`jobs/${accepted.job_id}`), day));
      } catch (error) {
        refused(error, day);
        for (const file of files) file.isRefused = error.status === 422;
        if ([0, 401, 403, 429].includes(error.status)) break;
      }
    }
    if (sent.length > 0) {
      // These describe the files just sent, and must not pass to the next day's.
      for (const name of Object.keys(NEEDS)) form.elements[name].value = "";
      setFiles(chosen.files.filter((file) => !sent.includes(file)));
      onAccepted();
    }
    fill(outcome, said);
    showButton();
  }

  chosen.addEventListener("change", showFiles, { signal });
  showFiles();
  return { element: card({ title: "Calibrate a day" }, form), form };
}

function describe(jobs) {
  const days = new Set(jobs.map(([name]) => name.slice(0, 10)));
  return `${jobs.length} ${days.size === jobs.length ? "days" : "snapshots"}`;
}

/** Each job is [day, files], with no day if it is the only one. No file's day is guessed. */
function intoJobs(files, query) {
  const days = bySnapshot(files);
  if (days.length < 2) return { jobs: [[null, files]] };
  const refuse = (message, faults) => ({ jobs: [], fault: { message, faults } });
  const undated = files.find((file) => !file.as_of);
  if (undated) {
    const reason = undated.quotes_error ?? `${undated.name} does not say which day it is of`;
    return refuse(`${reason}. The other files are of ${describe(days)}, so remove it, or send its day alone.`);
  }
  if (query.as_of) {
    const message = `These files are of ${describe(days)}, so they cannot share one valuation time.`;
    return refuse(message, [{ location: "as_of", message }]);
  }
  return { jobs: days };
}

function repeatNotice({ calibration_id: id }, day) {
  const earlier = id && h("a", { href: link(["calibrations", id]) }, "Open its fit");
  const text = "An earlier job has these files and settings. ";
  return h("div.notice.good", { role: "status" }, day && `${day}: `, text, earlier);
}

function fileLine(file) {
  const remove = () => setFiles(chosen.files.filter((other) => other !== file));
  const attributes = { class: "quiet", "aria-label": `Remove ${file.name}` };
  const state = file.as_of ? marketTime(file.as_of) : `needs ${NEEDS[file.needs ?? "as_of"]}`;
  const why = file.quotes_error && h("small.doubtful", inPageWords(file.quotes_error.replace(`${file.name}: `, "")));
  return h(
    "li",
    h("span", file.name, h("small.muted", `${state} · ${size(file.content.size)}`), why),
    button("Remove", remove, attributes),
  );
}

function asForm(files) {
  const form = new FormData();
  for (const { content, name } of files) form.append("files", content, name);
  return form;
}
