// An interactive map of some collections, with the controls that choose its layers and colours.

import { button, el, fill, labelled } from "../dom.js";
import { counted, fixed, withUnit, words } from "../format.js";
import { errorNotice } from "../notices.js";
import { MapCanvas, plainColour } from "./canvas.js";
import { MARK } from "./cells.js";
import { classesOf, colouring, swatch } from "./colours.js";
import { asUser, describe, describeRaster, isGrid, loadFeatures, MOST_FEATURES } from "./source.js";
import { bandQuery, legendView } from "./tiles.js";

const SHAPES = { Point: "dot", LineString: "line", Polygon: "outline" };
const RESULT = /density|prediction|estimate|seed|coverage|abundance|share/;
const hasChanged = ({ properties }) => ["declining", "increasing"].includes(properties.direction);
const marksText = (cells) => `significant change: ${counted(cells.filter(hasChanged).length, "cell")}`;

/** `layers` are {id, title, hidden, note, raster}. With `coloured`, the likeliest column of results is shown at first. */
export async function mapExplorer(layers, { coloured = false, signal }) {
  const described = await Promise.all(
    layers.map(async (layer) => ({ ...layer, ...(await (layer.raster ? describeRaster : describe)(layer.id, asUser(signal))) })),
  );
  const placed = described.filter((source) => source.box);
  const sources = placed.filter((source) => source.local === placed[0].local);
  return sources.length ? new Explorer(sources, coloured, signal).element : null;
}

async function tiledScale({ source, name }) {
  const legend = await source.service.get(`${source.address}/map/legend${source.raster ? "" : bandQuery(name)}`);
  return { legend: legendView(legend) };
}

