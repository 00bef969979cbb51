// @ts-check
// The workspace's view: its rule for reviews and its keys for an admin, and its audit log.

import { download, get, patch, path, remove, sendJson } from "../api.js";
import { button, el, fill, labelled, select, table } from "../dom.js";
import { moment, words } from "../format.js";
import { href } from "../navigation.js";
import { reporting } from "../notices.js";
import { headed, opening, panel, shortForm, textBox } from "../programmes/asking.js";
import { may } from "./session.js";

/** @typedef {Record<string, any>} Json */
const ACTIONS = "upload create run cancel change comment approve reject publish withdraw supersede delete revoke";
const KEY_ROLES = [
  ["viewer", "Viewer: reads"],
  ["analyst", "Analyst: uploads, runs and deletes"],
  ["reviewer", "Reviewer: approves and publishes"],
  ["analyst reviewer", "Analyst and reviewer"],
];

/** @param {{signal: AbortSignal}} route */
export async function workspaceView({ signal }) {
  const [workspace, log] = [await get("workspace", signal), auditLog(signal)];
  const managed = may("manage") && [reviewRule(workspace, log.show), await keysPanel(log.show, signal)];
  await log.show();
  return [el("h1", {}, `Workspace ${workspace.id}`), managed, log.element];
}

/**
 * @param {Json} workspace
 * @param {() => Promise<void>} changed
 */
function reviewRule({ independent_review }, changed) {
  const [box, notice] = [el("input", { type: "checkbox", checked: independent_review }), el("div")];
  const save = async () => {
    const wanted = box.checked;
    await patch("workspace", { independent_review: wanted }).catch((error) => {
      box.checked = !wanted;
      throw error;
    });
    await changed();
  };
  box.addEventListener("change", reporting(notice, save));
  const help = "A key that an admin makes here counts as that admin. The audit log records each change of this rule.";
  return panel("Review", labelled("An edition must be approved by someone who did not run it", box, help), notice);
}

/**
 * @param {() => Promise<void>} changed
 * @param {AbortSignal} signal
 */
async function keysPanel(changed, signal) {
  const [list, place, notice] = [el("div"), el("div.new-key"), el("div")];
  /** @param {Json} key */
  const row = ({ id, name, roles, maker, created, revoked }) => {
    const revoke = async () => {
      if (!confirm(`Revoke the key “${name || id}”? Whatever uses it stops working at once.`)) return;
      await remove(path("keys", id));
      await Promise.all([show(), changed()]);
    };
    const state = revoked ? `Revoked ${moment(revoked)}` : button("Revoke", reporting(notice, revoke), ".small");
    return [name, el("code", {}, id), roles.join(" and "), `${moment(created)} by ${maker ?? "the operator"}`, state];
  };
  const show = async () => {
    const { keys } = await get("keys", signal);
    fill(list, keys.length > 0 && table("Keys", headed("Name", "Id", "Role", "Made", "State"), keys.map(row)));
  };
  /** @param {() => void} leave */
  const formOf = (leave) => {
    const [name, roles] = [textBox("", { required: true }), select(KEY_ROLES, "viewer")];
    const make = async () => {
      const { key } = await sendJson("POST", "keys", { name: name.value, roles: roles.value.split(" ") });
      const secret = el("input", { type: "text", readonly: true, value: key });
      fill(place, labelled("The new key", secret, "Copy it now. It cannot be shown again."));
      secret.focus();
      secret.select();
      await Promise.all([show(), changed()]);
    };
    return shortForm([labelled("What it is for", name), labelled("Role", roles)], "Make the key", make, { leave });
  };
  await show();
  const help = el("p.help", {}, "A key lets a program or a GIS work in this workspace, until it is revoked.");
  return panel("Keys", help, list, notice, el("div.actions", {}, opening(place, "Make a key…", formOf)), place);
}

/** @param {AbortSignal} signal */
function auditLog(signal) {
  const [list, notice] = [el("div"), el("div")];
  const action = select([["", "All"], ...ACTIONS.split(" ").map((one) => [one, words(one)])], "");
  const only = () => (action.value ? `&action=${action.value}` : "");
  /** @param {Json[]} shown */
  const show = async (shown = []) => {
    const before = shown.length ? `&before=${shown.at(-1)?.number}` : "";
    const { entries, links } = await get(`audit?limit=100${only()}${before}`, signal);
    const all = [...shown, ...entries];
    const older = reporting(notice, () => show(all));
    fill(
      list,
      all.length
        ? table("Audit log", headed("When", "Who", "Action", "What", "Details"), all.map(entryRow))
        : el("p", {}, "There are no entries."),
      links.some((/** @type {Json} */ link) => link.rel === "next") && button("Show older entries", older),
    );
  };
  const [again, save] = [() => show(), () => download(`audit?f=csv${only()}`)].map((act) => reporting(notice, act));
  action.addEventListener("change", again);
  const help = el("p.help", {}, "The newest entries come first. Nobody can change or remove one.");
  const actions = el("div.actions.selecting", {}, labelled("Action", action), button("Download as CSV", save));
  return { show: () => show(), element: panel("Audit log", help, actions, notice, list) };
}

/** @param {Json} entry */
function entryRow({ created, person, action, kind, subject, name, details }) {
  const hasView = !["key", "workspace"].includes(kind) && action !== "delete";
  const thing = hasView ? el("a", { href: href([`${kind}s`, subject]) }, name ?? subject) : (name ?? subject);
  const said = Object.entries(details).flatMap(([field, value]) => {
    const plain = [value].flat().filter((one) => typeof one !== "object" && one !== "");
    const text = plain.map((one) => (typeof one === "boolean" ? (one ? "yes" : "no") : one)).join(", ");
    return text && !["reads", "previous", "edition"].includes(field) ? [`${words(field)}: ${text}`] : [];
  });
  return [moment(created), person ?? "Not known", words(action), [`${words(kind)} `, thing], said.join(". ")];
}
