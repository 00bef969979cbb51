// What says where the map lies: coastlines and borders, the operator's tiles, degrees along its sides, and north.

import { get, getOnce } from "../api.js";
import { el, fill } from "../dom.js";
import * as L from "../leaflet/leaflet-src.esm.js";

const STYLES = {
  land: { stroke: false, fillColor: "#ebe6da", fillOpacity: 1 },
  lake: { stroke: false, fillColor: "#f3f8fb", fillOpacity: 1 },
  shore: { color: "#8a9499", weight: 0.8 },
  border: { color: "#5b6a70", weight: 0.8, dashArray: "6 3 1 3" },
};
const STEPS = [-5, -4, -3, -2, -1, 0].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power)).concat(10, 30, 60);

/** For a map in longitude and latitude. The map works without its base, so a failure to load that is only noted. */
export function addGeography(map, signal) {
  const [ticks, credit] = [el("div.degrees", { "aria-hidden": "true" }), el("div.credit")];
  const north = el("div.north", { role: "img", "aria-label": "North is up" }, el("span", {}, "N"), el("span", {}, "↑"));
  map.getContainer().append(ticks);
  Object.assign(L.control({ position: "topright" }), { onAdd: () => north }).addTo(map);
  Object.assign(L.control({ position: "bottomright" }), { onAdd: () => credit }).addTo(map);
  map.on("move resize", () => fill(ticks, degreeTicks(map)));
  const failed = () => signal.aborted || fill(credit, "The base map could not be loaded");
  getOnce("base-map").then((base) => {
    if (signal.aborted) return;
    const coastlines = new Coastlines(map, base, signal);
    const update = () =>
      coastlines.update().then(() => {
        const owed = [base.tile_url && base.tile_attribution, coastlines.layer && base.coastline_attribution];
        fill(credit, owed.filter(Boolean).join(" · "));
      }, failed);
    // The tiles cover the land, which shows again wherever one is missing.
    if (base.tile_url) L.tileLayer(base.tile_url, { zIndex: 0, maxZoom: 24, maxNativeZoom: 18 }).addTo(map);
    map.on("moveend", update);
    update();
  }, failed);
}

class Coastlines {
  constructor(map, { narrowest }, signal) {
    Object.assign(this, { map, narrowest, signal });
    map.createPane("land").style.zIndex = 150;
    this.renderer = L.svg({ pane: "land", padding: 0.5 });
  }

  /** Load what is in view. The box is rounded outwards, so that small moves need nothing new. */
  async update() {
    const view = this.map.getBounds();
    const span = view.getEast() - view.getWest();
    const step = 2 ** Math.floor(Math.log2(span / 4));
    const out = (value, round, most) => Math.max(-most, Math.min(most, round(value / step) * step));
    const box = [
      out(view.getWest(), Math.floor, 540),
      out(view.getSouth(), Math.floor, 85),
      out(view.getEast(), Math.ceil, 540),
      out(view.getNorth(), Math.ceil, 85),
    ];
    const metres = span * 111_320 * Math.cos((view.getCenter().lat * Math.PI) / 180);
    const wanted = metres >= this.narrowest && box[0] < box[2] && box[1] < box[3] ? box.join() : null;
    if (wanted === this.wanted) return;
    this.wanted = wanted;
    const found = wanted && (await get(`base-map/coastlines?bbox=${wanted}`, this.signal));
    if (wanted !== this.wanted) return;
    this.layer?.remove();
    const style = ({ properties: { kind } }) => ({ ...STYLES[kind], className: kind });
    const options = { style, renderer: this.renderer, pane: "land", interactive: false };
    this.layer = found?.features.length ? L.geoJSON(found, options).addTo(this.map) : null;
  }
}

/** Round longitudes along the top, and latitudes along the right side. */
function degreeTicks(map) {
  const [view, size] = [map.getBounds(), map.getSize()];
  const along = (low, high, most, sides, place) => {
    const step = STEPS.find((step) => (high - low) / step <= most) ?? 90;
    const decimals = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
    const found = [];
    for (let at = Math.ceil(low / step); at * step <= high; at++) {
      const value = Number(L.Util.wrapNum(at * step, [-180, 180]).toFixed(decimals));
      const text = `${Math.abs(value).toFixed(decimals)}°${value % 180 ? sides[Number(value < 0)] : ""}`;
      found.push(place(at * step, text));
    }
    return found;
  };
  const meridian = (lng, text) => {
    const { x } = map.latLngToContainerPoint([0, lng]);
    return x > 70 && x < size.x - 70 && el("span.meridian", { style: `left: ${x}px` }, text);
  };
  const parallel = (lat, text) => {
    const { y } = map.latLngToContainerPoint([lat, 0]);
    return y > 65 && y < size.y - 55 && el("span.parallel", { style: `top: ${y}px` }, text);
  };
  return [
    along(view.getWest(), view.getEast(), size.x / 90, "EW", meridian),
    along(Math.max(view.getSouth(), -85), Math.min(view.getNorth(), 85), size.y / 60, "NS", parallel),
  ];
}
