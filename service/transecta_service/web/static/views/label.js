// A run's name and notes: the fields for them, and changing them afterwards.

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
  const place = el("div");
  const show = () => {
    heading.textContent = job.name ?? title;
    const text = job.name || job.notes ? "Change the name and notes" : "Add a name and notes";
    fill(place, job.notes && el("p.notes.text", {}, job.notes), button(text, edit, ".quiet.flush"));
  };
  const close = () => {
    show();
    place.querySelector("button").focus();
  };
  const edit = () => {
    const [fields, notice] = [labelFields(job), el("div")];
    const save = reporting(notice, async () => {
      const { name, notes } = await patch(path("jobs", job.jobID), fields.read());
      Object.assign(job, { name, notes });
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
  show();
  return place;
}
