// @ts-check
// What a survey's files settle about its options: those that they state, and those that they have no use for.

import { isOfCameras } from "./uses.js";

/**
 * @typedef {import("./file.js").DroppedFile} DroppedFile
 * @typedef {import("./draft.js").Options} Options
 */

/**
 * The options that the files themselves state. A unit in a header is not a guess.
 * @param {DroppedFile[]} files
 * @returns {Options}
 */
export function statedBy(files) {
  const type = files.find((file) => file.preview?.transect_type)?.preview?.transect_type;
  return {
    units: Object.assign({}, ...files.map((file) => file.preview?.header_units)),
    ...(files.some(isOfCameras) && { transect_type: "point", cameras: {} }),
    ...(type && { transect_type: type }),
  };
}

/**
 * Hide the options of the other kind of survey. Counts are asked only for the units of what their files hold.
 * @param {HTMLElement} settings The fields of the options.
 * @param {DroppedFile[]} files
 * @param {Options} options
 * @param {string} found What the service last found the survey to hold.
 * @param {import("../notices.js").Cause[]} causes Those of a refusal. A unit that they name is always shown.
 */
export function showWhatApplies(settings, files, options, found, causes) {
  const { transect_type: type, units = {}, strip_width, line_length } = options;
  const isAsShown = files.some(({ preview }) => preview?.holds === "counts" && preview.transect_type === type);
  const isOfCounts = type === "plot" || (found ? found === "counts" : isAsShown);
  const isRefused = causes.some(({ field }) => field?.endsWith("empty_counts"));
  settings.dataset.survey = isOfCounts || isRefused ? "counts" : type ? "distances" : "";
  const measured = new Set([
    ...files.flatMap((file) => file.measures),
    strip_width && "distance",
    line_length && "effort",
  ]);
  if (measured.has("distance")) measured.add("area"); // Strips have one, and it is the unit of their density.
  /** @type {HTMLElement[]} */
  const fields = [.../** @type {NodeListOf<HTMLElement>} */ (settings.querySelectorAll('[data-path^="units."]'))];
  for (const field of fields) {
    const kind = field.dataset.path?.split(".")[1] ?? "";
    const isNamed = causes.some((cause) => cause.field?.endsWith(`units.${kind}`));
    field.hidden = isOfCounts && !(measured.has(kind) || units[kind] || isNamed);
  }
  fields[0]?.closest("fieldset")?.toggleAttribute(
    "hidden",
    fields.every(({ hidden }) => hidden),
  );
}
