// A form that sends one operation's request and shows the reply.

import { address, apiKey, send } from "../api.js";
import { el, fill, labelled, whileBusy } from "../dom.js";
import { reporting } from "../notices.js";

const [LONGEST_PARSED, LONGEST_SHOWN] = [5_000_000, 50_000];
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function trial(method, template, { parameters = [], requestBody }) {
  const given = parameters.map((parameter) => ({
    ...parameter,
    input: el("input", { type: "text", required: parameter.required }),
  }));
  const json = requestBody?.content["application/json"];
  const body = json && el("textarea", { rows: 10, spellcheck: "false" }, JSON.stringify(json.example ?? {}, null, 2));
  const form = requestBody?.content["multipart/form-data"]?.schema;
  const parts = Object.entries(form?.properties ?? {}).map(([name, { format }]) => ({
    name,
    input:
      format === "binary"
        ? el("input", { type: "file", required: form.required?.includes(name) })
        : el("textarea", { rows: 3, placeholder: "JSON" }),
  }));
  const [reply, start] = [el("div", { "aria-live": "polite" }), el("button.primary", {}, `Send ${method}`)];
  const attempt = reporting(reply, async () => {
    const request = assemble(method, template, given, body, parts);
    fill(reply, await shown(request, await send(request.target, request)));
  });
  const onsubmit = (event) => {
    event.preventDefault();
    whileBusy(start, attempt);
  };
  const fields = [...given, ...parts].map(({ name, input }) => labelled(name, input));
  return el(
    "form",
    { onsubmit },
    el("div.fields", {}, fields, body && labelled("Body", body)),
    el("div.actions", {}, start),
    reply,
  );
}

function assemble(method, template, parameters, json, parts) {
  const values = (place) =>
    parameters.filter((one) => one.in === place && one.input.value).map((one) => [one.name, one.input.value]);
  const ids = new Map(values("path"));
  const query = String(new URLSearchParams(values("query")));
  const target = `.${template.replace(/{(\w+)}/g, (_, name) => encodeURIComponent(ids.get(name)))}${query && `?${query}`}`;
  const headers = Object.fromEntries([...values("header"), ...(json ? [["Content-Type", "application/json"]] : [])]);
  const form = new FormData();
  for (const { name, input } of parts) if (input.value) form.append(name, input.files?.[0] ?? input.value);
  return { method, target, headers, body: parts.length ? form : json?.value };
}

function asCurl({ method, target, headers, body }) {
  const part = ([name, value]) =>
    value instanceof File ? `-F ${quoted(`${name}=@${value.name}`)}` : `--form-string ${quoted(`${name}=${value}`)}`;
  const lines = [
    `curl -X ${method} ${quoted(address(target))}`,
    apiKey.get() && '-H "Authorization: Bearer $KEY"',
    ...Object.entries(headers).map(([name, value]) => `-H ${quoted(`${name}: ${value}`)}`),
    ...(body instanceof FormData ? [...body].map(part) : [body && `--data-raw ${quoted(body)}`]),
  ];
  return lines.filter(Boolean).join(" \\\n  ");
}

async function shown(request, response) {
  const [type, content] = [response.headers.get("Content-Type") ?? "", await response.blob()];
  let text = /json|text|xml/.test(type) ? await content.slice(0, LONGEST_PARSED).text() : `${content.size} bytes`;
  if (type.includes("json") && text && content.size <= LONGEST_PARSED) text = JSON.stringify(JSON.parse(text), null, 2);
  if (text.length > LONGEST_SHOWN) text = `${text.slice(0, LONGEST_SHOWN)}\n…`;
  return [
    el("pre", { tabindex: 0 }, asCurl(request)),
    el(
      "p",
      {},
      el(`span.badge.${response.ok ? "successful" : "failed"}`, {}, `Status ${response.status}`),
      " ",
      el("span.muted", {}, type),
    ),
    content.size > 0 && el("pre", { tabindex: 0 }, text),
  ];
}
