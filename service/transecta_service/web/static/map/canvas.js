// The Leaflet map itself: its layers, its scale, and the values at a place.

import { el } from "../dom.js";
import { fixed } from "../format.js";
import * as L from "../leaflet/leaflet-src.esm.js";
import { CellLayer } from "./cells.js";
import { addGeography } from "./geography.js";
import { popupContent } from "./popup.js";
import { isGrid } from "./source.js";
import { cellAt, tileLayer } from "./tiles.js";

const PLAIN = {
  Point: ["#f07020", "#ffffff", "#56b4e9", "#cc79a7"],
  LineString: ["#1d2a30", "#d55e00", "#0072b2", "#cc79a7"],
  Polygon: ["#5b6a70", "#0072b2", "#cc79a7", "#009e73"],
};
const ORDER = ["Polygon", "LineString", "Point"];
const MOST_OUTLINES = 3000;
/** A click this many pixels outside an outline is a click on it. */
const BESIDE = [[-4, 0], [4, 0], [0, -4], [0, 4]];

/** The colour of a source that is not coloured by a column, by its turn among those of its kind. */
export const plainColour = (kind, turn) => PLAIN[kind][turn % PLAIN[kind].length];

export class MapCanvas {
  /** `sources` all have plot coordinates, or all longitude and latitude. */
  constructor(element, sources, signal) {
    const { local } = sources[0];
    const [west, east] = [Math.min(...sources.map(({ box }) => box[0])), Math.max(...sources.map(({ box }) => box[2]))];
    const astride = !local && ((west < -170 && east > 170) || sources.some(({ box }) => box[0] > box[2]));
    this.toLatLng = ([x, y]) => L.latLng(y, astride && x < 0 ? x + 360 : x);
    this.crs = local ? L.CRS.Simple : L.CRS.EPSG3857;
    this.shown = new Map();
    this.map = L.map(element, {
      crs: this.crs,
      minZoom: local ? -20 : 0,
      maxZoom: 24,
      zoomSnap: 0.25,
      renderer: L.canvas({ tolerance: 3 }),
      attributionControl: false,
      scrollWheelZoom: false,
      fadeAnimation: false,
    }).setView([0, 0], 0);
    L.control.scale({ imperial: false }).addTo(this.map);
    this.#showPosition(local);
    if (!local) addGeography(this.map, signal);
    this.#listen(element);
    const resized = new ResizeObserver(() => this.map.invalidateSize());
    resized.observe(element);
    signal.addEventListener("abort", () => {
      resized.disconnect();
      this.map.stop();
    });
  }

