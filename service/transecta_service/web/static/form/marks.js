// Showing each problem at the field that it names.

import { el, prose, uniqueId } from "../dom.js";

const CONTROLS = "input, select, textarea";

/** Mark the fields named by `problems`, unfolding them, and clear earlier marks. Gives the first marked control. */
export function markProblems(form, problems) {
  for (const mark of form.querySelectorAll(".mistake")) mark.remove();
  for (const control of form.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
  const fields = new Map([...form.querySelectorAll("[data-path]")].map((field) => [field.dataset.path, field]));
  const marked = problems.map((problem) => {
    const field = nearest(fields, problem.field ?? "");
    if (!field) return null;
    const mark = el("p.mistake", { id: uniqueId() }, prose(problem.message), " ", prose(problem.remedy ?? ""));
    const control = field.querySelector(CONTROLS);
    if (field.matches("fieldset")) field.querySelector("legend").after(mark);
    else {
      control.after(mark);
      control.ariaInvalid = "true";
      control.setAttribute("aria-errormessage", mark.id);
    }
    for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    return control;
  });
  return marked.find(Boolean);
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
