// A dropped file: what it is for, its first rows, and the role of each of its columns.

import { postFiles } from "../api.js";
import { button, el, fill, labelled, select, table } from "../dom.js";
import { counted, words } from "../format.js";
import { errorNotice } from "../notices.js";

const USES = [
  ["observations", "A survey's sightings"],
  ["transects", "A survey's transects or deployments"],
  ["region", "A survey's region or strata"],
  ["triggers", "Times at which cameras were triggered"],
  ["signs", "Marked dung or nests"],
  ["layer", "Any other map layer"],
];
const HELD = { deployments: "transects", triggers: "triggers", signs: "signs" };
const DISTANCE_ROLES = ["distance", "band", "band_lower", "radial_distance", "slant_distance"];
const SURVEY_ROLES = ["effort", "size", "object", "observer", ...DISTANCE_ROLES.slice(1)];
/** The roles that several columns can share: sizes are added up, and a year and a round together name a visit. */
const JOINED_ROLES = ["size", "visit"];
const ROLE_NAMES = { visit: "Visit (date or round)", visits: "Number of visits" };

export class DroppedFile {
  /** `actions` are what its controls do: {regroup, remove, repeat}. */
  constructor(file, actions) {
    Object.assign(this, { file, actions, use: "observations", useChosen: false, sheet: undefined, reading: {} });
    this.element = el("div.file");
  }

  /** Ask the service what the file holds, for its present use. `roles` are those of a draft that is restored. */
  async look(roles) {
    const asked = (this.asked = {});
    const options = { ...this.reading, sheet: this.sheet };
    const answer = await postFiles(`previews?use=${this.use}`, { file: this.file }, options).then(
      (preview) => ({ preview, error: null }),
      (error) => ({ preview: null, error }),
    );
    if (asked !== this.asked) return;
    Object.assign(this, answer);
    this.firstLook ??= this.preview;
    this.roles = new Map(roles ?? Object.entries(this.preview?.columns ?? {}));
    this.#show();
  }

  get hasDistances() {
    return DISTANCE_ROLES.some((role) => this.firstLook?.columns[role]) || this.firstLook?.band_counts.length > 0;
  }

  /**
   * Whether it is places with measurements, and nothing says that they were seen from a transect. A column such as
   * `dist` is then more likely the distance to a river than to the observer.
   */
  get isOfSamples() {
    const { kind, columns, holds } = this.firstLook ?? { columns: {} };
    const placed = kind === "points" || columns.x || columns.longitude;
    const surveyed = this.hasDistances ? [...SURVEY_ROLES, "transect"] : ["effort", columns.transect && "size"];
    return Boolean(placed) && !holds && !surveyed.some((role) => columns[role]);
  }

  /** Whether it could be the transects of some other file's sightings. */
  get couldBeTransects() {
    const { kind, columns } = this.firstLook ?? { columns: {} };
    return !this.hasDistances && (kind === "lines" || Boolean(columns.transect));
  }

  get isOfCameras() {
    const holds = this.firstLook?.holds;
    return this.use === "triggers" || holds === "camtrap-dp" || (holds === "deployments" && this.use === "transects");
  }

  get hasLabels() {
    return Boolean(this.firstLook?.columns.transect ?? this.firstLook?.columns.stratum);
  }

  /** The labels of distance bands, where they are letters or words whose limits have to be given. */
  get bandLabels() {
    // Letters in the column of distances are bands too.
    const header = this.roles?.get("distance") ?? this.roles?.get("band");
    const levels = (this.use === "observations" && this.preview?.levels[header]) || [];
    const labels = levels.filter((label) => label.toLowerCase() !== "not recorded"); // The reader takes it as empty.
    return labels.some((label) => /\d/.test(label)) ? [] : labels;
  }

  /** The likeliest use, given whether some file holds sightings, and whether that can only be this one. */
  likelyUse(besideSightings, onlySightings) {
    const { kind, columns, holds } = this.firstLook ?? { kind: "table", columns: {} };
    if (besideSightings && holds in HELD) return HELD[holds];
    if (kind === "raster") return "layer";
    if (kind === "lines" || kind === "polygons")
      return besideSightings ? { lines: "transects", polygons: "region" }[kind] : "layer";
    if (!besideSightings) return this.isOfSamples ? "layer" : "observations";
    if (this.hasDistances) return this.isOfSamples && !onlySightings ? "layer" : "observations";
    const placed = kind === "points" || columns.x || columns.longitude;
    if (columns.transect) return "transects";
    return placed ? "layer" : "region";
  }

