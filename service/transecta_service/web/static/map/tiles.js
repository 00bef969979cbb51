// @ts-check
// Large grids and rasters, which the service draws as tiles.

import { el } from "../dom.js";
import { withUnit, words } from "../format.js";
// @ts-expect-error: the service serves Leaflet from its own package.
import * as L from "../leaflet/leaflet-src.esm.js";
import { swatch } from "./colours.js";

/**
 * @typedef {{title: string, band: string | null, unit: string | null, bbox: number[], local: boolean,
 *   classes: {label: string, colour: string}[]}} Legend
 * @typedef {(relative: string) => Promise<any>} Fetch
 */

/** @type {(band?: string | null) => string} */
export const bandQuery = (band) => (band ? `?${new URLSearchParams({ band })}` : "");

/**
 * The tiles of the collection or layer at `address`. They are fetched, since an image could not carry the key.
 * @param {string} address
 * @param {{local: boolean, band?: string | null}} map
 * @param {Fetch} getBlob
 */
export function tileLayer(address, { local, band }, getBlob) {
  const layer = L.gridLayer({ minZoom: -24, maxZoom: 24, className: "drawn" });
  /** @type {(tile: {x: number, y: number, z: number}, done: (error: unknown, tile: HTMLElement) => void) => HTMLElement} */
  layer.createTile = ({ x, y, z }, done) => {
    const canvas = el("canvas", { width: 256, height: 256 });
    getBlob(`${address}/map/tiles/${local ? "Plot" : "WebMercatorQuad"}/${z}/${y}/${x}${bandQuery(band)}`)
      .then(createImageBitmap)
      .then((picture) => canvas.getContext("2d")?.drawImage(picture, 0, 0))
      .then(
        () => done(null, canvas),
        (error) => done(error, canvas),
      );
    return canvas;
  };
  return layer;
}

/** @param {Legend} legend */
export const legendView = ({ classes }) =>
  el(
    "div.legend",
    {},
    classes.map(({ colour, label }) => swatch(colour, label)),
  );

/** @param {Legend} legend */
export const legendHeading = ({ band, unit }) => withUnit(words(band ?? "value"), unit);

/**
 * The cell of the collection at `address` that lies at a place, as a list of none or one.
 * @param {string} address
 * @param {boolean} local
 * @param {{lat: number, lng: number, wrap: () => {lat: number, lng: number}}} place
 * @param {Fetch} get
 * @returns {Promise<import("./popup.js").Feature[]>}
 */
export async function cellAt(address, local, place, get) {
  const { lat, lng } = local ? place : place.wrap();
  return (await get(`${address}/items?limit=1&bbox=${lng},${lat},${lng},${lat}`)).features;
}
