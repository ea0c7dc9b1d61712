/** @import { Rig } from "../types.js" */
import { find, make } from "../dom.js";
import { clamp, decibels } from "../numbers.js";

const QUIETEST_DECIBELS = -70;

/** A link to each voice, with its level. */
export class Tabs {
  /** @type {Map<string, HTMLElement>} */
  #meters = new Map();

  /**
   * @param {Rig} rig
   * @param {string | undefined} current
   */
  show({ voices }, current) {
    this.#meters.clear();
    const tabs = voices.map(({ name, instrument, count }) => {
      const meter = make("span", { className: "meter" });
      this.#meters.set(name, meter);
      const tab = make("a", { href: `#${name}`, title: `${instrument} × ${count}` }, name, meter);
      if (name === current) tab.setAttribute("aria-current", "page");
      return tab;
    });
    const bar = find("voices", HTMLElement);
    bar.replaceChildren(...tabs);
    bar.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /**
   * @param {string} voice
   * @param {number} level
   */
  showLevel(voice, level) {
    const share = clamp(1 - decibels(level) / QUIETEST_DECIBELS);
    this.#meters.get(voice)?.style.setProperty("transform", `scaleX(${share.toFixed(2)})`);
  }
}
