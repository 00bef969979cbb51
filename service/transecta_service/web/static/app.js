// The page's entry point: it shows the view that the address names.

import { showAccount, signInView } from "./account/header.js";
import { may, session } from "./account/session.js";
import { workspaceView } from "./account/workspace.js";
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
  ["workspace", { list: workspaceView }],
  ["sign-in", { list: signInView }],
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
  const asked = { id, query: new URLSearchParams(query), signal };
  // Without a workspace, only a job or an edition can be shown, since it may be published.
  const isClosed = session.sign_in && !may("read") && !(id && ["jobs", "editions"].includes(name));
  if (name === "analyses" && may("read") && !may("analyse")) return location.replace("#/jobs");
  let content;
  try {
    content = await (isClosed ? signInView : id && one ? one : list)(asked);
  } catch (error) {
    const isStranger = session.sign_in && (error.status === 401 || (error.status === 403 && !may("read")));
    content = isStranger ? signInView(asked) : [el("h1", {}, "This cannot be shown"), errorNotice(error)];
    if (error.status === 404 && session.workspaces.length > 1)
      content.push(el("p.elsewhere", {}, "It may be in another of your workspaces. Choose that at the top of the page."));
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
const start = () => showAccount().then(show);
// A session that has run out puts "Sign in" back in the header. The view stays, with whatever was typed in it.
addEventListener("key-needed", () => session.known_by === "session" && showAccount());
installKeyDialog(start);
await showAccount();
addEventListener("hashchange", () => (may("read") ? show() : start())); // They may have signed in meanwhile.
show();
