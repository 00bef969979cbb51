// @ts-check
// Keeping, for later editions, the settings with which some runs of an edition were done again.

import { get, path, sendJson } from "../api.js";
import { attemptKey, freshName } from "../attempts.js";
import { button, el } from "../dom.js";
import { go } from "../navigation.js";
import { merged, reporting } from "../notices.js";

/** @typedef {Record<string, any>} Json */

/**
 * Nothing is offered once the programme has those settings, or once a later edition has been run.
 * @param {Json} edition
 * @param {AbortSignal} signal
 */
export async function keepingOffer({ id, number, programme, events }, signal) {
  /** @type {Json[]} */
  const reruns = events.filter((/** @type {Json} */ one) => Object.keys(one.details.inputs ?? {}).length > 0);
  if (reruns.length === 0) return null;
  const address = path("programmes", programme);
  const [{ programmes: history }, { editions }] = await Promise.all([
    get(`${address}/versions`, signal),
    get(`${address}/editions`, signal),
  ]);
  const { name, survey, analyses: now } = history.at(-1);
  /** @type {Json[]} */
  const analyses = structuredClone(now);
  /** @type {Map<string, () => boolean>} */
  const differs = new Map();
  for (const { details } of reruns)
    for (const { analysis, value } of details.runs) {
      const at = analyses.findIndex((one) => one.name === analysis);
      const own = (/** @type {Json} */ one) => (value === null ? one.inputs : one.overrides[value]);
      if (at < 0 || own(analyses[at]) === null || (value === null) !== !analyses[at].each) continue;
      const patch = joined(own(analyses[at]), details.inputs);
      if (value === null) analyses[at].inputs = merged(analyses[at].inputs, details.inputs);
      else analyses[at].overrides[value] = patch;
      const whole = (/** @type {Json} */ one) => JSON.stringify(merged(one.inputs, (value && own(one)) ?? {}));
      const label = [analysis, value].filter(Boolean).join(": ");
      differs.set(label, () => whole(now[at]) !== whole(analyses[at]));
    }
  const labels = [...differs].filter(([, isOther]) => isOther()).map(([label]) => label);
  if (labels.length === 0 || editions[0].id !== id) return null;
  const [notice, attempt] = [el("div"), freshName()];
  const keep = async () => {
    const body = {
      name,
      survey,
      analyses,
      reason: `Keep the settings of edition ${number} (${labels.join(", ")})`.slice(0, 2000),
    };
    await sendJson("POST", `${address}/versions`, body, attemptKey(attempt, body));
    go(["editions", id]);
  };
  return el(
    "div.notice.warning",
    {},
    el("p", {}, `Some runs have settings that hold for this edition only (${labels.join(", ")}).`),
    button("Keep them for later editions", reporting(notice, keep), ".small"),
    notice,
  );
}

/**
 * One JSON merge patch that does the work of two. Unlike a merge, it keeps the nulls.
 * @type {(first: any, second: any) => any}
 */
function joined(first, second) {
  if (first?.constructor !== Object || second?.constructor !== Object) return second;
  return { ...first, ...Object.fromEntries(Object.keys(second).map((key) => [key, joined(first[key], second[key])])) };
}
