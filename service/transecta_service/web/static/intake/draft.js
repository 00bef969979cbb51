// @ts-check
// A survey or layer before it is saved: its files, its options, and what the service makes of them.

import { postFiles } from "../api.js";
import { attemptKey } from "../attempts.js";
import { button, el, fill, whileBusy } from "../dom.js";
import { objectBody } from "../form/fields.js";
import { fieldOf, markProblems, showAdvice } from "../form/marks.js";
import { words } from "../format.js";
import { errorNotice, fixButton, goToText, merged } from "../notices.js";
import { uploadSummary } from "../views/upload-summary.js";
import { controlName } from "../wording.js";
import { readingOf } from "./file.js";
import { Questions, refusalAsQuestion } from "./questions.js";
import { showWhatApplies, statedBy } from "./stated.js";
import { isOfCameras, PLACES } from "./uses.js";

/**
 * @typedef {import("./file.js").DroppedFile} DroppedFile
 * @typedef {import("../notices.js").Notice} Notice
 * @typedef {Record<string, any>} Options
 */

const COMMON = ["name", "crs", "units"];
const ORDER = Object.keys(PLACES);
const OF_FILES = Object.values(PLACES).flatMap(({ columns, sheet }) => [columns, sheet]);

export class Draft {
  /** @type {DroppedFile[]} */
  files = [];
  #list = el("div");
  #settings = el("div.file");
  #verdict = el("div", { "aria-live": "polite" });
  #questions = new Questions();
  /** @type {ReturnType<typeof objectBody> | undefined} */
  #fields;
  /** @type {Options} What was filled in from the files, and so goes with them. */
  #stated = {};
  /** @type {Options} The sheets and roles of parts that have no file of their own, as in one workbook. */
  #ofParts = {};
  /** @type {Promise<unknown> | undefined} */
  #looking;
  #checking = new AbortController();
  /** The request whose reading is shown. */
  #checked = "";
  /** What the service last found the survey to hold. */
  #holds = "";

