// The chosen survey's data within the form: the histogram among the detection's settings, and its columns' values.

import { get, path } from "../api.js";
import { el, fill, labelled, uniqueId } from "../dom.js";
import { Histogram, leavesReach } from "./histogram.js";

const REACH = ["truncation", "truncation_percent", "cutpoints"];

export class SurveyDistances {
  /** `body` holds the form's fields. */
  constructor(body, signal) {
    Object.assign(this, { body, signal, inputs: {} });
    this.splitter = el("select", { oninput: () => (this.splitChosen = true) });
    this.histogram = new Histogram((settings) => this.#set(settings), labelled("Split by", this.splitter));
    [this.note, this.values] = [el("p.help"), el("datalist", { id: uniqueId() })];
    this.element = el("div", {}, this.histogram.element, this.note, this.values);
    body.addEventListener("focusin", ({ target }) => this.#offerValues(target));
  }

  /** Follow the form's present inputs. The service is asked only when the survey, filter or split has changed. */
  async update(inputs) {
    const settings = this.body.querySelector('[data-path="detection"] > div:last-child');
    if (!settings) return;
    if (!this.body.contains(this.element)) settings.before(this.element);
    if (inputs.survey !== this.inputs.survey) Object.assign(this, { columns: {}, splitChosen: false, usual: undefined });
    const before = inputs.survey === this.inputs.survey && (this.inputs.detection ?? {});
    this.inputs = inputs;
    if (before && this.#keepsBlindZone(before, inputs.detection ?? {})) return;
    this.element.hidden = !inputs.survey || this.body.dataset.survey === "counts";
    if (this.element.hidden) return;
    const split = this.splitChosen ? this.splitter.value : inputs.detection?.by;
    const by = Object.hasOwn(this.columns, split) ? split : "";
    const query = new URLSearchParams({ by, filter: JSON.stringify(inputs.filter ?? null) });
    const address = `${path("surveys", inputs.survey, "distances")}?${query}`;
    if (address !== this.address) Object.assign(this, { address, answer: get(address, this.signal) });
    const data = await this.answer.catch((error) => ({ error }));
    if (inputs !== this.inputs) return;
    const empty = !data.groups?.some(({ counts }) => counts.length);
    this.histogram.element.hidden = empty;
    this.note.textContent = empty ? `There is no histogram. ${data.error?.message ?? "No sighting is chosen."}` : "";
    if (data.error) return;
    if (data.columns !== this.columns) {
      this.columns = data.columns;
      const options = Object.keys(data.columns).map((name) => el("option", { value: name }, name));
      fill(this.splitter, el("option", { value: "" }, "Nothing"), options).value = by;
      if (!by && Object.hasOwn(this.columns, split)) return this.update(inputs);
    }
    const detection = inputs.detection ?? {};
    const own = (label) => by === detection.by && (ownReach(detection, label) || (this.usual && detection));
    this.usual = data.default_cutpoints;
    const hint = (name, limit) => {
      const control = this.#control(name);
      if (!control) return; // The form is shown as JSON, or has no such setting.
      control.placeholder = limit && leavesReach(detection) && !detection.by ? `${limit}, unless you set it` : "";
      if (control.placeholder && control.value === "0" && control !== document.activeElement) control.value = "";
    };
    hint("left_truncation", this.usual?.[0]);
    hint("truncation", this.usual?.at(-1));
    if (!empty) this.histogram.show(data, detection, own);
  }

  /**
   * The service leaves out the cameras' blind zone only while it chooses the bins. So as the user takes over the
   * truncation, the left truncation that was shown is written into its field. Gives whether it was.
   */
  #keepsBlindZone(before, now) {
    const takenOver = leavesReach(before) && (now.truncation || now.truncation_percent);
    if (!this.usual?.[0] || !takenOver || now.left_truncation || now.by) return false;
    queueMicrotask(() => this.#set({ left_truncation: this.usual[0] })); // After the change that is under way.
    return true;
  }

  #control(name) {
    return this.body.querySelector(`[data-path="detection.${name}"] input`);
  }

  #set(settings) {
    for (const [name, value] of Object.entries(settings)) {
      const control = this.#control(name);
      control.value = value;
      const fold = control.closest("details");
      if (fold && value !== "") fold.open = true;
    }
    this.body.dispatchEvent(new Event("input", { bubbles: true }));
  }

  /** Where a value of a column is wanted, as in a filter or under `detection.each`, offer those that it has. */
  #offerValues(control) {
    const key = control.closest("[data-entry]")?.querySelector("input");
    if (!key || control.type !== "text") return;
    const ofEach = control.closest("fieldset")?.dataset.path === "detection.each";
    if (ofEach !== (control === key)) return;
    const column = ofEach ? this.inputs.detection?.by : key.value.trim();
    if (!Object.hasOwn(this.columns ?? {}, column)) return;
    fill(
      this.values,
      this.columns[column].map((value) => el("option", { value })),
    );
    control.setAttribute("list", this.values.id);
  }
}

/** The settings of one value of `by`, if they give it a truncation of its own. */
function ownReach({ each = {}, ...outer }, label) {
  const own = Object.hasOwn(each, label) ? each[label] : {};
  if (REACH.some((name) => own[name] != null)) return { left_truncation: outer.left_truncation, ...own };
  return own.left_truncation != null && { ...outer, ...own };
}
