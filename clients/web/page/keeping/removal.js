/** @import { Desk } from "../panel/desk.js" */
/** @import { Description } from "../types.js" */
import { find } from "../dom.js";
import { complain } from "../notice.js";
import { ask } from "../server/ask.js";
import { freeVoiceName } from "./names.js";
import { startVoice } from "./snapshot.js";

/**
 * Lets the Remove button take this voice away, until the signal.
 * @param {string} name
 * @param {Desk} desk
 * @param {AbortSignal} signal
 */
export function offerRemoval(name, desk, signal) {
  let isUnderWay = false;
  const press = async (/** @type {MouseEvent} */ { detail: clicks }) => {
    // By the second half of a double-click, the button may belong to the next voice.
    if (clicks > 1 || isUnderWay) return;
    isUnderWay = true;
    try {
      const removal = new Removal(name, desk);
      await removal.remove();
      desk.undo.add(`removing ${name}`, { undo: () => removal.bringBack(), redo: () => removal.remove() });
      desk.undo.announce(`Removed ${name}.`);
    } catch (fault) {
      complain(fault);
    }
    isUnderWay = false;
  };
  find("remove", HTMLButtonElement).addEventListener("click", press, { signal });
}

/** Takes a voice away, and keeps all that it takes to bring it back. */
export class Removal {
  /** @type {Description | null | undefined} */
  #voice;
  #name;
  #desk;

  /**
   * @param {string} name
   * @param {Desk} desk
   */
  constructor(name, desk) {
    this.#name = name;
    this.#desk = desk;
  }

  async remove() {
    this.#voice = await ask(`/web/rig/${this.#name}`);
    if (!this.#voice) return;
    await this.#desk.link.perform("/server/remove", this.#name);
  }

  /** If another voice has taken its name meanwhile, it comes back beside that one. */
  async bringBack() {
    if (!this.#voice) return;
    this.#name = freeVoiceName(this.#name, await ask("/web/mix"));
    await startVoice({ ...this.#voice, name: this.#name }, this.#desk.link);
    location.hash = this.#name;
  }
}
