// Errors in the service's own words, and warnings by their severity.

import { el, prose } from "./dom.js";
import { counted, words } from "./format.js";

const SEVERITIES = { grave: "Serious", caution: "Check", note: "Note" };
const IN_VIEW = 4;

/** An error with each of its causes, where it lies and its remedy. */
export function errorNotice(error) {
  const { title = "Something went wrong", detail = error.message, errors = [] } = error.problem ?? {};
  const causes = errors.map((cause) => {
    const place = [
      cause.field,
      cause.file,
      cause.row && `row ${cause.row}`,
      cause.column && `column “${cause.column}”`,
    ];
    const where = place.filter(Boolean).join(", ");
    return el("li", {}, where && el("strong", {}, `${where}: `), prose(cause.message), " ", prose(cause.remedy ?? ""));
  });
  const body = causes.length ? el("ul", {}, causes) : detail !== title && el("p", {}, prose(detail));
  return el("div.notice.error", { role: "alert", tabindex: -1 }, el("h3", {}, title), body);
}

/**
 * The gravest few warnings, with the rest folded away; a grave one is never folded. `action(notice)` gives the link or
 * button that leads to the control which a warning concerns, if there is one.
 */
export function warningsNotice(notices, action = () => null) {
  if (!notices?.length) return null;
  const sorted = Object.keys(SEVERITIES).flatMap((severity) => notices.filter((one) => one.severity === severity));
  const shown = Math.max(IN_VIEW, sorted.filter(({ severity }) => severity === "grave").length);
  const items = sorted.map((notice) =>
    el(
      `li.${notice.severity}`,
      { "data-code": notice.code },
      el("span.severity", {}, SEVERITIES[notice.severity]),
      " ",
      el("strong", {}, `${notice.title}.`),
      " ",
      action(notice),
      el("div", {}, prose(notice.text)),
    ),
  );
  const rest = items.splice(shown);
  return el(
    "div.notice.warning.ranked",
    {},
    el("h3", {}, "Before you rely on this"),
    el("ul", {}, items),
    rest.length > 0 && el("details", {}, el("summary", {}, counted(rest.length, "more warning")), el("ul", {}, rest)),
  );
}

/** The text of a link to a field, which is named as its form names it. */
export const goToText = (field) => `Go to “${words(field.split(".").at(-1))}”`;

/** A place that holds `content` once it has come, or the reason why it has not. */
export function eventually(content, waiting = "Loading…") {
  const place = el("div", {}, el("p.waiting", {}, waiting));
  content.then(
    (element) => place.replaceChildren(element ?? ""),
    (error) => error.name === "AbortError" || place.replaceChildren(errorNotice(error)),
  );
  return place;
}

/** An action whose failure is shown in `place`. */
export function reporting(place, action) {
  return async () => {
    place.replaceChildren();
    try {
      await action();
    } catch (error) {
      if (error.name === "AbortError") return;
      place.replaceChildren(errorNotice(error));
      place.firstChild.focus();
    }
  };
}
