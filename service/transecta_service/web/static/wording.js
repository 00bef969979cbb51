// @ts-check
// The service's sentences in the page's own terms: a field in backticks is shown as the label of its control.

import { getOnce } from "./api.js";
import { el } from "./dom.js";
import { resolved, variants } from "./form/schema.js";
import { words } from "./format.js";

/** @typedef {Record<string, any>} Schema */

/** @type {Record<string, string>} */
const ROLE_NAMES = { visit: "Visit (date or round)", visits: "Number of visits" };
/** What a control shows for the values that only JSON has. */
const SHOWN = new Map([
  [" to null", " to nothing"],
  [" to true", " to yes"],
  [" to false", " to no"],
]);

/** @type {(role: string) => string} */
export const roleName = (role) => ROLE_NAMES[role] ?? words(role);
/** @type {(name: string, schema: Schema) => string} */
export const labelOf = (name, schema) => schema["x-label"] ?? words(name);

/**
 * The schema of the options of an upload.
 * @param {"survey" | "layer"} kind
 * @returns {Promise<Schema>}
 */
export async function optionsSchema(kind) {
  const definition = await getOnce("openapi.json");
  const { schema } = definition.paths[`/${kind}s`].post.requestBody.content["multipart/form-data"];
  return resolved(schema.properties.options, definition);
}

/**
 * The inputs of a process as one schema.
 * @param {{inputs: Record<string, Schema>}} process
 * @returns {Schema}
 */
export function inputsSchema(process) {
  // What the analysis is of comes first.
  const leads = (/** @type {Schema} */ input) => Number(Boolean(input.minOccurs && input.schema["x-reference"]));
  const inputs = Object.entries(process.inputs).toSorted(([, a], [, b]) => leads(b) - leads(a));
  const properties = inputs.map(([name, input]) => [
    name,
    { ...resolved(input.schema), "x-common": input["x-common"] },
  ]);
  const required = inputs.filter(([, input]) => input.minOccurs).map(([name]) => name);
  return { type: "object", properties: Object.fromEntries(properties), required };
}

/**
 * Text in which `this` is a control of one of the `forms`, which are schemas with the nearest first, or else code.
 * @param {Schema[]} forms
 * @param {unknown[]} values The choices of the field that the text describes. They are values, whatever else they name.
 */
export function prose(text = "", forms = [], values = []) {
  const parts = text.split(/`([^`]+)`/);
  const names = parts.map((part, at) => (at % 2 && !values.includes(part) ? controlName(part, forms) : null));
  return parts.map((part, at) => {
    if (at % 2) return names[at] ? el("span.control", {}, names[at]) : el("code", {}, part);
    return names[at - 1] ? part.replace(/^ to \w+/, (start) => SHOWN.get(start) ?? start) : part;
  });
}

/**
 * The labels that lead to a field, such as "Detection › Truncation". Its path may begin inside a group.
 * @param {string} path
 * @param {Schema[]} forms
 * @returns {string | undefined}
 */
export function controlName(path, forms) {
  const steps = path.replace(/^(inputs|options)\./, "").split(".");
  let level = forms.map((schema) => ({ schema, labels: /** @type {string[]} */ ([]) }));
  for (let depth = 0; depth < 3; depth++) {
    for (const { schema, labels } of level) {
      const found = labelsAlong(steps, schema);
      if (found) return [...labels, ...found].join(" › ");
    }
    // A plain word is more likely a value, such as `point`, than a field that lies deep.
    if (depth === 1 && !/[._]/.test(path)) break;
    level = level.flatMap(({ schema, labels }) =>
      fieldsOf(schema).map(([name, one]) => ({ schema: one, labels: [...labels, labelOf(name, one)] })),
    );
  }
  return undefined;
}

/**
 * The fields of a group, or of the groups in a list.
 * @param {Schema} schema
 * @returns {[string, Schema][]}
 */
function fieldsOf(schema) {
  /** @type {Schema[]} */
  const forms = variants(schema);
  return forms.flatMap((one) => (one.items ? fieldsOf(one.items) : Object.entries(one.properties ?? {})));
}

/**
 * @param {string[]} steps
 * @param {Schema} schema
 * @returns {string[] | undefined}
 */
function labelsAlong([name, ...rest], schema) {
  const field = fieldsOf(schema).find(([other]) => other === name)?.[1];
  if (!field) return undefined;
  const file = field["x-roles-of"];
  if (file && rest.length) {
    const where = ["observations", "file"].includes(file)
      ? ""
      : ` in the file of ${file.replace("region", "the region")}`;
    return [`the role “${roleName(rest[0])}”${where}`];
  }
  // The rows of a list have numbers, and those of a dictionary have the user's own names.
  const inner = rest.filter((step) => !/^\d+$/.test(step));
  if (!inner.length) return [labelOf(name, field)];
  const isDictionary = variants(field).some((/** @type {Schema} */ one) => one.additionalProperties);
  const deeper = labelsAlong(inner, field) ?? (isDictionary ? inner : undefined);
  return deeper && [labelOf(name, field), ...deeper];
}
