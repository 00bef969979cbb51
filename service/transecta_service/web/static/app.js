// The page's entry point: it shows the view that the address names.

import { el, fill } from "./dom.js";
import { installKeyDialog } from "./key.js";
import { errorNotice } from "./notices.js";
import { editionView } from "./programmes/edition.js";
import { programmesView, programmeView } from "./programmes/programme.js";
import { analysesView } from "./views/analyses.js";
import { analysisView } from "./views/analysis.js";
import { comparisonView } from "./views/comparison.js";
import { dataView } from "./views/data.js";
import { jobView } from "./views/job.js";
import { jobsView } from "./views/jobs.js";
import { uploadView } from "./views/upload.js";

// A view takes {id, query, signal} and gives its content. The signal is aborted when the user moves on.
const VIEWS = new Map([
  ["data", { step: "data", list: dataView }],
  ["surveys", { step: "data", list: dataView, one: (route) => uploadView("survey", route) }],
  ["layers", { step: "data", list: dataView, one: (route) => uploadView("layer", route) }],
  ["analyses", { step: "analyses", list: analysesView, one: analysisView }],
  ["jobs", { step: "jobs", list: jobsView, one: jobView }],
  ["programmes", { step: "programmes", list: programmesView, one: programmeView }],
  ["editions", { step: "programmes", list: programmesView, one: editionView }],
  ["comparison", { step: "jobs", list: comparisonView }],
]);

const main = document.querySelector("main");
let current = null;

async function show() {
  const first = current === null;
  current?.abort();
  const { signal } = (current = new AbortController());
  const [route, query] = location.hash.slice(2).split("?");
  const [name, id] = route.split("/");
  const { step, list, one } = VIEWS.get(name) ?? VIEWS.get("data");
  for (const link of document.querySelectorAll(".steps a"))
    link.ariaCurrent = link.hash === `#/${step}` ? "step" : null;
  fill(main, el("p.waiting", {}, "Loading…"));
  let content;
  try {
    content = await (id && one ? one : list)({ id, query: new URLSearchParams(query), signal });
  } catch (error) {
    content = [el("h1", {}, "This cannot be shown"), errorNotice(error)];
  }
  if (signal.aborted) return;
  const heading = fill(main, content).querySelector("h1");
  document.title = `${heading.textContent} · Transecta`;
  heading.tabIndex = -1;
  if (!first) heading.focus({ preventScroll: true });
  scrollTo(0, 0);
}

// A dropped file would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
}
addEventListener("hashchange", show);
installKeyDialog(show);
show();
