// A form field for any JSON Schema. A field is {element, read(path, mistakes)}: `read` gives its value, or undefined
// to leave it to the service's default, and adds to `mistakes` whatever was typed wrongly.
//
// `about` is {label, required, context}. The context offers what can be chosen: `references` by kind, and `columns`,
// the id of a datalist. Its `forms` are the schemas of the groups around the field, the nearest first.

import { el, fill, labelled, select, uniqueId } from "../dom.js";
import { words } from "../format.js";
import { labelOf, prose } from "../wording.js";
import * as controls from "./controls.js";
import { suitable, wantedText } from "./references.js";
import { removableRows } from "./rows.js";
import * as schemas from "./schema.js";
import { withStandardCandidates } from "./standard.js";

const UNFOLDED = 4;

export function field(whole, given, about) {
  const [schema, nullable] = schemas.withoutNull(whole);
  const value = given === undefined ? whole.default : given;
  const single = singleControl(schema, value, nullable, about);
  let made;
  if (single) made = controlField(single, schema, { ...about, required: about.required && !nullable });
  else if (schema.anyOf) made = unionField(schema, value, { ...about, nullable });
  else if (nullable && schema.properties) made = optionalBlock(schema, value, about);
  else made = groupField(schema, value, { ...about, required: about.required && !nullable });
  return {
    element: made.element,
    read(path, mistakes) {
      made.element.dataset.path = path;
      const read = made.read(path, mistakes);
      if (read === undefined && nullable && (about.required || whole.default != null)) return null;
      return about.required || JSON.stringify(read) !== JSON.stringify(whole.default) ? read : undefined;
    },
  };
}

function singleControl(schema, value, nullable, { required, context }) {
  const options = schemas.variants(schema);
  const blank = required && !nullable ? "Choose…" : "Not set";
  if (schema["x-reference"]) {
    const names = new Map(suitable(context.references, schema).map(({ id, label }) => [id, label]));
    if (value && !names.has(value)) names.set(value, value);
    const made = controls.choiceControl([...names.keys()], value, blank, (id) => names.get(id));
    Object.assign(made.control.dataset, { reference: schema["x-reference"], wanted: wantedText(schema) });
    [...names.keys()].forEach((id, at) => (made.control.options[at + 1].dataset.id = id));
    return made;
  }
  if (options.every(schemas.choices)) {
    const values = options.flatMap(schemas.choices);
    const settled = !nullable && (schema.default != null || (required && values.length === 1));
    return controls.choiceControl(values, value, settled ? null : blank);
  }
  if (schema.type === "boolean") {
    const yesOrNo = (item) => (item ? "yes" : "no");
    return nullable ? controls.choiceControl([true, false], value, blank, yesOrNo) : controls.tickControl(value);
  }
  if (options.every((option) => schemas.isScalar(option) && !option["x-reference"])) {
    return controls.textControl(schema, value);
  }
  if (schemas.numberCount(schema)) return controls.numbersControl(schema, value);
  if (schemas.numberCount(schema.items)) return controls.rowsControl(schema, value);
  return schemas.isUntyped(schema) ? controls.jsonControl(value) : null;
}

function controlField({ control, read, suggestions = [] }, schema, { label, required, context }) {
  const values = schemas.variants(schema).flatMap((one) => schemas.choices(one) ?? []);
  const element = labelled(label, control, schema.description && prose(schema.description, context.forms, values));
  const needed = required && control.type !== "checkbox";
  if (needed) control.ariaRequired = "true";
  if (suggestions.length) {
    const list = el(
      "datalist",
      { id: uniqueId() },
      suggestions.map((value) => el("option", { value })),
    );
    element.append(list);
    control.setAttribute("list", list.id);
  } else if (context.columns && control.type === "text" && schema["x-column"]) {
    control.setAttribute("list", context.columns);
  }
  return {
    element,
    read(path, mistakes) {
      element.dataset.path = path;
      try {
        const value = read();
        if (value === undefined && needed) mistakes.push({ field: path, message: "This is needed.", missing: true });
        return value;
      } catch (error) {
        if (!(error instanceof controls.Mistake)) throw error;
        mistakes.push({ field: path, message: error.message });
        return undefined;
      }
    },
  };
}

function groupField(schema, value, about) {
  const { context } = about;
  const body = groupBody(schema, value, about);
  const help = schema.description && el("p.help", {}, prose(schema.description, context.forms));
  return { element: el("fieldset", {}, el("legend", {}, about.label), help || null, body.element), read: body.read };
}

