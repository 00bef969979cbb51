// One stored survey or layer.

import { download, get, path, remove } from "../api.js";
import { button, el, facts, folded } from "../dom.js";
import { moment, partName, words } from "../format.js";
import { mapExplorer } from "../map/explorer.js";
import { go, href } from "../navigation.js";
import { eventually, reporting } from "../notices.js";
import { olderVersionNotice, versionsView } from "../programmes/versions.js";
import { optionsSchema, roleName } from "../wording.js";
import { uploadLabel } from "./label.js";
import { readAgainLink } from "./remedies.js";
import { uploadSummary } from "./upload-summary.js";

export async function uploadView(kind, { id, signal }) {
  const address = path(`${kind}s`, id);
  const [upload, schema] = await Promise.all([get(address, signal), optionsSchema(kind)]);
  const setting = { forms: [schema], actions: (one) => readAgainLink({ kind, id }, one) };
  const [heading, notice] = [el("h1"), el("div")];
  const discard = async () => {
    if (!confirm(`Delete “${upload.name}”? Results made from it are kept.`)) return;
    await remove(address);
    go(["data"]);
  };
  const layers = upload.collections.map((part) => ({
    id: `${id}-${part}`,
    title: kind === "survey" ? partName(part, upload) : upload.name,
  }));
  if (upload.kind === "raster") layers.push({ id, title: upload.name, raster: true });
  const unmapped = "These files have no coordinates, so there is no map. Abundance needs none.";
  const files = upload.files.map(({ field, name }) =>
    button(
      name,
      reporting(notice, () => download(`${address}/${path("files", field)}`)),
      ".small",
    ),
  );
  const roles = (columns) => facts(Object.entries(columns ?? {}).map(([role, header]) => [roleName(role), header]));
  return [
    el("p.crumb", {}, el("a", { href: href(["data"]) }, "All data"), ` · ${words(kind)}, ${moment(upload.created)}`),
    heading,
    uploadLabel(address, upload, heading),
    olderVersionNotice(upload),
    el(
      "div.actions",
      {},
      el("a.button.primary", { href: href(["analyses"], { [kind]: id }) }, "Choose an analysis"),
      kind === "survey" && el("a.button", { href: href(["jobs"], { survey: id }) }, "Its results"),
      el("a.button", { href: href(["data"], { [kind]: id }) }, "Read the files again"),
      el("a.button.needs-analyse", { href: href(["data"]) }, "Upload other data"),
      button("Delete", reporting(notice, discard), ".quiet.needs-analyse"),
    ),
    notice,
    el("section.panel", {}, el("h2", {}, "What was read"), uploadSummary(upload, setting)),
    kind === "survey" && el("section.panel", {}, el("h2", {}, "Versions"), eventually(versionsView(upload, schema, signal))),
    el(
      "section.panel",
      {},
      el("h2", {}, "Map"),
      layers.length ? eventually(mapExplorer(layers, { coloured: upload.kind === "raster", signal })) : el("p.help", {}, unmapped),
    ),
    el(
      "section.panel",
      {},
      el("h2", {}, "Files"),
      el("div.formats", {}, files),
      folded("The columns that were used", () => [roles(upload.columns), roles(upload.transect_columns)]),
      el("p.help", {}, "Its id in the API is ", el("code", {}, id), "."),
    ),
  ];
}
