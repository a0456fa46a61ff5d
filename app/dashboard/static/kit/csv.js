// Saving what a page shows.

export function saveFile(name, blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A column for each field that any row has. */
export function saveCsv(name, rows) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  saveFile(
    name,
    new Blob(
      lines.map((cells) => `${cells.map(written).join(",")}\r\n`),
      { type: "text/csv" },
    ),
  );
}

/** The fields of an answer that say which calibration and levels it is of. */
export function sourceOf(answer) {
  const names = ["calibration_id", "as_of", "verdict", "synthetic", "valuation_time", "spx_spot", "vix_spot"];
  return Object.fromEntries(names.map((name) => [name, answer[name]]));
}

/** Text that a spreadsheet would run as a formula gets an apostrophe, as in the service's own CSV. */
function written(value) {
  if (value == null || typeof value === "number" || typeof value === "boolean") return value ?? "";
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return `"${text.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
}
