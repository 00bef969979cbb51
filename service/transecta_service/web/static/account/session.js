// @ts-check
// Who is at the page, in which workspace, and what they may do there.

import { get, workspace } from "../api.js";
import { forgetDrafts } from "../form/drafts.js";
import { keep } from "../intake/kept.js";

/**
 * @typedef {{id: string, roles: string[], rights: string[]}} Membership
 * @typedef {{name: string | null, known_by: string | null, workspaces: Membership[], sign_in: boolean}} Session
 */

const LAST = `transecta-last:${location.pathname}`;

/** @type {Session} */
export const session = { name: null, known_by: null, workspaces: [], sign_in: false };

/** The workspace that the page works in. Someone who may read only published results has none. */
export const place = () => session.workspaces.find(({ id }) => id === workspace.get()) ?? session.workspaces[0];

/** The service decides. The page asks only so that it offers nothing that would be refused. */
export const may = (/** @type {string} */ right) => place()?.rights.includes(right) ?? false;

/** The next person at this browser, or the next workspace, must not find the files and settings of the last. */
export async function forgetWork() {
  forgetDrafts();
  await keep([]);
}

/** Ask the service. The styles then hide each element of a class such as `needs-analyse` whose right is lacking. */
export async function loadSession() {
  const known = await get("session").catch((error) => error);
  if (known instanceof Error) {
    Object.assign(session, { name: null, known_by: null, workspaces: [] });
  } else {
    Object.assign(session, known);
    const chosen = place()?.id;
    if (chosen) workspace.set(session.known_by === "session" ? chosen : null);
    if (session.known_by === "session") {
      const [last, now] = [sessionStorage.getItem(LAST), JSON.stringify([session.name, chosen])];
      if (last && last !== now) await forgetWork();
      sessionStorage.setItem(LAST, now);
    }
  }
  document.body.setAttribute("data-may", place()?.rights.join(" ") ?? "");
}
