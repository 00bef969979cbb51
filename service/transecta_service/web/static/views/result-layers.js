// @ts-check
// The layers of a result's map.

import { get, path } from "../api.js";
import { words } from "../format.js";

/**
 * @typedef {Record<string, any>} Summary
 * @typedef {{id: string, title: string, name?: string, hidden: boolean, note?: string}} Layer
 */

/** These lie over the main layer, so they are loaded only when they are asked for. */
const ON_REQUEST = ["change_grid", "change_areas", "time_grid", "waypoints", "boundaries"];
/** @type {Record<string, string>} The output that shows the same as a part of the survey. */
const STAND_INS = { transects: "segments", region: "strata" };

/**
 * The job's own features, then those of the uploads that it used and that its `owner` can still read.
 * @param {{jobID: string}} job
 * @param {{name: string, title: string, collection?: string}[]} outputs
 * @param {Summary} summary
 * @param {boolean} owner
 * @param {AbortSignal} signal
 * @returns {Promise<Layer[]>}
 */
export async function resultLayers({ jobID }, outputs, summary, owner, signal) {
  const own = outputs
    .filter(({ collection }) => collection)
    .map(({ name, title }) => {
      const note = aboutValues(name, summary);
      return { id: `${jobID}-${name}`, name, title, note, hidden: ON_REQUEST.includes(name) };
    });
  if (!owner) return own;
  const has = (/** @type {string} */ name) => own.some((layer) => layer.name === name);
  const { inputs, uploads } = summary.provenance;
  const used = Object.keys(uploads).map(async (id) => {
    /** @type {{name: string, collections: string[]} | null} */
    const upload = await get(path(uploads[id].route, id), signal).catch(() => null);
    if (!upload) return [];
    if (uploads[id].route === "surveys") {
      const parts = upload.collections.filter((part) => !has(part));
      return parts.map((part) => ({ id: `${id}-${part}`, title: words(part), hidden: has(STAND_INS[part]) }));
    }
    const isFootprint = inputs.zones?.layer === id && inputs.zones.rings?.length > 0;
    if (isFootprint && has("footprint")) return [];
    const title = isFootprint ? `Footprint: ${upload.name}` : upload.name;
    return upload.collections.map((part) => ({ id: `${id}-${part}`, title, hidden: !isFootprint }));
  });
  return [...own, ...(await Promise.all(used)).flat()];
}

/**
 * What the columns' names and units leave unsaid: the time that is mapped, what is counted, and on which scale.
 * @param {string} output
 * @param {Summary} summary
 */
function aboutValues(output, { model, over_time: overTime, units, provenance }) {
  if (provenance.process === "kriging") {
    const { prediction: mapped, cross_validation: modelled } = units;
    if (output === "samples") return `The values are those of ${modelled}.`;
    if (output !== "grid") return undefined;
    const transformed = mapped === modelled ? "" : ` Those called “transformed” are of ${modelled}.`;
    return `The predictions are of ${mapped}.${transformed}`;
  }
  if (["sightings", "region", "footprint"].includes(output)) return undefined;
  const { first, second } = overTime?.change ?? {};
  const time = provenance.inputs.time ?? "time";
  const notes = [
    overTime && ["grid", "zones"].includes(output) && `The values are for ${time} ${second}.`,
    output === "change_grid" && `The change from ${time} ${first} to ${second}.`,
    model?.response === "groups" && "Densities and abundances count groups, not animals.",
  ];
  return notes.filter(Boolean).join(" ") || undefined;
}
