// Help: the way through an analysis, and the words that the page uses.

import { el, prose } from "../dom.js";
import { href } from "../navigation.js";

const STEPS = [
  "Under Data, drop your sightings, with the transects and the region if they are in other files. Check the role of each column, choose the units, and save.",
  "Choose an analysis, and look at the histogram in its form. A heap at zero or at round numbers is a fault of recording that bins can soften. Split it by observer, habitat or species to see what affects detection.",
  "Drag the right handle to truncate. On lines it is usual to leave out the farthest 5% of the sightings, and on points 10%.",
  "Keep the standard candidates, or change them and add covariates. Give the run a name, and press Run.",
  "Read the warnings, and look at each candidate's curve. It should be level near zero and follow the bars there. If you prefer another than the chosen one, press “Use this one”, and write the reason in the new run's notes.",
  "Press “Change the settings” to try another truncation or model. Under Results, tick the runs and compare them. An estimate that hardly moves is one that you can defend.",
];

const TASKS = [
  ["Transects were walked more than once", "Give the column of dates or rounds the role Visit when you add the data. Under Filter you can then choose visits, and their effort goes with them."],
  ["Two observers searched at once", "Give the columns the roles Object, Observer and Detected. In the form, say under Observers how they worked. Each candidate has Recapture and Independence under More."],
  ["A ship and an aeroplane, or several species", "Name the column under By. Under Each, among the detection's further settings, a value can have its own truncation and candidates."],
  ["A rare species", "Leave all species in, and name the rare one under Target, in More settings. The others inform detection and are not counted."],
  ["A map of density", "Choose Density surface. The survey needs the positions of its transects. Save rasters as layers, add them under Covariates, and write them into the Formula, where `s(depth)` is a smooth curve. The latent field, which is ticked under Correlation, maps what the covariates do not explain."],
  ["A rise or a decline", "Choose Trend, and name the column of years or dates under Time. Power then says how much effort would reveal a given decline."],
  ["Camera traps", "Drop the distances with the deployments and the times of triggering, or a Camtrap DP package. Fill in Cameras before you save, and then choose Abundance."],
  ["Soil samples or mapped trees", "A table with coordinates and no transects is saved as a layer. Use it in Variogram, Kriging, Mark correlation or Seed dispersal."],
];

const WORDS = [
  ["Detection function", "The chance of seeing an animal at each distance from the transect."],
  ["Key and adjustment", "The key is the curve's basic shape. Adjustment terms bend it, and are added while they improve the AIC."],
  ["Truncation", "The distance beyond which sightings are left out. The farthest say little about density, and make the curve harder to fit."],
  ["AIC", "A score of fit with a penalty for each parameter. Lower is better, and a difference below 2 decides little. It compares only models of the same sightings, truncation and bins, so the page marks each set of data with a letter."],
  ["Test of fit", "The Cramér–von Mises test for exact distances, and the χ² test for bins. A p-value below 0.05 says that the curve does not follow the distances."],
  ["Effective distance", "The half-width of the strip, or the radius of the circle, within which as many animals were missed as were seen beyond it."],
  ["CV", "The standard error as a share of the estimate. With a CV of 20%, the 95% interval runs from about two thirds of the estimate to one and a half times it."],
];

export function helpView() {
  const section = (title, content) => el("section.panel.guide", {}, el("h2", {}, title), content);
  const terms = (pairs) => el("dl", {}, pairs.map(([term, text]) => [el("dt", {}, term), el("dd", {}, prose(text))]));
  return [
    el("h1", {}, "Help"),
    el(
      "p.lead",
      {},
      "Every ",
      el("a", { href: href(["analyses"]) }, "analysis"),
      " has an example that needs no data of your own. What you have typed or dropped is still there when you come back.",
    ),
    section("From field sheets to an estimate", el("ol", {}, STEPS.map((text) => el("li", {}, text)))),
    section("If your survey or question is different", terms(TASKS)),
    section("Words", terms(WORDS)),
  ];
}
