// @ts-check
// Which analyses fit an upload, by what their descriptions say.

import { merged } from "../notices.js";
import { inputsSchema } from "../wording.js";
import { suitable } from "./references.js";
import { variants, withoutNull } from "./schema.js";

/**
 * @typedef {import("../wording.js").Schema} Schema
 * @typedef {Record<string, any> & {inputs: Record<string, Schema>}} Process
 * @typedef {Record<string, any>} Upload
 */

/**
 * The inputs that name one upload or job, and those directly within a group, each with its path.
 * @param {Process} process
 */
function referenceInputs(process) {
  const { properties, required } = inputsSchema(process);
  return Object.entries(properties).flatMap(([name, whole]) => {
    const [schema] = withoutNull(whole);
    const inner = Object.entries(schema.properties ?? {}).map(([part, one]) => [[name, part], withoutNull(one)[0]]);
    return [[[name], schema], ...inner]
      .filter(([, one]) => variants(one).some((/** @type {Schema} */ form) => form["x-reference"]))
      .map(([path, one]) => ({ path, schema: one, isNeeded: path.length === 1 && required.includes(name) }));
  });
}

/** @type {(input: {schema: Schema}, kind: string, upload: Upload) => boolean} */
const takes = ({ schema }, kind, upload) => suitable({ [kind]: [upload] }, schema).length > 0;

/**
 * Whether an analysis can start from this upload. One that needs an upload of another kind cannot.
 * @param {Process} process
 * @param {string} kind
 * @param {Upload} upload
 */
export function fitsUpload(process, kind, upload) {
  const inputs = referenceInputs(process);
  const needed = inputs.filter(({ isNeeded }) => isNeeded);
  if (!(needed.length ? needed : inputs).some((input) => takes(input, kind, upload))) return false;
  if (kind !== "survey") return true;
  const has = (/** @type {string} */ path) => path.split(".").reduce((part, name) => part?.[name], upload) != null;
  return process["x-surveys"].includes(upload.holds) && (process["x-needs"][upload.holds]?.some(has) ?? true);
}

/**
 * The inputs for someone who comes from a survey: it stands wherever an analysis that needs no upload can use it.
 * @param {Process} process
 * @param {Upload} survey
 */
export function inputsFor(process, survey) {
  const inputs = referenceInputs(process);
  const open = inputs.some(({ isNeeded }) => isNeeded) ? [] : inputs.filter((one) => takes(one, "survey", survey));
  const direct = open.filter(({ path }) => path.length === 1);
  const patches = (direct.length ? direct : open).map(({ path }) =>
    path.reduceRight((/** @type {unknown} */ value, /** @type {string} */ name) => ({ [name]: value }), survey.id),
  );
  return patches.reduce(merged, process["x-suggested-for"][survey.holds] ?? {});
}
