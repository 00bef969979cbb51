// The form of one analysis, made from its schemas.

import { get, getOnce, path, submit } from "../api.js";
import { attemptKey, freshName } from "../attempts.js";
import { button, el, fill, labelled, uniqueId, whileBusy } from "../dom.js";
import { exampleInputs } from "../examples.js";
import { jsonControl, Mistake } from "../form/controls.js";
import { SurveyDistances } from "../form/distances.js";
import { openDraft } from "../form/drafts.js";
import { objectBody } from "../form/fields.js";
import { inputsFor } from "../form/fitting.js";
import { markProblems, showAdvice } from "../form/marks.js";
import { describeChosen, loadReferences, suitable } from "../form/references.js";
import { fits, withoutNull } from "../form/schema.js";
import { go, href } from "../navigation.js";
import { errorNotice, fixButton, merged } from "../notices.js";
import { inputsSchema, optionsSchema, prose } from "../wording.js";
import { labelFields } from "./label.js";
import { onwardInputs } from "./onward.js";

/**
 * The query may name a `survey` or `layer` to start from, the job that this analysis comes `after`, or a `job` whose
 * inputs are to be changed. With a job it may give the number of the `warning` to show at its field, or an upload `now`
 * to take the place of the one `before`.
 */
export async function analysisView({ id, query, signal }) {
  const process = await getOnce(path("processes", id));
  const form = new AnalysisForm(process, signal);
  await form.loadChoices();
  const earlier = query.has("job") && (await earlierInputs(query, signal));
  const onward = query.has("after") && (await onwardInputs(query.get("after"), signal));
  const summary = query.has("warning") && (await summaryOf(query.get("job"), signal));
  const forms = summary && (await form.forms());
  signal.throwIfAborted();
  form.start(earlier || { ...form.startingInputs(query), ...onward }, query);
  const warning = summary?.notices?.[query.get("warning")];
  if (warning) setTimeout(() => showAdvice(form.element, warning, forms)); // Once the form is on the page.
  return [
    el("p.crumb", {}, el("a", { href: href(["analyses"]) }, "All analyses")),
    el("h1", {}, process.title),
    el("p.lead", {}, prose(process.description)),
    form.element,
  ];
}

/** The reader of a published job may have only its summary. */
async function earlierInputs(query, signal) {
  const inputs = await get(path("jobs", query.get("job"), "inputs"), signal).catch(async (error) => {
    return (await summaryOf(query.get("job"), signal))?.provenance.inputs ?? Promise.reject(error);
  });
  const replaced = (_, value) => (query.has("now") && value === query.get("before") ? query.get("now") : value);
  return JSON.parse(JSON.stringify(inputs), replaced);
}

const summaryOf = (job, signal) => get(path("jobs", job, "results", "summary"), signal).catch(() => null);

let attempt = freshName();

/** Start a job and go to it. Until a reply has come, the same request again is taken as the same job. */
export async function run(process, inputs, label) {
  const { jobID } = await submit(process, inputs, label, attemptKey(attempt, [process, inputs, label]));
  attempt = freshName();
  go(["jobs", jobID]);
}

class AnalysisForm {
  constructor(process, signal) {
    Object.assign(this, { process, signal, schema: inputsSchema(process) });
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
    this.references = await loadReferences(this.process, this.signal);
  }

  /** The schemas of the controls that the service's texts may name: the form's own, and those of an upload. */
  async forms() {
    return [this.schema, await optionsSchema("survey").catch(() => ({}))];
  }

  /** What the process suggests, with the upload that the user came from, or else their newest survey that suits. */
  startingInputs(query) {
    const suggested = Object.entries(this.process.inputs).map(([name, input]) => [name, input["x-suggested"]]);
    const inputs = Object.fromEntries(suggested.filter(([, value]) => value != null));
    const survey = this.references.survey.find(({ id }) => id === query.get("survey"));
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
    // An optional survey, such as a pilot, is filled in only for someone who comes from it.
    return survey ? merged(inputs, inputsFor(this.process, survey)) : inputs;
  }

  /** Show the draft if there is one, and otherwise `inputs`. */
  start(inputs, query) {
    const asked = ([kind, id], draft) => {
      const name = Object.keys(inputs).find((one) => inputs[one] === id || inputs[one]?.survey === id);
      const isSame = name && [draft.inputs[name], draft.inputs[name]?.survey].includes(id);
      return ["survey", "layer"].includes(kind) && (name ? isSame : kind === "layer");
    };
    // Someone who has added a survey since the latest draft most likely means that survey.
    const newest = this.references.survey[0]?.id;
    const continues = (latest) => latest.newest === newest && [...query].every((pair) => asked(pair, latest));
    const { draft, keep } = openDraft(this.process.id, continues);
    const afresh = () => {
      fill(this.restored);
      this.#showDraft({ inputs });
    };
    this.replaceable = this.startingInputs(query);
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
    this.fields = objectBody(this.schema, inputs, { required: true, context, more: "More settings" });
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
    if (this.#isFilled() && !confirm("Replace the settings in this form by those of the example?")) return;
    this.replaceable = await exampleInputs(this.process.id);
    await this.loadChoices();
    this.showFields(this.replaceable);
  }

  /** Whether the form holds anything but the `replaceable` inputs, which cost the user no work. */
  #isFilled() {
    const about = { required: true, context: { references: this.references } };
    const states = [this.fields, objectBody(this.schema, this.replaceable, about)].map((fields) => {
      const mistakes = [];
      return JSON.stringify([fields.read("", mistakes), mistakes]);
    });
    return Boolean(this.json) || states[0] !== states[1];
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
      const forms = error.problem?.notices ? await this.forms() : [this.schema];
      const notice = errorNotice(error, { forms, actions: (one) => fixButton(one, (fix) => this.#mend(fix)) });
      fill(this.notice, notice);
      const marked = markProblems(this.element, error.problem?.errors ?? [], forms);
      (notice.querySelector(".fix") ?? marked ?? notice).focus();
    }
  }

  /** The user has pressed Run already, so the mended settings are run. */
  #mend({ patch }) {
    return this.#attempt(() => {
      const inputs = merged(this.#read(), patch);
      this.showFields(inputs);
      return run(this.process.id, inputs, this.label.read());
    });
  }
}
