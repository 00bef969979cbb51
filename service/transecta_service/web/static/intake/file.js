// @ts-check
// A dropped file: what it is for, which of its sheets is read, and its first rows.

import { postFiles } from "../api.js";
import { freshName } from "../attempts.js";
import { button, el, fill, labelled, select } from "../dom.js";
import { counted } from "../format.js";
import { errorNotice } from "../notices.js";
import { Roles } from "./roles.js";

/**
 * @typedef {object} Preview What the service sees in a file.
 * @property {string} file
 * @property {string} kind
 * @property {string[]} sheets
 * @property {string | null} sheet
 * @property {string | null} crs
 * @property {number} row_count
 * @property {string[]} headers
 * @property {string[][]} rows
 * @property {Record<string, string>} columns
 * @property {string[]} band_counts
 * @property {Record<string, string>} header_units
 * @property {string | null} transect_type
 * @property {string | null} holds
 * @property {Record<string, string[]>} levels
 * @property {{name: string, kind: string, description: string}[]} roles
 *
 * @typedef {object} Chosen What the user has chosen about a file, as plain values.
 * @property {string} use
 * @property {boolean} useChosen Whether that use is the user's own choice, and not a guess.
 * @property {string} [sheet]
 * @property {import("./roles.js").Choices} roles
 * @property {Partial<ReturnType<typeof readingOf>>} reading
 *
 * @typedef {object} Actions
 * @property {() => Promise<void>} regroup
 * @property {() => unknown} reconsider Guess the files' uses again.
 * @property {(file: DroppedFile) => unknown} remove
 * @property {(file: DroppedFile) => unknown} repeat
 */

const USES = [
  ["observations", "A survey's sightings or counts"],
  ["transects", "A survey's transects or deployments"],
  ["region", "A survey's region or strata"],
  ["triggers", "Times at which cameras were triggered"],
  ["signs", "Marked dung or nests"],
  ["trials", "Sightability trials"],
  ["layer", "Any other map layer"],
];
const USES_ON_PLOTS = [
  ["observations", "A survey's counts"],
  ["transects", "The list of its plots or strips"],
  ...USES.slice(2),
];

/**
 * The options of an upload on which the headers, rows and roles of its files depend.
 * @param {Record<string, any>} options
 */
export const readingOf = ({ encoding, decimal_mark, time_zone, transect_type }) => ({
  encoding,
  decimal_mark,
  time_zone,
  onPlots: transect_type === "plot" || undefined,
});

export class DroppedFile {
  /** @type {Preview | undefined} The file as it is now read. */
  preview;
  /** @type {Preview | undefined} The file when it is taken as sightings, which tells what it holds. */
  firstLook;
  /** @type {Error | undefined} */
  error;
  /** @type {string[]} */
  sheets = [];
  element = el("div.file");
  #looks = 0;

  /**
   * @param {File} file
   * @param {Actions} actions What its controls do.
   * @param {Partial<Chosen>} chosen
   * @param {string} id Tells this content from any other.
   */
  constructor(file, actions, chosen = {}, id = freshName()) {
    this.file = file;
    this.actions = actions;
    this.id = id;
    /** @type {Chosen} */
    this.chosen = { use: "observations", useChosen: false, roles: {}, reading: {}, ...structuredClone(chosen) };
  }

  get use() {
    return this.chosen.use;
  }

  get roles() {
    return this.preview && new Roles(this.preview, this.chosen.roles);
  }

  /** The sheet to name in the upload's options. */
  get sheet() {
    return this.chosen.sheet ?? (this.sheets.length > 1 ? (this.preview?.sheet ?? undefined) : undefined);
  }

  /** The labels of distance bands, where they are letters or words whose limits have to be given. */
  get bandLabels() {
    // Letters in the column of distances are bands too.
    const [header] = ["distance", "band"].flatMap((role) => this.roles?.headers(role) ?? []);
    const levels = (this.use === "observations" && this.preview?.levels[header]) || [];
    const labels = levels.filter((label) => label.toLowerCase() !== "not recorded"); // The reader takes it as empty.
    return labels.some((label) => /\d/.test(label)) ? [] : labels;
  }

