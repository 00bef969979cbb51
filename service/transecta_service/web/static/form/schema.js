// Questions about a JSON Schema.

/** A schema with each `$ref` replaced by what it points to in `root`. A reference to itself accepts anything. */
export function resolved(schema, root = schema, trail = []) {
  if (Array.isArray(schema)) return schema.map((item) => resolved(item, root, trail));
  if (!isObject(schema)) return schema;
  const { $ref, $defs, ...rest } =
    schema.allOf?.length === 1 ? { ...schema.allOf[0], ...schema, allOf: undefined } : schema;
  const own = Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, resolved(value, root, trail)]));
  if ("x-default" in own) own.default = own["x-default"];
  if (typeof $ref !== "string" || trail.includes($ref)) return own;
  const target = $ref
    .split("/")
    .slice(1)
    .reduce((part, name) => part?.[name], root);
  return { ...resolved(target ?? {}, root, [...trail, $ref]), ...own };
}

export const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
export const isNumeric = (schema) => schema?.type === "number" || schema?.type === "integer";
export const isScalar = (schema) => isNumeric(schema) || schema.type === "string" || schema.type === "boolean";
export const isText = (schema) => schema.type === "string" && !choices(schema) && !schema["x-reference"];
export const choices = (schema) =>
  schema.enum?.filter((value) => value !== null) ?? ("const" in schema ? [schema.const] : null);

/** The forms that a value may take, with nested unions flattened. */
export function variants(schema) {
  return (schema.anyOf ?? schema.oneOf)?.flatMap(variants) ?? [schema];
}

/** The schema without its null alternative, and whether it had one. */
export function withoutNull(schema) {
  const { anyOf, oneOf, ...shared } = schema;
  if (!anyOf && !oneOf) return [schema, schema.nullable === true];
  const all = variants(schema);
  const real = all.filter((variant) => variant.type !== "null");
  const nullable = real.length < all.length || schema.nullable === true;
  return [real.length === 1 ? { ...real[0], ...shared } : { ...shared, anyOf: real }, nullable];
}

/** Whether a schema leaves open what a value, or its members, may be. */
export function isUntyped(schema) {
  return variants(schema).every((one) => {
    if (one.properties || one.prefixItems || choices(one) || isScalar(one)) return false;
    const member = one.items ?? one.additionalProperties;
    return !isObject(member) || !(member.type ?? member.anyOf ?? member.oneOf ?? choices(member));
  });
}

/** How many numbers a list of them may hold, as [least, most]; null for anything else. */
export function numberCount(schema) {
  if (schema?.type !== "array") return null;
  const numeric = schema.prefixItems ? schema.prefixItems.every(isNumeric) : isNumeric(schema.items);
  return numeric ? [schema.minItems ?? 0, schema.maxItems ?? Infinity] : null;
}

/** The property whose fixed value tells a union's objects apart. */
export function tagOf(options) {
  const objects = options.filter((option) => option.properties);
  const tags = (name) => objects.map((option) => choices(option.properties[name] ?? {}));
  const distinct = (lists) => lists.every(Boolean) && new Set(lists.flat()).size === lists.flat().length;
  return objects.length > 1 ? Object.keys(objects[0].properties).find((name) => distinct(tags(name))) : undefined;
}

/** Whether a value has the form that a schema asks for. Bounds are left to the service. */
export function fits(schema, value) {
  if (schema.anyOf ?? schema.oneOf) return variants(schema).some((variant) => fits(variant, value));
  if (choices(schema)) return choices(schema).includes(value);
  if (isNumeric(schema)) return typeof value === "number";
  if (schema.type === "null") return value === null;
  if (schema.type === "array") {
    return (
      Array.isArray(value) && value.every((item, at) => fits(schema.prefixItems?.[at] ?? schema.items ?? {}, item))
    );
  }
  if (schema.type !== "object") return !schema.type || typeof value === schema.type;
  if (!isObject(value) || !schema.properties) return isObject(value);
  return Object.entries(value).every(
    ([name, item]) => name in schema.properties && fits(schema.properties[name], item),
  );
}

/** Whether a value says anything beyond the schema's default. */
export function isSet(schema, value) {
  if (value === undefined || JSON.stringify(value) === JSON.stringify(schema.default ?? null)) return false;
  // A form leaves out the empty parts of a group of settings, which its default lists.
  if ([schema.default, value].every((one) => one?.constructor === Object)) {
    const same = (name) => JSON.stringify(value[name]) === JSON.stringify(schema.default[name] ?? null);
    return !Object.keys(value).every(same);
  }
  if ("default" in schema || typeof value !== "object") return true;
  const properties = withoutNull(schema)[0].properties ?? {};
  return Object.entries(value).some(([name, item]) => !properties[name] || isSet(properties[name], item));
}

/** Why a number is out of bounds, or nothing. */
export function boundsFault(schema, value) {
  if (schema.type === "integer" && !Number.isSafeInteger(value)) return "Give a whole number.";
  const broken = bounds(schema).find((bound) => !bound.holds(value));
  return broken && `Give ${broken.text}.`;
}

/** A number's bounds in words. OpenAPI 3.0 marks an exclusive one with `true`, and JSON Schema gives its value. */
export function bounds({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }) {
  const above = exclusiveMinimum === true ? minimum : exclusiveMinimum;
  const below = exclusiveMaximum === true ? maximum : exclusiveMaximum;
  const lower =
    above != null
      ? { limit: above, text: `more than ${above}`, holds: (value) => value > above }
      : { limit: minimum, text: `at least ${minimum}`, holds: (value) => value >= minimum };
  const upper =
    below != null
      ? { limit: below, text: `less than ${below}`, holds: (value) => value < below }
      : { limit: maximum, text: `at most ${maximum}`, holds: (value) => value <= maximum };
  return [lower, upper].filter((bound) => bound.limit != null);
}
