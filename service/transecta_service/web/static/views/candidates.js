// A job's candidate detection functions, each with its curve, parameters, test of fit and estimate.

import { button, el, table } from "../dom.js";
import { estimateCells, fixed, unitText } from "../format.js";
import { reporting } from "../notices.js";
import { curvePlot } from "../plot.js";
import { run } from "./analysis.js";

const POOR_FIT = 0.05;

/** `candidates` is the output of that name. */
export function candidatesView(candidates, job, summary) {
  const { inputs } = summary.provenance;
  // A trend adds time to its candidates unless detection is shared, so what was fitted is not what to ask for.
  const usable = candidates.length > 1 && (inputs.detection_over_time ?? "shared") === "shared";
  const notice = el("div");
  const use = (one) =>
    reporting(notice, () => {
      const name = [job.name, one.function, one.model].filter(Boolean).join(": ").slice(0, 200);
      return run(job.processID, { ...inputs, detection: withOnly(inputs.detection, one) }, { name });
    });
  const functions = [...Map.groupBy(candidates, (one) => one.function)].map(([value, own]) => {
    const { criterion } = summary.detection.each?.[value] ?? summary.detection;
    // One scale for all, so that the curves can be compared by eye.
    const tops = own[0].plots.map((_, at) =>
      Math.max(...own.flatMap(({ plots }) => (plots ? [...plots[at].bars.y, ...plots[at].line.y] : []))),
    );
    const cards = own.map((one) => card(one, { tops, criterion, units: summary.units }, usable && use(one)));
    return [value !== null && el("h3", {}, `${inputs.detection.by}: ${value}`), el("ul.candidates", {}, cards)];
  });
  const help =
    "“Use this one” makes a new run with only that model, so its interval leaves out the doubt about the choice. " +
    "Say in its notes why you chose it.";
  const basis = summary.design_based ? "the design-based one, without the map, by" : "by";
  const estimates = candidates.some((one) => one.density) && `Each estimate here is ${basis} that model alone. `;
  return el("div", {}, el("p.help", {}, estimates, usable && help), notice, functions);
}

/** The settings with this candidate alone, for its own function if there are several. */
function withOnly(detection, { candidate, function: value }) {
  if (value === null) return { ...detection, candidates: [candidate] };
  // A value that gains an entry of its own would no longer take `observers` from the outer settings.
  const own = Object.hasOwn(detection.each ?? {}, value) ? detection.each[value] : { observers: detection.observers };
  return { ...detection, each: { ...detection.each, [value]: { ...own, candidates: [candidate] } } };
}

function card(one, { tops, criterion, units }, use) {
  const heading = el("h3", {}, one.model, " ", one.chosen && el("span.badge.successful", {}, "Chosen"));
  if (one.failure) return el("li", {}, heading, el("p.help", {}, `It could not be fitted. ${one.failure}`));
  const name = { aic: "AIC", aicc: "AICc", qaic: "QAIC" }[criterion];
  const withCv = (value, unit = "") => {
    const { estimate, cv } = estimateCells(value);
    return `${estimate}${unit && ` ${unitText(unit)}`}, CV ${cv}`;
  };
  const estimate = one.abundance ?? one.density;
  const lines = [
    estimate && [one.abundance ? "Abundance" : "Density", withCv(estimate, one.abundance ? "" : units.density), "main"],
    estimate && ["Its interval", estimateCells(estimate).interval],
    [name, `${fixed(one[criterion], 2)} (Δ ${fixed(one.delta, 2)}, weight ${fixed(one.weight, 2)})`],
    testOfFit(one.gof),
    ["Detection probability", withCv({ estimate: one.p, se: one.p * one.p_cv, cv: one.p_cv })],
    one.g0 && ["On the transect, g(0)", withCv(one.g0)],
    one.effective_distance && ["Effective distance", withCv(one.effective_distance, units.distance)],
  ].filter(Boolean);
  const parameters = Object.entries(one.parameters).map(([parameter, value]) => {
    const { estimate, se } = estimateCells(value);
    return [parameter === "scale" ? `scale (${units.distance})` : parameter, estimate, se];
  });
  const columns = [{ heading: "Parameter" }, ...["Value", "SE"].map((text) => ({ heading: text, style: "number" }))];
  return el(
    one.chosen ? "li.best" : "li",
    { "aria-label": one.model },
    heading,
    one.plots.map((plot, at) => curvePlot(plot, tops[at] * 1.03, `${plot.y_label} by ${one.model}`)),
    el(
      "dl",
      {},
      lines.map(([term, text, style]) => el("div", { class: style }, el("dt", {}, term), el("dd", {}, text))),
    ),
    parameters.length > 0 && table(`Parameters of ${one.model}`, columns, parameters),
    use && button("Use this one", use, ".small.needs-analyse"),
  );
}

function testOfFit({ cramer_von_mises: exact, chi_square: binned }) {
  const [name, { p_value: p }] = exact ? ["Cramér–von Mises test", exact] : [`χ² test, ${binned.df} df`, binned];
  if (p == null) return ["χ² test", "too few bins"];
  const text = p < 0.001 ? "p < 0.001" : `p = ${fixed(p, 3)}`;
  return p < POOR_FIT ? [name, `${text}, a poor fit`, "poor"] : [name, text];
}
