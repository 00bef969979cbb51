// A schema as a nested list of its fields, each level made when it is opened.

import { el, folded, prose } from "../dom.js";
import { bounds, choices, isObject, tagOf, variants, withoutNull } from "../form/schema.js";

function typeText(whole) {
  const [schema, nullable] = withoutNull(whole);
  return [...new Set([...variants(schema).map(variantText), ...(nullable ? ["null"] : [])])].join(" | ");
}

function variantText(schema) {
  if (choices(schema))
    return choices(schema)
      .map((value) => JSON.stringify(value))
      .join(" | ");
  if (schema["x-reference"]) return `${schema["x-reference"]} id`;
  if (schema.format === "binary") return "file";
  if (schema.type === "array") return `[${typeText(schema.items ?? {})}]`;
  if (!schema.properties && isObject(schema.additionalProperties))
    return `{name: ${typeText(schema.additionalProperties)}}`;
  return schema.format ?? schema.type ?? "any";
}

/** The objects that a value is, or holds. */
function objectsIn(schema) {
  return variants(schema).flatMap((variant) => {
    if (variant.properties) return [variant];
    const inner = variant.items ?? variant.additionalProperties;
    return isObject(inner) ? objectsIn(inner) : [];
  });
}

/** One field or parameter, with whatever it holds folded under it. */
export function fieldItem(name, schema, { required, description = schema.description, place } = {}) {
  const limits = bounds(withoutNull(schema)[0]).map(({ text }) => text);
  const notes = [
    place,
    ...limits,
    "default" in schema &&
      !isObject(schema.default) &&
      schema.default !== "" &&
      `default ${JSON.stringify(schema.default)}`,
  ].filter(Boolean);
  const objects = objectsIn(schema);
  const tag = tagOf(objects);
  const names = (object) => Object.keys(object.properties);
  const title = (object) =>
    tag
      ? `With ${tag} ${typeText(object.properties[tag])}`
      : `Fields: ${names(object).slice(0, 6).join(", ")}${names(object).length > 6 ? "…" : ""}`;
  return el(
    "li",
    {},
    el(
      "div.signature",
      {},
      el("code", {}, name),
      el("span.type", {}, typeText(schema)),
      required && el("span.badge", {}, "required"),
      el("span.muted", {}, notes.join(", ")),
    ),
    description && el("p.help", {}, prose(description)),
    objects.map((object) => folded(title(object), () => fieldList(object))),
  );
}

function fieldList({ properties, required = [] }) {
  const items = Object.entries(properties).map(([name, schema]) =>
    fieldItem(name, schema, { required: required.includes(name) }),
  );
  return el("ul.outline", {}, items);
}

/** The outline of a request's or a reply's body. */
export function outline(schema) {
  return schema.properties ? fieldList(schema) : el("p.type", {}, typeText(schema));
}
