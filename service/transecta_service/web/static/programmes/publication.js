// @ts-check
// The form that publishes an edition.

import { el, labelled, select } from "../dom.js";
import { CELL_HELP, metresBox, metresIn, publicationFields } from "../views/publication.js";
import { proseBox, shortForm } from "./asking.js";

/** @typedef {Record<string, any>} Json */

/**
 * It starts from what the programme last published, apart from what belongs to that edition alone.
 * @param {Json} edition
 * @param {Json[]} editions All those of its programme, newest first.
 * @param {(method: string, part: string, body?: Json) => Promise<void>} act
 * @param {() => void} leave
 */
export function publicationForm({ name, number, publication, runs }, editions, act, leave) {
  const earlier = editions.filter((one) => one.number < number && one.publication && !one.publication.superseded);
  const last = editions.find((one) => one.publication)?.publication;
  const given = publication ?? { ...last, title: `${name}, edition ${number}`, period: null, citation: null };
  const { fields, read } = publicationFields(given);
  const limits = new Map(Object.entries(given.finest_cells ?? {}));
  /** @type {string[]} */
  const values = runs.map((/** @type {Json} */ run) => run.value).filter((/** @type {unknown} */ one) => one !== null);
  const cells = [...new Set([...values, ...limits.keys()])]
    .sort()
    .map((value) => ({ value, box: metresBox(limits.get(value)) }));
  const supersedes = select([["", "None"], ...earlier.map((one) => [one.id, `Edition ${one.number}`])], "");
  const reason = proseBox(false);
  const why = labelled("Why it is corrected", reason);
  why.hidden = true;
  supersedes.addEventListener("change", () => {
    why.hidden = !supersedes.value;
    reason.required = !why.hidden;
  });
  const publish = () =>
    act("PUT", "publication", {
      ...read(),
      finest_cells: Object.fromEntries(cells.map(({ value, box }) => [value, metresIn(box)])),
      supersedes: supersedes.value || null,
      reason: reason.value.trim() || null,
    });
  const all = [
    el("p.help", {}, "Anyone can then read its results. Its jobs and its data can never be deleted."),
    fields,
    cells.length > 0 &&
      el(
        "details",
        { open: limits.size > 0 },
        el("summary", {}, "The finest cell of single species"),
        el("p.help", {}, CELL_HELP),
        cells.map(({ value, box }) => labelled(`${value} (m)`, box)),
      ),
    earlier.length > 0 && [
      labelled("The edition that it corrects", supersedes, "A new year's edition corrects none."),
      why,
    ],
  ];
  return shortForm(all, "Publish", publish, { leave });
}
