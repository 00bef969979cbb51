// Tables of results, from their JSON form: {columns, units, rows}.

import { button, el, table } from "../dom.js";
import { ABSENT, estimateCells, fixed, numberCells, unitText, valueText, withUnit, words } from "../format.js";

const [FIRST_ROWS, MOST_ROWS] = [6, 200];
const NUMBERS = ["estimate", "se", "cv", "lower", "upper"];

export function plainTable(title, data) {
  return shown(
    title,
    data,
    data.columns.map((name) => column(data, name)),
  );
}

/** The labels, then each estimate beside its unit, its interval, its standard error and its CV in percent. */
export function estimatesTable(data, level) {
  if (!NUMBERS.every((name) => data.columns.includes(name))) return plainTable("Estimates", data);
  const rows = data.rows.slice(0, MOST_ROWS).map((row) => ({ ...estimateCells(row), unit: unitText(row.unit) }));
  const part = (name, heading, style) => ({ heading, style, cells: rows.map((row) => row[name]) });
  const columns = [
    ...data.columns.filter((name) => name !== "unit" && !NUMBERS.includes(name)).map((name) => column(data, name)),
    part("estimate", "Estimate", "number.main"),
    part("unit", "Unit"),
    part("interval", words(intervalName(level)), "number"),
    part("se", "Standard error", "number"),
    part("cv", "CV", "number"),
  ];
  return shown("Estimates", data, columns);
}

/** The first abundance and the first density in large type, where the table opens with one of them. */
export function headlines({ columns, rows }, level) {
  const quantities = ["abundance", "density"];
  if (!quantities.includes(rows[0]?.quantity)) return null;
  const chosen = rows.filter(
    (row) => quantities.includes(row.quantity) && row === rows.find((one) => one.quantity === row.quantity),
  );
  const headline = (row) => {
    const { estimate, interval, cv } = estimateCells(row);
    const labels = columns
      .filter((name) => !["quantity", "unit", ...NUMBERS].includes(name))
      .map((name) => row[name])
      .filter(Boolean);
    const known = [
      [intervalName(level), interval],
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

const intervalName = (level) => (level ? `${Number((level * 100).toPrecision(6))}% interval` : "interval");

function column({ rows, units }, name) {
  const values = rows.slice(0, MOST_ROWS).map((row) => row[name]);
  const heading = withUnit(words(name), Object.hasOwn(units, name) && units[name]);
  if (values.some((value) => typeof value === "number"))
    return { heading, style: "number", cells: numberCells(values) };
  return { heading, cells: values.map((value) => valueText(value ?? "")) };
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
