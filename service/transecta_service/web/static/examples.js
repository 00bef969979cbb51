// A process's example, loaded as a user's own data would be.

import { get, getBlob, getList, path, postFiles } from "./api.js";

/** Upload the example's files, unless they are there already, and give its inputs with their ids. */
export async function exampleInputs(process) {
  const { uploads, inputs } = await get(path("examples", process));
  const ids = new Map();
  for (const [name, upload] of Object.entries(uploads ?? {})) ids.set(`$${name}`, await uploaded(process, upload));
  return JSON.parse(JSON.stringify(inputs), (_, value) => ids.get(value) ?? value);
}

async function uploaded(process, { route, files, options }) {
  const sent = {};
  for (const [field, name] of Object.entries(files)) {
    sent[field] = new File([await getBlob(path("examples", process, "files", name))], name);
  }
  const read = await postFiles(`${route}?dry_run=true`, sent, options ?? {});
  const identity = (upload) => JSON.stringify([upload.files, upload.options]);
  const earlier = (await getList(route)).find((upload) => identity(upload) === identity(read));
  return (earlier ?? (await postFiles(route, sent, options ?? {}))).id;
}
