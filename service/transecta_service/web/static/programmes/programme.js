// @ts-check
// The list of programmes, and one programme with its analyses and its editions.

import { may } from "../account/session.js";
import { get, getList, path, remove, sendJson } from "../api.js";
import { attemptKey, freshName } from "../attempts.js";
import { button, el, folded, labelled, select, table } from "../dom.js";
import { moment, words } from "../format.js";
import { go, href } from "../navigation.js";
import { reporting } from "../notices.js";
import { adoptingView } from "./adopting.js";
import { byWhom, countBox, headed, opening, panel, proseBox, shortForm, textBox, withReason } from "./asking.js";
import { statusBadge } from "./edition.js";

/**
 * @typedef {Record<string, any>} Json
 * @typedef {(analysis: Json | null, reason: string) => Promise<void>} Change
 */

/** @param {{query: URLSearchParams, signal: AbortSignal}} route */
export async function programmesView(route) {
  if (route.query.has("job")) return adoptingView(route);
  const programmes = await getList("programmes", route.signal);
  const rows = programmes.map(({ id, name, analyses, created }) => [
    el("a", { href: href(["programmes", id]) }, name),
    analyses.map((/** @type {Json} */ one) => one.name).join(", "),
    moment(created),
  ]);
  const start = "To start one, run an analysis as usual, and press “Use in a programme” on its result.";
  return [
    el("h1", {}, "Programmes"),
    el(
      "p.lead",
      {},
      "A programme runs the same analyses for every species, year after year. ",
      may("analyse") && start,
    ),
    rows.length > 0 && el("section.panel", {}, table("Programmes", headed("Name", "Analyses", "Last changed"), rows)),
  ];
}

/** @param {{id: string, signal: AbortSignal}} route */
export async function programmeView({ id, signal }) {
  const address = path("programmes", id);
  const [{ programmes: history }, { editions }] = await Promise.all([
    get(`${address}/versions`, signal),
    get(`${address}/editions`, signal),
  ]);
  const { name, survey: surveyId, analyses } = history.at(-1);
  const survey = await get(path("surveys", surveyId), signal).catch(() => null);
  /** @type {[string, string][]} */
  const others = (await getList("surveys", signal))
    .filter((one) => one.id !== survey?.newest)
    .map((one) => [one.id, `${one.name} · ${moment(one.created)}`]);
  const [notice, attempt] = [el("div"), freshName()];
  const start = async () => go(["editions", (await sendJson("POST", `${address}/editions`, {}, attempt)).id]);
  const discard = async () => {
    if (!confirm(`Delete “${name}” with its editions and their results?`)) return;
    await remove(address);
    go(["programmes"]);
  };
  /** @type {(old: Json) => Change} */
  const changing = (old) => async (analysis, reason) => {
    const all = analyses.map((/** @type {Json} */ one) => (one === old ? analysis : one)).filter(Boolean);
    const body = { name, survey: surveyId, analyses: all, reason };
    await sendJson("POST", `${address}/versions`, body, attemptKey(attempt, body));
    go(["programmes", id]);
  };
  const place = el("div");
  /** @param {() => void} leave */
  const otherSurvey = (leave) => {
    const [chooser, reason] = [select(others, others[0][0]), proseBox()];
    const save = async () => {
      const body = { name, survey: chooser.value, analyses, reason: reason.value };
      await sendJson("POST", `${address}/versions`, body, attemptKey(attempt, body));
      go(["programmes", id]);
    };
    const help = "Such as the same files, read again with other roles or units. Earlier editions keep their survey.";
    return shortForm([labelled("Survey", chooser, help), labelled("Reason", reason)], "Save", save, { leave });
  };
  const rows = editions.map((/** @type {Json} */ one) => [
    el("a", { href: href(["editions", one.id]) }, `Edition ${one.number}`),
    statusBadge(one),
    `Version ${one.survey_version}`,
    `${moment(one.created)}${byWhom(one)}`,
  ]);
  /** @param {Json} one */
  const entry = (one) => el("li", {}, `Version ${one.version}, ${moment(one.created)}${byWhom(one)}. `, one.reason);
  const data =
    survey && el("a", { href: href(["surveys", survey.newest]) }, `${survey.name}, version ${survey.newest_version}`);
  return [
    el("p.crumb", {}, el("a", { href: href(["programmes"]) }, "All programmes")),
    el("h1", {}, name),
    el("p.lead", {}, data ? ["A new edition runs on ", data, "."] : "Its survey has been deleted."),
    el(
      "div.actions.needs-analyse",
      {},
      button("Run a new edition", reporting(notice, start), ".primary"),
      survey && el("a.button", { href: href(["surveys", survey.newest]) }, "Add or correct data"),
      others.length > 0 && opening(place, "Use another survey…", otherSurvey),
      button("Delete", reporting(notice, discard), ".quiet"),
    ),
    place,
    notice,
    rows.length > 0 && panel("Editions", table("Editions", headed("Edition", "Status", "Survey", "Started"), rows)),
    panel(
      "Analyses",
      el(
        "p.help.needs-analyse",
        {},
        "To add one, or to change the settings of all species or of one, run it and press “Use in a programme”.",
      ),
      analyses.map((/** @type {Json} */ one) => analysisView(one, changing(one), analyses.length > 1)),
    ),
    history.length > 1 && panel("Changes", el("ul.record", {}, history.map(entry).reverse())),
  ];
}