  /** The kinds of unit that its columns or its shapes are measured in. */
  get measures() {
    const { roles, preview } = this;
    const kinds = preview?.roles.filter(({ name }) => roles?.headers(name).length).map(({ kind }) => kind) ?? [];
    return preview?.kind === "polygons" || roles?.headers("geometry").length ? [...kinds, "area"] : kinds;
  }

  /** Ask the service what the file holds, for its present use. */
  async look() {
    const [look, { use, sheet, reading }] = [++this.#looks, this.chosen];
    const { onPlots, ...options } = reading;
    /** @type {(use: string, sheet?: string, plots?: boolean) => Promise<{preview?: Preview, error?: Error}>} */
    const ask = (use, sheet, plots) =>
      postFiles(
        `previews?use=${use}${plots ? "&transect_type=plot" : ""}`,
        { file: this.file },
        { ...options, sheet },
      ).then(
        (preview) => ({ preview }),
        (error) => ({ error }),
      );
    const first = this.firstLook || (use === "observations" && !onPlots) ? undefined : ask("observations", sheet);
    const { preview, error } = await ask(use, sheet, onPlots);
    // A corrected file may have lost the chosen sheet. No other is read until the user has chosen one.
    const sheets = (preview ?? (sheet ? (await ask(use)).preview : undefined))?.sheets ?? [];
    const firstLook = (await first)?.preview ?? preview;
    if (look !== this.#looks) return;
    Object.assign(this, { preview, error, sheets, firstLook: this.firstLook ?? firstLook });
    this.#show();
  }

  /**
   * A list whose choice changes how the file is read.
   * @param {string} name
   * @param {string[][]} choices
   * @param {string} value
   * @param {(value: string) => Partial<Chosen>} changes
   */
  #chooser(name, choices, value, changes) {
    const chooser = select(choices, value, { name });
    chooser.addEventListener("change", async (event) => {
      event.stopPropagation();
      Object.assign(this.chosen, changes(chooser.value));
      await this.look();
      await this.actions.regroup();
      /** @type {HTMLElement | null} */ (this.element.querySelector(`[name=${name}]`))?.focus();
    });
    return chooser;
  }

  #sheetField() {
    const shown = this.sheet ?? "";
    const gone = Boolean(shown) && !this.sheets.includes(shown);
    if (this.sheets.length < 2 && !gone) return null;
    const names = this.sheets.length ? this.sheets.map((name) => [name, name]) : [["", "The whole file"]];
    const choices = [...(gone ? [[shown, `${shown} (not in this file)`]] : []), ...names];
    const chooser = this.#chooser("sheet", choices, shown, (sheet) => ({ sheet: sheet || undefined }));
    const another = button("Use another one as well", () => this.actions.repeat(this), ".quiet");
    return labelled("Sheet or layer", chooser, !gone && another);
  }

  #show() {
    const { preview, file } = this;
    const use = this.#chooser("use", this.chosen.reading.onPlots ? USES_ON_PLOTS : USES, this.use, (use) => ({
      use,
      useChosen: true,
    }));
    const remove = button("Remove", () => this.actions.remove(this), ".quiet");
    remove.ariaLabel = `Remove ${file.name}`;
    const about = preview
      ? [counted(preview.row_count, "row"), preview.kind !== "table" && preview.kind, preview.crs]
      : [];
    const help = this.use === "layer" && "Covariates, terrain, samples, trees, traps or a grid.";
    fill(
      this.element,
      el("h3", {}, el("span", {}, file.name, " ", el("span.muted", {}, about.filter(Boolean).join(", "))), remove),
      el("div.fields", {}, labelled("This file holds", use, help), this.#sheetField()),
      this.error && errorNotice(this.error),
      preview?.headers.length ? this.roles?.view() : null,
    );
  }
}
