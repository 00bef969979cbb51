// The list of runs, by survey, from which any can be chosen for a comparison.

import { get, getList, getOnce } from "../api.js";
import { el, fill, table } from "../dom.js";
import { counted, moment } from "../format.js";
import { go, href } from "../navigation.js";
import { runColumns, runLink, seriousWarnings, unfinished } from "./runs.js";

const PAGE = 100;
const STATUS = { accepted: "Waiting", running: "Running", failed: "Failed" };

/** The query may name one `survey`, and an `offset`. The many runs of editions are listed apart, with `of_edition`. */
export async function jobsView({ query, signal }) {
  const offset = Number(query.get("offset")) || 0;
  const only = query.has("survey") ? { survey: query.get("survey") } : {};
  const ofEdition = query.get("of_edition") === "true";
  const some = (of_edition, page) => get(`runs?${new URLSearchParams({ ...page, ...only, of_edition })}`, signal);
  const list = () => some(ofEdition, { limit: PAGE, offset });
  const [{ runs, links }, others, { processes }, surveys] = await Promise.all([
    list(),
    some(!ofEdition, { limit: 1 }),
    getOnce("processes?limit=200"),
    getList("surveys", signal),
  ]);
  const otherList = ofEdition ? "Show the runs that were started one by one" : "Show the runs of editions";
  const heading = [
    only.survey && el("p.crumb", {}, el("a", { href: href(["jobs"]) }, "The results of all surveys")),
    el("h1", {}, ofEdition ? "Results of editions" : "Results"),
    others.runs.length > 0 && el("p", {}, el("a", { href: href(["jobs"], { ...only, of_edition: !ofEdition }) }, otherList)),
  ];
  if (!runs.length) {
    const choose = el("a", { href: href(["analyses"], only) }, "Choose an analysis");
    const nothing = others.runs.length ? "There are no runs in this list. " : "Nothing has been run yet. ";
    return [heading, el("p.lead", {}, nothing, choose, ".")];
  }
  const { form, show } = chooser();
  const showRuns = (latest) => {
    const sets = [...new Set(latest.toReversed().flatMap((run) => run.detection?.data ?? []))];
    const surveyOf = (id) => surveys.find((survey) => survey.id === id);
    const groups = [...Map.groupBy(latest, (run) => run.survey)];
    show(groups.map(([id, own]) => surveySection(surveyOf(id), own, processes, sets)));
  };
  showRuns(runs);
  follow(runs, list, showRuns, signal);
  const turn = (to, text) => el("a", { href: href(["jobs"], { ...only, ...(ofEdition && { of_edition: true }), offset: to }) }, text);
  const newer = offset > 0 && turn(Math.max(0, offset - PAGE), "Newer");
  const older = links.some(({ rel }) => rel === "next") && turn(offset + PAGE, "Older");
  const ofAic = runs.some((run) => run.detection) && " An AIC can be compared only with those of the same letter.";
  const lead = ["Tick the runs that you want to compare.", ofAic];
  return [heading, el("p.lead", {}, lead), form, el("p.actions", {}, newer, older)];
}

/** Show the runs anew as they change, until all have ended. A request that fails is tried again. */
async function follow(first, list, show, signal) {
  const state = (runs) => JSON.stringify(runs.map(({ jobID, status, progress }) => [jobID, status, progress]));
  let runs = first;
  for (let wait = 500; runs.some(unfinished) && !signal.aborted; wait = Math.min(5000, wait * 1.5)) {
    await new Promise((resolve) => setTimeout(resolve, wait));
    const latest = (await list().catch(() => ({ runs }))).runs;
    if (state(latest) !== state(runs)) show(latest);
    runs = latest;
  }
}

/**
 * The form round the tables of runs, and a way to `show` them. The ticks and the focus outlast new tables. The ticks
 * are kept with the browser's history too, so that they are there again after Back.
 */
function chooser() {
  const [compare, count] = [el("button.primary", {}, "Compare"), el("span.help", { role: "status" })];
  const chosen = () => new FormData(form).getAll("job").toReversed();
  const onchange = () => {
    compare.disabled = chosen().length < 2;
    count.textContent = compare.disabled ? "Tick two runs or more." : `${counted(chosen().length, "run")} ticked.`;
  };
  const onsubmit = (event) => {
    event.preventDefault();
    history.replaceState({ ticked: chosen() }, "");
    go(["comparison"], { jobs: chosen().join(",") });
  };
  const tables = el("div");
  const form = el("form.runs", { onchange, onsubmit }, tables, el("div.actions.sticky", {}, compare, count));
  const show = (sections) => {
    const ticked = tables.firstChild ? chosen() : history.state?.ticked;
    const focused = tables.contains(document.activeElement) && document.activeElement.outerHTML;
    for (const tick of fill(tables, sections).querySelectorAll("[name=job]")) tick.checked = ticked?.includes(tick.value);
    if (focused) [...tables.querySelectorAll("a, input")].find((one) => one.outerHTML === focused)?.focus();
    onchange();
  };
  return { form, show };
}

/** `sets` are the digests of the data that the page's runs were fitted to. */
function surveySection(survey, runs, processes, sets) {
  const gone = `${runs.find((run) => run.survey_name)?.survey_name ?? "A survey"} (deleted)`;
  const title = survey?.name ?? (runs[0].survey ? gone : "Without a survey");
  const about = (run) => {
    const process = processes.find(({ id }) => id === run.processID)?.title ?? run.processID;
    const status = [STATUS[run.status], run.status === "running" && `, ${run.progress}%`];
    return [
      runLink(run, run.name ?? process),
      run.status !== "successful" && [" ", el(`span.badge.${run.status}`, {}, status)],
      el("p.help", {}, run.name ? `${process} · ` : "", moment(run.created)),
      run.status === "failed" && el("p.help", {}, run.message),
      run.notes && el("p.help.notes", {}, run.notes),
      seriousWarnings(run),
    ];
  };
  const tick = ({ jobID, status, name, processID, created }) => {
    const label = `Compare ${name ?? `${processID} of ${moment(created)}`}`;
    return status === "successful" && el("input", { type: "checkbox", name: "job", value: jobID, "aria-label": label });
  };
  const columns = [
    { heading: el("span.unseen", {}, "Compare"), cell: tick },
    { heading: "Run", cell: about },
    ...runColumns(runs, (run) => sets.indexOf(run.detection.data)),
  ];
  const rows = runs.map((run) => columns.map(({ cell }) => cell(run)));
  const name = survey ? el("a", { href: href(["surveys", survey.id]) }, title) : title;
  const added = survey && el("span.help", {}, ` added ${moment(survey.created)}`);
  return el("section.panel", {}, el("h2", {}, name, added), table(`Runs: ${title}`, columns, rows));
}
