// @ts-check
// The ways from a result to the analyses that build on it, and back to what it was made from.

import { get, path } from "../api.js";
import { el } from "../dom.js";
import { variants } from "../form/schema.js";
import { href } from "../navigation.js";
import { inputsSchema } from "../wording.js";

/**
 * @typedef {Record<string, any>} Summary
 * @typedef {{process: string, text: string, inputs: (summary: Summary, job: string) => object | undefined}} Step
 */

/** @type {Record<string, Step>} By the process of the result. */
const NEXT = {
  "survey-design": { process: "simulation", text: "Simulate this design", inputs: ({ simulation }) => simulation },
  variogram: { process: "kriging", text: "Krige with this variogram", inputs: ({ kriging }) => kriging },
  "site-abundance": {
    process: "count-index",
    text: "Make an index from these counts",
    inputs: ({ notices, by_time, provenance: { inputs } }) =>
      Object.keys(by_time).length > 1 &&
      notices.some((/** @type {Summary} */ one) => one.code === "abundance-not-separable")
        ? { survey: inputs.survey, filter: inputs.filter, time: inputs.time }
        : undefined,
  },
  trend: { process: "power", text: "Plan monitoring from this trend", inputs: (_, trend) => ({ trend }) },
};

/**
 * Links to the form of the next analysis, if there is one, and to a programme that repeats this one.
 * @param {{jobID: string, processID: string}} job
 * @param {Summary} summary
 */
export function onwardLink({ jobID, processID }, summary) {
  const step = NEXT[processID];
  return [
    step?.inputs(summary, jobID) &&
      el("a.button", { href: href(["analyses", step.process], { after: jobID }) }, step.text),
    summary.provenance.inputs.survey &&
      el("a.button", { href: href(["programmes"], { job: jobID }) }, "Use in a programme"),
  ];
}

/**
 * The inputs with which that form starts.
 * @param {string} job
 * @param {AbortSignal} signal
 */
export async function onwardInputs(job, signal) {
  const summary = await get(path("jobs", job, "results", "summary"), signal);
  return NEXT[summary.provenance.process]?.inputs(summary, job);
}

/**
 * What a result was made from: its uploads, and the earlier jobs with their own. Each is a link while it is stored.
 * @param {Summary} summary
 * @param {{inputs: Record<string, any>}} process
 * @param {boolean} owner Whether the reader has a key to the workspace.
 * @param {AbortSignal} signal
 */
export async function sourcesLine({ provenance }, process, owner, signal) {
  const stored = (/** @type {string[]} */ ...parts) => (owner ? get(path(...parts), signal).catch(() => null) : null);
  const uploadsOf = (/** @type {Record<string, any>} */ uploads = {}) =>
    Promise.all(
      Object.entries(uploads).map(async ([id, { route, files, options }]) => {
        const upload = await stored(route, id);
        if (upload) return el("a", { href: href([route, id]) }, upload.name);
        return `${options.name ?? Object.values(files)[0]}${owner ? " (deleted)" : ""}`;
      }),
    );
  const isJob = (/** @type {Summary} */ one) => one["x-reference"] === "job";
  const earlier = Object.entries(inputsSchema(process).properties)
    .filter(([name, schema]) => provenance.inputs[name] && variants(schema).some(isJob))
    .map(async ([name]) => {
      const id = provenance.inputs[name];
      const [job, own] = await Promise.all([stored("jobs", id), stored("jobs", id, "results", "summary")]);
      if (!job) return `an earlier ${name}`;
      const sources = await uploadsOf(own?.provenance.uploads);
      const link = el("a", { href: href(["jobs", id]) }, job.name ?? `the ${job.processID}`);
      return [link, sources.length > 0 && [" of ", withCommas(sources)]];
    });
  const sources = [...(await uploadsOf(provenance.uploads)), ...(await Promise.all(earlier))];
  return sources.length > 0 && el("p.lead", {}, "From ", withCommas(sources), ".");
}

const withCommas = (/** @type {unknown[]} */ items) => items.map((item, at) => [at > 0 && ", ", item]);
