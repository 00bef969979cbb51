// @ts-check
// The values at a place on the map.

import { el, facts } from "../dom.js";
import { valueText, withUnit, words } from "../format.js";

/**
 * @typedef {{title: string, note?: string, colouredBy?: string, fields: Map<string, {unit?: string}>}} Source
 * @typedef {{properties?: Record<string, unknown>}} Feature
 */

/**
 * The first feature in full, and any others folded under their labels. The value that is coloured leads.
 * @param {[Source, Feature][]} found
 */
export function popupContent(found) {
  const parts = found.map(([{ title, note, colouredBy, fields }, { properties = {} }], at) => {
    const pairs = Object.entries(properties ?? {}).toSorted(([a], [b]) => +(b === colouredBy) - +(a === colouredBy));
    const values = pairs.map(([name, value]) => [withUnit(words(name), fields.get(name)?.unit), valueText(value)]);
    const body = [note && el("p.help", {}, note), facts(values)];
    if (at === 0) return [el("strong", {}, title), body];
    const [name, value] = pairs[0] ?? [];
    const label = name === colouredBy ? values[0]?.join(" ") : typeof value === "string" && value;
    return el("details", {}, el("summary", {}, title, label ? `: ${label}` : ""), body);
  });
  // The folded ones take a line each, and would not be seen below a long list of values.
  return el("div", { role: "status" }, parts.slice(1), parts[0]);
}
