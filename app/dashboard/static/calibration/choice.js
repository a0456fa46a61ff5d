// Finding the calibration that an address names, and choosing another.
import { get, listen, path } from "../kit/api.js";
import { select } from "../kit/controls.js";
import { h, patch } from "../kit/dom.js";
import { marketTime } from "../kit/format.js";
import { badge } from "../kit/parts.js";
import { currentRoute, keepChoices, liveLink } from "../kit/route.js";

const LISTED = 200;

/** {report, listed, isLatest}, or null if nothing is calibrated. */
export async function findCalibration(name = "latest") {
  const { items: listed } = await get("calibrations", { limit: LISTED });
  if (name === "latest" && listed.length === 0) return null;
  const report = await get(path`calibrations/${name === "latest" ? latestOf(listed).id : name}`);
  return { report, listed, isLatest: report.id === latestOf(listed).id };
}

/** As in the API, it passes over what should not be used, and any real day outranks a synthetic one. */
function latestOf(listed) {
  return listed.find((each) => isUsable(each) && !each.synthetic) ?? listed.find(isUsable) ?? listed[0];
}

export function isUsable({ verdict, withdrawn_at: withdrawn }) {
  return verdict !== "poor" && !withdrawn;
}

/** The calibrations before this one, and the `usual` one to compare with: real, usable, and best of its model. */
export function before({ report, listed }) {
  const earlier = listed.filter((each) => Date.parse(each.as_of) < Date.parse(report.as_of));
  const real = report.synthetic ? [] : earlier.filter((each) => isUsable(each) && !each.synthetic);
  return { earlier, usual: real.find(({ model }) => model === report.model) ?? real[0] };
}

/** Keep a page's choices for its next visit, which is off the latest calibration unless an older one was chosen. */
export function keepPlace(page, { report, isLatest }) {
  keepChoices(page, {
    ...currentRoute().query,
    ...(isLatest ? { calibration: null, from: null } : { calibration: report.id }),
  });
}

export function standing({ quality, withdrawn_at: withdrawn, synthetic }) {
  return [badge(quality.verdict), withdrawn && badge("withdrawn"), synthetic && badge("synthetic")];
}

/** Says whenever the latest calibration is another one, with a link to `destination(its id)`, or this is withdrawn. */
export function latestNotice({ report, listed }, destination, signal) {
  const element = h("span", { role: "status" });
  const show = ({ items }) => {
    const latest = latestOf(items);
    const words = `The latest is ${marketTime(latest.as_of)}, ${latest.model}`;
    const isOther = latest.id !== report.id && isUsable(latest);
    const isNewlyWithdrawn = !report.withdrawn_at && items.some(({ id, withdrawn_at: at }) => id === report.id && at);
    patch(
      element,
      isNewlyWithdrawn && [badge("withdrawn"), " "],
      isOther && liveLink(() => destination(latest.id), { "data-key": latest.id }, words),
    );
  };
  show({ items: listed });
  listen(signal, () => get("calibrations", { limit: LISTED }, { quiet: true }).then(show, () => {}), "calibration");
  return element;
}

/** With no `report`, none is chosen yet. */
export function calibrationPicker({ report, listed }, onchoice, name = "Calibration") {
  const isListed = !report || listed.some(({ id }) => id === report.id);
  const all = isListed ? listed : [...listed, { ...report, verdict: report.quality.verdict }];
  const names = all.map((each) =>
    [marketTime(each.as_of), each.synthetic && "synthetic", each.model, each.withdrawn_at ? "withdrawn" : each.verdict]
      .filter(Boolean)
      .join(" · "),
  );
  const isRepeated = (each) => names.indexOf(each) !== names.lastIndexOf(each);
  const choices = all.map(({ id }, at) => [id, isRepeated(names[at]) ? `${names[at]} · ${id.slice(0, 8)}` : names[at]]);
  const onchange = ({ target }) => onchoice(target.value);
  const attributes = { value: report?.id, onchange, "aria-label": name, "data-key": name };
  return select(report ? choices : [["", "Choose a calibration"], ...choices], attributes);
}
