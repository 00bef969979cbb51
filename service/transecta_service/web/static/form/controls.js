// Single controls for the values that fit in one. Each gives {control, read}; `read` gives undefined for an empty
// control, and throws a `Mistake` for text that it cannot take.

import { el, select } from "../dom.js";
import { boundsFault, choices, isNumeric, isText, numberCount, variants } from "./schema.js";

export class Mistake extends Error {}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?0\d/;

function parseNumber(text, schema) {
  const value = Number(text);
  if (!NUMBER.test(text) || !Number.isFinite(value)) {
    throw new Mistake(`“${text}” is not a number. Use a point for decimals, and no separator for thousands.`);
  }
  const fault = boundsFault(schema, value);
  if (fault) throw new Mistake(fault);
  return value;
}

/** A comma between digits could be a decimal mark or group thousands, so it is never taken to separate numbers. */
function parseNumbers(text, schema) {
  const parts = text.split(/,\s+|[;\s]+/).filter(Boolean);
  const grouped = parts.find((part) => GROUPED.test(part));
  if (grouped) throw new Mistake(`“${grouped}” looks like part of a larger number. Use no separator for thousands.`);
  if (/\d,\d/.test(text)) throw new Mistake("Put a space between numbers, and use a point for decimals.");
  const [least, most] = numberCount(schema);
  if (parts.length < least) throw new Mistake(`Give ${least === most ? "" : "at least "}${least} numbers.`);
  if (parts.length > most) throw new Mistake(`Give ${least === most ? "" : "at most "}${most} numbers.`);
  return parts.map((part, at) => parseNumber(part, schema.prefixItems?.[at] ?? schema.items));
}

function typed(control, text, parse) {
  control.value = text;
  control.spellcheck = false;
  control.autocomplete = "off";
  return { control, read: () => (control.value.trim() ? parse(control.value.trim()) : undefined) };
}

/** One of a list of values. */
export function choiceControl(values, value, blank, describe = String) {
  const options = values.map((item, at) => [String(at), describe(item)]);
  const control = select([...(blank ? [["", blank]] : []), ...options], String(values.indexOf(value)));
  return { control, read: () => values[control.value] };
}

export function tickControl(value) {
  const control = el("input", { type: "checkbox", checked: value === true });
  return { control, read: () => control.checked };
}

/** A number, text, or either. Where both will do, only what reads back the same is a number, so "007" stays text. */
export function textControl(schema, value) {
  const options = variants(schema);
  const named = options.flatMap((option) => choices(option) ?? []);
  const numeric = options.findLast((option) => isNumeric(option) && !choices(option));
  const free = options.some(isText);
  const logical = options.some((option) => option.type === "boolean");
  const parse = (text) => {
    if (value != null && text === String(value) && !isNumeric(schema)) return value;
    const known = named.find((name) => String(name) === text);
    if (known !== undefined) return known;
    if (logical && (text === "true" || text === "false")) return text === "true";
    if (!numeric || (free && String(Number(text)) !== text)) return text;
    return parseNumber(text, options.find((option) => option.type === "number") ?? numeric);
  };
  return { ...typed(el("input", { type: "text" }), String(value ?? ""), parse), suggestions: named };
}

export function numbersControl(schema, value) {
  const [least, most] = numberCount(schema);
  const placeholder = `${least === most ? `${least} numbers` : "Numbers"}, with spaces between`;
  const control = el("input", { type: "text", placeholder });
  return typed(control, (value ?? []).join(" "), (text) => parseNumbers(text, schema));
}

/** Rows of numbers, such as a polygon's corners, which can be pasted from a spreadsheet. */
export function rowsControl(schema, value) {
  const control = el("textarea", { rows: 4, placeholder: "One row to a line, with spaces between its numbers" });
  const parse = (text) => text.split(/\s*\n\s*/).map((line) => parseNumbers(line, schema.items));
  return typed(control, (value ?? []).map((row) => row.join(" ")).join("\n"), parse);
}

export function jsonControl(value, rows = 2) {
  const parse = (text) => {
    try {
      return JSON.parse(text);
    } catch (error) {
      throw new Mistake(`This is not valid JSON: ${error.message}`);
    }
  };
  return typed(
    el("textarea", { rows, placeholder: "JSON, such as [10, 20]" }),
    JSON.stringify(value, null, rows > 2 ? 2 : 0) ?? "",
    parse,
  );
}
