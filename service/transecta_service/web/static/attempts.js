// @ts-check
// Idempotency keys. If the reply to a request is lost, the user sends it again, and nothing is made twice.

/** A name that nothing else has. `crypto.randomUUID` exists only on secure pages. */
export const freshName = () =>
  [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("");

/**
 * A key that is the same for as long as what is sent stays the same.
 * @param {string} name Tells this form, or these files, from all others.
 * @param {unknown} content
 */
export function attemptKey(name, content) {
  let digest = 0x811c9dc5; // FNV-1a
  for (const byte of new TextEncoder().encode(JSON.stringify(content))) digest = Math.imul(digest ^ byte, 0x01000193);
  return `${name}-${(digest >>> 0).toString(36)}`;
}
