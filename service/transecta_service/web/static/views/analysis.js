// The form of one analysis, made from its schemas.

import { get, getOnce, path, submit } from "../api.js";
import { button, el, fill, labelled, prose, uniqueId, whileBusy } from "../dom.js";
import { exampleInputs } from "../examples.js";
import { jsonControl, Mistake } from "../form/controls.js";
import { SurveyDistances } from "../form/distances.js";
import { openDraft } from "../form/drafts.js";
import { objectBody } from "../form/fields.js";
import { markProblems, showAdvice } from "../form/marks.js";
import { describeChosen, loadReferences, suitable } from "../form/references.js";
import { fits, resolved, withoutNull } from "../form/schema.js";
import { go, href } from "../navigation.js";
import { errorNotice } from "../notices.js";
import { simulationOf } from "./design.js";
import { labelFields } from "./label.js";

/** What a new form starts with, where the service's default is kept for older programs and is not the best. */
const STARTING = { "density-surface": { correlation: { method: "latent" } } };

/**
 * The query may name a `survey` or `layer` to start from, or a `job` whose inputs are to be changed, and the number of
 * the `warning` of that job to show at its field.
 */
export async function analysisView({ id, query, signal }) {
  const process = await getOnce(path("processes", id));
  const form = new AnalysisForm(process, signal);
  await form.loadChoices();
  const earlier = query.has("job") && (await earlierInputs(query.get("job"), signal));
  const designed = query.has("design") && (await simulationOf(query.get("design"), signal));
  const summary = query.has("warning") && (await summaryOf(query.get("job"), signal));
  signal.throwIfAborted();
  form.start(earlier || designed || form.startingInputs(query), query);
  const warning = summary?.notices?.[query.get("warning")];
  if (warning) setTimeout(() => showAdvice(form.element, warning)); // Once the form is on the page.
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
  return (await summaryOf(job, signal))?.provenance.inputs;
}

const summaryOf = (job, signal) => get(path("jobs", job, "results", "summary"), signal).catch(() => null);

/** Start a job and go to it. */
export async function run(process, inputs, label) {
  const { jobID } = await submit(process, inputs, label);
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
    [this.restored, this.body, this.naming, this.notice] = [el("div"), el("div"), el("div"), el("div")];
    this.distances = this.schema.required.includes("survey") && new SurveyDistances(this.body, signal);
    this.switcher = button("Edit as JSON", () => this.#switch(), ".quiet");
    const start = el("button.primary", {}, "Run");
    const example = button("Fill in the example", () => this.#attempt(() => this.#fillExample()));
    const onsubmit = (event) => {
      event.preventDefault();
      whileBusy(start, () => this.#attempt(() => run(process.id, this.#read(), this.label.read())));
    };
    const actions = el("div.actions.sticky", {}, start, example, this.switcher);
    // Rows are added and removed by buttons, which give no event of change.
    const changed = ({ type, target }) => (type !== "click" || target.matches("button")) && this.#changed();
    this.element = el(
      "form.panel",
      { onsubmit, oninput: changed, onchange: changed, onclick: changed, novalidate: true },
      this.restored,
      this.body,
      this.naming,
      this.columns,
      this.notice,
      actions,
    );
  }

  async loadChoices() {
    this.references = await loadReferences(this.signal);
  }

  /** The upload that the user came from; or their newest survey that suits. */
  startingInputs(query) {
    const inputs = { ...STARTING[this.process.id] };
    for (const kind of ["survey", "layer"]) {
      for (const name of this.schema.required) {
        const [schema] = withoutNull(this.schema.properties[name]);
        const ids = schema["x-reference"] === kind ? suitable(this.references, schema).map(({ id }) => id) : [];
        const id = query.get(kind) ?? (kind === "survey" ? ids[0] : null);
        if (!ids.includes(id)) continue;
        inputs[name] = id;
        break;
      }
    }
    return inputs;
  }

  /** Show the draft if there is one, and otherwise `inputs`. */
  start(inputs, query) {
    const asked = ([kind, id], draft) => {
      const name = Object.keys(inputs).find((one) => inputs[one] === id);
      return ["survey", "layer"].includes(kind) && (name ? draft.inputs[name] === id : kind === "layer");
    };
    // Someone who has added a survey since the latest draft most likely means that survey.
    const newest = this.references.survey[0]?.id;
    const continues = (latest) => latest.newest === newest && [...query].every((pair) => asked(pair, latest));
    const { draft, keep } = openDraft(this.process.id, continues);
    const afresh = () => {
      fill(this.restored);
      this.#showDraft({ inputs });
    };
    this.#showDraft(draft ?? { inputs });
    this.keep = keep;
    if (!draft) return;
    const text = "These are the settings as you left them.";
    fill(this.restored, el("p.notice.done.restored", {}, text, button("Start afresh", afresh, ".quiet")));
  }

  #showDraft({ inputs, label, mistyped = {}, json }) {
    this.label = labelFields(label);
    fill(this.naming, this.label.element);
    this.showFields(inputs);
    for (const [name, text] of Object.entries(mistyped)) Object.assign(this.#controlOf(name) ?? {}, { value: text });
    if (json !== undefined) this.#showJson(inputs).value = json;
  }

  #controlOf(name) {
    return this.body.querySelector(`.field[data-path="${CSS.escape(name)}"] > :is(input[type=text], textarea)`);
  }

  /** Bring what depends on the settings up to date, and keep them as a draft, with any text that cannot be read. */
  #changed() {
    const draft = { label: this.label.read(), inputs: this.inputs, json: this.json?.control.value };
    draft.newest = this.references.survey[0]?.id;
    if (!this.json) {
      const mistakes = [];
      draft.inputs = this.inputs = this.fields.read("", mistakes);
      const texts = mistakes.map(({ field }) => [field, this.#controlOf(field)?.value]);
      draft.mistyped = Object.fromEntries(texts.filter(([, text]) => text));
      describeChosen(this.body, this.references, this.columns);
      if (this.distances) this.distances.update(this.inputs);
    }
    this.keep?.(draft);
  }

  showFields(inputs) {
    const context = { references: this.references, columns: this.columns.id };
    this.fields = objectBody(this.schema, inputs, {
      required: true,
      context,
      common: this.common,
      more: "More settings",
    });
    this.json = null;
    this.switcher.textContent = "Edit as JSON";
    fill(this.body, this.fields.element);
    this.#changed();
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
      return this.#showJson(this.#read((mistake) => !mistake.missing));
    });
  }

  #showJson(inputs) {
    this.json = jsonControl(inputs, 18);
    this.switcher.textContent = "Back to the form";
    fill(this.body, labelled("Inputs", this.json.control, `As sent to processes/${this.process.id}/execution.`));
    return this.json.control;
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
}
