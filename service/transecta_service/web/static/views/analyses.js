// The list of analyses to choose from.

import { getOnce, path } from "../api.js";
import { el } from "../dom.js";
import { variants } from "../form/schema.js";
import { href } from "../navigation.js";
import { prose } from "../wording.js";

/** What an analysis cannot start without: "survey", "layer", or nothing. */
function needs({ inputs }) {
  const required = Object.values(inputs).filter((input) => input.minOccurs);
  const kinds = required.flatMap((input) => variants(input.schema).map((schema) => schema["x-reference"]));
  return ["survey", "layer"].find((kind) => kinds.includes(kind));
}

const GROUPS = [
  ["survey", "From a transect survey"],
  ["layer", "From mapped samples, trees or regions"],
  [undefined, "Before going into the field"],
];

export async function analysesView({ query }) {
  const { processes } = await getOnce("processes?limit=200");
  const described = [];
  for (const { id } of processes) described.push(await getOnce(path("processes", id)));
  const card = ({ id, title, description }) =>
    el(
      "li.card",
      {},
      el("h3", {}, el("a", { href: href(["analyses", id], query) }, title)),
      el("p", {}, prose(description)),
    );
  const groups = GROUPS.toSorted(([a], [b]) => query.has(b) - query.has(a)).map(([kind, title]) => {
    const members = described.filter((process) => needs(process) === kind);
    return members.length > 0 && [el("h2", {}, title), el("ul.cards", {}, members.map(card))];
  });
  return [
    el("h1", {}, "Choose an analysis"),
    el("p.lead", {}, "Each has an example that needs no data of your own."),
    groups,
  ];
}
