/** @import { State } from "../types.js" */

/** Marks what differs from the scene that was last saved or loaded. */
export class Unsaved {
  /**
   * Each address that differs, and all that lead to it.
   * @type {Set<string>}
   */
  #addresses = new Set();
  #known = "";
  #changes = new EventTarget();

  /** @param {State["unsaved"]} unsaved */
  update(unsaved) {
    if (this.#known === JSON.stringify(unsaved)) return;
    this.#known = JSON.stringify(unsaved);
    const addresses = [
      ...[...unsaved.added, ...unsaved.removed].map((name) => `/voice/${name}`),
      ...Object.entries(unsaved.voices).flatMap(([name, paths]) =>
        paths.map((path) => `/voice/${name}/${path}`),
      ),
      ...unsaved.master.map((path) => `/server/${path}`),
    ];
    const waysTo = (/** @type {string} */ address) =>
      address.split("/").map((_, index, segments) => segments.slice(0, index + 1).join("/") || "/");
    this.#addresses = new Set(addresses.flatMap(waysTo));
    this.#changes.dispatchEvent(new Event("change"));
  }

  /** @param {string} address `/` stands for everything. */
  has(address) {
    return this.#addresses.has(address);
  }

  /**
   * Gives an element the class `unsaved` while anything at or below these addresses is.
   * @param {HTMLElement} element
   * @param {string[]} addresses
   * @param {AbortSignal} [signal]
   */
  mark(element, addresses, signal) {
    const show = () =>
      element.classList.toggle(
        "unsaved",
        addresses.some((address) => this.has(address)),
      );
    this.#changes.addEventListener("change", show, { signal });
    show();
  }
}
