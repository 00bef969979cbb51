// @ts-check
// Making a run into an analysis of a programme, or into one species' own settings there.

import { get, getList, getOnce, path, sendJson } from "../api.js";
import { attemptKey, freshName } from "../attempts.js";
import { el, labelled, select } from "../dom.js";
import { go, href } from "../navigation.js";
import { countBox, proseBox, shortForm, textBox } from "./asking.js";

/** @typedef {Record<string, any>} Json */
const CHOOSING = ["filter", "target"];

/** @param {{query: URLSearchParams, signal: AbortSignal}} route */
export async function adoptingView({ query, signal }) {
  const address = path("jobs", query.get("job"));
  const [job, { survey: id, ...inputs }] = await Promise.all([get(address, signal), get(`${address}/inputs`, signal)]);
  const [process, survey, { versions }, all] = await Promise.all([
    getOnce(path("processes", job.processID)),
    get(path("surveys", id), signal),
    get(path("surveys", id, "versions"), signal),
    getList("programmes", signal),
  ]);
  /** @type {Json[]} */
  const programmes = all.filter((one) => versions.some((/** @type {Json} */ version) => version.id === one.survey));
  const uses = programmes.flatMap((programme) => usesIn(programme, job.processID, inputs));
  const use = select([["", "Start a new programme"], ...uses.map(({ text }, at) => [String(at), text])], "");
  const [programmeName, name] = [textBox(survey.name, { required: true }), textBox(process.title, { required: true })];
  const [each, reason] = [eachFields(process, survey, inputs), proseBox(false)];
  const parts = {
    programme: labelled("Name of the programme", programmeName),
    analysis: el("div", {}, labelled("Name of the analysis", name), each.element),
    reason: labelled("Reason", reason, "The programme's earlier version and its editions stay as they are."),
  };
  const chosen = () => (use.value ? uses[Number(use.value)] : undefined);
  const update = () => {
    parts.programme.hidden = Boolean(use.value);
    parts.reason.hidden = !use.value;
    parts.analysis.hidden = Boolean(chosen()?.changed);
    reason.required = Boolean(use.value);
  };
  use.addEventListener("change", update);
  update();
  const attempt = freshName();
  const save = async () => {
    const [into, analysis] = [chosen(), { name: name.value, process: job.processID, ...each.read() }];
    const analyses = into ? (into.changed ?? [...into.programme.analyses, analysis]) : [analysis];
    const body = {
      name: into?.programme.name ?? programmeName.value,
      survey: id,
      analyses,
      reason: into ? reason.value : null,
    };
    const route = into ? path("programmes", into.programme.id, "versions") : "programmes";
    go(["programmes", (await sendJson("POST", route, body, attemptKey(attempt, body))).id]);
  };
  const fields = [uses.length > 0 && labelled("What to do with it", use), Object.values(parts)];
  return [
    el("p.crumb", {}, el("a", { href: href(["jobs", job.jobID]) }, "Back to the run")),
    el("h1", {}, "Use this run in a programme"),
    el("p.lead", {}, "A programme repeats these settings on the newest data, once or for each species."),
    el("section.panel", {}, shortForm(fields, "Save the programme", save)),
  ];
}

/**
 * What a run can be in an existing programme. Where it changes an analysis, `changed` holds all of them.
 * @param {Json} programme
 * @param {string} process
 * @param {Json} inputs
 * @returns {{programme: Json, text: string, changed?: Json[]}[]}
 */
function usesIn(programme, process, inputs) {
  /** @type {Json[]} */
  const analyses = programme.analyses;
  const changes = analyses
    .filter((one) => one.process === process)
    .flatMap((analysis) => {
      /** @type {(text: string, change: Json) => {programme: Json, text: string, changed: Json[]}} */
      const changing = (text, change) => ({
        programme,
        text: `${text} in “${analysis.name}” of ${programme.name}`,
        changed: analyses.map((one) => (one === analysis ? { ...one, ...change } : one)),
      });
      const column = analysis.each?.column;
      const [general, value] = [withoutColumn(inputs, column), soleValue(inputs, column)];
      const overrides = { ...analysis.overrides, [value ?? ""]: patchBetween(analysis.inputs, general) };
      const own = value === undefined ? [] : [changing(`Use these settings for ${value} alone`, { overrides })];
      return [...own, changing("Use these settings for everything", { inputs: general })];
    });
  return [{ programme, text: `Add it to ${programme.name}` }, ...changes];
}

/**
 * The fields that say for which values an analysis is run.
 * @param {Json} process
 * @param {Json} survey
 * @param {Json} inputs
 */
function eachFields(process, survey, inputs) {
  const columns = process.inputs.filter ? Object.keys(survey.fields) : [];
  const likely = [...columns.filter((one) => soleValue(inputs, one) !== undefined), inputs.by];
  const first = [survey.columns.species, ...likely].find((one) => columns.includes(one)) ?? "";
  const column = select([["", "Run it once"], ...columns.map((one) => [one, `Run it for each ${one}`])], first);
  const [least, leastShared] = [countBox(60), countBox(10)];
  const ways = [
    ["", "Leave them out"],
    ["rare", "Let them share a detection function with one another"],
    ["all", "Let them share one with all the others"],
  ];
  const rare = select(process.inputs.target ? ways : ways.slice(0, 1), "");
  const sharing = labelled("Fewest sightings with a shared function", leastShared);
  const help = "A detection function of its own usually needs 60 to 80.";
  const details = el("div", {}, labelled("Fewest sightings", least, help), labelled("Those with fewer", rare), sharing);
  const update = () => {
    details.hidden = !column.value;
    sharing.hidden = !rare.value;
  };
  update();
  const read = () => {
    if (!column.value) return { inputs };
    const shared = rare.value ? { min_sightings: Number(leastShared.value), share_with: rare.value } : null;
    const each = { column: column.value, min_sightings: Number(least.value), rare: shared };
    return { inputs: withoutColumn(inputs, column.value), each };
  };
  return { element: el("div", { onchange: update }, labelled("Runs", column), details), read };
}

/** @type {(inputs: Json, column?: string) => string | undefined} */
function soleValue(inputs, column = "") {
  const values = [inputs.target?.[column] ?? inputs.filter?.[column] ?? []].flat();
  return values.length === 1 && typeof values[0] !== "object" ? String(values[0]) : undefined;
}

/** @type {(inputs: Json, column?: string) => Json} */
function withoutColumn(inputs, column) {
  const kept = structuredClone(inputs);
  for (const name of CHOOSING.filter((one) => column && kept[one])) delete kept[name][column ?? ""];
  if (column && kept.by === column) kept.by = null;
  return kept;
}

/**
 * The JSON merge patch that makes one object into another.
 * @type {(before: Json, after: Json) => Json}
 */
function patchBetween(before, after) {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  const entries = names.flatMap((name) => {
    const [old, now] = [before[name] ?? null, after[name] ?? null];
    if (old?.constructor !== Object || now?.constructor !== Object)
      return JSON.stringify(old) === JSON.stringify(now) ? [] : [[name, now]];
    const inner = patchBetween(old, now);
    return Object.keys(inner).length ? [[name, inner]] : [];
  });
  return Object.fromEntries(entries);
}
