import { find } from "../dom.js";

const ARROWS = new Map([
  ["ArrowLeft", -1],
  ["ArrowRight", 1],
]);

/** The tabs above the side panel. */
export class Panes {
  #tabs = [...find("panes", HTMLElement).querySelectorAll("button")];
  #chosen;

  /** @param {(pane: string) => void} chosen */
  constructor(chosen) {
    this.#chosen = chosen;
    for (const [index, tab] of this.#tabs.entries()) {
      tab.addEventListener("click", () => this.#choose(tab));
      tab.addEventListener("keydown", ({ key }) => {
        const step = ARROWS.get(key);
        const next = step && this.#tabs.at((index + step) % this.#tabs.length);
        if (!next) return;
        next.focus();
        this.#choose(next);
      });
    }
    this.#choose(this.#tabs[0]);
  }

  /** @param {HTMLButtonElement} chosen */
  #choose(chosen) {
    for (const tab of this.#tabs) {
      const pane = find(tab.getAttribute("aria-controls") ?? "", HTMLElement);
      tab.setAttribute("aria-selected", String(tab === chosen));
      tab.tabIndex = tab === chosen ? 0 : -1;
      pane.hidden = tab !== chosen;
      if (tab === chosen) this.#chosen(pane.id);
    }
  }
}
