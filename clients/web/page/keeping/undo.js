/** @import { Link } from "../server/link.js" */
import { find, make } from "../dom.js";
import { complain, notify } from "../notice.js";

const MOST_CHANGES = 200;
const STEP_MILLISECONDS = 1000;

/**
 * @typedef {object} Steps
 * @property {() => Promise<unknown>} undo
 * @property {() => Promise<unknown>} redo
 */

/** @typedef {Steps & { label: string, steppedAt?: number }} Change */

/** The changes that were made on this page, and the Undo and Redo buttons. */
export class Undo {
  /** @type {Change[]} */
  #done = [];
  /** @type {Change[]} */
  #undone = [];
  /** Bringing a voice back takes a while, and the change before it must wait for that. */
  #turn = Promise.resolve();
  #undoButton = find("undo", HTMLButtonElement);
  #redoButton = find("redo", HTMLButtonElement);
  #link;

  /** @param {Link} link */
  constructor(link) {
    this.#link = link;
    this.#undoButton.addEventListener("click", () => this.#go("undo"));
    this.#redoButton.addEventListener("click", () => this.#go("redo"));
    window.addEventListener("keydown", (event) => {
      const key = event.key?.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== "z" && key !== "y")) return;
      if (event.target instanceof Element && event.target.closest("dialog, input[type=text]")) return;
      event.preventDefault();
      this.#go(key === "y" || event.shiftKey ? "redo" : "undo");
    });
  }

  /**
   * @param {string} label
   * @param {Steps} steps
   * @param {boolean} isStep It joins a step of the same label that came just before.
   */
  add(label, steps, isStep = false) {
    const now = performance.now();
    const last = this.#done.at(-1);
    const joins =
      isStep &&
      last?.label === label &&
      last.steppedAt !== undefined &&
      now - last.steppedAt < STEP_MILLISECONDS;
    const undo = (joins ? this.#done.pop() : undefined)?.undo ?? steps.undo;
    this.#done.push({ label, undo, redo: steps.redo, steppedAt: isStep ? now : undefined });
    // In place, since an undo that is under way holds both lists.
    this.#done.splice(0, this.#done.length - MOST_CHANGES);
    this.#undone.length = 0;
    this.#show();
  }

  /**
   * Tells of the last change, with a button that takes it back.
   * @param {string} text
   */
  announce(text) {
    const change = this.#done.at(-1);
    const button = make("button", { type: "button" }, "Take it back");
    button.addEventListener("click", () => this.#go("undo", change));
    notify(text, button);
  }

  /**
   * @param {"undo" | "redo"} way
   * @param {Change} [wanted] Otherwise the latest.
   */
  #go(way, wanted) {
    this.#turn = this.#turn.then(async () => {
      const [from, to] = way === "undo" ? [this.#done, this.#undone] : [this.#undone, this.#done];
      const change = wanted ?? from.at(-1);
      if (!change || !from.includes(change)) return;
      from.splice(from.indexOf(change), 1);
      try {
        if (!this.#link.isOpen) throw new Error(`The server cannot be reached, so there is no ${way} yet.`);
        await change[way]();
        to.push({ ...change, steppedAt: undefined });
        notify(`${way === "undo" ? "Undone" : "Done again"}: ${change.label}`);
      } catch (fault) {
        // It may be all that is left of a voice, so it stays for another try.
        from.push(change);
        complain(fault);
      }
      this.#show();
    });
  }

  #show() {
    this.#undoButton.disabled = this.#done.length === 0;
    this.#undoButton.title = this.#done.at(-1)?.label ?? "";
    this.#redoButton.disabled = this.#undone.length === 0;
    this.#redoButton.title = this.#undone.at(-1)?.label ?? "";
  }
}