  /**
   * @param {"survey" | "layer"} kind
   * @param {import("../wording.js").Schema} schema That of the upload's options.
   * @param {Options} given The options to start with.
   * @param {(description: any) => unknown} saved
   */
  constructor(kind, schema, given, saved) {
    this.kind = kind;
    this.schema = schema;
    this.given = given;
    /** @type {import("../notices.js").Setting} */
    this.setting = { forms: [schema], actions: (notice) => this.#actions(notice) };
    const save = el("button.primary", {}, `Save the ${kind}`);
    const parts = [this.#list, this.#settings, this.#verdict, this.#questions.element, el("div.actions", {}, save)];
    this.element = el(
      "form.panel",
      { novalidate: true, "aria-label": `New ${kind}` },
      el("h2", {}, `New ${kind}`),
      parts,
    );
    this.element.addEventListener("change", () => this.#check());
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      whileBusy(save, () => this.#save(saved));
    });
  }

  /**
   * The options in the form, without those of single files.
   * @returns {Options}
   */
  get options() {
    return this.#fields ? { ...this.#ofParts, ...this.#fields.read("", []) } : this.given;
  }

  /** Whether the user has said that the survey is of plots, where no file showed it. */
  get isOnPlotsByChoice() {
    return this.options.transect_type === "plot" && this.#stated.transect_type !== "plot";
  }

  /** @param {DroppedFile[]} files */
  setFiles(files) {
    this.files = files.toSorted((a, b) => ORDER.indexOf(a.use) - ORDER.indexOf(b.use));
    for (const file of this.files) file.element.dataset.columns = PLACES[file.use].columns;
    fill(this.#list, ...this.files.map((file) => file.element));
    const [before, now] = [this.#stated, statedBy(files)];
    const own = without(this.options, before);
    this.#stated = now;
    this.#showOptions({ ...now, ...own, units: { ...now.units, ...without(own.units, before.units) } });
    this.#check();
  }

  /** @param {Options} options */
  #showOptions(options) {
    const own = Object.entries(this.schema.properties).filter(([name]) => !OF_FILES.includes(name));
    const properties = Object.fromEntries(own.toSorted(([a], [b]) => Number(a === "units") - Number(b === "units")));
    const common = this.files.some(isOfCameras) ? [...COMMON, "cameras"] : COMMON;
    const labels = this.files.flatMap((file) => file.bandLabels);
    const limited = Object.entries(options.bands ?? {}).filter(([, limits]) => limits !== undefined);
    const bands = Object.fromEntries([...labels.map((label) => [label, undefined]), ...limited]);
    const about = { required: true, context: { forms: [this.schema] }, common, more: "More options" };
    this.#fields = objectBody({ ...this.schema, properties }, { ...options, bands }, about);
    fill(this.#settings, this.#fields.element, this.#partsWithoutFiles(options));
    this.#showWhatApplies();
  }

  /** @param {import("../notices.js").Cause[]} causes Those of a refusal. */
  #showWhatApplies(causes = []) {
    if (this.kind === "survey") showWhatApplies(this.#settings, this.files, this.options, this.#holds, causes);
  }

  /**
   * Keep what a fix has set for such parts, and give a line for each with a way to take it back.
   * @param {Options} options
   */
  #partsWithoutFiles(options) {
    const placed = this.files.flatMap(({ use }) => [PLACES[use].columns, PLACES[use].sheet]);
    const isSet = (/** @type {string} */ name) => options[name] === "" || Object.keys(options[name] ?? {}).length > 0;
    const names = OF_FILES.filter((name) => !placed.includes(name) && isSet(name));
    this.#ofParts = Object.fromEntries(names.map((name) => [name, options[name]]));
    return Object.entries(this.#ofParts).map(([name, value]) => {
      const text =
        typeof value === "string"
          ? value
          : Object.entries(value)
              .map(([role, header]) => `${header} as ${words(role)}`)
              .join(", ");
      const forget = button("Forget this", () => this.apply({ [name]: null }), ".quiet");
      return el("p.help", {}, `${words(name)}: ${text || "none"}`, forget);
    });
  }

  /**
   * Change the options by a merge patch, in the form and in the panels of the files.
   * @param {Options} patch
   */
  async apply(patch) {
    const looks = this.files.map((dropped) => {
      const { columns, sheet } = PLACES[dropped.use];
      if (columns in patch) dropped.chosen.roles = merged(dropped.chosen.roles, patch[columns]) ?? {};
      if (sheet in patch) dropped.chosen.sheet = patch[sheet] ?? undefined;
      return (columns in patch || sheet in patch) && dropped.look();
    });
    this.#showOptions(merged(this.options, patch));
    await Promise.all(looks);
    this.element.dispatchEvent(new Event("input", { bubbles: true }));
    await this.#check();
    if (!this.#questions.focus()) this.element.querySelector("button.primary")?.scrollIntoView({ block: "nearest" });
  }

  /** @param {Notice} notice */
  #actions(notice) {
    const [forms, { field }] = [[this.schema], notice];
    const show = () => showAdvice(this.element, notice, forms);
    return [
      fixButton(field === "options.time_zone" ? { ...notice, fix: ownZone() } : notice, (fix) => this.apply(fix.patch)),
      field && fieldOf(this.element, notice) && button(goToText(field, forms), show, ".quiet.flush"),
    ];
  }

  /** Read the files without storing them, once the options are complete. Only the latest answer is shown. */
  async #check() {
    this.#checking.abort();
    this.#checking = new AbortController();
    const { signal } = this.#checking;
    try {
      const request = await this.#request();
      if (!signal.aborted) await this.#read(request, signal);
    } catch (/** @type {any} */ error) {
      if (signal.aborted) return;
      /** @type {import("../notices.js").Cause[] | undefined} */
      const causes = error.problem?.errors;
      this.#showWhatApplies(causes);
      // Which units are needed depends on the kind of survey, so only the service knows that one is still to come.
      const isUnit = (/** @type {number} */ at) => error.problem.notices?.[at]?.code === "unit-missing";
      if (!causes?.every((one, at) => one.missing || isUnit(at))) return void this.#refuse(error);
      const names = causes.flatMap(({ field }) => (field && controlName(field, [this.schema])) || []);
      const needed = [...new Set(names)].join(", ");
      const text = `Fill in what is needed${needed && ` (${needed})`}, and the files are read and checked here.`;
      markProblems(this.element, []);
      this.#unread(el("p.help", {}, text));
    }
  }

  /**
   * @param {{files: Record<string, File>, options: Options, key: string}} request
   * @param {AbortSignal} [signal]
   */
  async #read({ files, options, key }, signal) {
    this.#verdict.ariaBusy = "true";
    if (!this.#verdict.querySelector(".notice, .facts")) fill(this.#verdict, el("p.waiting", {}, "Reading…"));
    const read = await postFiles(`${this.kind}s?dry_run=true`, files, options, { signal });
    /** @type {Notice[]} */
    const notices = read.notices;
    this.#holds = read.holds;
    this.#showWhatApplies();
    markProblems(this.element, []);
    for (const advice of this.element.querySelectorAll("[data-advice]")) {
      if (!notices.some(({ code }) => code === advice.getAttribute("data-advice"))) advice.remove();
    }
    const others = this.#questions.ask(notices, this.setting, this);
    const summary = uploadSummary({ ...read, notices: others }, this.setting);
    fill(this.#verdict, el("div.file", {}, el("h3", {}, "What was read"), summary)).ariaBusy = null;
    this.#checked = key;
  }

  /**
   * Nothing is saved that has not been read first, so that no question is passed over.
   * @param {(description: any) => unknown} saved
   */
  async #save(saved) {
    try {
      const request = await this.#request();
      this.#checking.abort();
      if (request.key !== this.#checked) await this.#read(request);
      this.#verdict.ariaBusy = null;
      if (this.#questions.insist()) return;
      await saved(await postFiles(`${this.kind}s`, request.files, request.options, { key: request.key }));
    } catch (/** @type {any} */ error) {
      this.#refuse(error).focus();
    }
  }

  /**
   * Gives what should take the focus.
   * @param {{problem?: import("../notices.js").Problem}} error
   * @returns {HTMLElement}
   */
  #refuse(error) {
    /** @type {import("../notices.js").Setting} */
    const setting = { ...this.setting, actions: (one) => fixButton(one, (fix) => this.apply(fix.patch)) };
    const question = refusalAsQuestion(error.problem, setting);
    this.#showWhatApplies(error.problem?.errors);
    const marked = markProblems(this.element, (!question && error.problem?.errors) || [], [this.schema]);
    const notice = question ?? errorNotice(error, setting);
    this.#unread(notice);
    return marked ?? notice;
  }

  /** @param {HTMLElement} reason */
  #unread(reason) {
    fill(this.#verdict, reason).ariaBusy = null;
    this.#questions.clear();
    this.#checked = "";
  }

  async #request() {
    /** @type {import("../notices.js").Cause[]} */
    const errors = [];
    /** @type {Options} */
    const options = { ...this.#ofParts, ...this.#fields?.read("", errors) };
    await this.#lookAgain(readingOf(options));
    /** @type {Record<string, File>} */
    const files = {};
    for (const dropped of this.files) {
      const { field, columns, sheet } = PLACES[dropped.use];
      if (files[field]) {
        const remedy = "Remove one, or say that it holds something else.";
        errors.push({ file: dropped.file.name, message: `A survey has one file of ${field}.`, remedy });
      }
      files[field] = dropped.file;
      Object.assign(options, { [columns]: dropped.roles?.chosen ?? dropped.chosen.roles, [sheet]: dropped.sheet });
    }
    if (this.kind === "survey" && !files.observations) {
      errors.push({ message: "A survey needs a file of sightings or counts.", remedy: "Drop it above." });
    }
    if (errors.length)
      throw Object.assign(new Error(), { problem: { title: "Something is missing or mistyped", errors } });
    return { files, options, key: attemptKey(this.files.map(({ id }) => id).join("-"), [Object.keys(files), options]) };
  }

  /**
   * Headers and rows depend on how the text is decoded, and roles on the kind of survey.
   * @param {import("./file.js").Chosen["reading"]} reading
   */
  async #lookAgain(reading) {
    const stale = this.files.filter(({ chosen }) => JSON.stringify(chosen.reading) !== JSON.stringify(reading));
    if (this.isOnPlotsByChoice && stale.some(({ chosen }) => !chosen.reading.onPlots)) stale[0].actions.reconsider();
    for (const { chosen } of stale) chosen.reading = reading;
    // A second check may begin while the first one waits here.
    this.#looking = Promise.all([this.#looking, ...stale.map((dropped) => dropped.look())]);
    await this.#looking;
  }
}

/** The service cannot know where a file was made. Most likely it was on this computer. */
function ownZone() {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return { title: `Use this computer's time zone, ${timeZone}`, patch: { time_zone: timeZone } };
}

/** @type {(options?: Options, stated?: Options) => Options} */
const without = (options = {}, stated = {}) =>
  Object.fromEntries(
    Object.entries(options).filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(stated[name])),
  );
