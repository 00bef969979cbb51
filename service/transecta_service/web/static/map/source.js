// Reading a collection for the map.

import { get, path } from "../api.js";

export const MOST_FEATURES = 300_000;
const PAGE = 10_000;

export const isGrid = (source) => source.kind === "Polygon" && (source.count > 200 || /(^|_)grid$/.test(source.name));

/** What is known of a collection before its features are loaded. `kind` is "Point", "LineString" or "Polygon". */
export async function describe(id, signal) {
  const [about, schema] = await Promise.all([
    get(path("collections", id), signal),
    get(path("collections", id, "schema"), signal),
  ]);
  const fields = Object.entries(schema.properties.properties.properties);
  return {
    id,
    count: about.n_features,
    local: about.local,
    box: about.extent?.spatial.bbox[0],
    kind: about.geometry_type?.replace("Multi", ""),
    fields: new Map(fields.map(([name, field]) => [name, { type: field.type, unit: field["x-ogc-unit"] }])),
  };
}

/** The features that have a place, page by page. `report` is told how many have come. */
export async function loadFeatures({ id, count }, signal, report) {
  const pages = [];
  for (let offset = 0; offset < Math.min(count, MOST_FEATURES);) {
    const { features } = await get(`${path("collections", id, "items")}?limit=${PAGE}&offset=${offset}`, signal);
    if (!features.length) break;
    pages.push(features);
    report((offset += features.length));
  }
  return pages.flat().filter((feature) => feature.geometry);
}
