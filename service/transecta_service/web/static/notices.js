// Errors and warnings, shown in the service's own words.

import { el, prose } from "./dom.js";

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

export function warningsNotice(warnings) {
  if (!warnings?.length) return null;
  const items = warnings.map((warning) => el("li", {}, prose(warning)));
  return el("div.notice.warning", {}, el("h3", {}, "Before you rely on this"), el("ul", {}, items));
}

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
