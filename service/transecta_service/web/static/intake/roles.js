// @ts-check
// The roles of a file's columns: those that the service finds by itself, and the user's choices over them.

import { button, el, fill, select, table } from "../dom.js";
import { roleName } from "../wording.js";

/**
 * @typedef {import("./file.js").Preview} Preview
 * @typedef {Record<string, string | null>} Choices A header for a role, or null to leave the role unused.
 */

/** The roles that several columns can share: sizes are added up, and a year and a round together name a visit. */
const JOINED_ROLES = ["size", "count", "visit", "transect", "plot"];
/** Choosing another column for these roles replaces the first. Only a fix joins two. */
const REPLACED = ["transect", "plot"];

export class Roles {
  /**
   * The `choices` outlast the preview: they stay when the file is corrected or decoded in another way.
   * @param {Preview} preview
   * @param {Choices} choices
   */
  constructor(preview, choices) {
    this.preview = preview;
    this.choices = choices;
  }

  /** The choices that apply to this use of the file, as the upload's options have them. */
  get chosen() {
    const known = this.preview.roles.map(({ name }) => name);
    return Object.fromEntries(Object.entries(this.choices).filter(([role]) => known.includes(role)));
  }

  /**
   * The columns that have a role.
   * @param {string} role
   * @returns {string[]}
   */
  headers(role) {
    const header = role in this.choices ? this.choices[role] : this.preview.columns[role];
    if (!header) return [];
    return this.preview.headers.includes(header) ? [header] : header.split(" + ");
  }

  /**
   * Give a column a role, or with "" none.
   * @param {string} header
   * @param {string} role
   */
  assign(header, role) {
    for (const { name } of this.preview.roles) {
      if (name !== role && !this.headers(name).includes(header)) continue;
      const joins = JOINED_ROLES.includes(name) && !(name === role && REPLACED.includes(role));
      const others = this.headers(name).filter((part) => part !== header && this.preview.headers.includes(part));
      const parts = [...(joins ? others : []), ...(name === role ? [header] : [])];
      if (parts.length || name in this.preview.columns) this.choices[name] = parts.join(" + ") || null;
      else delete this.choices[name];
    }
  }

  /** The first rows, with a list of roles under each header. */
  view() {
    const { file, headers, rows, roles } = this.preview;
    const offered = [["", "No role"], ...roles.map(({ name }) => [name, roleName(name)])];
    const has = (/** @type {string} */ role) => roles.some(({ name }) => name === role);
    const meaning = el(
      "p.help",
      { role: "status" },
      "Check the role under each header. Columns with no role are kept, for use as covariates and filters. ",
      has("visit") &&
        has("transect") &&
        "If the transects were covered more than once, give the column of years or dates the role “Visit”.",
      has("plot") &&
        has("count") &&
        "“Count” is for a row that stands for a whole plot, and “Size” for one that stands for a group of animals.",
    );
    const describe = (/** @type {string} */ role) => roles.find(({ name }) => name === role)?.description ?? "";
    const choosers = headers.map((header) => {
      const chooser = select(offered, "", { "aria-label": `Role of the column ${header}` });
      chooser.addEventListener("change", () => {
        this.assign(header, chooser.value);
        if (chooser.value) meaning.textContent = `${roleName(chooser.value)}: ${describe(chooser.value)}`;
        refresh();
      });
      return chooser;
    });
    const lost = el("div");
    const refresh = () => {
      const names = [...Object.keys(this.chosen), ...Object.keys(this.preview.columns)];
      for (const [at, chooser] of choosers.entries()) {
        chooser.value = names.find((role) => this.headers(role).includes(headers[at])) ?? "";
        chooser.classList.toggle("used", chooser.value !== "");
        chooser.title = describe(chooser.value);
      }
      fill(lost, this.#lost(refresh));
    };
    refresh();
    const columns = headers.map((header, at) => ({ heading: [header, choosers[at]] }));
    return [table(`First rows of ${file}`, columns, rows.slice(0, 4)), lost, meaning];
  }

  /**
   * A choice whose column has gone is still sent, so the upload is refused until the user has settled it.
   * @param {() => void} refresh
   */
  #lost(refresh) {
    return Object.keys(this.chosen).flatMap((role) => {
      if (this.headers(role).every((header) => this.preview.headers.includes(header))) return [];
      const text = `You gave the role “${roleName(role)}” to “${this.choices[role]}”, which is not in this file. `;
      const forget = () => {
        delete this.choices[role];
        line.dispatchEvent(new Event("change", { bubbles: true }));
        refresh();
      };
      const line = el(
        "p.advice",
        {},
        text,
        "Give it to another column. ",
        button("Forget this role", forget, ".small"),
      );
      return line;
    });
  }
}
