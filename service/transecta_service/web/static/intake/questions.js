// @ts-check
// An upload's questions, and its serious warnings that have a fix, to be answered before it is saved.

import { button, el, fill } from "../dom.js";
import { noticeItem } from "../notices.js";
import { prose } from "../wording.js";

/** @typedef {import("../notices.js").Notice} Notice */

export class Questions {
  element = el("div");
  /** @type {Set<string>} The questions whose warnings the user has chosen to keep. */
  #kept = new Set();
  #reminder = el("p.mistake", { role: "status" });

  /**
   * Show the questions among an upload's notices, and give the other notices.
   * @param {Notice[]} notices
   * @param {import("../notices.js").Setting} setting
   * @param {import("./draft.js").Draft} draft
   */
  ask(notices, { forms }, draft) {
    const identity = (/** @type {Notice} */ { code, subject, fix }) => JSON.stringify([code, subject, fix?.patch]);
    const asked = notices.filter((one) => one.question || (one.severity === "grave" && one.fix));
    const open = asked.filter((one) => !this.#kept.has(identity(one)));
    /** @param {Notice} notice */
    const actions = (notice) => {
      const { fix, question, subject } = notice;
      // The service drops its own questions once their column is confirmed. Other warnings stay with the upload.
      const confirm = () => draft.apply({ confirmed_values: [...(draft.options.confirmed_values ?? []), subject] });
      const keep = () => {
        this.#kept.add(identity(notice));
        return draft.apply({});
      };
      const yes = question && fix ? `Yes: ${fix.title[0].toLowerCase()}${fix.title.slice(1)}` : "Yes";
      return [
        el("strong.question", {}, question ?? `${fix?.title}?`),
        fix
          ? button(yes, () => draft.apply(fix.patch), ".small.fix")
          : button("Yes: keep this warning", keep, ".small"),
        button("No, it is right as it was read", question && subject ? confirm : keep, ".small"),
      ];
    };
    const heading = el("h3", {}, open.length > 1 ? "Questions before you save" : "A question before you save");
    const list = el("ul", {}, ...open.map((notice) => noticeItem(notice, { forms, actions })));
    this.#reminder.textContent = "";
    fill(this.element, open.length > 0 && el("div.notice.warning.ranked.questions", {}, heading, list, this.#reminder));
    return notices.filter((notice) => !open.includes(notice));
  }

  clear() {
    fill(this.element);
  }

  /** Go to the first open question, and say whether there is one. The focus is not on an answer, which Enter gives. */
  focus() {
    const first = this.element.querySelector("li");
    if (!first) return false;
    first.tabIndex = -1;
    first.focus();
    return true;
  }

  /** Ask for the answers that are missing, and say whether any is. */
  insist() {
    this.#reminder.textContent = "Answer first, and then save.";
    return this.focus();
  }
}

/**
 * A refusal that is only a doubt about one cell, with a fix for each way to read it, is put as a question.
 * @param {import("../notices.js").Problem | undefined} problem
 * @param {import("../notices.js").Setting} setting
 */
export function refusalAsQuestion(problem, { forms, actions }) {
  const { errors = [], notices = [] } = problem ?? {};
  const places = new Set(errors.map(({ file, row, message }) => JSON.stringify([file, row, message])));
  if (notices.length < 2 || places.size > 1 || !notices.every(({ fix }) => fix)) return null;
  const [{ file, row, message }] = errors;
  const item = el(
    "li",
    { "data-code": notices[0].code },
    el("strong", {}, `${notices[0].title}.`),
    el("div", {}, prose(message, forms), row ? ` The first is in ${file}, row ${row}.` : null),
    el(
      "div.remedies",
      {},
      notices.map((notice) => actions?.(notice)),
    ),
  );
  const heading = el("h3", {}, "A question before you save");
  return el("div.notice.warning.ranked.questions", { role: "alert", tabindex: -1 }, heading, el("ul", {}, item));
}
