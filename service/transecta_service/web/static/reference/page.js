// The API's reference page, made from its OpenAPI definition.

import { get } from "../api.js";
import { el, fill, folded, prose } from "../dom.js";
import { resolved } from "../form/schema.js";
import { installKeyDialog } from "../key.js";
import { errorNotice } from "../notices.js";
import { fieldItem, outline } from "./outline.js";
import { trial } from "./trial.js";

const INTRODUCTION =
  "Upload data to `/surveys` or `/layers`, run an analysis with `/processes/{id}/execution`, follow it at `/jobs/{id}`, " +
  "and fetch its results. The API follows OGC API - Processes and OGC API - Features, and its errors are RFC 9457 " +
  "problems. Once the service has keys, send one as `Authorization: Bearer KEY`.";

function page(definition) {
  const operations = Object.entries(definition.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method: method.toUpperCase(), operation })),
  );
  const groups = [...Map.groupBy(operations, ({ operation }) => operation.tags?.[0] ?? "Other")];
  return [
    el("h1", {}, "API reference ", el("span.muted", {}, definition.info.version)),
    el("p.lead", {}, definition.info.description),
    el("p.text", {}, prose(INTRODUCTION)),
    el(
      "nav.actions",
      { "aria-label": "Sections" },
      groups.map(([tag]) => el("a", { href: `#${tag}` }, tag)),
    ),
    groups.map(([tag, members]) =>
      el(
        "section.panel",
        { id: tag },
        el("h2", {}, tag),
        members.map((member) => entry(member, definition)),
      ),
    ),
  ];
}

function entry({ path, method, operation }, definition) {
  const title = [
    el(`span.method.${method.toLowerCase()}`, {}, method),
    el("code", {}, path),
    el("span.muted", {}, operation.summary),
  ];
  const details = folded(title, () => particulars(method, path, resolved(operation, definition)));
  details.className = "operation";
  return details;
}

function particulars(method, path, operation) {
  const { description, parameters = [], requestBody, responses } = operation;
  const bodies = (content = {}) =>
    Object.entries(content).map(([type, { schema }]) => schema && [el("p.muted", {}, type), outline(schema)]);
  const replies = Object.entries(responses).map(([status, reply]) => {
    const title = [el("strong", {}, status), " ", prose(reply.description)];
    return reply.content && Object.values(reply.content).some(({ schema }) => schema)
      ? folded(title, () => bodies(reply.content))
      : el("p", {}, title);
  });
  const items = parameters.map((one) => fieldItem(one.name, one.schema, { ...one, place: `in the ${one.in}` }));
  return [
    el("p.text", {}, prose(description)),
    items.length > 0 && [el("h3", {}, "Parameters"), el("ul.outline", {}, items)],
    requestBody && [el("h3", {}, "Body"), bodies(requestBody.content)],
    el("h3", {}, "Replies"),
    replies,
    el("h3", {}, "Try it"),
    trial(method, path, operation),
  ];
}

const main = document.querySelector("main");
installKeyDialog(() => {});
get("openapi.json")
  .then(page, errorNotice)
  .then((content) => {
    fill(main, content);
    document.getElementById(location.hash.slice(1))?.scrollIntoView();
  });
