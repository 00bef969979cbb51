// @ts-check
// Signing in and out, and the part of the header that says who and where you are.

import { address, apiKey, remove, workspace } from "../api.js";
import { button, el, fill, select } from "../dom.js";
import { href } from "../navigation.js";
import { reporting } from "../notices.js";
import { forgetWork, loadSession, place, session } from "./session.js";

const FAILURES = new Map([
  ["unavailable", "The sign-in provider cannot be reached. Try again shortly."],
  ["lapsed", "The sign-in took too long, or was begun in another tab or at another address. Try again."],
  ["refused", "The provider did not sign you in. The service's log tells its operator why."],
]);

/** It leads back to the view that is open when it is pressed. */
function signInLink() {
  const link = el("a.button.primary", { href: address("sign-in") }, "Sign in");
  link.addEventListener("click", () => {
    const view = location.hash.startsWith("#/sign-in") ? "/" : location.hash.slice(1);
    apiKey.set(null);
    link.href = address(`sign-in?${new URLSearchParams({ view })}`);
  });
  return link;
}

async function signOut() {
  const { provider } = await (await remove("session")).json();
  await forgetWork();
  workspace.set(null);
  location.assign(provider ?? address(""));
}

/** The page starts afresh, unless its view was not found in the last workspace and may be in this one. */
function switchTo(/** @type {string} */ id) {
  workspace.set(id);
  if (!document.querySelector("main .elsewhere")) history.replaceState(null, "", href(["data"]));
  location.reload();
}

/** Find out who is at the page, and show it. */
export async function showAccount() {
  await loadSession();
  const [here, notice] = [place(), el("div")];
  const choices = session.workspaces.map(({ id }) => [id, id]);
  const chooser = select(choices, here?.id, { "aria-label": "Workspace" });
  chooser.addEventListener("change", () => switchTo(chooser.value));
  const who = session.name && [
    el("strong", {}, session.name),
    here && el("span", {}, `${here.roles.join(" and ")} in `, choices.length > 1 ? chooser : here.id),
  ];
  fill(
    document.getElementById("account"),
    who ?? (session.sign_in && signInLink()),
    session.known_by === "session" && [button("Sign out", reporting(notice, signOut), ".quiet"), notice],
  );
  document.getElementById("key")?.toggleAttribute("hidden", session.known_by === "session");
}

/**
 * What someone without a workspace sees in place of a view that needs one.
 * @param {{query: URLSearchParams}} route
 */
export function signInView({ query }) {
  const failure = FAILURES.get(query.get("failed") ?? "");
  if (session.name && !place()) {
    const advice =
      "None of your groups gives you a role here. Ask whoever manages the sign-in, and then sign in again.";
    return [el("h1", {}, "You are in no workspace"), el("p.lead", {}, advice)];
  }
  return [
    el("h1", {}, "Sign in"),
    failure && el("p.notice.warning", { role: "alert" }, failure),
    el("p.lead", {}, "Sign in with your organisation's account to see the data and results of your workspace."),
    el("p", {}, signInLink()),
  ];
}
