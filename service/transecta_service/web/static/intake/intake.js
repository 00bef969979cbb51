// Dropped files, sorted into one survey and any number of layers.

import { getOnce } from "../api.js";
import { el, fill } from "../dom.js";
import { resolved } from "../form/schema.js";
import { Draft } from "./draft.js";
import { DroppedFile } from "./file.js";
import { keep, kept } from "./kept.js";
import { gatherPackage, gatherShapefiles } from "./shapefiles.js";

const SURVEY = Symbol("survey");

export class Intake {
  /** `saved(kind, description, more)` is told of each upload, and whether other drafts are waiting. */
  constructor(saved) {
    Object.assign(this, { saved, files: [], drafts: new Map(), element: el("div") });
    this.actions = {
      regroup: () => this.#regroup(),
      remove: (dropped) => this.#forget([dropped]).then(() => document.querySelector(".drop button").focus()),
      repeat: (dropped) => this.#repeat(dropped),
    };
    for (const type of ["input", "change"]) this.element.addEventListener(type, () => this.#keep());
    this.restored = this.#restore();
  }

  /** Take up the files that were dropped earlier in this tab and not saved, with all that was chosen about them. */
  async #restore() {
    const restored = (await kept()).map(async ({ file, roles, ...chosen }) => {
      const dropped = new DroppedFile(file, this.actions);
      await dropped.look();
      await Object.assign(dropped, chosen).look(roles);
      return dropped;
    });
    this.files = await Promise.all(restored);
    if (this.files.length) await this.#regroup();
  }

  #keep() {
    const entries = [...this.drafts.values()].flatMap((draft) => {
      const options = draft.fields.read("", []);
      return draft.files.map(({ file, use, useChosen, sheet, reading, roles }) => {
        return { file, use, useChosen, sheet, reading, roles: [...roles], options };
      });
    });
    keep(entries);
  }

  async add(files) {
    await this.restored;
    const gathered = await gatherShapefiles(await gatherPackage(files));
    const added = gathered.map((file) => new DroppedFile(file, this.actions));
    await Promise.all(added.map((dropped) => dropped.look()));
    // A file dropped again has been corrected, and takes the place of its namesake.
    this.files = [
      ...this.files.filter(({ file }) => !added.some((dropped) => dropped.file.name === file.name)),
      ...added,
    ];
    const moved = [...this.#likelyUses()].filter(([dropped, use]) => dropped.use !== use);
    await Promise.all(moved.map(([dropped, use]) => Object.assign(dropped, { use }).look()));
    await this.#regroup();
    added[0]?.element.querySelector("select").focus();
  }

  /** For the files whose use has not been chosen. Of two that could be transects or the region, one with labels is. */
  #likelyUses() {
    const sure = this.files.some((dropped) =>
      dropped.useChosen ? dropped.use === "observations" : dropped.hasDistances && !dropped.isOfSamples,
    );
    const doubtful = this.files.filter((dropped) => !dropped.useChosen && dropped.hasDistances);
    const sightings = sure || (doubtful.length > 0 && this.files.some((dropped) => dropped.couldBeTransects));
    const taken = new Set(this.files.filter((dropped) => dropped.useChosen).map((dropped) => dropped.use));
    const open = this.files.filter((dropped) => !dropped.useChosen).toSorted((a, b) => b.hasLabels - a.hasLabels);
    const uses = open.map((dropped) => {
      const use = dropped.likelyUse(sightings, !sure && dropped === doubtful[0]);
      const spare = taken.has(use) && use !== "observations";
      taken.add(use);
      return [dropped, spare ? "layer" : use];
    });
    return new Map(uses);
  }

  /** The same workbook or GeoPackage again, for another of its parts. */
  async #repeat({ file, preview }) {
    const use = ["observations", "transects", "region"].find(
      (one) => !this.files.some((dropped) => dropped.use === one),
    );
    const sheet = preview.sheets.find(
      (name) => !this.files.some((other) => other.file === file && other.preview?.sheet === name),
    );
    const dropped = Object.assign(new DroppedFile(file, this.actions), { use: use ?? "layer", useChosen: true, sheet });
    await dropped.look();
    this.files.push(dropped);
    await this.#regroup();
    dropped.element.querySelector("select").focus();
  }

  #forget(gone) {
    this.files = this.files.filter((dropped) => !gone.includes(dropped));
    return this.#regroup();
  }

  async #regroup() {
    const definition = await getOnce("openapi.json");
    const groups = [...Map.groupBy(this.files, (dropped) => (dropped.use === "layer" ? dropped : SURVEY))];
    const drafts = groups.map(([key, files]) => {
      const draft = this.drafts.get(key) ?? this.#draft(key === SURVEY ? "survey" : "layer", definition);
      draft.setFiles(files);
      for (const dropped of files) delete dropped.options;
      return [key, draft];
    });
    this.drafts = new Map(drafts.toSorted(([a], [b]) => (b === SURVEY) - (a === SURVEY)));
    fill(
      this.element,
      [...this.drafts.values()].map((draft) => draft.element),
    );
    this.#keep();
  }

  #draft(kind, definition) {
    const { schema } = definition.paths[`/${kind}s`].post.requestBody.content["multipart/form-data"];
    const draft = new Draft(kind, resolved(schema.properties.options, definition), async (description) => {
      await this.#forget(draft.files);
      this.saved(kind, description, this.files.length > 0);
    });
    return draft;
  }
}
