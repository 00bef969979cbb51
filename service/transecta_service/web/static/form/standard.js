// The standard candidates, as rows of the form that can be changed.

import { withoutNull } from "./schema.js";

/**
 * Where no candidates are given, the schema and value that show the standard ones as rows. As the field's default
 * they are not sent unless they are changed, so the service still treats them as standard.
 */
export function withStandardCandidates(schema, value) {
  const standard = schema["x-standard-candidates"];
  if (!standard || value?.candidates) return [schema, value];
  const { candidates } = schema.properties;
  const usual = withoutNull(candidates)[0].items.properties;
  // Just as the form reads them back: in the schema's order, and without defaults.
  const differing = (one) => Object.keys(usual).filter((name) => name in one && one[name] !== usual[name].default);
  const sparse = standard.map((one) => Object.fromEntries(differing(one).map((name) => [name, one[name]])));
  const description =
    "The models to choose among. If you change this list, set `model_uncertainty` to `include` to keep the doubt " +
    "about the choice in the intervals.";
  const properties = { ...schema.properties, candidates: { ...candidates, default: sparse, description } };
  return [
    { ...schema, properties },
    { ...value, candidates: undefined },
  ];
}
