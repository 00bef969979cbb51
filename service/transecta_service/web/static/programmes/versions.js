// @ts-check
// A survey's versions: their history, and appending, replacing and correcting. A change is shown before it is saved.

import { download, get, path, postFiles, sendJson } from "../api.js";
import { attemptKey, freshName } from "../attempts.js";
import { button, el, fill, labelled, select, table } from "../dom.js";
import { counted, moment, words } from "../format.js";
import { go, href } from "../navigation.js";
import { fixButton, merged, reporting, warningsNotice } from "../notices.js";
import { byWhom, countBox, headed, opening, proseBox, shortForm, textBox } from "./asking.js";

/**
 * @typedef {Record<string, any>} Json
 * @typedef {(options: Json, query: string, key?: string) => Promise<Json>} Send
 */
const KINDS = ["observations", "transects", "region"];
/**
 * What one row of each table is called, and several.
 * @type {(survey: Json) => Record<string, [string, string]>}
 */
const rowNames = ({ holds }) => ({
  sightings: holds === "counts" ? ["count", "counts"] : ["sighting", "sightings"],
  transects: holds === "counts" ? ["plot or visit", "plots or visits"] : ["transect or visit", "transects or visits"],
  strata: ["stratum", "strata"],
  plots: ["listed plot", "listed plots"],
  trials: ["trial", "trials"],
});

/**
 * @param {Json} survey
 * @param {import("../wording.js").Schema} schema That of an upload's options.
 * @param {AbortSignal} signal
 */
export async function versionsView(survey, schema, signal) {
  const address = path("surveys", survey.id, "versions");
  /** @type {{versions: Json[]}} */
  const { versions } = await get(address, signal);
  const [place, notice, newest] = [el("div"), el("div"), versions[versions.length - 1]];
  /** @type {(how: "append" | "replace") => (leave: () => void) => unknown} */
  const files = (how) => (leave) => changeForm(filesFields(address, newest, how), schema, leave);
  const actions = el(
    "div.actions.needs-analyse",
    {},
    opening(place, "Append files…", files("append")),
    opening(place, "Replace files…", files("replace")),
    opening(place, "Correct cells…", (leave) => changeForm(correctionFields(address, newest), schema, leave)),
  );
  /** @param {Json} version */
  const entry = (version) => {
    const own = version.files.filter((/** @type {Json} */ file) => file.version === version.version);
    /** @param {Json} file */
    const save = ({ field, name }) => {
      const part = `${path("surveys", version.id, "files", field)}?part=${encodeURIComponent(name)}`;
      return button(
        name,
        reporting(notice, () => download(part)),
        ".small",
      );
    };
    const title = `Version ${version.version}`;
    return el(
      "li",
      {},
      version.id === survey.id ? el("strong", {}, title) : el("a", { href: href(["surveys", version.id]) }, title),
      `, ${moment(version.created)}${byWhom(version)}. `,
      version.reason ?? `Uploaded with ${counted(version.n_sightings, ...rowNames(survey).sightings)}.`,
      version.changes && changesView(version.changes, survey),
      el("div.formats", {}, own.map(save)),
    );
  };
  const help = "Each change makes a new version. The earlier ones and their results stay as they are.";
  const history = versions.length > 1 && el("ul.record", {}, versions.map(entry).reverse());
  return el("div", {}, el("p.help", {}, help), actions, place, notice, history);
}

/**
 * Says that a newer version exists, if one does.
 * @param {Json} survey
 */
export function olderVersionNotice({ id, version, newest, newest_version }) {
  const link = el("a", { href: href(["surveys", newest]) }, `version ${newest_version}`);
  return newest && newest !== id && el("p.notice.warning", {}, `This is version ${version}. The newest is `, link, ".");
}

/**
 * @param {Json} changes
 * @param {Json} survey
 */
function changesView(changes, survey) {
  const names = Object.keys(rowNames(survey)).filter((name) => changes[name]);
  const counts = names.flatMap((name) =>
    ["added", "removed", "changed"]
      .filter((how) => changes[name][how])
      .map((how) => `${counted(changes[name][how], ...rowNames(survey)[name])} ${how}`),
  );
  const columns = names.flatMap((name) => [
    ...changes[name].columns_added.map((/** @type {string} */ one) => `the column “${one}” added`),
    ...changes[name].columns_removed.map((/** @type {string} */ one) => `the column “${one}” removed`),
  ]);
  const options = Object.keys(changes.options).map((name) => `“${words(name)}” set anew`);
  const cells = names.flatMap((name) => [
    ...changes[name].cells.map((/** @type {Json} */ one) => [one.file, one.row, one.column, one.before, one.after]),
    ...changes[name].removed_rows.map((/** @type {Json} */ one) => [one.file, one.row, "", "", "(row removed)"]),
  ]);
  const grid = cells.length > 0 && table("Changed cells", headed("File", "Row", "Column", "Before", "After"), cells);
  return el(
    "div.changes",
    {},
    el("p", {}, `${[...counts, ...new Set(columns), ...options].join(", ") || "No row differs"}.`),
    cells.length > 5 ? el("details", {}, el("summary", {}, "The cells"), grid) : grid,
  );
}

