// Names and numbers as a reader wants them. The rounding is that of the report.

export const ABSENT = "–";
const SPELT = new Map([
  ...["AIC", "AICc", "BIC", "QAIC", "CV", "SE", "SD", "RMSE", "MAE", "MSPE", "ID", "DF", "EDF"].map((name) => [
    name.toLowerCase(),
    name,
  ]),
  ["crs", "coordinate system"],
  ["gof", "goodness-of-fit"],
]);

/** A name in words. One of another shape than ours came from a user's file, and stays as it is. */
export function words(name) {
  if (!/^([a-z][a-z0-9_]+|[A-Za-z0-9-]+(_[a-z]+)+)$/.test(name)) return name;
  const text =
    name
      .replace(/^n_/, "")
      .split("_")
      .map((word) => SPELT.get(word) ?? word)
      .join(" ") || name;
  return text[0].toUpperCase() + text.slice(1);
}

export const unitText = (unit) => (unit ?? "").replace(/\b(c?m|km|ft|n?mi)2\b/g, "$1²");
export const withUnit = (name, unit) => (unit ? `${name} (${unitText(unit)})` : name);
export const counted = (count, one, many = `${one}s`) => `${fixed(count, 0)} ${count === 1 ? one : many}`;
/** What a layer holds, such as "3 polygons". */
export const layerContent = ({ kind, n_features }) =>
  kind === "raster" ? "a raster" : counted(n_features, kind.slice(0, -1));
/** What a survey holds, such as "120 sightings on 12 lines". */
export function surveyContent({ holds, transect_type, n_sightings, n_animals, n_transects, n_visits }) {
  const places = counted(n_transects, transect_type);
  if (holds !== "counts") return `${counted(n_sightings, "sighting")} on ${places}`;
  const visits = n_visits > n_transects ? ` in ${counted(n_visits, "visit")}` : "";
  return `${counted(n_animals, "animal")} counted${visits} ${visits ? "to" : "on"} ${places}`;
}
const OF_COUNTS = { sightings: "Groups", transects: "Counted plots", plots: "All plots" };
/** A part of a survey on its map. */
export const partName = (part, { holds }) => (holds === "counts" && OF_COUNTS[part]) || words(part);
export const moment = (time) => new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** The decimal places that show this many significant digits. */
export function places(value, digits) {
  return value ? Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value)))) : 0;
}

export function fixed(value, decimals) {
  if (value == null) return ABSENT;
  const digits = Math.min(decimals, 20);
  const text =
    value && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e15)
      ? value.toExponential(2).replace("e+", "e")
      : (value + 0).toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return text.replaceAll("-", "−");
}

/** Any one value of a table or a feature. */
export function valueText(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return value ?? ABSENT;
  return fixed(value, Number.isInteger(value) ? 0 : places(value, 3));
}

/** A column of numbers, to the same decimal places where they are of a size. */
export function numberCells(values) {
  const sizes = values.filter(Boolean).map(Math.abs);
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const decimals = (size, largest) => Math.max(places(size, 3), Number(largest > 0 && largest < 2000));
  if (sizes.every(Number.isInteger)) return values.map((value) => fixed(value, 0));
  const alike = least >= 1e-3 && most < 100 * least;
  return values.map((value) => fixed(value, alike ? decimals(least, most) : decimals(value, Math.abs(value))));
}

const beside = (value, decimals) => fixed(value, Math.max(decimals, places(value, 2)));

/** An interval to the decimal places of its estimate, and to at least two significant digits. */
export const intervalText = (lower, upper, decimals) =>
  lower == null && upper == null ? ABSENT : `${beside(lower, decimals)} to ${beside(upper, decimals)}`;

/** Three significant digits of an estimate, and more where its standard error is too small to show in them. */
export function estimateCells({ estimate, se, cv, lower, upper }) {
  let decimals = estimate ? places(estimate, 3) : places(se, 2);
  if (se > Math.abs(estimate) * 1e-6) decimals = se < Math.abs(estimate) ? Math.max(decimals, places(se, 2)) : decimals;
  else if (Number.isInteger(estimate)) decimals = 0;
  return {
    estimate: fixed(estimate, decimals),
    interval: intervalText(lower, upper, decimals),
    se: beside(se, decimals),
    cv: cv == null ? ABSENT : `${fixed(cv * 100, 1)}%`,
  };
}
