// A survey or layer before it is saved: its files, its options, and what the service makes of them.

import { postFiles } from "../api.js";
import { button, el, fill, whileBusy } from "../dom.js";
import { objectBody } from "../form/fields.js";
import { fieldOf, markProblems, showAdvice } from "../form/marks.js";
import { errorNotice, goToText } from "../notices.js";
import { uploadSummary } from "../views/upload-summary.js";

/** For each use of a file: its form field, and the options that its own controls set. */
const PLACES = {
  observations: { field: "observations", columns: "columns", sheet: "sheet" },
  transects: { field: "transects", columns: "transect_columns", sheet: "transect_sheet" },
  region: { field: "region", columns: "region_columns", sheet: "region_sheet" },
  triggers: { field: "triggers", columns: "trigger_columns", sheet: "trigger_sheet" },
  signs: { field: "signs", columns: "sign_columns", sheet: "sign_sheet" },
  layer: { field: "file", columns: "columns", sheet: "sheet" },
};
const COMMON = ["name", "crs"];
const ORDER = Object.keys(PLACES);

export class Draft {
  /** `schema` is that of the upload's options; `saved` is called with its description. */
  constructor(kind, schema, saved) {
    const elsewhere = Object.values(PLACES).flatMap(({ columns, sheet }) => [columns, sheet]);
    const own = Object.entries(schema.properties).filter(([name]) => !elsewhere.includes(name));
    const properties = Object.fromEntries(own.toSorted(([a], [b]) => (a === "units") - (b === "units")));
    Object.assign(this, { kind, files: [], schema: { ...schema, properties } });
    [this.list, this.settings, this.verdict] = [el("div"), el("div.file"), el("div", { "aria-live": "polite" })];
    const save = el("button.primary", {}, `Save the ${kind}`);
    const onsubmit = (event) => {
      event.preventDefault();
      whileBusy(save, () => this.#save(saved));
    };
    const heading = el("h2", {}, `New ${kind}`);
    const attributes = { onsubmit, onchange: () => this.check(), novalidate: true, "aria-label": `New ${kind}` };
    this.element = el(
      "form.panel",
      attributes,
      heading,
      this.list,
      this.settings,
      this.verdict,
      el("div.actions", {}, save),
    );
  }

  /** A restored file brings the `options` that its draft had. */
  setFiles(files) {
    this.files = files.toSorted((a, b) => ORDER.indexOf(a.use) - ORDER.indexOf(b.use));
    for (const file of this.files) file.element.dataset.columns = PLACES[file.use].columns;
    fill(
      this.list,
      this.files.map((file) => file.element),
    );
    const given = this.fields?.read("", []) ?? files[0].options ?? {};
    // A unit that a header states is not a guess.
    const units = Object.assign({}, ...files.map((file) => file.preview?.header_units), given.units);
    const ofCameras = files.some((file) => file.isOfCameras);
    const stated = files.find((file) => file.preview?.transect_type)?.preview.transect_type;
    const type = given.transect_type ?? stated ?? (ofCameras ? "point" : undefined);
    const cameras = given.cameras ?? (ofCameras ? {} : undefined);
    const about = { required: true, context: {}, common: ofCameras ? [...COMMON, "cameras"] : COMMON, more: "More options" };
    const labels = files.flatMap((file) => file.bandLabels);
    const bands = { ...Object.fromEntries(labels.map((label) => [label, undefined])), ...given.bands };
    this.fields = objectBody(this.schema, { ...given, transect_type: type, units, bands, cameras }, about);
    fill(this.settings, this.fields.element);
    this.check();
  }

  /** Read the files without storing them, once the options are complete. Only the latest answer is shown. */
  async check() {
    this.checking?.abort();
    const { signal } = (this.checking = new AbortController());
    try {
      const { files, options } = await this.#request();
      if (signal.aborted) return;
      this.verdict.ariaBusy = "true";
      if (!this.verdict.querySelector(".notice, .facts")) fill(this.verdict, el("p.waiting", {}, "Reading…"));
      const read = await postFiles(`${this.kind}s?dry_run=true`, files, options, signal);
      markProblems(this.element, []);
      const advice = this.element.querySelector(".advice"); // It stays for as long as its warning does.
      if (!read.notices.some(({ code }) => code === advice?.dataset.advice)) advice?.remove();
      const action = (notice) =>
        fieldOf(this.element, notice) && button(goToText(notice.field), () => showAdvice(this.element, notice), ".small");
      fill(this.verdict, el("div.file", {}, el("h3", {}, "What was read"), uploadSummary(read, action)));
    } catch (error) {
      if (signal.aborted) return;
      if (!error.problem?.errors?.every((one) => one.missing)) this.#refuse(error);
      else fill(this.verdict, el("p.help", {}, "Fill in what is needed, and the files are read and checked here."));
    }
    this.verdict.ariaBusy = null;
  }

  async #save(saved) {
    this.checking?.abort();
    this.verdict.ariaBusy = null;
    try {
      const { files, options } = await this.#request();
      saved(await postFiles(`${this.kind}s`, files, options));
    } catch (error) {
      (this.#refuse(error) ?? this.verdict.firstChild).focus();
    }
  }

  #refuse(error) {
    fill(this.verdict, errorNotice(error));
    return markProblems(
      this.element,
      (error.problem?.errors ?? []).map((one) => ({ ...one, field: one.field?.replace(/^options\./, "") })),
    );
  }

  async #request() {
    const errors = [];
    const options = this.fields.read("", errors);
    await this.#lookAgain({ encoding: options.encoding, decimal_mark: options.decimal_mark });
    const files = {};
    for (const dropped of this.files) {
      const { field, columns, sheet } = PLACES[dropped.use];
      if (files[field])
        errors.push({
          file: dropped.file.name,
          message: `A survey has one file of ${field}.`,
          remedy: "Remove one, or say that it holds something else.",
        });
      files[field] = dropped.file;
      Object.assign(options, {
        [columns]: dropped.changedColumns,
        [sheet]: dropped.preview?.sheets.length > 1 ? dropped.preview.sheet : undefined,
      });
    }
    if (this.kind === "survey" && !files.observations)
      errors.push({ message: "A survey needs a file of sightings.", remedy: "Drop it above." });
    if (errors.length)
      throw Object.assign(new Error(), { problem: { title: "Something is missing or mistyped", errors } });
    return { files, options };
  }

  /** Headers and rows depend on how the text is decoded. */
  async #lookAgain(reading) {
    const stale = this.files.filter((dropped) => JSON.stringify(dropped.reading) !== JSON.stringify(reading));
    await Promise.all(stale.map((dropped) => Object.assign(dropped, { reading }).look()));
  }
}
