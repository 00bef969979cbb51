// Rows of a form that can be added and removed.

import { button, el } from "../dom.js";

/** `make(item)` gives a row, which has an `element`. `current()` gives the rows that are there now. */
export function removableRows(items, noun, most = Infinity, make) {
  const [rows, list] = [new Set(), el("div.rows", { "data-noun": noun })];
  const append = (item) => {
    const row = make(item);
    const drop = () => {
      rows.delete(row);
      line.remove();
      add.hidden = false;
      add.focus();
      list.dispatchEvent(new Event("change", { bubbles: true }));
    };
    const remove = button("Remove", drop, ".quiet");
    remove.ariaLabel = `Remove this ${noun.toLowerCase()}`;
    const line = el("div.row", {}, row.element, remove);
    rows.add(row);
    list.append(line);
    add.hidden = rows.size >= most;
    return line;
  };
  const add = button(
    `Add ${noun.toLowerCase()}`,
    () => append().querySelector("input, select, textarea")?.focus(),
    ".small",
  );
  items.forEach((item) => append(item));
  return { element: el("div", {}, list, add), current: () => [...rows] };
}
