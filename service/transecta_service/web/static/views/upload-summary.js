// What an upload holds: what it was taken to be, its counts, its warnings and a histogram of its distances.

import { el, facts } from "../dom.js";
import { counted, fixed, unitText, valueText, words } from "../format.js";
import { warningsNotice } from "../notices.js";
import { axis } from "../plot.js";

/** For a description from the service, stored or from a dry run. `setting` is that of `warningsNotice`. */
export function uploadSummary(upload, setting) {
  const { units, shape, distances } = upload;
  const pairs = units
    ? [
        ...(upload.holds === "counts" ? countFacts(upload) : distanceFacts(upload)),
        ["Signs last", upload.decay && `${fixed(upload.decay.mean_life.estimate, 1)} days`],
      ]
    : [
        shape
          ? ["Raster", `${valueText(shape[0])} rows × ${valueText(shape[1])} columns`]
          : [words(upload.kind), valueText(upload.n_features)],
        ["Unit", upload.unit],
      ];
  return [
    upload.reading?.length > 0 && el("p.text.reading", {}, upload.reading.join(" ")),
    facts([...pairs, ["Coordinates", upload.crs === "local" ? "metres on a plot" : upload.crs]]),
    warningsNotice(upload.notices, setting),
    distances?.counts.length > 0 && histogram(distances, units.distance),
  ];
}

const known = (value) => (value == null ? null : valueText(value));
const areaText = ({ area, units }) => (area == null ? null : `${valueText(area)} ${unitText(units.area)}`);

function distanceFacts(upload) {
  return [
    ["Sightings", valueText(upload.n_sightings)],
    [upload.transect_type === "line" ? "Lines" : "Points", upload.effort == null ? null : known(upload.n_transects)],
    ["Visits", known(upload.n_visits)],
    ["Strata", valueText(upload.n_strata)],
    ["Effort", upload.effort == null ? "not given" : `${valueText(upload.effort)} ${upload.units.effort}`],
    ["Area", areaText(upload) ?? "not given"],
    ...(upload.activity ?? []).map(({ species, level, n }) => [
      species ? `Activity of ${species}` : "Activity",
      `${fixed(level.estimate, 3)} of the day, from ${counted(n, "trigger")}`,
    ]),
  ];
}

function countFacts(upload) {
  const places = words(`${upload.transect_type}s`);
  return [
    ["Animals counted", known(upload.n_animals)],
    [`${places} counted`, valueText(upload.n_transects)],
    [`${places} listed`, upload.n_plots > upload.n_transects ? valueText(upload.n_plots) : null],
    [`Visits to ${upload.transect_type}s`, known(upload.n_visits)],
    ["Strata", valueText(upload.n_strata)],
    ["Area", areaText(upload)],
    ["Sightability trials", known(upload.n_trials)],
  ];
}

/** Bars whose areas are the counts, so that distance bands of unequal width do not mislead. */
function histogram({ edges, counts }, unit) {
  const [start, span] = [edges[0], edges.at(-1) - edges[0]];
  const heights = counts.map((count, at) => count / (edges[at + 1] - edges[at]));
  const tallest = Math.max(...heights) || 1;
  const texts = counts.map(
    (count, at) => `${valueText(edges[at])} to ${valueText(edges[at + 1])} ${unit}: ${counted(count, "sighting")}`,
  );
  const bars = counts.map((count, at) => {
    const style = `width: ${(100 * (edges[at + 1] - edges[at])) / span}%; height: ${(100 * heights[at]) / tallest}%`;
    return el("div", { style, title: texts[at] }, el("span", {}, count || ""));
  });
  const label = `Histogram of distances. ${texts.join("; ")}.`;
  return el(
    "figure.histogram",
    {},
    el("h3", {}, "Sightings by distance"),
    el("div", { role: "img", "aria-label": label }, el("div.bars", {}, bars), axis(start, start + span)),
    el("figcaption", {}, `Distance (${unit})`),
  );
}
