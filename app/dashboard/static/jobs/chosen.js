// The files that wait to be submitted. They stay chosen from page to page.
import { marketTime } from "../kit/format.js";

// Files saved this close together saw one market, even if one shows the last close and another the overnight session.
const SAME_VISIT_MS = 3_600_000;
// Two downloads of one chain that are further apart than this are of two snapshots.
const SAME_MOMENT_MS = 900_000;
const OWN_FORMAT = "vdv snapshot";

/** Each of `files` is {name, content}, a Blob, with its `bytes` and what POST /files/identify says of it. */
export const chosen = Object.assign(new EventTarget(), { files: [] });

export function setFiles(files) {
  chosen.files = files;
  chosen.dispatchEvent(new Event("change"));
}

/** A file takes the place only of its own copy, or of a refused one that it mends. A name alone says nothing. */
export function addFiles(files) {
  const isCopy = (a, b) => a.bytes.length === b.bytes.length && a.bytes.every((byte, at) => byte === b.bytes[at]);
  const mends = (file, old) =>
    old.isRefused && file.name === old.name && (!old.as_of || (old.as_of === file.as_of && overlap(file, old)));
  const all = [...chosen.files.filter((old) => !files.some((file) => mends(file, old))), ...files];
  setFiles(
    all.filter((file, at) => !all.slice(0, at).some((other) => other.name === file.name && isCopy(file, other))),
  );
}

/** The dated files as [a name, the files of one snapshot], earliest first. */
export function bySnapshot(files) {
  return byDay(files).flatMap(([day, own]) => {
    const groups = [];
    const gap = (file, group) => Math.abs(Date.parse(file.as_of) - Date.parse(group[0].as_of));
    // The options first: futures alone, which clash with nothing, then join the snapshot that is nearest in time.
    for (const file of own.toSorted((a, b) => !a.series.length - !b.series.length || a.as_of.localeCompare(b.as_of))) {
      const open = groups.filter((group) => !group.some((other) => clash(file, other)));
      const group = open.toSorted((a, b) => gap(file, a) - gap(file, b))[0] ?? groups[groups.push([]) - 1];
      group.push(file);
    }
    return groups.map((group) => [
      groups.length > 1 ? marketTime(group[0].as_of) : day,
      own.filter((file) => group.includes(file)),
    ]);
  });
}

/** Whether two files of one day are rival views of one chain, and not parts of one snapshot. */
function clash(a, b) {
  const isApart = Math.abs(Date.parse(a.as_of) - Date.parse(b.as_of)) > SAME_MOMENT_MS;
  return overlap(a, b) && (isApart || (a.format === OWN_FORMAT && b.format === OWN_FORMAT));
}

function overlap(a, b) {
  return 2 * a.series.filter((each) => b.series.includes(each)).length > Math.min(a.series.length, b.series.length);
}

/** The dated files as [day, its files], earliest first, and each day's in the order in which they were chosen. */
function byDay(files) {
  const taken = (file) => Date.parse(file.taken_at);
  const dated = files.filter((file) => file.as_of);
  const visits = [];
  for (const file of [...dated].sort((a, b) => taken(a) - taken(b))) {
    const last = visits.at(-1);
    if (last && taken(file) - taken(last[0]) <= SAME_VISIT_MS) last.push(file);
    else visits.push([file]);
  }
  const days = new Map(visits.flatMap((visit) => visit.map((file) => [file, visit.map(dayOf).sort()[0]])));
  return [...new Set(days.values())].sort().map((day) => [day, dated.filter((file) => days.get(file) === day)]);
}

function dayOf(file) {
  return marketTime(file.as_of).slice(0, 10);
}
