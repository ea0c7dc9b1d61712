/**
 * Strings among the children become text, never markup, so a user's names and descriptions are safe here.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${kind.name} called ${id}`);
  return element;
}

/**
 * Leaves an unchanged text alone, which spares the browser a layout on every frame.
 * @param {HTMLElement} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Keeps the browser from taking fingers on an element for a scroll, a zoom or a menu. `touch-action` alone does not:
 * once the first of two fingers has lifted, the other may start a scroll.
 * @param {HTMLElement} element
 */
export function claimFingers(element) {
  for (const type of ["touchstart", "contextmenu"]) {
    element.addEventListener(type, (event) => event.cancelable && event.preventDefault(), { passive: false });
  }
}

/**
 * Calls `letGo` whenever the page may stop hearing of fingers and keys, and once more at the end.
 * @param {() => void} letGo
 * @param {AbortSignal} signal
 */
export function onLosingHold(letGo, signal) {
  window.addEventListener("blur", letGo, { signal });
  document.addEventListener("visibilitychange", letGo, { signal });
  signal.addEventListener("abort", letGo);
}
