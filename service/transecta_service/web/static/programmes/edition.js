// @ts-check
// One edition: its progress, its table, its review and its publication.

import { may } from "../account/session.js";
import { download, get, path, remove, sendJson } from "../api.js";
import { attemptKey, freshName } from "../attempts.js";
import { button, el, fill, labelled } from "../dom.js";
import { counted, moment, words } from "../format.js";
import { go, href } from "../navigation.js";
import { errorNotice, reporting } from "../notices.js";
import { showProgress } from "../progress.js";
import { recordOf, recordView } from "../views/publication.js";
import { byWhom, opening, panel, proseBox, shortForm, withReason } from "./asking.js";
import { keepingOffer } from "./keeping.js";
import { publicationForm } from "./publication.js";
import { resultsTable } from "./results.js";

/**
 * @typedef {Record<string, any>} Json
 * @typedef {(method: string, part: string, body?: Json) => Promise<void>} Act Changes the edition, and shows it anew.
 */
/** @type {Record<string, string>} */
const DONE = {
  ...{ start: "Started", cancel: "Cancelled", rerun: "Run again in part", comment: "Comment", approve: "Approved" },
  ...{ reject: "Rejected", publish: "Published", withdraw: "Withdrawn", supersede: "Superseded" },
};
const FILES = [
  ["report", "Report for Word"],
  ["tables", "Tables for Excel"],
  ["archive", "Archive"],
];

/** @param {Json} edition */
export function statusBadge({ status, publication, rejected, cancelled }) {
  const superseded = status === "published" && publication.superseded;
  const word = rejected ? "rejected" : cancelled ? "cancelled" : superseded ? "superseded" : status;
  return el(`span.badge.${word}`, {}, word);
}

/** @param {{id: string, signal: AbortSignal}} route */
export async function editionView({ id, signal }) {
  const [address, attempt, body] = [path("editions", id), freshName(), el("div")];
  const edition = await get(address, signal);
  /** @type {Act} */
  const act = async (method, part, sent = {}) => {
    await sendJson(method, `${address}/${part}`, sent, attemptKey(attempt, [part, sent]));
    go(["editions", id]);
  };
  if (edition.status === "running")
    watch(edition, body, act, signal).catch((error) => signal.aborted || fill(body, errorNotice(error)));
  else fill(body, await finished(edition, act, signal));
  const isOwn = edition.events.length > 0;
  const programme = isOwn ? el("a", { href: href(["programmes", edition.programme]) }, edition.name) : edition.name;
  return [
    el("p.crumb", {}, programme, ` · Edition ${edition.number}, ${moment(edition.created)}`),
    el("h1", {}, edition.publication?.title ?? `${edition.name}, edition ${edition.number}`),
    el(
      "p.lead",
      {},
      statusBadge(edition),
      ` ${counted(edition.runs.length, "run")} on version ${edition.survey_version} of the survey.`,
    ),
    standing(edition),
    body,
  ];
}

/**
 * A lost connection does not end the watch.
 * @param {Json} first
 * @param {HTMLElement} body
 * @param {Act} act
 * @param {AbortSignal} signal
 */
async function watch(first, body, act, signal) {
  const help = "You may leave this page. The edition goes on, and stays under Programmes.";
  const { bar, message } = showProgress(body, help, () => act("POST", "cancellation"));
  let edition = first;
  for (let wait = 200; edition.status === "running"; wait = Math.min(2000, wait * 1.3)) {
    const { accepted = 0, running = 0 } = edition.counts;
    bar.value = edition.progress;
    message.textContent = `${edition.runs.length - accepted - running} of ${counted(edition.runs.length, "run")} done`;
    await new Promise((resolve) => setTimeout(resolve, wait));
    edition = await get(path("editions", first.id), signal).catch((error) => {
      if (error.status !== 0 && !(error.status >= 500)) throw error;
      return edition;
    });
  }
  go(["editions", first.id]);
}

/**
 * What a reader must know before the table.
 * @param {Json} edition
 */
function standing({ publication, survey_version, newest_survey_version }) {
  const { withdrawn, superseded, description, licence, contact } = publication ?? {};
  /** @type {(...content: unknown[]) => HTMLElement} */
  const warning = (...content) => el("p.notice.warning", {}, content);
  const later = superseded && el("a", { href: href(["editions", superseded.edition]) }, "a later edition");
  return [
    withdrawn && warning(`It was withdrawn on ${moment(withdrawn.created)}: ${withdrawn.reason}`),
    superseded && warning("It was superseded by ", later, `: ${superseded.reason}`),
    newest_survey_version > survey_version &&
      warning(`The survey has been changed since. Its newest version is ${newest_survey_version}.`),
    description ? el("p.text", {}, description) : null,
    (licence || contact) && el("p.help", {}, licence && `Licence: ${licence}. `, contact && `Contact: ${contact}`),
  ];
}

/**
 * @param {Json} edition
 * @param {Act} act
 * @param {AbortSignal} signal
 */
