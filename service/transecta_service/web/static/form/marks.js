// Showing each problem or warning at the field that it names.

import { el, uniqueId } from "../dom.js";
import { prose } from "../wording.js";

const CONTROLS = "input, select, textarea";

/**
 * Mark the fields named by `problems`, unfolding them, and clear earlier marks. Gives the first marked control.
 * `forms` are the schemas of the controls that the texts may name.
 */
export function markProblems(form, problems, forms) {
  for (const mark of form.querySelectorAll(".mistake")) mark.remove();
  for (const control of form.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
  const fields = fieldsOf(form);
  const marked = problems.map((problem) => {
    const field = nearest(fields, inForm(problem.field));
    if (!field) return null;
    const mark = el("p.mistake", { id: uniqueId() }, prose(`${problem.message} ${problem.remedy ?? ""}`, forms));
    const control = field.querySelector(CONTROLS);
    if (field.matches("fieldset")) field.querySelector("legend").after(mark);
    else {
      control.after(mark);
      control.ariaInvalid = "true";
      control.setAttribute("aria-errormessage", mark.id);
    }
    unfold(field);
    return control;
  });
  return marked.find(Boolean);
}

/**
 * The field that a warning concerns, or the nearest one that is not hidden in a block that is switched off.
 * The roles of an upload's columns are chosen in the panel of their file.
 */
export function fieldOf(form, notice) {
  const shown = [...fieldsOf(form)].filter(([, field]) => !field.closest("[hidden]"));
  const files = [...form.querySelectorAll("[data-columns]")].map((file) => [file.dataset.columns, file]);
  return nearest(new Map([...shown, ...files]), inForm(notice.field));
}

/** Bring a warning's field into view, with the warning beside it. */
export function showAdvice(form, notice, forms) {
  const field = fieldOf(form, notice);
  if (!field) return;
  form.querySelector(".advice")?.remove();
  const advice = el("p.advice", { role: "status", "data-advice": notice.code }, prose(notice.text, forms));
  if (field.matches("fieldset")) field.querySelector("legend").after(advice);
  else field.append(advice);
  unfold(field);
  field.querySelector(`${CONTROLS}, button`)?.focus({ preventScroll: true });
  advice.scrollIntoView({ block: "center" });
}

const inForm = (field) => field?.replace(/^(inputs|options)\./, "") ?? "";
const fieldsOf = (form) => new Map([...form.querySelectorAll("[data-path]")].map((one) => [one.dataset.path, one]));

function unfold(field) {
  for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

/** The deepest field along a path. A part that is no field, such as a union's tag, is passed over. */
function nearest(fields, path) {
  let reached = "";
  for (const part of path.split(/[.[\]]+/).filter(Boolean)) {
    const next = reached ? `${reached}.${part}` : part;
    if (fields.has(next)) reached = next;
  }
  return fields.get(path) ?? fields.get(reached);
}
