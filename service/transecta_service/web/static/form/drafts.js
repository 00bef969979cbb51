// What was typed into an analysis's form, kept for as long as the browser's tab.

const PREFIX = "transecta-draft:";

/**
 * Each visit to a form has its own draft, which Back and reload return to. A new visit takes up the latest draft of
 * that analysis if `continues(draft)` allows it. Gives {draft, keep(draft)}.
 */
export function openDraft(process, continues) {
  const own = history.state?.draft ?? `${process}:${Date.now()}`;
  history.replaceState({ draft: own }, "");
  const stored = (name) => JSON.parse(sessionStorage.getItem(PREFIX + name));
  const latest = stored(process);
  return {
    draft: stored(own) ?? (latest && continues(latest) ? latest : null),
    keep(draft) {
      try {
        for (const name of [own, process]) sessionStorage.setItem(PREFIX + name, JSON.stringify(draft));
      } catch {
        // The storage is full. The form works all the same.
      }
    },
  };
}

export function forgetDrafts() {
  for (const name of Object.keys(sessionStorage)) if (name.startsWith(PREFIX)) sessionStorage.removeItem(name);
}
