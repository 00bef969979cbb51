// @ts-check
// One published grid, for other sites to frame. It asks as an outsider, whoever is looking at it.

import { address, path } from "./api.js";
import { el, fill } from "./dom.js";
import { fixed } from "./format.js";
import { MapCanvas } from "./map/canvas.js";
import { describe } from "./map/source.js";
import { bandQuery, legendHeading, legendView } from "./map/tiles.js";

/** @param {string} relative */
async function ask(relative) {
  const response = await fetch(address(relative), { credentials: "omit" });
  if (!response.ok)
    throw new Error(response.status === 401 ? "It is no longer published." : (await response.json()).detail);
  return response;
}

/** @type {{get: (relative: string) => Promise<any>, getBlob: (relative: string) => Promise<Blob>}} */
const outsider = {
  get: async (relative) => (await ask(relative)).json(),
  getBlob: async (relative) => (await ask(relative)).blob(),
};

async function show() {
  const id = decodeURIComponent(location.pathname.split("/").at(-3) ?? "");
  const band = new URLSearchParams(location.search).get("band");
  const [source, legend, record] = await Promise.all([
    describe(id, outsider),
    outsider.get(`${path("collections", id)}/map/legend${bandQuery(band)}`),
    outsider.get(path("collections", "catalogue", "items", id.split("-")[0])),
  ]);
  const { title, license, finest_cell: finest, superseded_by: superseded } = record.properties;
  const page = record.links.find((/** @type {{rel: string}} */ link) => link.rel === "alternate").href;
  const view = el("div.map", { role: "application", "aria-label": `Map: ${legend.title}` });
  const notes = [
    superseded && "A later edition corrects this one. ",
    finest && `The places are sensitive, so the cells are at least ${fixed(finest, finest < 1 ? 2 : 0)} m wide. `,
    license && `Licence: ${license}. `,
    el("a", { href: page, target: "_blank", rel: "noopener" }, "The estimates and their warnings"),
  ];
  const footer = el("footer", {}, el("strong", {}, legendHeading(legend)), legendView(legend), el("p.help", {}, notes));
  document.title = title;
  fill(document.body, el("h1", {}, title), view, footer);
  const sources = [{ ...source, title: legend.title, tiled: true }];
  const canvas = new MapCanvas(view, sources, new AbortController().signal);
  canvas.fit(sources);
  canvas.show(sources[0], { column: legend.band });
}

show().catch((error) => fill(document.body, el("p", { role: "alert" }, `The map cannot be shown. ${error.message}`)));
