// A run's name and notes, and an upload's name: the fields for them, and changing them afterwards.

import { patch, path } from "../api.js";
import { button, el, fill, labelled } from "../dom.js";
import { reporting } from "../notices.js";

export function labelFields({ name = "", notes = "" } = {}) {
  const nameBox = el("input", { type: "text", maxlength: 200, autocomplete: "off", value: name });
  const notesBox = el("textarea.prose", { rows: 1, maxlength: 10000 }, notes);
  return {
    element: el("div.label", {}, labelled("Name of this run", nameBox), labelled("Notes", notesBox)),
    read: () => ({ name: nameBox.value, notes: notesBox.value }),
  };
}

/** Shows the job's name in `heading`, or else `title`, with its notes and a way to change both. */
export function jobLabel(job, heading, title) {
  return editable(path("jobs", job.jobID), job, labelFields, (edit) => {
    heading.textContent = job.name ?? title;
    const text = job.name || job.notes ? "Change the name and notes" : "Add a name and notes";
    return [job.notes && el("p.notes.text", {}, job.notes), button(text, edit, ".quiet.flush.needs-analyse")];
  });
}

/** Shows the name of the survey or layer at `address` in `heading`, with a way to change it. */
export function uploadLabel(address, upload, heading) {
  const nameField = ({ name }) => {
    const box = el("input", { type: "text", maxlength: 200, autocomplete: "off", required: true, value: name });
    return { element: el("div.label", {}, labelled("Name", box)), read: () => ({ name: box.value }) };
  };
  return editable(address, upload, nameField, (edit) => {
    heading.textContent = upload.name;
    return button("Rename", edit, ".quiet.flush.needs-analyse");
  });
}

/** A place that holds `view(edit)`, or while `thing` is edited the fields that `fieldsOf(thing)` gives. */
function editable(address, thing, fieldsOf, view) {
  const place = el("div");
  const close = () => fill(place, view(edit)).querySelector("button").focus();
  const edit = () => {
    const [fields, notice] = [fieldsOf(thing), el("div")];
    const save = reporting(notice, async () => {
      const { name, notes } = await patch(address, fields.read());
      Object.assign(thing, { name, notes });
      close();
    });
    const onsubmit = (event) => {
      event.preventDefault();
      save();
    };
    const actions = el("div.actions", {}, el("button.primary", {}, "Save"), button("Leave as it was", close, ".quiet"));
    fill(place, el("form.panel", { onsubmit }, fields.element, notice, actions));
    place.querySelector("input").focus();
  };
  return fill(place, view(edit));
}
