// A Leaflet layer for many filled polygons. Leaflet's own keeps an object for each shape and redraws them all at every
// move, which stalls on a prediction grid; this one paints each tile once.

import { GridLayer, latLng } from "../leaflet/leaflet-src.esm.js";

export const MARK = "#1d2a30";

export const CellLayer = GridLayer.extend({
  /** `toLatLng` places a GeoJSON position, and `crs` is the map's. */
  initialize(features, crs, toLatLng) {
    GridLayer.prototype.initialize.call(this, { minZoom: -Infinity, noWrap: true });
    this.crs = crs;
    this.cells = features.map((feature) => project(feature, crs, toLatLng));
  },

  /** Colour each cell by `colour(feature)`, and put a dot on those that are `marked(feature)`. */
  paint(colour, marked) {
    this.marked = marked ? this.cells.filter((cell) => marked(cell.feature)) : [];
    this.byColour = Map.groupBy(this.cells, (cell) => colour(cell.feature));
    if (this._map) this.redraw();
  },

  /** The features at a place on the map, the uppermost first. */
  featuresAt(place) {
    const { x, y } = this.crs.latLngToPoint(latLng(place), 0);
    const near = (cell) => cell.left <= x && x <= cell.right && cell.top <= y && y <= cell.bottom;
    const found = this.cells.filter((cell) => near(cell) && encloses(cell.rings, x, y));
    return found.map(({ feature }) => feature).reverse();
  },

  createTile(tile) {
    const size = this.getTileSize().x;
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = Math.round(size * devicePixelRatio);
    const pen = canvas.getContext("2d");
    const span = size / 2 ** tile.z;
    const [left, top, scale] = [tile.x * span, tile.y * span, canvas.width / span];
    for (const [colour, cells] of this.byColour) {
      pen.fillStyle = pen.strokeStyle = colour;
      for (const cell of cells) {
        if (cell.right < left || cell.left > left + span || cell.bottom < top || cell.top > top + span) continue;
        const [width, height] = [(cell.right - cell.left) * scale, (cell.bottom - cell.top) * scale];
        if (width < 4 && height < 4) {
          const [x, y] = [Math.floor((cell.left - left) * scale), Math.floor((cell.top - top) * scale)];
          pen.fillRect(x, y, Math.ceil(width), Math.ceil(height));
          continue;
        }
        pen.beginPath();
        for (const ring of cell.rings) {
          pen.moveTo((ring[0] - left) * scale, (ring[1] - top) * scale);
          for (let at = 2; at < ring.length; at += 2)
            pen.lineTo((ring[at] - left) * scale, (ring[at + 1] - top) * scale);
        }
        pen.fill("evenodd");
        pen.stroke(); // It closes the pale seam that smoothing leaves between neighbours.
      }
    }
    Object.assign(pen, { fillStyle: MARK, strokeStyle: "#ffffff" });
    for (const cell of this.marked) {
      if (cell.right < left || cell.left > left + span || cell.bottom < top || cell.top > top + span) continue;
      const radius = Math.min(3 * devicePixelRatio, (Math.min(cell.right - cell.left, cell.bottom - cell.top) * scale) / 5);
      const [x, y] = [(cell.left + cell.right) / 2 - left, (cell.top + cell.bottom) / 2 - top];
      pen.beginPath();
      pen.arc(x * scale, y * scale, Math.max(radius, 0.6), 0, 2 * Math.PI);
      if (radius > 1.5) pen.stroke();
      pen.fill();
    }
    return canvas;
  },
});

/** A feature's rings as x, y, x, y… in the pixels of zoom 0, with their bounds. */
function project(feature, crs, toLatLng) {
  const { type, coordinates } = feature.geometry;
  const cell = { feature, rings: [], left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  for (const positions of type === "Polygon" ? coordinates : coordinates.flat()) {
    const ring = [];
    for (const position of positions) {
      const { x, y } = crs.latLngToPoint(toLatLng(position), 0);
      ring.push(x, y);
      cell.left = Math.min(cell.left, x);
      cell.right = Math.max(cell.right, x);
      cell.top = Math.min(cell.top, y);
      cell.bottom = Math.max(cell.bottom, y);
    }
    cell.rings.push(ring);
  }
  return cell;
}

/** Whether a ray from the point crosses the rings an odd number of times. */
function encloses(rings, x, y) {
  let inside = false;
  for (const ring of rings) {
    for (let at = 2; at < ring.length; at += 2) {
      const [x0, y0, x1, y1] = [ring[at - 2], ring[at - 1], ring[at], ring[at + 1]];
      if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
    }
  }
  return inside;
}
