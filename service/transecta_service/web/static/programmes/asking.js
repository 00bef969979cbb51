// @ts-check
// The small forms with which people change things on the record.

import { button, el, fill, labelled, whileBusy } from "../dom.js";
import { reporting } from "../notices.js";

/** @type {(value?: string, attributes?: Record<string, unknown>) => HTMLInputElement} */
export const textBox = (value = "", attributes = {}) =>
  el("input", { type: "text", maxlength: 200, autocomplete: "off", value, ...attributes });

/** @type {(value: number | string) => HTMLInputElement} */
export const countBox = (value) => el("input", { type: "number", min: 1, step: 1, required: true, value });

/** @type {(required?: boolean, value?: string) => HTMLTextAreaElement} */
export const proseBox = (required = true, value = "") =>
  el("textarea.prose", { rows: 2, maxlength: 2000, required }, value);

/**
 * A form whose failure is shown above its button.
 * @param {unknown[]} fields
 * @param {string} verb The button's text.
 * @param {() => unknown} act
 * @param {{leave?: () => void, setting?: import("../notices.js").Setting}} [more]
 */
export function shortForm(fields, verb, act, { leave, setting } = {}) {
  const [notice, submit] = [el("div"), el("button.primary", {}, verb)];
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    whileBusy(submit, reporting(notice, act, setting));
  };
  const actions = el("div.actions", {}, submit, leave && button("Leave as it was", leave, ".quiet"));
  return el("form.short", { onsubmit }, fields, notice, actions);
}

/**
 * A button that opens a form in `place`.
 * @param {HTMLElement} place
 * @param {string} text
 * @param {(leave: () => void) => unknown} formOf
 */
export function opening(place, text, formOf, style = "") {
  const leave = () => {
    fill(place);
    opener.focus();
  };
  const open = () => fill(place, formOf(leave)).querySelector("input, select, textarea")?.focus();
  const opener = button(text, open, style);
  return opener;
}

/**
 * A button that asks for a reason, and then acts.
 * @param {HTMLElement} place
 * @param {string} text
 * @param {string} help What will happen.
 * @param {(reason: string) => unknown} act
 */
export function withReason(place, text, help, act, style = "") {
  /** @param {() => void} leave */
  const formOf = (leave) => {
    const reason = proseBox();
    return shortForm([labelled("Reason", reason, help)], text, () => act(reason.value), { leave });
  };
  return opening(place, `${text}…`, formOf, style);
}

/** @type {(one: {author?: string | null}) => string} */
export const byWhom = ({ author }) => (author ? ` by ${author}` : "");

/** @type {(title: string, ...content: unknown[]) => HTMLElement} */
export const panel = (title, ...content) => el("section.panel", {}, el("h2", {}, title), content);

/** @type {(...names: string[]) => {heading: string}[]} */
export const headed = (...names) => names.map((heading) => ({ heading }));
