// @ts-check
// The panel that stands in place of a result while its work runs.

import { button, el, fill } from "./dom.js";
import { reporting } from "./notices.js";

/**
 * Show the panel in `place`, and give its bar and its line of status.
 * @param {HTMLElement} place
 * @param {string} help
 * @param {() => unknown} cancel
 */
export function showProgress(place, help, cancel) {
  const bar = el("progress", { max: 100, "aria-label": "Progress" });
  const [message, notice] = [el("p", { role: "status" }), el("div")];
  const stop = button("Cancel", reporting(notice, cancel), ".needs-analyse");
  fill(place, el("div.panel", {}, message, bar, el("div.actions", {}, stop, el("p.help", {}, help)), notice));
  return { bar, message };
}
