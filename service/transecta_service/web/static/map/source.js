// Reading a collection for the map.

import { get, getBlob, path } from "../api.js";

export const MOST_FEATURES = 300_000;
const PAGE = 10_000;
/** A grid of more cells than this comes as tiles. */
const MOST_CELLS = 10_000;

/** How a map reads from the service, with the user's key. */
export const asUser = (signal) => ({ get: (from) => get(from, signal), getBlob: (from) => getBlob(from, signal) });

export const isGrid = (source) => source.kind === "Polygon" && (source.tiled || source.count > 200 || /(^|_)grid$/.test(source.name));

/** What is known of a collection before its features are loaded. `kind` is "Point", "LineString" or "Polygon". */
export async function describe(id, service) {
  const [about, schema] = await Promise.all([
    service.get(path("collections", id)),
    service.get(path("collections", id, "schema")),
  ]);
  const fields = Object.entries(schema.properties.properties.properties);
  return {
    id,
    service,
    address: path("collections", id),
    tiled: about.n_features > MOST_CELLS && about.links.some(({ rel }) => rel.endsWith("/tilesets-map")),
    count: about.n_features,
    local: about.local,
    box: about.extent?.spatial.bbox[0],
    kind: about.geometry_type?.replace("Multi", ""),
    fields: new Map(fields.map(([name, field]) => [name, { type: field.type, unit: field["x-ogc-unit"] }])),
  };
}

/** The same for a raster layer, which has no features. */
export async function describeRaster(id, service) {
  const address = path("layers", id);
  const { bbox, local, unit } = await service.get(`${address}/map/legend`);
  const fields = new Map([["value", { type: "number", unit }]]);
  return { id, service, address, tiled: true, local, box: bbox, kind: "Polygon", fields };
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
