// The first view: a place to drop files, the example, and what has been uploaded.

import { getList } from "../api.js";
import { button, el, fill, table, whileBusy } from "../dom.js";
import { exampleInputs } from "../examples.js";
import { counted, layerContent, moment } from "../format.js";
import { Intake } from "../intake/intake.js";
import { go, href } from "../navigation.js";
import { eventually, reporting } from "../notices.js";
import { run } from "./analysis.js";

const EXAMPLE = "density-surface";

export function dataView({ signal }) {
  const [notice, stored] = [el("div"), el("div", {}, eventually(storedUploads(signal)))];
  const intake = new Intake((kind, { id, name }, more) => {
    if (signal.aborted) return;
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
  });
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
    el("p.lead", {}, "From field sheets to abundance, density maps and a report."),
    el(
      "div.start",
      {},
      dropZone((files) => reporting(notice, () => intake.add(files))()),
      example,
    ),
    notice,
    intake.element,
    stored,
  ];
}

function dropZone(add) {
  const take = (files) => whileBusy(choose, () => add([...files]));
  const input = el("input", { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => take(input.files).then(() => (input.value = "")));
  const choose = el("button.primary", { type: "button", onclick: () => input.click() }, "Choose files");
  const formats =
    "Sightings as CSV or Excel, with transects and a region if you have them. Also shapefiles, GeoPackage, GeoJSON, GPX, rasters, R data files, and zipped Distance projects and geodatabases.";
  const zone = el("section.drop", {}, el("h2", {}, "Drop files here"), el("p.help", {}, formats), choose, input);
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    take(event.dataTransfer.files);
  });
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
    ...surveys.map(
      row(
        "surveys",
        (one) => `Survey: ${counted(one.n_sightings, "sighting")} on ${counted(one.n_transects, one.transect_type)}`,
      ),
    ),
    ...layers.map(row("layers", (one) => `Layer: ${layerContent(one)}`)),
  ];
  const columns = ["Name", "What it holds", "Added"].map((heading) => ({ heading }));
  return rows.length ? el("section.panel", {}, el("h2", {}, "Your data"), table("Your data", columns, rows)) : null;
}