/** A block that is sent only when ticked. */
function optionalBlock(schema, value, about) {
  const { context } = about;
  const tick = el("input", { type: "checkbox", checked: value != null });
  const body = groupBody(schema, value ?? undefined, { ...about, required: true });
  const show = () => (body.element.hidden = !tick.checked);
  tick.addEventListener("change", show);
  show();
  const legend = el("legend", {}, el("label", {}, tick, about.label));
  const help = schema.description && el("p.help", {}, prose(schema.description, context.forms));
  return {
    element: el("fieldset.optional", {}, legend, help || null, body.element),
    read: (path, mistakes) => (tick.checked ? body.read(path, mistakes) : undefined),
  };
}

function groupBody(schema, value, about) {
  if (schema.properties) return objectBody(schema, value, about);
  if (schema.type !== "array") return dictionaryBody(schema, value, about);
  return schemas.choices(schema.items) ? ticksBody(schema, value, about) : listBody(schema, value, about);
}

/**
 * The properties that are needed, set or `common` come first; the rest are folded away.
 * @param {object} whole
 * @param {object | undefined} given
 * @param {{required: boolean, context: object, common?: string[], more?: string}} about
 */
export function objectBody(whole, given, { required, context: outer, common = [], more = "More" }) {
  const [schema, value] = withStandardCandidates(whole, given);
  const context = { ...outer, forms: [schema, ...(outer.forms ?? [])] };
  const entries = Object.entries(schema.properties);
  const needed = schema.required ?? [];
  const fixed = entries.filter(([, property]) => schemas.choices(property)?.length === 1 && !property.nullable);
  const free = entries.filter((entry) => !fixed.includes(entry));
  const simple = free.filter(([, property]) =>
    schemas.variants(property).every((one) => one.type !== "object" && one.items?.type !== "object"),
  );
  const marked = entries.filter(([name, property]) => property["x-common"] || common.includes(name));
  const leading = (marked.length ? marked : free.length <= UNFOLDED ? free : simple.slice(0, 2)).map(([name]) => name);
  const fields = free.map(([name, property]) => ({
    name,
    label: labelOf(name, property),
    holds: property["x-holds"],
    first: needed.includes(name) || schemas.isSet(property, value?.[name]) || leading.includes(name),
    ...field(property, value?.[name], { label: labelOf(name, property), required: needed.includes(name), context }),
  }));
  for (const { element, holds } of fields) if (holds) element.dataset.holds = holds;
  const worthFolding = fields.filter((one) => !one.first).length > 1;
  const [first, rest] = [true, false].map((side) => fields.filter((one) => (one.first || !worthFolding) === side));
  const grid = (some) =>
    el(
      "div.fields",
      {},
      some.map((one) => one.element),
    );
  const labels = rest.map(({ label, holds }) => el("span", { "data-holds": holds }, label));
  const title = [more, el("span.muted.folded-labels", {}, labels)];
  return {
    element: el("div", {}, grid(first), rest.length > 0 && el("details", {}, el("summary", {}, title), grid(rest))),
    read(path, mistakes) {
      const pairs = fields.map((one) => [one.name, one.read(path ? `${path}.${one.name}` : one.name, mistakes)]);
      // A setting that does not apply to the survey stays in view for as long as it has a value.
      for (const [at, [name, item]] of pairs.entries()) {
        if (fields[at].holds) fields[at].element.toggleAttribute("data-set", schemas.isSet(schema.properties[name], item));
      }
      const set = pairs.filter(([, item]) => item !== undefined);
      if (!set.length && !required && schema.default == null) return undefined;
      return Object.fromEntries([...fixed.map(([name, property]) => [name, schemas.choices(property)[0]]), ...set]);
    },
  };
}

/** A choice of form, and the fields of the chosen one. What was typed into each is kept while choosing. */
function unionField(schema, value, { label, required, nullable, context }) {
  const tag = schemas.tagOf(schema.anyOf);
  // Where any text will do, one box takes it and the other plain values too.
  const plain = schema.anyOf.some(schemas.isText) ? schema.anyOf.filter(schemas.isScalar) : [];
  const others = schema.anyOf
    .filter((option) => !plain.includes(option))
    .flatMap((option) => alternatives(option, tag));
  const options = plain.length ? [{ anyOf: plain }, ...others] : others;
  const tagged = (option) => tag && schemas.isObject(value) && value[tag] === option.properties?.[tag].const;
  const fitting = options.findIndex((option) => tagged(option) || schemas.fits(option, value));
  const names = options.map((option, at) => [String(at), variantName(option, tag)]);
  const blank = !nullable && (required || schema.default != null) ? [] : [["", "Not set"]];
  const chooser = select([...blank, ...names], String(fitting));
  const [holder, bodies] = [el("div"), new Map()];
  const show = () => {
    const option = options[chooser.value];
    if (option && !bodies.has(option)) {
      const own = { ...option, "x-column": schema["x-column"] };
      bodies.set(option, variantBody(own, option === options[fitting] ? value : undefined, label, context));
    }
    const help = tag && option?.description ? el("p.help", {}, prose(option.description, context.forms)) : null;
    fill(holder, help, bodies.get(option)?.element);
  };
  chooser.addEventListener("change", show);
  show();
  return {
    element: el(
      "div.union",
      { role: "group", "aria-label": label },
      labelled(label, chooser, schema.description && prose(schema.description, context.forms)),
      holder,
    ),
    read: (path, mistakes) => bodies.get(options[chooser.value])?.read(path, mistakes),
  };
}

