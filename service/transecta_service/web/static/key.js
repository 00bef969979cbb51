// The dialog that takes an API key. It opens from its button, and whenever a service without sign-in asks for a key.

import { forgetWork, session } from "./account/session.js";
import { apiKey, send } from "./api.js";
import { button, el, labelled } from "./dom.js";

/** `changed` is called once a key has been accepted or forgotten. */
export function installKeyDialog(changed) {
  const opener = document.getElementById("key");
  const input = el("input", { type: "password", autocomplete: "off", required: true, pattern: "\\s*[!-~]+\\s*" });
  const refusal = el("p.mistake", { role: "alert" });
  const label = () => (opener.textContent = apiKey.get() ? "API key ✓" : "API key");
  const settle = (key) => {
    if (apiKey.get() && apiKey.get() !== key) forgetWork();
    apiKey.set(key);
    dialog.close();
    label();
    changed();
  };
  const check = async (event) => {
    event.preventDefault();
    const key = input.value.trim();
    const response = await send("session", { headers: { Authorization: `Bearer ${key}` } }).catch(() => null);
    if (response?.status === 401) refusal.textContent = "This key is not known, or has been revoked.";
    else settle(key);
  };
  const forget = button("Forget the key", () => settle(null));
  const help = "An admin or the service's operator can make one for you. It is kept until you close this tab. Forgetting it also discards the files and settings that you have not saved.";
  const actions = [el("button.primary", {}, "Use this key"), forget, button("Close", () => dialog.close(), ".quiet")];
  const form = el(
    "form",
    { onsubmit: check },
    labelled("Your API key", input, help),
    refusal,
    el("div.actions", {}, actions),
  );
  const dialog = el("dialog", { "aria-label": "API key" }, el("h2", {}, "API key"), form);
  const open = () => {
    if (dialog.open) return;
    input.value = refusal.textContent = "";
    forget.hidden = !apiKey.get();
    dialog.showModal();
  };
  document.body.append(dialog);
  opener.addEventListener("click", open);
  addEventListener("key-needed", () => (session.sign_in && !apiKey.get()) || open());
  label();
}