  /**
   * Show a loaded source: plain, or with its `column` as `colour(feature)` and with dots on the `marked` cells.
   * Tiles come in the service's colours, and are grey where no column is chosen.
   * @param {any} source
   * @param {{column?: string, colour?: Function, marked?: Function}} [how]
   */
  show(source, { column, colour, marked } = {}) {
    this.hide(source);
    source.colouredBy = column;
    if (source.tiled) {
      const band = source.raster ? null : column;
      const tiles = tileLayer(source.address, { local: source.local, band }, source.service.getBlob).addTo(this.map);
      tiles.on("tileerror", () => this.#unreadable()).setZIndex(column ? 2 : 1);
      tiles.getContainer().classList.toggle("plain", !column);
      this.shown.set(source, tiles);
      return;
    }
    const filled = source.kind === "Polygon" && (colour || source.features.length > MOST_OUTLINES);
    if (filled) {
      this.#cells(source).paint(colour ?? (() => "#c3cbce"), marked);
      source.cells.setZIndex(colour ? 2 : 1);
    }
    this.shown.set(source, (filled ? source.cells : this.#shapes(source, colour)).addTo(this.map));
    for (const kind of ORDER.slice(1)) {
      for (const [other, layer] of this.shown) if (other.kind === kind) layer.bringToFront();
    }
  }

  hide(source) {
    this.shown.get(source)?.remove();
    this.shown.delete(source);
    this.map.closePopup();
  }

  /** Bring the whole of these loaded sources into view. */
  fit(sources) {
    const bounds = L.latLngBounds([]);
    const extend = (part) => (typeof part[0] === "number" ? bounds.extend(this.toLatLng(part)) : part.forEach(extend));
    for (const { tiled, box, features } of sources) {
      // The box of a grid that is cut at the antimeridian goes round the Earth, so other layers say more.
      if (!tiled) for (const feature of features) extend(feature.geometry.coordinates);
      else if (sources.length === 1 || box[2] - box[0] < 359) bounds.extend([box[1], box[0]]).extend([box[3], box[2]]);
    }
    if (!bounds.isValid()) return;
    const single = bounds.getNorthEast().equals(bounds.getSouthWest());
    const maxZoom = single ? (this.crs === L.CRS.Simple ? 3 : 16) : undefined;
    this.map.invalidateSize().fitBounds(bounds, { padding: [16, 16], animate: false, maxZoom });
  }

  #cells(source) {
    source.cells ??= new CellLayer(source.features, this.crs, this.toLatLng);
    return source.cells;
  }

  #shapes(source, colour) {
    const radius = Math.max(2, Math.min(colour ? 6 : 4, (colour ? 90 : 55) / Math.sqrt(source.features.length)));
    const styles = {
      Point: (fillColor) => ({ radius, fillColor, fillOpacity: 1, color: "#1d2a30", weight: radius > 3.5 ? 1 : 0.5 }),
      LineString: (color) => ({ color, weight: colour ? 4 : 1.2 }),
      Polygon: (color) => ({ color, weight: 1.5, fill: false, interactive: false }),
    };
    const layer = L.geoJSON(source.features, {
      coordsToLatLng: this.toLatLng,
      pointToLayer: (_, place) => L.circleMarker(place, { bubblingMouseEvents: false }),
      style: (feature) => styles[source.kind](colour?.(feature) ?? source.plain),
      interactive: source.kind !== "Polygon",
      bubblingMouseEvents: false,
      smoothFactor: 0.3,
    });
    // Transects and sightings cover much of a map, so the coloured cell under them is read too.
    return layer.on("click", async ({ propagatedFrom, latlng }) => {
      const under = (await this.#polygonsAt(latlng)).filter(([other]) => other.colouredBy);
      this.#explain([[source, propagatedFrom.feature], ...under], latlng);
    });
  }

  #listen(element) {
    this.map.on("click", async ({ latlng }) => this.#explain(await this.#polygonsAt(latlng), latlng));
    // The wheel scrolls the page until the user has chosen the map.
    this.map.on("focus", () => this.map.scrollWheelZoom.enable()).on("blur", () => this.map.scrollWheelZoom.disable());
    element.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.target !== element) return;
      const { left, top, width, height } = element.getBoundingClientRect();
      const click = new MouseEvent("click", { bubbles: true, clientX: left + width / 2, clientY: top + height / 2 });
      (element.querySelector(".leaflet-overlay-pane canvas") ?? element).dispatchEvent(click);
    });
  }

  /**
   * The [source, feature] pairs at a place: the coloured one first, then the outlines round it or at it. Other grids
   * lie under the coloured one, and are not what was clicked.
   */
  async #polygonsAt(place) {
    const point = this.map.latLngToLayerPoint(place);
    const beside = BESIDE.map((step) => this.map.layerPointToLatLng(point.add(step)));
    const sources = [...this.shown.keys()].filter(({ kind, raster }) => kind === "Polygon" && !raster);
    const coloured = sources.find((source) => source.colouredBy);
    const others = sources.filter((source) => source !== coloured && !(coloured && isGrid(source)));
    const found = [...(coloured ? [coloured] : []), ...others].map(async (source) => {
      if (source.tiled) {
        const cells = await cellAt(source.address, source.local, place, source.service.get).catch(() => this.#unreadable());
        return (cells ?? []).map((cell) => [source, cell]);
      }
      const places = source === coloured || isGrid(source) ? [place] : [place, ...beside];
      const features = new Set(places.flatMap((one) => this.#cells(source).featuresAt(one)));
      return [...features].map((feature) => [source, feature]);
    });
    return (await Promise.all(found)).flat();
  }

  /** A gap in the tiles must not be taken for a place without animals. */
  #unreadable() {
    const container = this.map.getContainer();
    if (container.querySelector(".unreadable")) return;
    container.append(el("p.unreadable", { role: "alert" }, "A part of the map could not be loaded. Reload the page."));
  }

  #explain(found, place) {
    if (!found.length) return;
    const content = popupContent(found);
    L.popup({ maxHeight: 280, minWidth: 220 }).setLatLng(place).setContent(content).openOn(this.map);
  }

  #showPosition(local) {
    const text = el("div.position", {}, local ? "Plot coordinates in metres" : "Longitude and latitude");
    Object.assign(L.control({ position: "bottomright" }), { onAdd: () => text }).addTo(this.map);
    this.map.on("mousemove", ({ latlng }) => {
      const { lat, lng } = local ? latlng : latlng.wrap();
      const degrees = (value, sides) => `${fixed(Math.abs(value), 4)}° ${sides[Number(value < 0)]}`;
      text.textContent = local
        ? `x ${fixed(lng, 2)} m, y ${fixed(lat, 2)} m`
        : `${degrees(lat, "NS")}, ${degrees(lng, "EW")}`;
    });
  }
}