/**
 * @param {Json} analysis
 * @param {Change} change
 * @param {boolean} hasOthers
 */
function analysisView(analysis, change, hasOthers) {
  const [{ each, overrides }, place] = [analysis, el("div")];
  const runs = each ? `once for each ${each.column} with at least ${each.min_sightings} sightings` : "once";
  const rare = each?.rare ? ` Those with at least ${each.rare.min_sightings} share a detection function.` : "";
  /** @param {[string, Json | null]} override */
  const exception = ([value, patch]) => {
    const others = Object.fromEntries(Object.entries(overrides).filter(([one]) => one !== value));
    const undo = (/** @type {string} */ reason) => change({ ...analysis, overrides: others }, reason);
    const own = patch ? ` has its own settings: ${Object.keys(patch).map(words).join(", ")}. ` : " is left out. ";
    return el(
      "li",
      {},
      el("strong", {}, value),
      own,
      withReason(place, "Treat it like the others", "", undo, ".small.needs-analyse"),
    );
  };
  /** @type {(label: string, box: HTMLInputElement, changed: () => Json) => (leave: () => void) => unknown} */
  const formOf = (label, box, changed) => (leave) => {
    const reason = proseBox();
    const save = () => change({ ...analysis, ...changed() }, reason.value);
    return shortForm([labelled(label, box), labelled("Reason", reason)], "Save", save, { leave });
  };
  const [least, value] = [countBox(each?.min_sightings ?? 1), textBox("", { required: true })];
  const fewest = () => ({ each: { ...each, min_sightings: Number(least.value) } });
  const without = () => ({ overrides: { ...overrides, [value.value.trim()]: null } });
  return el(
    "div",
    {},
    el("h3", {}, analysis.name),
    el("p", {}, `It runs “${analysis.process}” ${runs}.${rare}`),
    el("ul.record", {}, Object.entries(overrides).map(exception)),
    folded("Its settings", () =>
      el("pre", { tabindex: 0 }, JSON.stringify({ ...analysis.inputs, overrides }, null, 2)),
    ),
    el(
      "div.actions.needs-analyse",
      {},
      each && opening(place, "Change the fewest sightings…", formOf("Fewest sightings", least, fewest), ".small"),
      each && opening(place, "Leave one out…", formOf(words(each.column), value, without), ".small"),
      hasOthers &&
        withReason(
          place,
          "Remove the analysis",
          "Earlier editions keep it.",
          (reason) => change(null, reason),
          ".small",
        ),
    ),
    place,
  );
}
