// The surveys, layers and jobs that a form can name.

import { getList } from "../api.js";
import { el, fill } from "../dom.js";
import { counted, layerContent, moment, surveyContent, unitText, valueText } from "../format.js";
import { href } from "../navigation.js";

/** By kind, each with an `id` and a `label`. The surveys are those of the kinds that the `process` takes. */
export async function loadReferences(process, signal) {
  const [surveys, layers, jobs] = await Promise.all([
    getList("surveys", signal),
    getList("layers", signal),
    getList("jobs", signal, "&status=successful"),
  ]);
  const version = (one) => (one.newest_version > 1 ? `, version ${one.version}` : "");
  const labelled = (one) => ({ ...one, label: `${one.name ?? one.processID}${version(one)} · ${moment(one.created)}` });
  return {
    survey: surveys.filter((one) => process["x-surveys"].includes(one.holds)).map(labelled),
    layer: layers.map(labelled),
    job: jobs.map((job) => labelled({ ...job, id: job.jobID })),
  };
}

/** Those that a field can take: `x-suits` lists the values that parts of their descriptions must have. */
export function suitable(references, schema) {
  const wanted = Object.entries(schema["x-suits"] ?? {});
  return (references?.[schema["x-reference"]] ?? []).filter((one) =>
    wanted.every(([part, values]) => [one[part]].flat().some((value) => values.includes(value))),
  );
}

/** What a field takes, such as "layer of polygons". */
export function wantedText({ "x-reference": kind, "x-suits": suits = {} }) {
  if (suits.kind) return suits.kind[0] === "raster" ? "raster" : `layer of ${suits.kind.join(" or ")}`;
  if (suits.holds) return `survey of ${suits.holds.join(" or ")}`;
  if (suits.collections) return `survey with a map of its ${suits.collections[0]}`;
  return suits.processID ? `finished ${suits.processID[0]} job` : kind;
}

/**
 * Say what each chosen upload holds, above all its units, and put its columns into the datalist `offered`.
 * If the chosen surveys are of one kind, the settings for the other kind are hidden.
 */
export function describeChosen(body, references, offered) {
  const [columns, held] = [new Set(), new Set()];
  for (const chooser of body.querySelectorAll("select[data-reference]")) {
    const { reference: kind, wanted } = chooser.dataset;
    const upload = kind !== "job" && references[kind].find(({ id }) => id === chooser.selectedOptions[0]?.dataset.id);
    if (upload?.holds && !chooser.closest("[hidden]")) held.add(upload.holds);
    const add = kind !== "job" && [el("a", { href: href(["data"]) }, "Add your data"), ", or fill in the example."];
    const none = chooser.options.length < 2 && [`There is no ${wanted} yet. `, chooser.ariaRequired && add];
    const hint = none || (upload && summarise(upload));
    const [shown, fresh] = [chooser.parentElement.querySelector(".chosen"), el("p.help.chosen", {}, hint)];
    if (shown?.textContent !== fresh.textContent) {
      shown?.remove();
      if (hint) chooser.after(fresh);
    }
    for (const name of Object.keys(upload?.fields ?? {})) {
      columns.add(name);
      if (/date(?![a-z])|datum|fecha/i.test(name) && !name.includes("("))
        columns.add(`year(${name})`).add(`month(${name})`);
    }
  }
  body.dataset.survey = [...held].join(" ");
  // Filling the list again would close it while the user types.
  if (String([...offered.options].map(({ value }) => value)) === String([...columns])) return;
  fill(
    offered,
    [...columns].map((value) => el("option", { value })),
  );
}

function summarise(upload) {
  const { units, n_sightings, n_transects, n_trials, distances } = upload;
  if (!units) return `It holds ${layerContent(upload)}.`;
  if (upload.holds === "counts") {
    return `${surveyContent(upload)}${n_trials ? `, with ${counted(n_trials, "sightability trial")}` : ""}.`;
  }
  const furthest = distances.edges.length ? `, up to ${valueText(distances.edges.at(-1))}` : "";
  const counts = `${counted(n_sightings, "sighting")}${n_transects ? ` on ${counted(n_transects, "transect")}` : ""}`;
  return `${counts}. Distances are in ${units.distance}${furthest}; areas in ${unitText(units.area)}.`;
}
