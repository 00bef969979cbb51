// @ts-check
// Dropped files, sorted into one survey and any number of layers.

import { get, getBlob, path } from "../api.js";
import { el, fill } from "../dom.js";
import { merged } from "../notices.js";
import { optionsSchema } from "../wording.js";
import { gatherPackage, gatherShapefiles } from "./archives.js";
import { Draft } from "./draft.js";
import { DroppedFile, readingOf } from "./file.js";
import { keep, kept } from "./kept.js";
import { likelyUses, PLACES } from "./uses.js";

/**
 * @typedef {import("./draft.js").Options} Options
 * @typedef {"survey" | "layer"} Kind
 */

/** The draft that a file belongs to. */
const draftOf = (/** @type {DroppedFile} */ { use, id }) => (use === "layer" ? id : "survey");

export class Intake {
  element = el("div");
  /** @type {DroppedFile[]} */
  #files = [];
  /** @type {Map<string, Draft>} */
  #drafts = new Map();
  /** @type {Map<string, Options>} The options with which a draft that is yet to be made starts. */
  #starting = new Map();
  /** @type {Promise<unknown>} */
  #busy = Promise.resolve();
  /** @type {import("./file.js").Actions} */
  #actions = {
    regroup: () => this.#regroup(),
    reconsider: () => this.#inTurn(async () => void ((await this.#guessUses()) && (await this.#regroup()))),
    remove: async (dropped) => {
      await this.#forget([dropped]);
      /** @type {HTMLElement | null} */ (document.querySelector(".drop button"))?.focus();
    },
    repeat: (dropped) => this.#repeat(dropped),
  };

  /**
   * @param {(kind: Kind, description: any, more: boolean) => void} saved Told of each upload, and whether other drafts
   *   are waiting.
   * @param {AbortSignal} signal Once it is aborted, nothing more is kept in the browser.
   */
  constructor(saved, signal) {
    this.saved = saved;
    this.signal = signal;
    for (const type of ["input", "change"]) this.element.addEventListener(type, () => this.#keep());
    this.#inTurn(() => this.#restore());
  }

  /**
   * Files that are dropped while others are read wait their turn.
   * @param {Promise<File[]>} files
   */
  add(files) {
    files.catch(() => {}); // The failure is reported in its turn.
    return this.#inTurn(async () => this.#add(await files));
  }

  /**
   * Take up the files of a stored upload, with its options after a merge patch.
   * @param {Kind} kind
   * @param {string} id
   * @param {Options} patch
   */
  reopen(kind, id, patch) {
    return this.#inTurn(async () => {
      /** @type {{name: string, options: Options, files: {field: string, name: string}[]}} */
      const upload = await get(path(`${kind}s`, id));
      const options = merged({ ...upload.options, name: upload.name }, patch);
      const reading = readingOf(options);
      const opening = upload.files.map(async ({ field, name }) => {
        const use = kind === "layer" ? kind : field;
        const { columns, sheet } = PLACES[use];
        const file = new File([await getBlob(path(`${kind}s`, id, "files", field))], name);
        return this.#opened(file, {
          use,
          useChosen: true,
          roles: options[columns] ?? {},
          sheet: options[sheet],
          reading,
        });
      });
      const added = await Promise.all(opening);
      const draft = draftOf(added[0]);
      const question = "Another survey is waiting to be saved. Put it aside, and lose what you chose for it?";
      if (this.#drafts.has(draft) && !confirm(question)) return;
      this.#files = [...this.#files.filter((dropped) => draftOf(dropped) !== draft), ...added];
      this.#drafts.delete(draft);
      this.#starting.set(draft, options);
      await this.#regroup();
      this.#drafts.get(draft)?.element.scrollIntoView();
    });
  }

  /** @param {() => Promise<void>} work */
  #inTurn(work) {
    const done = this.#busy.then(work);
    this.#busy = done.catch(() => {});
    return done;
  }

  /**
   * @param {File} file
   * @param {Partial<import("./file.js").Chosen>} [chosen]
   * @param {string} [id]
   */
  async #opened(file, chosen, id) {
    const dropped = new DroppedFile(file, this.#actions, chosen, id);
    await dropped.look();
    return dropped;
  }

  /** Take up the files that were dropped earlier in this tab and not saved, with all that was chosen about them. */
  async #restore() {
    /** @type {{file: File, id: string, chosen: import("./file.js").Chosen, options: Options}[]} */
    const entries = await kept();
    this.#files = await Promise.all(entries.map(({ file, chosen, id }) => this.#opened(file, chosen, id)));
    for (const [at, dropped] of this.#files.entries()) this.#starting.set(draftOf(dropped), entries[at].options);
    if (this.#files.length) await this.#regroup();
  }

  #keep() {
    if (this.signal.aborted) return;
    const drafts = [...this.#drafts.values()];
    keep(drafts.flatMap(({ files, options }) => files.map(({ file, id, chosen }) => ({ file, id, chosen, options }))));
  }

  /** @param {File[]} files */
  async #add(files) {
    const gathered = await gatherShapefiles(await gatherPackage(files));
    const added = (await Promise.all(gathered.map((file) => this.#take(file)))).flat();
    await this.#guessUses();
    await this.#regroup();
    added[0]?.element.querySelector("select")?.focus();
  }

  /** Gives whether any file has a new use. */
  async #guessUses() {
    const onPlots = this.#drafts.get("survey")?.isOnPlotsByChoice ?? false;
    const moved = likelyUses(this.#files, onPlots).filter(({ dropped, use }) => dropped.use !== use);
    for (const { dropped, use } of moved) dropped.chosen.use = use;
    await Promise.all(moved.map(({ dropped }) => dropped.look()));
    return moved.length > 0;
  }

  /**
   * A file that is dropped again has been corrected. It takes the place of its namesake wherever that is used, with
   * all that was chosen about it.
   * @param {File} file
   */
  async #take(file) {
    const namesakes = this.#files.filter((dropped) => dropped.file.name === file.name);
    if (!namesakes.length) {
      const dropped = new DroppedFile(file, this.#actions);
      this.#files.push(dropped);
      await dropped.look();
    }
    const replacing = namesakes.map(async (old) => {
      const dropped = await this.#opened(file, { ...old.chosen, sheet: old.sheet });
      const draft = this.#drafts.get(draftOf(old));
      if (draft) this.#drafts.set(draftOf(dropped), draft);
      this.#files = this.#files.map((one) => (one === old ? dropped : one));
    });
    await Promise.all(replacing);
    return this.#files.filter((dropped) => dropped.file === file);
  }

  /**
   * The same workbook or GeoPackage again, for another of its parts.
   * @param {DroppedFile} dropped
   */
  async #repeat({ file, sheets, chosen: { reading } }) {
    const use = ["observations", "transects", "region"].find((one) => !this.#files.some(({ use }) => use === one));
    const sheet = sheets.find((name) => !this.#files.some((other) => other.file === file && other.sheet === name));
    const dropped = await this.#opened(file, { use: use ?? "layer", useChosen: true, sheet, reading });
    this.#files.push(dropped);
    await this.#regroup();
    dropped.element.querySelector("select")?.focus();
  }

  /** @param {DroppedFile[]} gone */
  #forget(gone) {
    this.#files = this.#files.filter((dropped) => !gone.includes(dropped));
    return this.#regroup();
  }

  async #regroup() {
    const schemas = { survey: await optionsSchema("survey"), layer: await optionsSchema("layer") };
    const groups = [...Map.groupBy(this.#files, draftOf)].toSorted(([a], [b]) => +(b === "survey") - +(a === "survey"));
    const drafts = groups.map(([key, files]) => {
      const kind = key === "survey" ? key : "layer";
      const draft = this.#drafts.get(key) ?? this.#draft(kind, schemas[kind], this.#starting.get(key) ?? {});
      draft.setFiles(files);
      return /** @type {const} */ ([key, draft]);
    });
    this.#drafts = new Map(drafts);
    this.#starting.clear();
    fill(this.element, ...drafts.map(([, draft]) => draft.element));
    this.#keep();
  }

  /**
   * @param {Kind} kind
   * @param {import("../wording.js").Schema} schema
   * @param {Options} options
   */
  #draft(kind, schema, options) {
    /** @type {Draft} */
    const draft = new Draft(kind, schema, options, async (description) => {
      await this.#forget(draft.files);
      this.saved(kind, description, this.#files.length > 0);
    });
    return draft;
  }
}
