// @ts-check
// An edition's one table: each run's estimate, trend, change and grave warnings, with those that need a look first.

import { el, table } from "../dom.js";
import { ABSENT, estimateCells, fixed, unitText, words } from "../format.js";
import { href } from "../navigation.js";
import { readableUnit } from "../quantities.js";

/** @typedef {Record<string, any>} Json */
/** The table shows these in other columns. */
const SHOWN_ELSEWHERE = ["grave warning", "new", "declining"];

/**
 * @param {Json} edition
 * @param {(run: Json) => unknown} actions What can be done about one run.
 */
export function resultsTable({ runs, previous_number: previous }, actions) {
  const several = new Set(runs.map((/** @type {Json} */ run) => run.analysis)).size > 1;
  /** @type {[string, string, (run: Json) => unknown][]} */
  const all = [
    ["Run", "", (run) => runLink(run, several)],
    ["Estimate", "", estimate],
    ["Trend", "", ({ trend }) => trend && trendText(trend)],
    [`Since edition ${previous}`, "", (run) => previous && since(run)],
    ["Needs a look", "", (run) => attention(run, actions(run))],
  ];
  const columns = all.map(([heading, style, cell]) => ({ heading, style, cells: runs.map(cell) }));
  const shown = columns.filter(({ cells }) => cells.some(Boolean));
  return table(
    "Results",
    shown,
    runs.map((/** @type {Json} */ _, /** @type {number} */ at) => shown.map(({ cells }) => cells[at])),
  );
}

/** @type {(run: Json, several: boolean) => unknown} */
function runLink({ jobID, analysis, value, sightings, shared_detection }, several) {
  const about = [
    several && value && analysis,
    sightings && `${fixed(sightings, 0)} seen`,
    shared_detection && "shared detection",
  ];
  return [
    el("a", { href: href(["jobs", jobID]) }, value ?? analysis),
    el("div.help", {}, about.filter(Boolean).join(", ")),
  ];
}

/**
 * That of a trend is its last density.
 * @param {Json} run
 */
function estimate(run) {
  const found = run.trend?.latest ?? run.estimate;
  if (!found) return { accepted: "waiting", running: "running" }[/** @type {string} */ (run.status)] ?? ABSENT;
  const [unit, factor] = readableUnit(found.unit, Math.abs(found.estimate));
  const scaled = ["estimate", "se", "lower", "upper"].map((name) => [name, found[name] && found[name] * factor]);
  const cells = estimateCells({ ...found, ...Object.fromEntries(scaled) });
  const level = found.confidence_level ? `${Number((found.confidence_level * 100).toPrecision(6))}% ` : "";
  const what = [words(found.quantity), found.of].filter(Boolean).join(", ");
  const interval = cells.interval === ABSENT ? "" : `; ${level}interval ${cells.interval}`;
  return [el("strong", {}, cells.estimate), ` ${unitText(unit)}`, el("div.help", {}, what + interval)];
}

/** @param {number} factor */
function percent(factor) {
  const change = 100 * (factor - 1);
  return `${change > 0 ? "+" : ""}${fixed(change, Math.abs(change) >= 10 ? 0 : Math.abs(change) >= 0.1 ? 1 : 3)}%`;
}

/** @param {Json} trend */
function trendText({ direction, rate }) {
  if (rate?.estimate == null) return direction;
  const interval = rate.lower == null || rate.upper == null ? "" : `${percent(rate.lower)} to ${percent(rate.upper)}`;
  return [`${direction}, ${percent(rate.estimate)}`, el("div.help", {}, interval)];
}

/** @param {Json} run */
function since({ changed, change, previous_trend, settings_changed, estimate: now }) {
  if (changed == null) return now && "new";
  if (!changed) return el("span.muted", {}, "unchanged");
  const before = previous_trend ? ["was ", trendText(previous_trend)] : change && percent(change);
  const names = settings_changed.map((/** @type {string} */ name) =>
    name === "filter" || name === "target" ? "The sightings that it uses" : words(name),
  );
  const other = names.length > 0 && el("div.help", {}, `Other settings: ${[...new Set(names)].join(", ")}`);
  return [el("strong.changed", {}, "changed"), before && [": ", before], other];
}

/** @type {(run: Json, offered: unknown) => unknown} */
function attention({ attention: reasons, notices, status, message }, offered) {
  const said = reasons.filter((/** @type {string} */ one) => !SHOWN_ELSEWHERE.includes(one));
  const titles = [...new Set(notices.map((/** @type {Json} */ one) => one.title))];
  const texts = status === "successful" ? [...said, ...titles] : said.length ? [`No result. ${message}`] : [];
  return (
    texts.length > 0 && [
      el(
        "ul.reasons",
        {},
        texts.map((text) => el("li", {}, text)),
      ),
      offered,
    ]
  );
}
