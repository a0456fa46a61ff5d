// Building elements. A string is always set as text, so nothing that a user wrote can become markup.

/** `h("a.button", {href, onclick}, "text", node)`. Children may be nested in arrays; null and false are left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

let lostKey = null;

/**
 * Refill an element, and keep the keyboard's place on the control that has the same `data-key`.
 * If that control comes only with a later refill, as after a request, the keyboard goes back to it then.
 */
export function refill(element, ...children) {
  const active = document.activeElement;
  if (element.contains(active) && active !== element) lostKey = active.dataset.key;
  else if (!active.matches("body, main")) lostKey = null;
  fill(element, children);
  const heir = lostKey ? element.querySelector(`[data-key="${CSS.escape(lostKey)}"]`) : null;
  heir?.focus({ preventScroll: true });
  if (heir?.type !== "number" || active.dataset.key !== lostKey) return;
  // Typing goes on where it was: after what has been typed, or else over the whole number.
  if (active.value === active.defaultValue) heir.select();
  else for (const text of ["", active.value]) heir.value = text;
}

/**
 * Refill an element, but keep each node that has the same tag and `data-key` as its replacement, with its listeners.
 * So neither a click that is under way nor a selection of text is lost.
 */
export function patch(element, ...children) {
  const [before, after] = [[...element.childNodes], [...fill(h("div"), children).childNodes]];
  for (const [at, node] of after.entries()) {
    const old = before[at];
    if (!old) element.append(node);
    else if (old.nodeName !== node.nodeName || old.dataset?.key !== node.dataset?.key) old.replaceWith(node);
    else if (old instanceof Text) old.data === node.data || (old.data = node.data);
    else {
      for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of node.attributes) old.setAttribute(name, value);
      patch(old, [...node.childNodes]);
    }
  }
  for (const old of before.slice(after.length)) old.remove();
}
