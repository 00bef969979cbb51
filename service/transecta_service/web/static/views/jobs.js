// The list of jobs.

import { get, getOnce } from "../api.js";
import { el, table } from "../dom.js";
import { moment } from "../format.js";
import { href } from "../navigation.js";

const PAGE = 50;
const STATUS = {
  accepted: "Waiting",
  running: "Running",
  successful: "Finished",
  failed: "Failed",
  dismissed: "Dismissed",
};

export async function jobsView({ query, signal }) {
  const offset = Number(query.get("offset")) || 0;
  const [{ jobs, links }, { processes }] = await Promise.all([
    get(`jobs?limit=${PAGE}&offset=${offset}`, signal),
    getOnce("processes?limit=200"),
  ]);
  const heading = el("h1", {}, "Results");
  if (!jobs.length) {
    return [
      heading,
      el("p.lead", {}, "Nothing has been run yet. ", el("a", { href: href(["analyses"]) }, "Choose an analysis"), "."),
    ];
  }
  const rows = jobs.map((job) => [
    el(
      "a",
      { href: href(["jobs", job.jobID]) },
      processes.find(({ id }) => id === job.processID)?.title ?? job.processID,
    ),
    moment(job.created),
    [
      el(`span.badge.${job.status}`, {}, STATUS[job.status], job.status === "running" && `, ${job.progress}%`),
      job.status === "failed" && el("p.help", {}, job.message),
    ],
  ]);
  const columns = ["Analysis", "Submitted", "Status"].map((text) => ({ heading: text }));
  const newer = offset > 0 && el("a", { href: href(["jobs"], { offset: Math.max(0, offset - PAGE) }) }, "Newer");
  const older =
    links.some(({ rel }) => rel === "next") && el("a", { href: href(["jobs"], { offset: offset + PAGE }) }, "Older");
  return [heading, el("div.panel", {}, table("Jobs", columns, rows)), el("p.actions", {}, newer, older)];
}
