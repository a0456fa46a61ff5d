// The API key: asked for when the service wants one, and kept for this tab unless the user says otherwise.
import { button, checkbox, field, onSubmit } from "./controls.js";
import { h } from "./dom.js";

const NAME = "vdv-key";
let asking = null;

export function storedKey() {
  return sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME);
}

export function forgetKey() {
  sessionStorage.removeItem(NAME);
  localStorage.removeItem(NAME);
  showKeyState();
}

export function keepKey({ key, isRemembered }) {
  forgetKey();
  (isRemembered ? localStorage : sessionStorage).setItem(NAME, key);
  showKeyState();
}

export function showKeyState() {
  document.getElementById("forget-key").hidden = storedKey() === null;
}

/** Resolves to {key, isRemembered}, or to false. Requests that are refused together share one dialog. */
export function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const input = h("input", { type: "password", required: true, autocomplete: "off", pattern: "\\s*[!-~]+\\s*" });
    const remember = checkbox("Remember it in this browser");
    const closed = () => {
      dialog.remove();
      asking = null;
      resolve(dialog.returnValue === "given" && { key: input.value.trim(), isRemembered: remember.control.checked });
    };
    const form = h(
      "form.stack",
      { onsubmit: onSubmit(() => dialog.close("given")) },
      h("h1", "Enter an API key"),
      h("p.muted", reason),
      field("API key", input),
      remember,
      h(
        "div.row",
        h("button.primary", "Continue"),
        button("Cancel", () => dialog.close()),
      ),
    );
    const dialog = h("dialog", { onclose: closed, "aria-label": "Enter an API key" }, form);
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}
