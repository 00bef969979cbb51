// @ts-check
// Publishing a result: the fields that describe it, how to cite it, and its map for other sites.

import { may } from "../account/session.js";
import { get, path, remove, sendJson } from "../api.js";
import { button, el, fill, labelled } from "../dom.js";
import { fixed } from "../format.js";
import { go } from "../navigation.js";
import { reporting } from "../notices.js";
import { opening, panel, proseBox, shortForm, textBox } from "../programmes/asking.js";

/** @typedef {Record<string, any>} Json */

const WORKED_OUT = "Left empty, it is taken from the result.";
export const CELL_HELP =
  "For a sensitive species. Outsiders then get only the totals, and maps in squares of this size or larger.";

/** @type {(value?: number | null) => HTMLInputElement} */
export const metresBox = (value) => el("input", { type: "number", min: 0.01, max: 1e6, step: "any", value });

/** @type {(box: HTMLInputElement) => number | null} */
export const metresIn = (box) => (box.value ? Number(box.value) : null);

/**
 * The fields of a publication, and a way to read them. An empty one is null.
 * @param {Json} given
 */
export function publicationFields(given) {
  const boxes = {
    title: textBox(given.title ?? ""),
    description: proseBox(false, given.description ?? ""),
    species: textBox(given.species?.join("; ") ?? "", { maxlength: 10000 }),
    period: textBox(given.period ?? ""),
    extent: textBox(given.extent?.join(", ") ?? ""),
    licence: textBox(given.licence ?? ""),
    contact: textBox(given.contact ?? ""),
    creator: textBox(given.creator ?? ""),
    citation: proseBox(false, given.citation ?? ""),
  };
  const finest = metresBox(given.finest_cell);
  const fields = [
    labelled("Title", boxes.title),
    labelled("Description", boxes.description),
    labelled("Species", boxes.species, `Separate names with semicolons. ${WORKED_OUT}`),
    labelled("Period", boxes.period, `Such as 2024 or 2019/2024. ${WORKED_OUT}`),
    labelled("Extent", boxes.extent, `West, south, east and north in degrees. ${WORKED_OUT}`),
    labelled("Licence", boxes.licence),
    labelled("Contact", boxes.contact),
    labelled("Creator", boxes.creator, "The people or the organisation that the suggested citation names."),
    labelled("Citation", boxes.citation, "Only if the suggested one does not suit."),
    labelled("Finest cell (m)", finest, CELL_HELP),
  ];
  const read = () => {
    /** @type {Json} */
    const told = Object.fromEntries(Object.entries(boxes).map(([name, box]) => [name, box.value.trim() || null]));
    const species = told.species?.split(";").filter((/** @type {string} */ name) => name.trim()) ?? null;
    return { ...told, species, extent: told.extent?.split(",").map(Number) ?? null, finest_cell: metresIn(finest) };
  };
  return { fields, read };
}

/**
 * How to cite what is published, and the snippet that shows each of its maps on another site.
 * @param {Json} record Its record in the catalogue.
 */
export function recordView({ properties, links }) {
  const { citation, license, contacts, finest_cell: finest } = properties;
  /** @type {(rel: string) => {href: string, title: string}[]} */
  const linked = (rel) => links.filter((/** @type {Json} */ link) => link.rel === rel);
  const snippets = linked("preview").map(({ href, title }) => {
    const frame = el("iframe", { title: properties.title, width: 800, height: 600, loading: "lazy", src: href });
    const open = el("a", { href, target: "_blank" }, "See it as outsiders do");
    return copyable(`${title}, for another site`, frame.outerHTML, [open, ". The operator must list that site."]);
  });
  return [
    finest &&
      el("p", {}, `Outsiders see only the totals, and cells of at least ${fixed(finest, finest < 1 ? 2 : 0)} m.`),
    properties.type === "dataset" && [
      license && el("p.help", {}, `Licence: ${license}`),
      contacts && el("p.help", {}, `Contact: ${contacts[0].name}`),
    ],
    copyable("Cite it as", citation),
    linked("latest-version").map(({ href }) => copyable("The address of the latest result", href)),
    snippets,
  ];
}

/**
 * The time in the address keeps a cached record from hiding a change that was just made.
 * @type {(id: string, signal: AbortSignal) => Promise<Json>}
 */
export const recordOf = (id, signal) =>
  get(`${path("collections", "catalogue", "items", id)}?at=${Date.now()}`, signal);

/**
 * @param {{jobID: string, published: boolean}} job
 * @param {AbortSignal} signal
 */
export async function publicationPanel({ jobID, published }, signal) {
  const [address, place, notice] = [path("jobs", jobID, "publication"), el("div"), el("div")];
  const record = published ? await recordOf(jobID, signal) : null;
  const given = may("publish") && !record?.properties.edition && (await get(address, signal).catch(() => null));
  /** @param {() => void} leave */
  const form = (leave) => {
    const { fields, read } = publicationFields(given);
    const publish = () => sendJson("PUT", address, read()).then(() => go(["jobs", jobID]));
    return shortForm(fields, "Publish", publish, { leave });
  };
  const withdraw = () => remove(address).then(() => go(["jobs", jobID]));
  const about = record
    ? [el("p", {}, "It is published as ", el("strong", {}, record.properties.title), "."), recordView(record)]
    : el("p.help", {}, "Once it is published, anyone can find and read it. The sightings stay private.");
  const actions = given && [
    opening(place, published ? "Change its description…" : "Publish…", form),
    published && button("Withdraw", reporting(notice, withdraw)),
  ];
  if (!record && !given) return el("div");
  return panel("Publication", about, el("div.actions", {}, actions), place, notice);
}

/** @type {(label: string, text: string, help?: unknown) => HTMLElement} */
function copyable(label, text, help) {
  const box = el("textarea", { readonly: true, rows: 2 }, text);
  const said = el("span.help", { role: "status" });
  const copy = async () => {
    box.select();
    const copied = await navigator.clipboard?.writeText(text).then(
      () => true,
      () => false,
    );
    fill(said, copied ? "Copied." : "It is selected. Copy it with your keyboard.");
  };
  const action = Object.assign(button("Copy", copy, ".small"), { ariaLabel: `Copy: ${label}` });
  return el("div", {}, labelled(label, box, help), el("div.actions", {}, action, said));
}
