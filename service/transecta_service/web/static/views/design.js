// The headline of a survey design.

import { el } from "../dom.js";
import { fixed } from "../format.js";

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
    headline("Expected sightings", fixed(sightings, 0), pilot && `The pilot had ${fixed(pilot.detections, 0)}`),
  );
}