  /** Where the user's choice differs from the usual names: a header for a role, or null to leave it unused. */
  get changedColumns() {
    const usual = this.preview?.columns ?? {};
    const roles = [...new Set([...Object.keys(usual), ...this.roles.keys()])];
    return Object.fromEntries(
      roles.filter((role) => usual[role] !== this.roles.get(role)).map((role) => [role, this.roles.get(role) ?? null]),
    );
  }

  /** The columns that have a role. */
  #headers(role) {
    const header = this.roles.get(role);
    if (header === undefined) return [];
    return this.preview.headers.includes(header) ? [header] : header.split(" + ");
  }

  #show() {
    const { preview, file, actions } = this;
    const choose = (change) => async (event) => {
      event.stopPropagation();
      const { name } = event.target;
      change(event.target.value);
      await this.look();
      await actions.regroup();
      this.element.querySelector(`[name=${name}]`)?.focus();
    };
    const use = select(USES, this.use, {
      name: "use",
      onchange: choose((value) => Object.assign(this, { use: value, useChosen: true })),
    });
    const sheets = preview?.sheets.length > 1 ? preview.sheets.map((name) => [name, name]) : null;
    const sheet =
      sheets && select(sheets, preview.sheet, { name: "sheet", onchange: choose((value) => (this.sheet = value)) });
    const remove = Object.assign(
      button("Remove", () => actions.remove(this), ".quiet"),
      { ariaLabel: `Remove ${file.name}` },
    );
    const about =
      preview &&
      [counted(preview.row_count, "row"), preview.kind !== "table" && preview.kind, preview.crs]
        .filter(Boolean)
        .join(", ");
    fill(
      this.element,
      el("h3", {}, el("span", {}, file.name, " ", el("span.muted", {}, about)), remove),
      el(
        "div.fields",
        {},
        labelled(
          "This file holds",
          use,
          this.use === "layer" && "Covariates, terrain, samples, trees, traps or a grid.",
        ),
        sheet &&
          labelled(
            "Sheet or layer",
            sheet,
            button("Use another one as well", () => actions.repeat(this), ".quiet"),
          ),
      ),
      this.error && errorNotice(this.error),
      preview?.headers.length > 0 && this.#columns(),
    );
  }

  #columns() {
    const { headers, rows, roles } = this.preview;
    const choices = [["", "No role"], ...roles.map(({ name }) => [name, ROLE_NAMES[name] ?? words(name)])];
    const choosers = headers.map((header) =>
      select(choices, "", {
        "aria-label": `Role of the column ${header}`,
        onchange: (event) => assign(header, event.target.value),
      }),
    );
    const meaning = el(
      "p.help",
      { role: "status" },
      "Check the role under each header. Columns with no role are kept, for use as covariates and filters. " +
        "If the transects were covered more than once, give the column of years or dates the role “Visit”.",
    );
    const refresh = () =>
      choosers.forEach((chooser, at) => {
        chooser.value = [...this.roles.keys()].find((role) => this.#headers(role).includes(headers[at])) ?? "";
        chooser.classList.toggle("used", chooser.value !== "");
        chooser.title = roles.find(({ name }) => name === chooser.value)?.description ?? "";
      });
    const assign = (header, role) => {
      const joined = JOINED_ROLES.map((name) => [name, this.#headers(name).filter((part) => part !== header)]);
      for (const [other, its] of this.roles) if (its === header) this.roles.delete(other);
      if (role) this.roles.set(role, header);
      for (const [name, parts] of joined) {
        if (name === role) parts.push(header);
        if (parts.length) this.roles.set(name, parts.join(" + "));
      }
      if (role) meaning.textContent = `${words(role)}: ${roles.find(({ name }) => name === role).description}`;
      refresh();
    };
    refresh();
    const columns = headers.map((header, at) => ({ heading: [header, choosers[at]] }));
    return [table(`First rows of ${this.file.name}`, columns, rows.slice(0, 4)), meaning];
  }
}
