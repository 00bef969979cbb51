// Runs side by side, in one table and one figure.

import { download, get, getBlob } from "../api.js";
import { button, el, table } from "../dom.js";
import { href } from "../navigation.js";
import { eventually, reporting } from "../notices.js";
import { runColumns, runLink, seriousWarnings } from "./runs.js";

/** The query's `jobs` are ids with commas between. */
export async function comparisonView({ query, signal }) {
  const address = (f) => `runs/comparison?${new URLSearchParams({ jobIDs: query.get("jobs") ?? "", f })}`;
  const { runs, warnings } = await get(address("json"), signal);
  const surveys = [...new Set(runs.flatMap((run) => run.survey_name ?? []))];
  const about = (run) => [
    runLink(run, run.label),
    surveys.length > 1 && el("p.help", {}, run.survey_name),
    run.notes && el("p.help.notes", {}, run.notes),
    seriousWarnings(run),
  ];
  const columns = [{ heading: "Run", cell: about }, ...runColumns(runs, (run) => run.data_set - 1, true)];
  const rows = runs.map((run) => columns.map(({ cell }) => cell(run)));
  const levels = new Set(runs.flatMap((run) => run.estimate?.confidence_level ?? []));
  const level = levels.size === 1 ? `${Number((100 * [...levels][0]).toPrecision(6))}% ` : "";
  const notice = el("div");
  const save = (format, text) =>
    button(
      text,
      reporting(notice, () => download(address(format))),
      ".small",
    );
  const image = getBlob(address("svg"), signal).then((blob) => {
    const src = URL.createObjectURL(blob);
    signal.addEventListener("abort", () => URL.revokeObjectURL(src));
    return el("img", { src, alt: "The runs' estimates side by side" });
  });
  const letters = "Runs with the same letter fitted the same data. ΔAIC is the distance from the best of those.";
  return [
    el("p.crumb", {}, el("a", { href: href(["jobs"]) }, "All results")),
    el("h1", {}, "Runs side by side"),
    surveys.length > 0 && el("p.lead", {}, `From ${surveys.join(", ")}.`),
    el(
      "section.panel",
      {},
      table("Comparison", columns, rows),
      runs.some((run) => run.detection) && el("p.help", {}, letters),
      warnings.map((text) => el("p.notice.warning", {}, text)),
    ),
    el(
      "figure.panel.compared",
      {},
      eventually(image, "Drawing…"),
      el("figcaption", {}, `Each run's estimate with its ${level}confidence interval.`),
    ),
    el("div.formats", {}, save("csv", "Table as CSV"), save("png", "Figure as PNG"), save("svg", "Figure as SVG")),
    notice,
  ];
}
