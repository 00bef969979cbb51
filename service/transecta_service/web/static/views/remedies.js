// @ts-check
// What can be done about a job's warnings and refusals: run it again mended, read its files again, or see the setting.

import { may } from "../account/session.js";
import { get, path } from "../api.js";
import { el } from "../dom.js";
import { href } from "../navigation.js";
import { fixButton, goToText, merged, reporting } from "../notices.js";
import { inputsSchema, optionsSchema } from "../wording.js";
import { run } from "./analysis.js";

/**
 * @typedef {import("../notices.js").Notice} Notice
 * @typedef {{jobID: string, processID: string, name?: string}} Job
 */

/**
 * The setting in which a job's notices are shown. Only its `owner` can act on them.
 * @param {Job} job
 * @param {{inputs: Record<string, any>}} process
 * @param {Notice[]} notices
 * @param {boolean} owner
 * @returns {Promise<import("../notices.js").Setting>}
 */
export async function jobSetting(job, process, notices, owner) {
  const forms = [inputsSchema(process)];
  if (notices.some(({ text }) => text.includes("`"))) forms.push(await optionsSchema("survey"));
  /** @param {Notice} notice */
  const actions = (notice) => {
    const { origin } = notice;
    if (origin?.kind === "job") return el("a", { href: href(["jobs", origin.id]) }, "See the earlier result");
    if (origin) return readAgainLink(origin, notice, job);
    const failure = el("div.failure");
    const mend = fixButton(notice, (fix) => reporting(failure, () => runMended(job, fix), { forms })());
    return [mend, settingLink(job, notice, notices.indexOf(notice), forms), mend && failure];
  };
  return { forms, actions: owner && may("analyse") ? actions : undefined };
}

/**
 * A link to the files of a stored upload as a new draft, with a notice's fix applied. Saving that leads on to the
 * form of the `job`.
 * @param {{kind: string, id: string}} upload
 * @param {Notice} notice
 * @param {Job} [job]
 */
export function readAgainLink({ kind, id }, { fix }, job) {
  const query = { [kind]: id, ...(fix && { patch: JSON.stringify(fix.patch) }), ...(job && { job: job.jobID }) };
  const address = { href: href(["data"], query) };
  if (!may("analyse")) return null;
  if (fix) return [el("a.button.small.fix", address, fix.title), el("span.help", {}, "This reads the files again.")];
  return job && el("a", address, "Read the files again with other choices");
}

/**
 * The first run is kept, so that the two can be compared.
 * @param {Job} job
 * @param {import("../notices.js").Fix} fix
 */
async function runMended(job, { title, patch }) {
  const inputs = await get(path("jobs", job.jobID, "inputs"));
  const name = [job.name, title].filter(Boolean).join(": ").slice(0, 200);
  await run(job.processID, merged(inputs, patch), { name });
}

/**
 * A link to the form, at the setting that a notice concerns. No setting mends the data themselves.
 * @param {Job} job
 * @param {Notice} notice
 * @param {number} warning Its number among the job's notices.
 * @param {import("../wording.js").Schema[]} forms
 */
function settingLink(job, { field }, warning, forms) {
  if (!field?.startsWith("inputs.") || /^inputs\.(survey|layer|trees|traps)$/.test(field)) return null;
  return el("a", { href: href(["analyses", job.processID], { job: job.jobID, warning }) }, goToText(field, forms));
}
