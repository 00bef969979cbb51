// Tables of results, from their JSON form: {columns, units, rows}.

import { button, el, table } from "../dom.js";
import { ABSENT, estimateCells, fixed, intervalText, numberCells, unitText, valueText, withUnit, words } from "../format.js";
import { inReadableUnits } from "../quantities.js";

const [FIRST_ROWS, MOST_ROWS] = [6, 200];
const NUMBERS = ["estimate", "se", "cv", "lower", "upper"];

/** Every column that has something in it. The two ends of an interval share a column. */
export function plainTable(title, given, level) {
  const [data, kind] = withoutIntervalKind(inReadableUnits(given));
  const ends = (name) => (name === "estimate" ? ["lower", "upper"] : [`${name}_lower`, `${name}_upper`]);
  const spanned = data.columns.filter((name) => ends(name).every((end) => data.columns.includes(end)));
  const withInterval = (name) => {
    const middle = column(data, name);
    const cells = middle.cells.map((cell, at) => {
      const [lower, upper] = ends(name).map((end) => data.rows[at][end]);
      return intervalText(lower, upper, cell.split(".")[1]?.length ?? 0);
    });
    return [middle, { heading: words(intervalName(level, kind)), style: "number", cells }];
  };
  const alone = (name) => {
    const one = column(data, name);
    return kind && !spanned.length && /^(.+_)?(cv|se)$/.test(name) ? { ...one, heading: `${one.heading} (${kind})` } : one;
  };
  const columns = estimatesFirst(data.columns)
    .filter((name) => !spanned.flatMap(ends).includes(name))
    .flatMap((name) => (spanned.includes(name) ? withInterval(name) : alone(name)));
  return shown(title, data, columns);
}

/** In a table of models, their estimates follow their names, ahead of the many figures of fit. */
function estimatesFirst(names) {
  const start = names.indexOf("model") + 1;
  const rank = (name) => (/^(chosen|delta_.*)$/.test(name) ? 0 : /^(density|abundance)(_|$)/.test(name) ? 1 : 2);
  return start ? [...names.slice(0, start), ...names.slice(start).toSorted((a, b) => rank(a) - rank(b))] : names;
}

/** The labels, then each estimate beside its unit, its interval, its standard error and its CV in percent. */
export function estimatesTable(given, level) {
  const [data, kind] = withoutIntervalKind(inReadableUnits(given));
  if (!NUMBERS.every((name) => data.columns.includes(name))) return plainTable("Estimates", given, level);
  const rows = data.rows.slice(0, MOST_ROWS).map((row) => ({ ...estimateCells(row), unit: unitText(row.unit) }));
  const part = (name, heading, style) => ({ heading, style, cells: rows.map((row) => row[name]) });
  const columns = [
    ...data.columns.filter((name) => name !== "unit" && !NUMBERS.includes(name)).map((name) => column(data, name)),
    part("estimate", "Estimate", "number.main"),
    part("unit", "Unit"),
    part("interval", words(intervalName(level, kind)), "number"),
    part("se", "Standard error", "number"),
    part("cv", "CV", "number"),
  ];
  return shown("Estimates", data, columns);
}

/** The first abundance and the first density in large type, where the table opens with one of them. */
export function headlines(given, level) {
  const [{ columns, rows: stored }, kind] = withoutIntervalKind(inReadableUnits(given));
  // The results of versions 1.0 and 1.1 have a bootstrap's rows last.
  const rows = [...stored.filter((row) => row.method === "bootstrap"), ...stored];
  const quantities = ["abundance", "density"];
  if (!quantities.includes(rows[0]?.quantity)) return null;
  const chosen = [...new Set(rows)].filter(
    (row) => quantities.includes(row.quantity) && row === rows.find((one) => one.quantity === row.quantity),
  );
  const headline = (row) => {
    const { estimate, interval, cv } = estimateCells(row);
    const labels = columns
      .filter((name) => !["quantity", "unit", ...NUMBERS].includes(name))
      .map((name) => row[name])
      .filter(Boolean);
    const known = [
      [intervalName(level, kind), interval],
      ["CV", cv],
    ].filter(([, text]) => text !== ABSENT);
    return el(
      "p",
      {},
      el("span.help", {}, words(row.quantity), labels.length > 0 && ` (${labels.join(", ")})`),
      el("span", {}, el("strong", {}, estimate), " ", unitText(row.unit)),
      el("span.help", {}, known.map((pair) => pair.join(" ")).join("; ")),
    );
  };
  return el("div.headlines", {}, chosen.map(headline));
}

const intervalName = (level, kind) =>
  [level && `${Number((level * 100).toPrecision(6))}%`, kind, "interval"].filter(Boolean).join(" ");

/** The table, and the one kind that its column `interval` names, which belongs in the headings. */
function withoutIntervalKind(data) {
  const kind = data.rows[0]?.interval;
  if (!["analytic", "bootstrap"].includes(kind) || data.rows.some((row) => row.interval !== kind)) return [data, ""];
  return [{ ...data, columns: data.columns.filter((name) => name !== "interval") }, kind];
}

function column({ rows, units }, name) {
  const values = rows.slice(0, MOST_ROWS).map((row) => row[name]);
  const unit = Object.hasOwn(units, name) && units[name];
  const heading = withUnit(words(name), unit);
  if (values.some((value) => typeof value === "number"))
    return { heading, style: "number", cells: namedCells(name, unit, values) };
  return { heading, cells: values.map((value) => valueText(value ?? "")) };
}

function namedCells(name, unit, values) {
  const each = (text) => values.map((value) => (value == null ? ABSENT : text(value)));
  if (!unit && /^(.+_)?cv$/.test(name)) return each((value) => `${fixed(value * 100, 1)}%`);
  if (/^((.+_)?p_value|.+_p)$/.test(name)) return each((value) => (value < 0.001 ? "<0.001" : fixed(value, 3)));
  if (/^delta(_q?aicc?|_bic)?$/.test(name)) return each((value) => fixed(Math.round(value * 100) / 100, 2));
  return /^(q?aicc?|bic|log_likelihood)$/.test(name) ? each((value) => fixed(value, 1)) : numberCells(values);
}

function shown(title, { rows }, all) {
  const columns = all.filter(({ cells }) => cells.some((cell) => cell && cell !== ABSENT));
  if (!rows.length) return el("p.help", {}, "This table is empty.");
  const cells = rows.slice(0, MOST_ROWS).map((_, at) => columns.map((one) => one.cells[at]));
  const more =
    rows.length > MOST_ROWS &&
    el("p.help", {}, `The first ${MOST_ROWS} of ${fixed(rows.length, 0)} rows. The download has them all.`);
  const grid = table(title, columns, cells);
  const folded = cells.length > 2 * FIRST_ROWS ? [...grid.querySelectorAll("tbody tr")].slice(FIRST_ROWS) : [];
  const unfold = () => {
    for (const row of folded) row.hidden = false;
    opener.remove();
    grid.focus({ preventScroll: true });
  };
  const opener = button(`Show ${folded.length} more rows`, unfold, ".small");
  for (const row of folded) row.hidden = true;
  return el("div", {}, grid, folded.length > 0 && opener, more);
}