class Explorer {
  constructor(sources, coloured, signal) {
    Object.assign(this, { sources, signal, updated: Promise.resolve() });
    this.columns = sources.flatMap((source) => [...source.fields].map(([name, field]) => ({ source, name, ...field })));
    this.chooser = this.#columnChooser(coloured ? this.#likeliest() : undefined);
    this.logarithmic = el("input", { type: "checkbox", onchange: () => this.#update() });
    this.logField = labelled("Logarithmic colours", this.logarithmic);
    this.legend = el("div");
    this.status = el("div.help", { role: "status" });
    const view = el("div.map", {
      role: "application",
      "aria-label": "Map. Arrows move, plus and minus zoom, Enter reads the centre.",
    });
    const side = el(
      "div.map-side",
      {},
      labelled("Colour by", this.chooser),
      this.legend,
      this.logField,
      el(
        "fieldset.layers",
        {},
        el("legend", {}, "Layers"),
        sources.map((source, at) => this.#layerTick(source, at)),
      ),
      button("Show it all", () => this.canvas.fit(this.#ticked()), ".small"),
      this.status,
    );
    this.element = el("div.explorer", {}, view, side);
    // Leaflet measures its element, so it starts once that is on the page.
    const shown = new ResizeObserver(() => {
      if (!view.clientWidth) return;
      shown.disconnect();
      this.canvas = new MapCanvas(view, sources, signal);
      this.#update(true);
    });
    shown.observe(view);
  }

  #likeliest() {
    const numbers = this.columns.filter(({ source, type }) => type === "number" && !source.hidden && !(source.count <= 5));
    const cells = numbers.filter(({ source }) => isGrid(source));
    return (
      cells.find(({ name }) => RESULT.test(name)) ??
      cells.find(({ name }) => name !== "area") ??
      numbers.find(({ name }) => RESULT.test(name))
    );
  }

  #columnChooser(first) {
    const option = (column) =>
      el(
        "option",
        { value: this.columns.indexOf(column), selected: column === first },
        withUnit(words(column.name), column.unit),
      );
    const groups = this.sources.map((source) =>
      el("optgroup", { label: source.title }, this.columns.filter((column) => column.source === source).map(option)),
    );
    const choose = () => {
      const column = this.columns[this.chooser.value];
      // Sightings lie on the very segments whose residuals are high, and a plain grid is as grey as the small ones.
      if (column?.name === "residual" && column.source.kind === "LineString")
        for (const other of this.sources) if (other.kind === "Point" || isGrid(other)) other.tick.checked = false;
      if (column && isGrid(column.source)) {
        for (const other of this.sources) if (isGrid(other)) other.tick.checked = false;
      }
      // The dots of the sightings would be taken for the marks of change.
      if (column?.source.name === "change_grid")
        for (const other of this.sources) if (/(sightings|segments)$/.test(other.id)) other.tick.checked = false;
      for (const other of this.sources)
        if (other.name === "change_areas") other.tick.checked = column?.source.name === "change_grid";
      if (column) column.source.tick.checked = true;
      this.#update();
    };
    return el("select", { onchange: choose }, el("option", { value: "" }, "Nothing"), groups);
  }

  #layerTick(source, at) {
    const alike = (other) => other.kind === source.kind && isGrid(other) === isGrid(source);
    source.plain = plainColour(source.kind, this.sources.slice(0, at).filter(alike).length);
    source.tick = el("input", { type: "checkbox", checked: !source.hidden, onchange: () => this.#update() });
    const label = [
      swatch(source.plain, source.title, isGrid(source) ? "square" : SHAPES[source.kind]),
      " ",
      !source.raster && el("span.muted", {}, fixed(source.count, 0)),
    ];
    return labelled(label, source.tick);
  }

  #ticked() {
    return this.sources.filter((source) => source.tick.checked && (source.tiled || source.features));
  }

  /** Updates wait their turn, so that a slow load cannot overwrite a later choice. */
  #update(fit = false) {
    this.element.ariaBusy = "true";
    const update = this.updated
      .then(() => this.#load())
      .then(() => {
        if (fit) this.canvas.fit(this.#ticked());
        return this.#draw();
      })
      .catch((error) => this.signal.aborted || fill(this.status, errorNotice(error)))
      .finally(() => this.updated === update && (this.element.ariaBusy = "false"));
    this.updated = update;
  }

  async #load() {
    for (const source of this.sources.filter(({ tick, tiled, features }) => tick.checked && !tiled && !features)) {
      const report = (count) =>
        fill(this.status, `Loading ${source.title}: ${fixed(count, 0)} of ${fixed(source.count, 0)}…`);
      report(0);
      source.features = await loadFeatures(source, this.signal, report);
    }
  }

  async #draw() {
    const [ticked, chosen] = [this.#ticked(), this.columns[this.chooser.value]];
    const column = ticked.includes(chosen?.source) ? chosen : undefined;
    const value = (feature) => feature.properties[column.name];
    const classes = column && classesOf(column.name, column.source.fields);
    const tiled = column?.source.tiled;
    const scale = tiled
      ? await tiledScale(column)
      : column && colouring(column.source.features.map(value), this.logarithmic.checked, classes);
    const marked = !tiled && column?.source.name === "change_grid" ? hasChanged : undefined;
    const coloured = { column: column?.name, colour: (feature) => scale.colour(value(feature)), marked };
    for (const source of this.sources) {
      if (!ticked.includes(source)) this.canvas.hide(source);
      else this.canvas.show(source, source === column?.source ? coloured : undefined);
    }
    const marks = marked && el("div.legend", {}, swatch(MARK, marksText(column.source.features), "dot"));
    fill(this.legend, scale?.legend, marks, column?.source.note && el("p.help", {}, column.source.note));
    this.logField.hidden = Boolean(classes || tiled) || !["number", "integer"].includes(column?.type);
    const cut = ticked.filter((source) => !source.tiled && source.count > MOST_FEATURES);
    const notes = cut.map(({ title, count }) =>
      el(
        "p.mistake",
        {},
        `${title}: only the first ${fixed(MOST_FEATURES, 0)} of ${counted(count, "feature")} are drawn. The figures and downloads have them all.`,
      ),
    );
    fill(this.status, notes, ticked.some(({ raster }) => !raster) && "Click the map to read its values.");
  }
}