/**
 * The service checks the change first, and only a second press stores it.
 * @param {{fields: unknown[], send: Send}} asked
 * @param {import("../wording.js").Schema} schema
 * @param {() => void} leave
 */
function changeForm({ fields, send }, schema, leave) {
  const [reason, preview, name] = [proseBox(), el("div"), freshName()];
  /** @type {Json} */
  let options = {};
  /** @type {import("../notices.js").Setting} */
  const setting = {
    forms: [schema],
    actions: (notice) =>
      fixButton(notice, ({ patch }) => {
        options = merged(options, patch);
        form.requestSubmit();
      }),
  };
  const check = async () => {
    fill(preview);
    const sent = { ...options, reason: reason.value };
    const found = await send(sent, "?dry_run=true");
    const save = async () => go(["surveys", (await send(sent, "", attemptKey(name, [sent, found]))).id]);
    const shown = [
      el("h3", {}, "What would change"),
      changesView(found.changes, found),
      warningsNotice(found.notices, setting),
    ];
    fill(preview, shortForm(shown, "Save the new version", save, { setting }))
      .querySelector("button.primary")
      .focus();
  };
  const form = shortForm([fields, labelled("Reason", reason, "It stays on the record.")], "Check the change", check, {
    leave,
    setting,
  });
  form.addEventListener("input", ({ target }) => {
    fill(preview);
    if (target !== reason) options = {};
  });
  return [form, preview];
}

/**
 * @param {string} address
 * @param {Json} newest
 * @param {"append" | "replace"} change
 */
function filesFields(address, newest, change) {
  const had = new Set(newest.files.map((/** @type {Json} */ file) => file.field));
  const inputs = [...new Set([...KINDS, ...had])].map((field) => ({ field, box: el("input", { type: "file" }) }));
  const sheet = textBox();
  const help = {
    append: "Their rows are added to the survey's, and are read with its columns and units.",
    replace: "Each file takes the place of all the survey's files of its kind, with their corrections.",
  };
  /** @type {Send} */
  const send = (options, query, key) => {
    const chosen = inputs.filter(({ box }) => box.files?.length).map(({ field, box }) => [field, box.files?.[0]]);
    if (!chosen.length) throw new Error("Choose at least one file.");
    const named = sheet.value.trim() && { sheet: sheet.value.trim() };
    return postFiles(address + query, Object.fromEntries(chosen), { change, ...named, ...options }, { key });
  };
  const boxes = inputs.map(({ field, box }) =>
    labelled(field === "observations" ? "Sightings or counts" : words(field), box),
  );
  const fields = [
    el("p.help", {}, help[change]),
    boxes,
    labelled("Sheet", sheet, "Only if a workbook's sheet has a new name."),
  ];
  return { fields, send };
}

/**
 * @param {string} address
 * @param {Json} newest
 */
function correctionFields(address, newest) {
  /** @type {Json[]} */
  const files = newest.files.filter((/** @type {Json} */ file) => KINDS.includes(file.field));
  /** @type {Set<() => Json>} */
  const readers = new Set();
  const rows = el("div");
  const add = () => {
    const file = select(
      files.map(({ name }, at) => [String(at), name]),
      "0",
    );
    const [row, column, value] = [countBox(""), textBox("", { required: true }), textBox()];
    const how = select(
      [
        ["", "Change"],
        ["remove", "Remove row"],
        ["restore", "Restore row"],
      ],
      "",
    );
    how.addEventListener("change", () => {
      column.disabled = value.disabled = Boolean(how.value);
    });
    const read = () => {
      const { name, field } = files[Number(file.value)];
      const change = how.value ? { [how.value]: true } : { column: column.value, value: value.value || null };
      return { file: name, table: field, row: Number(row.value), ...change };
    };
    const drop = () => {
      readers.delete(read);
      line.dispatchEvent(new Event("input", { bubbles: true }));
      line.remove();
    };
    const cells = [
      labelled("File", file),
      labelled("Row", row),
      labelled("Correction", how),
      labelled("Column", column),
      labelled("New value", value),
    ];
    const line = el("div.line", {}, cells, readers.size > 0 && button("Drop", drop, ".quiet"));
    readers.add(read);
    rows.append(line);
  };
  add();
  /** @type {Send} */
  const send = ({ reason, ...options }, query, key) =>
    sendJson("POST", address + query, { reason, options, corrections: [...readers].map((read) => read()) }, key);
  const help = "Give the row's number as a spreadsheet shows it, where the header is row 1, and the column's header.";
  return { fields: [el("p.help", {}, help), rows, button("Another cell", add, ".small")], send };
}
