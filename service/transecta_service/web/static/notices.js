// @ts-check
// Errors in the service's own words, and warnings by their severity, each with what can be done about it.

import { button, el } from "./dom.js";
import { counted, words } from "./format.js";
import { controlName, prose } from "./wording.js";

/**
 * @typedef {{title: string, patch: Record<string, any>}} Fix
 * @typedef {object} Notice
 * @property {string} code
 * @property {"grave" | "caution" | "note"} severity
 * @property {string} title
 * @property {string} text
 * @property {string | null} [field]
 * @property {string | null} [subject]
 * @property {Fix | null} [fix]
 * @property {string | null} [question] What to ask the uploader. The fix is the answer yes.
 * @property {{kind: "survey" | "layer" | "job", id: string} | null} [origin]
 *
 * @typedef {{message: string, remedy?: string, field?: string, file?: string, row?: number, column?: string,
 *   missing?: boolean}} Cause
 * @typedef {{title?: string, detail?: string, errors?: Cause[], notices?: Notice[]}} Problem
 *
 * @typedef {object} Setting Where notices are shown.
 * @property {import("./wording.js").Schema[]} [forms] The schemas of the controls that their texts may name.
 * @property {(notice: Notice) => unknown} [actions] The buttons and links that act on one.
 */

const SEVERITIES = { grave: "Serious", caution: "Check", note: "Note" };
const IN_VIEW = 4;

/**
 * An error with each of its causes, where it lies and its remedy.
 * @param {{problem?: Problem, message?: string}} error
 * @param {Setting} setting
 */
export function errorNotice(error, { forms = [], actions } = {}) {
  const { title = "Something went wrong", detail = error.message, errors = [], notices = [] } = error.problem ?? {};
  /** @type {(at: number, first: boolean) => HTMLElement} */
  const item = (at, first) => {
    const [cause, notice] = [errors[at], notices[at]];
    const place = [
      cause.field && fieldName(cause.field, forms),
      cause.file,
      cause.row && `row ${cause.row}`,
      cause.column && `column “${cause.column}”`,
      notice?.subject !== cause.file && notice?.subject,
    ];
    const where = place.filter(Boolean).join(", ");
    // The line that counts the rows which are not listed has the remedy of those that are.
    const isTold = !cause.row && errors[at - 1]?.row && errors[at - 1].remedy === cause.remedy;
    const text = prose([cause.message, first && !isTold && cause.remedy].filter(Boolean).join(" "), forms);
    const offered = first && notice && el("div.remedies", {}, actions?.(notice));
    return el("li", { "data-code": notice?.code }, where ? el("strong", {}, `${where}: `) : null, text, offered);
  };
  // Where one remedy mends many rows, it is given once, so that it does not bury the other causes.
  const kinds = Map.groupBy(errors.keys(), (at) => {
    const { file, column, remedy, row } = errors[at];
    return row ? JSON.stringify([file, column, remedy, notices[at]?.code, notices[at]?.fix]) : at;
  });
  const causes = [...kinds.values()].map(([first, ...others]) => {
    const [shown, rest] = [item(first, true), others.map((at) => item(at, false))];
    if (rest.length < IN_VIEW) return [shown, rest];
    shown.append(el("details", {}, el("summary", {}, `${rest.length} more of this kind`), el("ul", {}, rest)));
    return shown;
  });
  const body = causes.length ? el("ul", {}, causes) : detail !== title && el("p", {}, prose(detail, forms));
  return el("div.notice.error", { role: "alert", tabindex: -1 }, el("h3", {}, title), body);
}

/**
 * The gravest few warnings, with the rest folded away; a grave one is never folded.
 * @param {Notice[] | undefined} notices
 * @param {Setting} setting
 */
export function warningsNotice(notices, setting = {}) {
  if (!notices?.length) return null;
  const sorted = Object.keys(SEVERITIES).flatMap((severity) => notices.filter((one) => one.severity === severity));
  const shown = Math.max(IN_VIEW, sorted.filter(({ severity }) => severity === "grave").length);
  const items = sorted.map((notice) => noticeItem(notice, setting));
  const rest = items.splice(shown);
  return el(
    "div.notice.warning.ranked",
    {},
    el("h3", {}, "Before you rely on this"),
    el("ul", {}, items),
    rest.length > 0 && el("details", {}, el("summary", {}, counted(rest.length, "more warning")), el("ul", {}, rest)),
  );
}

/**
 * One warning in a list.
 * @param {Notice} notice
 * @param {Setting} setting
 */
export function noticeItem(notice, { forms, actions }) {
  return el(
    `li.${notice.severity}`,
    { "data-code": notice.code },
    el("span.severity", {}, SEVERITIES[notice.severity]),
    " ",
    el("strong", {}, `${notice.title}.`),
    notice.subject ? [" ", el("span.subject", {}, notice.subject)] : null,
    el("div", {}, prose(notice.text, forms)),
    el("div.remedies", {}, actions?.(notice)),
  );
}

/**
 * The button for a notice's fix, if it has one.
 * @param {Notice} notice
 * @param {(fix: Fix) => unknown} apply
 */
export const fixButton = ({ fix }, apply) => (fix ? button(fix.title, () => apply(fix), ".small.fix") : null);

/**
 * A JSON document after a merge patch (RFC 7396), in which null removes a field.
 * @param {any} document
 * @param {any} patch
 * @returns {any}
 */
export function merged(document, patch) {
  if (patch?.constructor !== Object) return patch;
  const fields = new Map(document?.constructor === Object ? Object.entries(document) : []);
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) fields.delete(name);
    else fields.set(name, merged(fields.get(name), value));
  }
  return Object.fromEntries(fields);
}

/** @type {(field: string, forms: import("./wording.js").Schema[]) => string} */
function fieldName(field, forms) {
  const name = controlName(field, forms) ?? words(field.split(".").at(-1));
  return name[0].toUpperCase() + name.slice(1);
}

/**
 * The text of a link to a field, which is named as its form names it.
 * @type {(field: string, forms: import("./wording.js").Schema[]) => string}
 */
export const goToText = (field, forms) => `Go to ${controlName(field, forms) ?? words(field.split(".").at(-1))}`;

/**
 * A place that holds `content` once it has come, or the reason why it has not.
 * @param {Promise<Node | null>} content
 */
export function eventually(content, waiting = "Loading…") {
  const place = el("div", {}, el("p.waiting", {}, waiting));
  content.then(
    (element) => place.replaceChildren(element ?? ""),
    (error) => error.name === "AbortError" || place.replaceChildren(errorNotice(error)),
  );
  return place;
}

/**
 * An action whose failure is shown in `place`.
 * @param {HTMLElement} place
 * @param {() => unknown} action
 * @param {Setting} [setting]
 */
export function reporting(place, action, setting) {
  return async () => {
    place.replaceChildren();
    try {
      await action();
    } catch (/** @type {any} */ error) {
      if (error.name === "AbortError") return;
      const notice = errorNotice(error, setting);
      place.replaceChildren(notice);
      notice.focus();
    }
  };
}
