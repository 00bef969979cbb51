// @ts-check
// Every output of a result, with a button for each of its formats.

import { get, path } from "../api.js";
import { button, el, folded, labelled, select } from "../dom.js";
import { eventually, reporting } from "../notices.js";
import { prose } from "../wording.js";

/** @typedef {{ name: string, title: string, formats: string[] }} Output */

/** @type {Record<string, string>} */
const FORMATS = {
  geojson: "GeoJSON",
  gpkg: "GeoPackage",
  tif: "GeoTIFF",
  qml: "QGIS style",
  docx: "Word",
  xlsx: "Excel",
};
const BAND_HELP = "Keep the GeoTIFF and its style in one folder, and QGIS opens it in colour.";

/**
 * @param {{ jobID: string }} job
 * @param {Output[]} outputs
 * @param {{ outputs: Record<string, { description?: string }> }} process
 * @param {(name: string, format: string, band: string) => unknown} save
 * @param {AbortSignal} signal
 */
export function downloads(job, outputs, process, save, signal) {
  const notice = el("div");
  /** @param {Output} output */
  const buttons = ({ name, title, formats }, band = () => "") => {
    /** @param {string} format */
    const one = (format) => {
      const text = FORMATS[format] ?? format.toUpperCase();
      const action = reporting(notice, () => save(name, format, band()));
      return Object.assign(button(text, action, ".small"), { ariaLabel: `${title} as ${text}` });
    };
    return el("div.formats", {}, formats.map(one));
  };
  /** @param {Output} output */
  const oneBand = async ({ name, title }) => {
    const schema = await get(path("collections", `${job.jobID}-${name}`, "schema"), signal);
    const columns = Object.entries(schema.properties.properties.properties).filter(([, one]) => one.type !== "string");
    const band = select(columns.map(([column]) => [column, column]));
    const alone = { name, title: `One column of ${title}`, formats: ["tif", "qml"] };
    return el(
      "div",
      {},
      labelled("Column", band, BAND_HELP),
      buttons(alone, () => band.value),
    );
  };
  /** @param {Output} output */
  const item = (output) => {
    const { name, title, formats } = output;
    const about = el(
      "div",
      {},
      el("strong", {}, title),
      el("p.help", {}, prose(process.outputs[name]?.description)),
      formats.includes("qml") && folded("One column alone", () => eventually(oneBand(output))),
    );
    return el("li", {}, about, buttons(output));
  };
  return [el("ul.downloads", {}, outputs.map(item)), notice];
}
