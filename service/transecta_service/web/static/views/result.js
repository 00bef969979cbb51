// A finished job's result, in the order of its report.

import { may } from "../account/session.js";
import { download, get, getBlob, path, remove } from "../api.js";
import { button, el, folded } from "../dom.js";
import { mapExplorer } from "../map/explorer.js";
import { go, href } from "../navigation.js";
import { eventually, reporting, warningsNotice } from "../notices.js";
import { prose } from "../wording.js";
import { candidatesView } from "./candidates.js";
import { designHeadlines } from "./design.js";
import { downloads } from "./downloads.js";
import { onwardLink, sourcesLine } from "./onward.js";
import { publicationPanel } from "./publication.js";
import { jobSetting } from "./remedies.js";
import { resultLayers } from "./result-layers.js";
import { estimatesTable, headlines, plainTable } from "./tables.js";
/** The tables that stand before the warnings and figures, as in the report. */
const LEADING = ["change", "by_stratum"];

export async function resultView(job, process, again, signal) {
  const {
    summary: { value: summary },
    ...named
  } = await get(path("jobs", job.jobID, "results"), signal);
  const outputs = Object.entries(named).map(([name, output]) => ({ name, ...output }));
  const address = (name, format) => `${path("jobs", job.jobID, "results", name)}?f=${format}`;
  const save = (name, format, band = "") => download(`${address(name, format)}&named=true${band && `&band=${encodeURIComponent(band)}`}`);
  const rows = (name) => get(address(name, "json"), signal);
  const level = summary.confidence_level ?? summary.provenance.inputs.confidence_level;

  const survey = summary.provenance.inputs.survey ?? summary.surveys?.[0];
  // The reader of a published job may have no key, and then anything but the job would ask for one.
  const owner = !job.published || may("read");

  const notice = el("div");
  const report = button(
    "Download the report",
    reporting(notice, () => save("report", "html")),
    ".primary",
  );
  const tables = outputs.filter(
    ({ name, formats, in_report }) => in_report && formats.includes("csv") && name !== "estimates",
  );
  const tableSection = ({ name, title }) =>
    section(title, eventually(rows(name).then((data) => plainTable(title, data, level))), about(name));
  const [estimates, layers, setting, sources] = await Promise.all([
    rows("estimates"),
    resultLayers(job, outputs, summary, owner, signal),
    jobSetting(job, process, summary.notices, owner),
    sourcesLine(summary, process, owner, signal),
  ]);
  const about = (name) => el("p.help", {}, prose(process.outputs[name]?.description, setting.forms));
  const figures = outputs
    .filter(({ kind }) => kind === "figure")
    .map((output) => figure(output, getBlob(address(output.name, "svg"), signal), signal));
  const conclusions = (summary.conclusions ?? []).map((text) => el("p.text", {}, text));
  const request = JSON.stringify({ process: process.id, inputs: summary.provenance.inputs }, null, 2);
  return el(
    "div",
    {},
    sources,
    el(
      "div.actions",
      {},
      report,
      button(
        "Report for Word",
        reporting(notice, () => save("report", "docx")),
      ),
      button(
        "Tables for Excel",
        reporting(notice, () => save("tables", "xlsx")),
      ),
      again,
      survey && !job.published && el("a.button", { href: href(["jobs"], { survey }) }, "Compare with other runs"),
      owner && onwardLink(job, summary),
      button(
        "Delete",
        reporting(notice, () => dismiss(job)),
        job.published ? ".quiet.needs-analyse.needs-publish" : ".quiet.needs-analyse",
      ),
    ),
    notice,
    conclusions.length > 0 && section("Conclusions", designHeadlines(summary), conclusions),
    section("Estimates", headlines(estimates, level), estimatesTable(estimates, level), about("estimates")),
    LEADING.flatMap((one) => tables.filter(({ name }) => name === one)).map(tableSection),
    warningsNotice(summary.notices, setting),
    layers.some(({ hidden }) => !hidden) && section("Map", eventually(mapExplorer(layers, { coloured: true, signal }))),
    named.candidates &&
      section("Candidates", eventually(rows("candidates").then((all) => candidatesView(all, job, summary)))),
    figures.length > 0 && section("Figures", el("div.figures", {}, figures)),
    tables.filter(({ name }) => !LEADING.includes(name)).map(tableSection),
    section(
      "Methods",
      Object.values(summary.reading ?? {}).map((sentences) => el("p.text.reading", {}, sentences.join(" "))),
      el("p.text", {}, prose(summary.methods, setting.forms)),
      folded("The request, with its defaults", () => el("pre", { tabindex: 0 }, request)),
    ),
    section(
      "Downloads",
      downloads(job, [...outputs, { name: "summary", title: "Summary", formats: ["json"] }], process, save, signal),
    ),
    eventually(publicationPanel(job, signal)),
  );
}

const section = (title, ...content) => el("section.panel", {}, el("h2", {}, title), content);

async function dismiss(job) {
  if (!confirm("Delete this result? It cannot be brought back.")) return;
  await remove(path("jobs", job.jobID));
  go(["jobs"]);
}

function figure({ title, description }, drawing, signal) {
  const image = drawing.then((blob) => {
    const src = URL.createObjectURL(blob);
    signal.addEventListener("abort", () => URL.revokeObjectURL(src));
    return el("img", { src, alt: title });
  });
  return el("figure", {}, eventually(image, `Drawing: ${title}…`), el("figcaption", {}, prose(description)));
}
