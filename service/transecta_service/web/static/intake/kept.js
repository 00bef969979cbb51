// Dropped files that are not saved yet, kept in the browser so that a reload does not lose them.
//
// The files are in IndexedDB, which can hold them. What was chosen about them is in the tab's session storage.

const STATE = "transecta-dropped";
const LIFE = 24 * 3600 * 1000;
const keys = new WeakMap();

const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

let opened;
async function store() {
  const open = () => {
    const request = indexedDB.open(STATE, 1);
    request.onupgradeneeded = () => request.result.createObjectStore("files");
    return answer(request);
  };
  return (await (opened ??= open())).transaction("files", "readwrite").objectStore("files");
}

const earlier = () => JSON.parse(sessionStorage.getItem(STATE)) ?? [];

/** Each entry has a `file`, and any plain values. Without storage nothing is kept, and the page works all the same. */
export async function keep(entries) {
  try {
    const added = [...new Set(entries.map(({ file }) => file))].filter((file) => !keys.has(file));
    for (const file of added) keys.set(file, [Date.now(), Math.random()]);
    const state = entries.map(({ file, ...chosen }) => ({ key: keys.get(file), ...chosen }));
    const gone = earlier().filter(({ key }) => !state.some((one) => String(one.key) === String(key)));
    sessionStorage.setItem(STATE, JSON.stringify(state));
    const files = await store();
    for (const file of added) files.put(file, keys.get(file));
    for (const { key } of gone) files.delete(key);
  } catch {
    // See above.
  }
}

/** The entries that were last kept in this tab. Files that closed tabs have left behind go after a day. */
export async function kept() {
  try {
    const files = await store();
    files.delete(IDBKeyRange.upperBound([Date.now() - LIFE]));
    const found = new Map();
    for (const { key } of earlier()) found.set(String(key), await answer(files.get(key)));
    return earlier().flatMap(({ key, ...chosen }) => {
      const file = found.get(String(key));
      if (file) keys.set(file, key);
      return file ? { file, ...chosen } : [];
    });
  } catch {
    return [];
  }
}
