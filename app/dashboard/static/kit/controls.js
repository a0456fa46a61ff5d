// Form controls, each with its label.
import { fill, h } from "./dom.js";

export function field(label, control) {
  return h("label.field", h("span", label), control);
}

export function numberInput(attributes) {
  return h("input", { type: "number", step: "any", ...attributes });
}

/** `choices` are values, or [value, label]. */
export function select(choices, { value, ...attributes } = {}) {
  return offer(h("select", attributes), choices, value);
}

/** Replace a select's choices. It takes `value` if that is among them, and the first if not. */
export function offer(element, choices, value) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  fill(
    element,
    pairs.map(([each, label]) => h("option", { value: each }, label)),
  );
  element.selectedIndex = Math.max(
    pairs.findIndex(([each]) => each === value),
    0,
  );
  return element;
}

export function checkbox(label, attributes) {
  return h("label.check", h("input", { type: "checkbox", ...attributes }), label);
}

export function button(label, onclick, attributes) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/** Buttons of which one is pressed. `choices` are [value, label]. */
export function switcher(name, choices, value, onchange) {
  const buttons = choices.map(([each, label], position) => {
    const press = () => {
      buttons.forEach((other, index) => other.setAttribute("aria-pressed", index === position));
      onchange(each);
    };
    return button(label, press, { "aria-pressed": String(each === value), "data-key": `${name} ${each}` });
  });
  return h("div.switch", { role: "group", "aria-label": name }, buttons);
}

/** A form's enabled fields that are filled in, with numbers as numbers. */
export function filledIn(form) {
  const entries = [...new FormData(form)].filter(([, value]) => value.trim() !== "");
  const typed = (name, value) => (form.elements[name].type === "number" ? Number(value) : value.trim());
  return Object.fromEntries(entries.map(([name, value]) => [name, typed(name, value)]));
}

/** What is wrong with the first field that is invalid, which it names by its label. Null if none is. */
export function faultOf(form) {
  const control = [...form.elements].find((each) => each.willValidate && !each.validity.valid);
  for (const each of form.elements) each.ariaInvalid = each === control ? "true" : null;
  const label = control?.ariaLabel ?? control?.closest("label").firstChild.textContent;
  return control ? { message: `${label}: ${control.validationMessage}`, status: 422 } : null;
}

export function onSubmit(action) {
  return (event) => {
    event.preventDefault();
    action(event);
  };
}
