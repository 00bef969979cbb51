// Building elements. Children that are strings become text nodes, so nothing a user typed is ever read as markup.

/**
 * The kind of element that a tag such as "input.wide" makes.
 * @template {string} Tag
 * @typedef {Tag extends `${infer Name}.${string}` ? Made<Name>
 *   : Tag extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Tag] : HTMLElement} Made
 */

/**
 * An element from a tag with optional classes ("p.note"), its attributes and listeners ("onclick"), and children.
 * @template {string} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} attributes
 * @param {unknown[]} children
 * @returns {Made<Tag>}
 */
export function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, ...children);
}

/** Replace an element's children. Lists are flattened, and false, null and undefined are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return element;
}

let lastId = 0;
export const uniqueId = () => `e${++lastId}`;

/**
 * A drop-down list from [value, text] pairs.
 * @returns {HTMLSelectElement}
 */
export function select(choices, chosen, attributes = {}) {
  const options = choices.map(([value, text]) => el("option", { value, selected: value === chosen }, text));
  return el("select", attributes, options);
}

/** A control with its label and, under it, its help. */
export function labelled(label, control, help) {
  control.id ||= uniqueId();
  const note = help ? el("p.help", { id: uniqueId() }, help) : null;
  if (note) control.setAttribute("aria-describedby", note.id);
  const caption = el("label", { for: control.id }, label);
  if (control.type === "checkbox") return el("div.field.tick", {}, control, caption, note);
  return el("div.field", {}, caption, control, note);
}

/** A button that shows it is busy, and ignores presses, until its action has finished. */
export function button(text, action, style = "") {
  const element = el(`button${style}`, { type: "button" }, text);
  element.addEventListener("click", () => whileBusy(element, action));
  return element;
}

/** Run an action once at a time. The element is not disabled, since that would take the keyboard's focus from it. */
export async function whileBusy(element, action) {
  if (element.ariaBusy === "true") return;
  element.ariaBusy = "true";
  try {
    await action();
  } finally {
    element.ariaBusy = null;
  }
}

/** A folded section whose content is made when it is first opened. */
export function folded(title, content) {
  const details = el("details", {}, el("summary", {}, title));
  details.addEventListener("toggle", () => details.append(el("div", {}, content())), { once: true });
  return details;
}

/** A table that scrolls sideways on a narrow screen. A column is {heading, style}; a row is a list of cells. */
export function table(label, columns, rows) {
  const cell = (tag, at) => (columns[at].style ? `${tag}.${columns[at].style}` : tag);
  const head = el(
    "tr",
    {},
    columns.map((column, at) => el(cell("th", at), { scope: "col" }, column.heading)),
  );
  const body = rows.map((row) =>
    el(
      "tr",
      {},
      row.map((value, at) => el(cell("td", at), {}, value)),
    ),
  );
  const grid = el("table", {}, el("thead", {}, head), el("tbody", {}, body));
  return el("div.scroll", { tabindex: 0, role: "region", "aria-label": label }, grid);
}

/** A list of names and values, leaving out the values that are absent. */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value != null);
  return el(
    "dl.facts",
    {},
    known.map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))),
  );
}
