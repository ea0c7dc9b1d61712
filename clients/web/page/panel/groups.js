import { make } from "../dom.js";

/** Makes groups that fold, and remembers which the user has opened or closed. */
export class Groups {
  /** @type {Map<string, HTMLDetailsElement>} */
  #made = new Map();

  /**
   * Gives no group if there is nothing to put in it.
   * @param {string} title
   * @param {HTMLElement[]} children
   * @param {boolean} isOpen At first.
   * @param {string} key Tells a part from a group of the same title.
   */
  make(title, children, isOpen, detail = "", key = title) {
    if (children.length === 0) return [];
    const summary = make("summary", {}, title, make("small", {}, detail));
    const group = make("details", { open: this.#made.get(key)?.open ?? isOpen }, summary, ...children);
    this.#made.set(key, group);
    return [group];
  }
}
