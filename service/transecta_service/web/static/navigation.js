// Addresses within the page.

import { path } from "./api.js";

export function href(parts, query = {}) {
  const search = String(new URLSearchParams(query));
  return `#/${path(...parts)}${search && `?${search}`}`;
}

/** Show a view, afresh if it is the present one. */
export function go(parts, query) {
  const target = href(parts, query);
  if (location.hash === target) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = target;
}
