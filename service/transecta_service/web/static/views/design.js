// What the result of a survey design has of its own: its headline, and the way on to its simulation.

import { get, path } from "../api.js";
import { el } from "../dom.js";
import { fixed } from "../format.js";
import { href } from "../navigation.js";

/** The CV and the sightings to expect, in large type. */
export function designHeadlines({ precision }) {
  if (!precision) return null;
  const headline = (name, value, note) =>
    el("p", {}, el("span.help", {}, name), el("strong", {}, value), el("span.help", {}, note));
  const { expected_cv: cv, expected_detections: sightings, pilot } = precision;
  return el(
    "div.headlines",
    {},
    headline("Expected CV", `${fixed(100 * cv, cv < 0.1 ? 1 : 0)}%`, "Of the total abundance"),
    headline("Expected sightings", fixed(sightings, 0), `The pilot had ${fixed(pilot.detections, 0)}`),
  );
}

export const simulateLink = (job, { simulation }) =>
  simulation && el("a.button", { href: href(["analyses", "simulation"], { design: job.jobID }) }, "Simulate this design");

/** The inputs that a design's job suggests for its simulation. */
export const simulationOf = async (job, signal) =>
  (await get(path("jobs", job, "results", "summary"), signal)).simulation;
