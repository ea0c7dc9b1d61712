import { make } from "../dom.js";
import { complain, reasonOf } from "../notice.js";

/**
 * A field for a value that may change under the user's hands. It keeps still while it has the focus, and only
 * Enter, or going elsewhere on the page, sends what was typed.
 * @param {string} ariaLabel
 * @param {(text: string) => void} enter Throws if the text is no value.
 * @param {AbortSignal} signal
 */
export function valueField(ariaLabel, enter, signal) {
  const field = make("input", { type: "text", ariaLabel, autocomplete: "off", enterKeyHint: "done" });
  let present = "";
  let isEdited = false;
  let isAway = false;

  const forget = () => {
    isEdited = false;
    field.setCustomValidity("");
    field.value = present;
  };
  /** Returns why the text cannot be entered, or nothing. */
  const commit = () => {
    try {
      if (isEdited && field.value.trim()) enter(field.value);
      isEdited = false;
      return "";
    } catch (fault) {
      return reasonOf(fault);
    }
  };

  field.addEventListener("focus", () => isAway || field.select());
  field.addEventListener("input", () => {
    isEdited = true;
    field.setCustomValidity("");
  });
  field.addEventListener("keydown", ({ key, isComposing }) => {
    if (isComposing || (key !== "Enter" && key !== "Escape")) return;
    if (key === "Escape") forget();
    field.setCustomValidity(commit());
    // Then the letters can play notes again.
    if (field.reportValidity()) field.blur();
  });
  field.addEventListener("blur", () => {
    // Half a number must not be sent because the voice was reloaded, or another window came to the front.
    isAway = signal.aborted || document.activeElement === field;
    if (isAway) return;
    const fault = commit();
    if (fault) complain(fault);
    forget();
  });

  const show = (/** @type {string} */ text) => {
    present = text;
    if (document.activeElement !== field) field.value = text;
  };
  return { field, show };
}

/**
 * Fills a pane anew, and lets the user type on in the field of the same name.
 * @param {HTMLElement} pane
 * @param {HTMLElement[]} children
 */
export function refill(pane, children) {
  const focused = document.activeElement;
  const wasInside = pane.contains(focused);
  const { scrollTop } = pane;
  pane.replaceChildren(...children);
  pane.scrollTop = scrollTop;
  if (!wasInside || !focused?.ariaLabel) return;
  const successor = [...pane.querySelectorAll("[aria-label]")].find(
    (each) => each.ariaLabel === focused.ariaLabel,
  );
  if (!(successor instanceof HTMLElement)) return;
  successor.focus({ preventScroll: true });
  if (!(isText(focused) && isText(successor))) return;
  // Until its first letter, a field has all of the old value selected.
  if (focused.selectionStart === 0 && focused.selectionEnd === focused.value.length) return;
  successor.value = focused.value;
  successor.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  successor.dispatchEvent(new Event("input"));
}

/**
 * @param {Element} element
 * @returns {element is HTMLInputElement}
 */
function isText(element) {
  return element instanceof HTMLInputElement && element.type === "text";
}