/** One alternative for each named value, so that all of them stand in one list. */
function alternatives(option, tag) {
  const named = option.type === "boolean" ? (schemas.choices(option) ?? [true, false]) : schemas.choices(option);
  if (named) return named.map((value) => ({ const: value }));
  if (!tag || !option.properties) return [option];
  const withTag = (value) => ({ ...option, properties: { ...option.properties, [tag]: { const: value } } });
  return schemas.choices(option.properties[tag]).map(withTag);
}

function variantName(option, tag) {
  if ("const" in option) return String(option.const ?? "left out");
  if (option.anyOf) return "one value";
  if (schemas.numberCount(option)) return "numbers";
  if (option.properties) {
    const fields = Object.keys(option.properties).slice(0, 3).join(", ").replaceAll("_", " ");
    return tag ? String(option.properties[tag].const) : `by ${fields}…`;
  }
  if (option["x-reference"]) return `a ${option["x-reference"]}`;
  return { array: "a list", object: "named values", string: "text" }[option.type] ?? "a number";
}

function variantBody(option, value, label, context) {
  if ("const" in option) return { element: null, read: () => option.const };
  const about = { label, required: true, context };
  const single = singleControl(option, value, false, about);
  return single
    ? controlField(single, option, { ...about, label: words(variantName(option).split(" ").at(-1)) })
    : groupBody(option, value, about);
}

/** Any of a few named values, in the order given and then as listed. */
function ticksBody(schema, value, { required }) {
  const values = schemas.choices(schema.items);
  const ticks = new Map(values.map((item) => [item, controls.tickControl(value?.includes(item))]));
  return {
    element: el(
      "div.ticks",
      {},
      values.map((item) => labelled(String(item), ticks.get(item).control)),
    ),
    read() {
      const chosen = [...new Set([...(value ?? []), ...values])].filter((item) => ticks.get(item)?.read());
      return chosen.length || required || schema.default ? chosen : undefined;
    },
  };
}

function listBody(schema, value, { label, required, context }) {
  const noun = schema["x-item"] ?? label.replace(/ies$/, "y").replace(/([^s])s$/, "$1");
  const member = { ...schema.items, "x-column": schema["x-column"] };
  const items = value ?? (required ? Array.from({ length: schema.minItems ?? 1 }) : []);
  const rows = removableRows(items, noun, schema.maxItems, (item) =>
    field(member, item ?? undefined, { label: noun, required: true, context }),
  );
  return {
    element: rows.element,
    read(path, mistakes) {
      const list = rows.current().map((row, at) => row.read(`${path}.${at}`, mistakes));
      const emptied = (schema.default || value?.length === 0) && !schema.minItems;
      return list.length || required || emptied ? list : undefined;
    },
  };
}

function dictionaryBody(schema, value, { required, context }) {
  const { "x-item": noun = "Entry", "x-key": keyLabel = "Name", "x-value": entryLabel = "Value" } = schema;
  const keys = { type: "string", "x-column": schema["x-column"] };
  // An entry that was left empty by mistake must not pass for null, so null is a choice of its own.
  const [member, nullable] = schemas.withoutNull(schema.additionalProperties);
  const values = nullable ? { anyOf: [{ ...member, nullable: false }, { const: null }] } : member;
  const rows = removableRows(
    Object.entries(value ?? {}),
    noun,
    schema.maxProperties,
    ([name, item] = []) => {
      const key = field(keys, name, { label: keyLabel, required: true, context });
      const entry = field(values, item, { label: entryLabel, required: true, context });
      return { element: el("div.fields", { "data-entry": true }, key.element, entry.element), key, entry };
    },
  );
  return {
    element: rows.element,
    read(path, mistakes) {
      const pairs = rows.current().map(({ key, entry }, at) => {
        const name = key.read(`${path}.name ${at + 1}`, mistakes);
        return [name ?? "", entry.read(`${path}.${name ?? at + 1}`, mistakes)];
      });
      if (new Map(pairs).size < pairs.length) mistakes.push({ field: path, message: "A name is given twice." });
      return pairs.length || required ? Object.fromEntries(pairs) : undefined;
    },
  };
}
