// Figures and times as a desk reads them. What is absent shows as a dash.

export const DASH = "–";
export const DAYS_A_YEAR = 365;

const formats = new Map();

function written(value, options) {
  if (!Number.isFinite(value)) return DASH;
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", { signDisplay: "negative", ...options }));
  return formats.get(key).format(value).replace("-", "−");
}

export function number(value, decimals = 2) {
  return written(value, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function signed(value, decimals = 2) {
  return written(value, {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    signDisplay: "exceptZero",
  });
}

/** To the cent only while it is small. */
export function money(amount) {
  return number(amount, Math.abs(amount) < 1000 ? 2 : 0);
}

/** With as many decimals as it has, for a strike or a quantity. */
export function plain(value) {
  return written(value, { maximumFractionDigits: 6, useGrouping: false });
}

export function count(value) {
  return number(value, 0);
}

export function counted(value, one, many = `${one}s`) {
  return `${count(value)} ${value === 1 ? one : many}`;
}

/** A decimal as a percentage: 0.18 is 18.00%. */
export function percent(value, decimals = 2) {
  return Number.isFinite(value) ? `${number(100 * value, decimals)}%` : DASH;
}

export function days(years) {
  return number(DAYS_A_YEAR * years, years * DAYS_A_YEAR < 2 ? 1 : 0);
}

export function size(bytes) {
  return bytes < 1e6 ? `${count(Math.ceil(bytes / 1e3))} kB` : `${number(bytes / 1e6, 1)} MB`;
}

// Swedish writes dates as ISO 8601 does.
const NEW_YORK = new Intl.DateTimeFormat("sv-SE", {
  dateStyle: "short",
  timeStyle: "short",
  timeZone: "America/New_York",
});
const LOCAL = new Intl.DateTimeFormat("sv-SE", { dateStyle: "short", timeStyle: "short" });

export function marketTime(moment) {
  return NEW_YORK.format(new Date(moment));
}

export function localTime(moment) {
  return LOCAL.format(new Date(moment));
}

export function words(name) {
  return name.replaceAll("_", " ");
}
