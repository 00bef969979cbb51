// The first view: a place to drop files, the example, and what has been uploaded.

import { may } from "../account/session.js";
import { get, getList, path } from "../api.js";
import { button, el, fill, table } from "../dom.js";
import { exampleInputs } from "../examples.js";
import { layerContent, moment, surveyContent } from "../format.js";
import { droppedFiles } from "../intake/folders.js";
import { Intake } from "../intake/intake.js";
import { go, href } from "../navigation.js";
import { eventually, reporting } from "../notices.js";
import { run } from "./analysis.js";

const EXAMPLE = "density-surface";

/**
 * The query may name a stored `survey` or `layer` whose files are to be read again, with a `patch` of its options, and
 * the `job` that is then to be run on it.
 */
export function dataView({ query, signal }) {
  if (may("read") && !may("analyse")) {
    const list = storedUploads(signal).then((found) => found ?? el("p", {}, "This workspace has no data yet."));
    return [el("h1", {}, "Data"), el("p.lead", {}, "You can read these data. An analyst can add more."), eventually(list)];
  }
  const again = ["survey", "layer"].find((kind) => query.has(kind));
  const [notice, stored] = [el("div"), el("div", {}, eventually(storedUploads(signal)))];
  const saved = async (kind, { id, name }, more) => {
    const job = kind === again && query.has("job") && (await get(path("jobs", query.get("job"))).catch(() => null));
    if (signal.aborted) return;
    if (job) return go(["analyses", job.processID], { job: job.jobID, before: query.get(kind), now: id });
    if (!more) return go([`${kind}s`, id]);
    fill(
      notice,
      el(
        "p.notice.done",
        { tabindex: -1 },
        "Saved: ",
        el("a", { href: href([`${kind}s`, id]) }, name),
        ". Your other files are below.",
      ),
    );
    notice.firstChild.focus();
    fill(stored, eventually(storedUploads(signal)));
  };
  const intake = new Intake(saved, signal);
  if (again && !history.state?.reopened) {
    history.replaceState({ reopened: true }, ""); // After a reload the draft is there already.
    reporting(notice, () => intake.reopen(again, query.get(again), JSON.parse(query.get("patch")) ?? {}))();
  }
  const lead = again
    ? `The files are read again below, and are saved as a new ${again}. The earlier one and its results stay.`
    : "From field sheets to abundance, density maps and a report.";
  const example = el(
    "section.panel",
    {},
    el("h2", {}, "No data at hand?"),
    el("p", {}, "Turn a generated line transect survey into a density map, with its estimates and report."),
    el(
      "div.actions",
      {},
      button(
        "Run the example",
        reporting(notice, async () => run(EXAMPLE, await exampleInputs(EXAMPLE))),
      ),
    ),
  );
  return [
    el("h1", {}, "Add your data"),
    el("p.lead", {}, lead),
    el(
      "div.start",
      {},
      dropZone((files) => reporting(notice, () => intake.add(files))(), signal),
      example,
    ),
    notice,
    intake.element,
    stored,
  ];
}

/** Files can be dropped anywhere on the view. `add` takes a promise of them. */
function dropZone(add, signal) {
  let waiting = 0;
  const take = async (files) => {
    waiting++;
    choose.ariaBusy = "true";
    await add(files);
    if (!--waiting) choose.ariaBusy = null;
  };
  const input = el("input", { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => {
    take(Promise.resolve([...input.files]));
    input.value = "";
  });
  const choose = el("button.primary", { type: "button", onclick: () => input.click() }, "Choose files");
  const formats =
    "Sightings or counts as CSV or Excel, with transects, plots and a region if you have them. Also shapefiles, GeoPackage, GeoJSON, GPX, rasters, R data files, and Distance projects, geodatabases and Camtrap DP packages as folders or zipped.";
  const zone = el("section.drop", {}, el("h2", {}, "Drop files here"), el("p.help", {}, formats), choose, input);
  const follow = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") take(droppedFiles(event.dataTransfer));
  };
  for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, follow, { signal });
  return zone;
}

async function storedUploads(signal) {
  const [surveys, layers] = await Promise.all([getList("surveys", signal), getList("layers", signal)]);
  const row = (route, holds) => (upload) => [
    el("a", { href: href([route, upload.id]) }, upload.name),
    holds(upload),
    moment(upload.created),
  ];
  const rows = [
    ...surveys.filter(({ id, newest }) => id === newest).map(
      row(
        "surveys",
        (one) => `Survey: ${surveyContent(one)}`,
      ),
    ),
    ...layers.map(row("layers", (one) => `Layer: ${layerContent(one)}`)),
  ];
  const columns = ["Name", "What it holds", "Added"].map((heading) => ({ heading }));
  return rows.length ? el("section.panel", {}, el("h2", {}, "Your data"), table("Your data", columns, rows)) : null;
}
