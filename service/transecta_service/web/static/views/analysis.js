// The form of one analysis, made from its schemas.

import { get, getList, getOnce, path, submit } from "../api.js";
import { button, el, fill, labelled, prose, uniqueId, whileBusy } from "../dom.js";
import { exampleInputs } from "../examples.js";
import { jsonControl, Mistake } from "../form/controls.js";
import { objectBody } from "../form/fields.js";
import { markProblems } from "../form/marks.js";
import { fits, resolved, withoutNull } from "../form/schema.js";
import { counted, layerContent, moment, unitText, valueText } from "../format.js";
import { go, href } from "../navigation.js";
import { errorNotice } from "../notices.js";

/** The query may name a `survey` or `layer` to start from, or a `job` whose inputs are to be changed. */
export async function analysisView({ id, query, signal }) {
  const process = await getOnce(path("processes", id));
  const form = new AnalysisForm(process, signal);
  await form.loadChoices();
  const earlier = query.has("job") && (await earlierInputs(query.get("job"), signal));
  form.showFields(earlier || form.startingInputs(query));
  return [
    el("p.crumb", {}, el("a", { href: href(["analyses"]) }, "All analyses")),
    el("h1", {}, process.title),
    el("p.lead", {}, prose(process.description)),
    form.element,
  ];
}

/** What was sent from this tab, which a failed job has too; or else what the job's provenance holds. */
async function earlierInputs(job, signal) {
  const sent = sessionStorage.getItem(`transecta-inputs:${job}`);
  if (sent) return JSON.parse(sent);
  return (await get(path("jobs", job, "results", "summary"), signal).catch(() => null))?.provenance.inputs;
}

/** Start a job and go to it. */
export async function run(process, inputs) {
  const { jobID } = await submit(process, inputs);
  try {
    sessionStorage.setItem(`transecta-inputs:${jobID}`, JSON.stringify(inputs));
  } catch {
    // The storage is full; the job's provenance has the inputs too.
  }
  go(["jobs", jobID]);
}

class AnalysisForm {
  constructor(process, signal) {
    const inputs = Object.entries(process.inputs);
    Object.assign(this, { process, signal });
    this.schema = {
      type: "object",
      properties: Object.fromEntries(inputs.map(([name, input]) => [name, resolved(input.schema)])),
      required: inputs.filter(([, input]) => input.minOccurs).map(([name]) => name),
    };
    this.common = inputs.filter(([, input]) => input["x-common"]).map(([name]) => name);
    this.columns = el("datalist", { id: uniqueId() });
    [this.body, this.notice] = [el("div"), el("div")];
    this.switcher = button("Edit as JSON", () => this.#switch(), ".quiet");
    const start = el("button.primary", {}, "Run");
    const example = button("Fill in the example", () => this.#attempt(() => this.#fillExample()));
    const onsubmit = (event) => {
      event.preventDefault();
      whileBusy(start, () => this.#attempt(() => run(process.id, this.#read())));
    };
    const actions = el("div.actions.sticky", {}, start, example, this.switcher);
    const onchange = () => this.#describeChosen();
    this.element = el(
      "form.panel",
      { onsubmit, onchange, novalidate: true },
      this.body,
      this.columns,
      this.notice,
      actions,
    );
  }

  async loadChoices() {
    [this.surveys, this.layers, this.jobs] = await Promise.all([
      getList("surveys", this.signal),
      getList("layers", this.signal),
      get("jobs?status=successful&limit=100", this.signal).then(({ jobs }) => jobs),
    ]);
  }

  /** What the process suggests, and the upload that the user came from or else their newest survey. */
  startingInputs(query) {
    const suggested = Object.entries(this.process.inputs).filter(([, input]) => input["x-suggested"] != null);
    const inputs = Object.fromEntries(suggested.map(([name, input]) => [name, input["x-suggested"]]));
    for (const [kind, id] of [
      ["survey", query.get("survey") ?? this.surveys[0]?.id],
      ["layer", query.get("layer")],
    ]) {
      const name = this.schema.required.find(
        (name) => withoutNull(this.schema.properties[name])[0]["x-reference"] === kind,
      );
      if (name && id) inputs[name] = id;
    }
    return inputs;
  }

  showFields(inputs) {
    const named = (uploads) => uploads.map(({ id, name, created }) => [id, `${name} · ${moment(created)}`]);
    const jobs = this.jobs.map(({ jobID, processID, created }) => [jobID, `${processID} · ${moment(created)}`]);
    const references = { survey: named(this.surveys), layer: named(this.layers), job: jobs };
    const context = { references, columns: this.columns.id };
    this.fields = objectBody(this.schema, inputs, {
      required: true,
      context,
      common: this.common,
      more: "More settings",
    });
    this.json = null;
    this.switcher.textContent = "Edit as JSON";
    fill(this.body, this.fields.element);
    this.#describeChosen();
  }

  #switch() {
    return this.#attempt(() => {
      if (this.json) {
        const inputs = this.#read();
        if (fits(this.schema, inputs)) return this.showFields(inputs);
        throw new Mistake(
          "The form cannot hold this JSON: it has an unknown field, or a value of the wrong kind. Run it to learn which.",
        );
      }
      this.json = jsonControl(
        this.#read((mistake) => !mistake.missing),
        18,
      );
      this.switcher.textContent = "Back to the form";
      return fill(
        this.body,
        labelled("Inputs", this.json.control, `As sent to processes/${this.process.id}/execution.`),
      );
    });
  }

