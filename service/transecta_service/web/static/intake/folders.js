// @ts-check
// The files in what was dropped, which may hold folders.

import { counted } from "../format.js";
import { zip } from "./archives.js";

const MOST_FILES = 40;
const HIDDEN = /^(\.|~\$|__MACOSX$|thumbs\.db$|desktop\.ini$)/i;
/** The folders that the service reads as a whole, by a file that they hold, with the files that it needs of them. */
const WHOLE = [
  { sign: /(^|\/)datapackage\.json$/i, needed: /\.(json|[ct]sv|[ct]sv\.gz)$/i },
  { sign: /(^|\/)distdata\.mdb$/i, needed: /./ },
  { sign: /^[^/]*\.gdbtable$/i, needed: /./ },
];

/**
 * The browser shows what was dropped only while the event lasts, so call this at once.
 * @param {DataTransfer} transfer
 * @returns {Promise<File[]>}
 */
export async function droppedFiles(transfer) {
  const items = [...transfer.items].filter(({ kind }) => kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesOfFolder(entry) : (item.getAsFile() ?? []);
  });
  return (await Promise.all(found)).flat();
}

/** @param {FileSystemEntry} folder */
async function filesOfFolder(folder) {
  const entries = await within(folder);
  const inner = (/** @type {FileSystemEntry} */ entry) => entry.fullPath.slice(folder.fullPath.length + 1);
  const whole = WHOLE.find(({ sign }) => entries.some((entry) => sign.test(inner(entry))));
  if (whole) {
    const needed = entries.filter(({ name }) => whole.needed.test(name));
    const parts = needed.map(async (entry) => new File([await fileOf(entry)], `${folder.name}/${inner(entry)}`));
    return [await zip(`${folder.name}.zip`, await Promise.all(parts))];
  }
  /** @type {(detail: string) => Error} */
  const refusal = (detail) => Object.assign(new Error(), { problem: { title: "This folder cannot be used", detail } });
  const held = `“${folder.name}” holds ${counted(entries.length, "file")}`;
  if (!entries.length) throw refusal(`“${folder.name}” is empty.`);
  if (entries.length > MOST_FILES) throw refusal(`${held}. Open it, and drop those that you need.`);
  const twice = entries.find(({ name }, at) => entries.findIndex((other) => other.name === name) < at);
  if (twice) throw refusal(`${held}, of which several are called “${twice.name}”. Drop the one that you need.`);
  return Promise.all(entries.map(fileOf));
}

/**
 * The files in a folder and in its folders, by their paths.
 * @param {FileSystemEntry} folder
 * @returns {Promise<FileSystemEntry[]>}
 */
async function within(folder) {
  const reader = /** @type {FileSystemDirectoryEntry} */ (folder).createReader();
  const found = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!some.length) return found.sort((a, b) => a.fullPath.localeCompare(b.fullPath));
    for (const entry of some.filter(({ name }) => !HIDDEN.test(name))) {
      for (const file of entry.isDirectory ? await within(entry) : [entry]) found.push(file);
    }
  }
}

/** @type {(entry: FileSystemEntry) => Promise<File>} */
const fileOf = (entry) =>
  new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