async function finished(edition, act, signal) {
  const { id, runs, status, events, links } = edition;
  const [notice, isOwn] = [el("div"), events.length > 0];
  const isOpen = isOwn && may("analyse") && ["draft", "approved"].includes(status);
  const files = FILES.filter(([part]) => links.some((/** @type {Json} */ link) => link.href.endsWith(`/${part}`))).map(
    ([part, text]) => {
      const save = () => download(path("editions", id, part));
      return button(text, reporting(notice, save));
    },
  );
  /** @type {(text: string, asked: Json) => HTMLElement} */
  const again = (text, asked) =>
    button(
      text,
      reporting(notice, () => act("POST", "reruns", asked)),
      ".small",
    );
  /** @param {Json} run */
  const remedies = ({ analysis, value, notices, status: ended }) => {
    /** @type {Json[]} */
    const fixes = notices
      .filter((/** @type {Json} */ one) => one.fix && !one.origin)
      .map((/** @type {Json} */ one) => one.fix);
    const mended = [...new Map(fixes.map((fix) => [fix.title, fix])).values()];
    return el(
      "div.remedies",
      {},
      mended.map(({ title, patch }) => again(title, { analysis, value, inputs: patch, reason: title })),
      ended !== "successful" && again("Run it again", { analysis, value }),
    );
  };
  const lacking = runs.filter((/** @type {Json} */ run) => run.status !== "successful").length;
  const discard = async () => {
    if (!confirm("Delete this edition with its results?")) return;
    await remove(path("editions", id));
    go(["programmes", edition.programme]);
  };
  const help = "The runs that need a look come first. A trend is the change in one unit of time, usually a year.";
  return [
    el(
      "div.actions",
      {},
      files,
      isOpen && lacking > 1 && again(`Run the ${lacking} without a result again`, {}),
      isOpen && !edition.reviews.length && button("Delete", reporting(notice, discard), ".quiet"),
    ),
    notice,
    isOwn && may("analyse") && (await keepingOffer(edition, signal)),
    runs.length > 0 &&
      panel(
        "Results",
        el("p.help", {}, help),
        resultsTable(edition, (run) => isOpen && remedies(run)),
      ),
    leftOut(edition),
    status === "published" && panel("Citation", recordView(await recordOf(id, signal))),
    isOwn && panel("Review and publication", await reviewView(edition, act, signal)),
  ];
}

/** @param {Json} edition */
function leftOut({ left_out }) {
  const groups = Map.groupBy(/** @type {Json[]} */ (left_out), ({ analysis, reason }) => `${analysis}, ${reason}: `);
  const lines = [...groups].map(([title, some]) => {
    const values = some.map(({ value, sightings }) => `${value} (${sightings})`.trim());
    return el("p", {}, el("strong", {}, title), values.join(", "));
  });
  return lines.length > 0 && panel("Left out", el("p.help", {}, "Their sightings are in brackets."), lines);
}

/**
 * @param {Json} edition
 * @param {Act} act
 * @param {AbortSignal} signal
 */
async function reviewView(edition, act, signal) {
  const [{ status, events, independent_review }, place, notice] = [edition, el("div"), el("div")];
  const { editions } = await get(path("programmes", edition.programme, "editions"), signal);
  /** @type {(verdict: string) => HTMLElement} */
  const reviewing = (verdict) =>
    opening(place, `${words(verdict)}…`, (leave) => {
      const text = proseBox(verdict !== "approve");
      const field = labelled("Remarks", text, "A review can never be changed or removed.");
      return shortForm([field], words(verdict), () => act("POST", "reviews", { verdict, text: text.value }), { leave });
    });
  const isOpen = status === "draft" || status === "approved";
  /** @param {string} reason */
  const withdraw = (reason) => act("DELETE", `publication?${new URLSearchParams({ reason })}`);
  /** @param {() => void} leave */
  const publishing = (leave) => publicationForm(edition, editions, act, leave);
  /** @param {Json} event */
  const entry = (event) => {
    const again =
      event.kind === "rerun"
        ? ` (${event.details.runs.map((/** @type {Json} */ one) => one.value ?? one.analysis).join(", ")})`
        : "";
    return el(
      "li",
      {},
      el("strong", {}, DONE[event.kind]),
      `${again}${byWhom(event)}${event.details.by_its_author ? ", who also ran it" : ""}, ${moment(event.created)}. `,
      event.text,
    );
  };
  return [
    el("ul.record", {}, events.map(entry)),
    isOpen && independent_review && el("p.help", {}, "Here it must be approved by someone who did not run it."),
    el(
      "div.actions",
      {},
      status === "draft" && may("review") && reviewing("approve"),
      status === "approved" && may("publish") && opening(place, "Publish…", publishing, ".primary"),
      isOpen && may("review") && reviewing("reject"),
      may("comment") && reviewing("comment"),
      status === "published" && may("publish") && opening(place, "Change its description…", publishing),
      status === "published" &&
        may("publish") &&
        withReason(place, "Withdraw", "Outsiders will see only this reason. It cannot be undone.", withdraw),
    ),
    place,
    notice,
  ];
}
