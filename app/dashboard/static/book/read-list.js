// A list of scenarios from pasted text: a row of names, and then a row for each, parted by tabs, semicolons or commas.

const FIELDS = ["name", "spx", "vix", "spx_vol", "vix_vol", "spx_skew", "days"];
const SHARES = /^(spx|vix_vol)/;
// A column may be of one tenor or date, as "spx_vol 3M" is.
const BY_TENOR = /^(spx_vol|vix_vol|spx_skew|vix_futures)[ _](\S+)$/;
const NUMBER = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?) ?(%?)$/i;

/** Gives the `scenarios`, and the `lines` that they are on. Throws for any cell that is in doubt. */
export function readList(text) {
  const numbered = text.split(/\r\n?|\n/).map((line, at) => [at + 1, line]);
  const [[first, header] = [1, ""], ...rows] = numbered.filter(([, line]) => /[^\s,;]/.test(line));
  const separator = ["\t", ";"].find((mark) => header.includes(mark)) ?? ",";
  const split = (line) => line.split(new RegExp(`${separator}(?=(?:[^"]*"[^"]*")*[^"]*$)`)).map(unquoted);
  const names = split(header).map((name) =>
    name
      .toLowerCase()
      .replace(/ (?=\D)/, "_")
      .replace(/^(date|scenario)$/, "name"),
  );
  for (const [at, name] of names.entries()) {
    if (name && !FIELDS.includes(name) && !BY_TENOR.test(name)) {
      throw new Error(`Line ${first} should name the columns, among ${FIELDS.join(", ")}. It has ${quoted(name)}.`);
    }
    if (name && names.indexOf(name) < at) throw new Error(`Line ${first} has two columns for ${name}.`);
    const whole = name.match(BY_TENOR)?.[1];
    if (names.includes(whole)) throw new Error(`Line ${first} has ${whole} both for all tenors and by tenor.`);
  }
  if (rows.length === 0) throw new Error(`There is no scenario beneath line ${first}.`);
  return { scenarios: rows.map(([line, row]) => scenario(split(row), names, line)), lines: rows.map(([line]) => line) };
}

function scenario(cells, names, line) {
  const found = {};
  for (const [at, cell] of cells.entries()) {
    if (!cell) continue;
    const [, name = names[at], tenor] = names[at]?.match(BY_TENOR) ?? [];
    const given = value(cell, name, line);
    if (name === "vix_futures") (found[name] ??= []).push({ expiry: tenor.toUpperCase(), points: given });
    else if (tenor) (found[name] ??= {})[tenor.toUpperCase()] = given;
    else found[name] = given;
  }
  // The service takes a row that has only a stress's name, such as 2024-08-05, for that stress. This one says no move.
  return found.spx ? found : { vix: 0, ...found };
}

function value(cell, name, line) {
  if (!name) throw new Error(`Line ${line} has ${quoted(cell)} in a column with no name.`);
  if (name === "name") return cell;
  const [, digits, percent] = cell.replace("−", "-").match(NUMBER) ?? [];
  if (!digits) throw new Error(`Line ${line}, ${name}: ${quoted(cell)} is not a number such as -0.05.`);
  if (percent && !SHARES.test(name)) {
    throw new Error(`Line ${line}, ${name}: ${quoted(cell)} should be in ${name === "days" ? "days" : "points"}.`);
  }
  return percent ? digits / 100 : Number(digits);
}

function unquoted(cell) {
  return cell.trim().replace(/^"(.*)"$/, (_, inner) => inner.replaceAll('""', '"'));
}

function quoted(cell) {
  return `“${cell.slice(0, 40)}”`;
}
