// The columns that describe runs, in their list and in a comparison.

import { el } from "../dom.js";
import { ABSENT, estimateCells, fixed, unitText } from "../format.js";
import { href } from "../navigation.js";

export const unfinished = (job) => job.status === "accepted" || job.status === "running";
export const runLink = (run, text) => el("a", { href: href(["jobs", run.jobID]) }, text);

/** A, B, … Z, AA, AB and so on, from 0. */
export const letter = (at) => (at >= 26 ? letter(Math.floor(at / 26) - 1) : "") + String.fromCharCode(65 + (at % 26));

/**
 * Columns of {heading, style, cell(run)}, without those that no run fills. `dataSet(run)` numbers the data that a run
 * fitted. `compared` adds what only a comparison has room for.
 */
export function runColumns(runs, dataSet, compared = false) {
  const from = (part, heading, cell, style) =>
    runs.some((run) => run[part]) && { heading, style, cell: (run) => run[part] && cell(run[part], run) };
  const score = (fit, run) => [
    fit.criterion === "qaic" && "QAIC ",
    `${fixed(fit.score, 2)} `,
    el("span.badge", { title: "The data that it was fitted to" }, letter(dataSet(run))),
  ];
  const estimate = ({ quantity, of, unit, value }) => [
    el("strong", {}, estimateCells(value).estimate),
    el("p.help", {}, [quantity, of !== "total" && of, unitText(unit)].filter(Boolean).join(", ")),
  ];
  const spread = (part) => (one) => [estimateCells(one.value)[part], el("p.help", {}, one.interval)];
  // The estimates come first: what is scrolled out of a narrow window should be the settings.
  return [
    from("estimate", "Estimate", estimate, "number"),
    compared && from("estimate", "Interval", spread("interval"), "number"),
    from("estimate", "CV", spread("cv"), "number"),
    from("selection", "Data chosen", selectionText),
    from("detection", "Truncation", (fit) => fit.truncation),
    compared && from("detection", "Sightings", (fit) => fixed(fit.n, 0), "number"),
    from("detection", "Model", (fit) => fit.model),
    from("detection", "AIC", score, "number"),
    compared && from("detection", "ΔAIC", (_, run) => (run.delta == null ? ABSENT : fixed(run.delta, 2)), "number"),
  ].filter(Boolean);
}

/** The titles of a run's serious warnings. */
export function seriousWarnings({ grave_notices: notices = [] }) {
  const titles = [...new Set(notices.map(({ title }) => title))].join("; ");
  return titles ? el("p.help.grave", {}, el("span.severity", {}, "Serious"), ` ${titles}`) : null;
}

function selectionText(selection) {
  const condition = (wanted) =>
    wanted?.constructor === Object ? `${wanted.min ?? "…"} to ${wanted.max ?? "…"}` : [wanted].flat().join(", ");
  const texts = Object.entries(selection).flatMap(([input, conditions]) =>
    Object.entries(conditions).map(
      ([column, wanted]) => `${input === "target" ? "counting " : ""}${column}: ${condition(wanted)}`,
    ),
  );
  return texts.join("; ");
}
