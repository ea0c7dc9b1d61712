/** @import { Rig, State } from "../types.js" */
/** @import { Desk } from "./desk.js" */
import { find, make } from "../dom.js";
import { clamp, decibels } from "../numbers.js";

const QUIETEST_DECIBELS = -70;

/** A link to each voice, with its level, and a mark if it is unsaved or its file is broken. */
export class Tabs {
  /** @type {Map<string, { link: HTMLElement, meter: HTMLElement, instrument: string }>} */
  #tabs = new Map();
  /** @type {string[]} */
  #broken = [];
  #listed = "";
  #end = new AbortController();
  #desk;

  /** @param {Desk} desk */
  constructor(desk) {
    this.#desk = desk;
  }

  /**
   * @param {Rig} rig
   * @param {string | undefined} current
   */
  show({ voices }, current) {
    // A link that is made anew under a finger gets no click.
    const listed = voices.map(({ name, instrument, count }) => [name, instrument, count]).join();
    if (listed !== this.#listed) this.#list(voices);
    this.#listed = listed;
    for (const [name, { link }] of this.#tabs) {
      if (name === current) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
    this.#tabs.get(current ?? "")?.link.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** @param {State} state */
  showState({ mistakes }) {
    this.#broken = Object.keys(mistakes);
    this.#markBroken();
  }

  /**
   * @param {string} voice
   * @param {number} level
   */
  showLevel(voice, level) {
    const share = clamp(1 - decibels(level) / QUIETEST_DECIBELS);
    this.#tabs.get(voice)?.meter.style.setProperty("transform", `scaleX(${share.toFixed(2)})`);
  }

  /** @param {Rig["voices"]} voices */
  #list(voices) {
    this.#end.abort();
    this.#end = new AbortController();
    this.#tabs.clear();
    for (const { name, instrument, count } of voices) {
      const meter = make("span", { className: "meter" });
      const link = make("a", { href: `#${name}`, title: `${instrument} × ${count}` }, name, meter);
      this.#desk.unsaved.mark(link, [`/voice/${name}`], this.#end.signal);
      this.#tabs.set(name, { link, meter, instrument });
    }
    find("voices", HTMLElement).replaceChildren(...[...this.#tabs.values()].map((tab) => tab.link));
    this.#markBroken();
  }

  #markBroken() {
    for (const { link, instrument } of this.#tabs.values()) {
      link.classList.toggle("broken", this.#broken.includes(instrument));
    }
  }
}