  async #fillExample() {
    const inputs = await exampleInputs(this.process.id);
    await this.loadChoices();
    this.showFields(inputs);
  }

  #read(counts = () => true) {
    if (this.json) return this.json.read() ?? {};
    const mistakes = [];
    const inputs = this.fields.read("", mistakes);
    const errors = mistakes.filter(counts);
    if (errors.length)
      throw Object.assign(new Mistake(), { problem: { title: "Some settings need attention", errors } });
    return inputs;
  }

  async #attempt(action) {
    markProblems(fill(this.notice).parentElement, []);
    try {
      await action();
    } catch (error) {
      const notice = errorNotice(error);
      const problems = (error.problem?.errors ?? []).map((one) => ({
        ...one,
        field: one.field?.replace(/^inputs\./, ""),
      }));
      fill(this.notice, notice);
      (markProblems(this.element, problems) ?? notice).focus();
    }
  }

  /** Say what each chosen upload holds, above all its units, and offer its columns wherever one is named. */
  #describeChosen() {
    const columns = new Set();
    for (const chooser of this.body.querySelectorAll("select[data-reference]")) {
      const upload = [...this.surveys, ...this.layers].find(({ id }) => id === chooser.selectedOptions[0]?.dataset.id);
      const none = chooser.options.length < 2 && chooser.ariaRequired && chooser.dataset.reference !== "job";
      const hint = none
        ? ["There is none yet. ", el("a", { href: href(["data"]) }, "Add your data"), ", or fill in the example."]
        : upload && summarise(upload);
      chooser.parentElement.querySelector(".chosen")?.remove();
      if (hint) chooser.after(el("p.help.chosen", {}, hint));
      for (const name of Object.keys(upload?.fields ?? {})) {
        columns.add(name);
        if (/date(?![a-z])|datum|fecha/i.test(name) && !name.includes("("))
          columns.add(`year(${name})`).add(`month(${name})`);
      }
    }
    fill(
      this.columns,
      [...columns].map((value) => el("option", { value })),
    );
  }
}

function summarise({ units, n_sightings, n_transects, distances, ...layer }) {
  if (!units) return `It holds ${layerContent(layer)}.`;
  const furthest = distances.edges.length ? `, up to ${valueText(distances.edges.at(-1))}` : "";
  const counts = `${counted(n_sightings, "sighting")}${n_transects ? ` on ${counted(n_transects, "transect")}` : ""}`;
  return `${counts}. Distances are in ${units.distance}${furthest}; areas in ${unitText(units.area)}.`;
}
