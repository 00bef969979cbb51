// @ts-check
// The analyses to choose from, by the question that they answer. From an upload, those that fit it are offered.

import { get, getOnce, path } from "../api.js";
import { el } from "../dom.js";
import { fitsUpload } from "../form/fitting.js";
import { href } from "../navigation.js";
import { prose } from "../wording.js";

/** @typedef {import("../form/fitting.js").Process} Process */

const QUESTIONS = {
  "how-many": "How many are there?",
  where: "Where are they?",
  change: "Is it changing?",
  plan: "How should the next survey be planned?",
  other: "Other questions",
};

/** @param {{query: URLSearchParams, signal: AbortSignal}} place The query may name a `survey` or a `layer`. */
export async function analysesView({ query, signal }) {
  /** @type {{processes: Process[]}} */
  const { processes } = await getOnce("processes?limit=200");
  const kind = ["survey", "layer"].find((one) => query.has(one));
  const upload = kind && (await get(path(`${kind}s`, query.get(kind)), signal).catch(() => null));
  const fitting = [];
  for (const { id } of upload ? processes : []) {
    const process = await getOnce(path("processes", id));
    if (kind && fitsUpload(process, kind, upload)) fitting.push(process);
  }
  /** @param {Process} process */
  const card = ({ id, title, description }) =>
    el(
      "li.card",
      {},
      el("h3", {}, el("a", { href: href(["analyses", id], query) }, title)),
      el("p", {}, prose(description)),
    );
  const offered = fitting.length ? fitting : processes;
  const groups = Object.entries(QUESTIONS).map(([question, title]) => {
    const members = offered.filter((process) => process["x-question"] === question);
    return members.length > 0 && [el("h2", {}, title), el("ul.cards", {}, members.map(card))];
  });
  const lead = fitting.length
    ? [
        "These fit ",
        el("a", { href: href([`${kind}s`, upload.id]) }, upload.name),
        ". You can also ",
        el("a", { href: href(["analyses"]) }, "see all analyses"),
        ".",
      ]
    : "Each has an example that needs no data of your own.";
  return [el("h1", {}, "Choose an analysis"), el("p.lead", {}, lead), groups];
}
