/** @import { Rig } from "../types.js" */
import { find, make } from "../dom.js";

/** The dialog that adds a voice. */
export class Adding {
  #dialog = find("adding", HTMLDialogElement);
  #name = find("new-name", HTMLInputElement);
  #instrument = "";
  #offered = "";
  /** @type {string[]} */
  #taken = [];

  /** @param {(name: string, instrument: string, count: number) => void} add */
  constructor(add) {
    find("cancel", HTMLButtonElement).addEventListener("click", () => this.#dialog.close());
    find("adding-form", HTMLFormElement).addEventListener("submit", () => {
      add(
        this.#name.value.toLowerCase(),
        this.#instrument,
        find("new-count", HTMLInputElement).valueAsNumber,
      );
    });
    this.#name.addEventListener("input", () => this.#checkName());
  }

  /** @param {Rig} rig */
  offer({ voices, instruments }) {
    this.#taken = voices.map((voice) => voice.name);
    this.#checkName();
    if (this.#offered === JSON.stringify(instruments)) return;
    this.#offered = JSON.stringify(instruments);
    if (!instruments.some(({ name }) => name === this.#instrument)) this.#choose(instruments[0].name);
    const cards = instruments.map(({ name, description }) => {
      const radio = make("input", { type: "radio", name: "instrument", checked: name === this.#instrument });
      radio.addEventListener("change", () => this.#choose(name));
      return make(
        "label",
        {},
        radio,
        make("b", {}, name.replaceAll("-", " ")),
        make("span", {}, description),
      );
    });
    find("instruments", HTMLElement).replaceChildren(...cards);
  }

  open() {
    this.#choose(this.#instrument);
    this.#dialog.showModal();
  }

  /** @param {string} instrument */
  #choose(instrument) {
    this.#instrument = instrument;
    let name = instrument;
    for (let number = 2; this.#taken.includes(name); number++) name = `${instrument.slice(0, 56)}-${number}`;
    this.#name.value = name;
    this.#checkName();
  }

  /** The server would replace the other voice, which nobody means by Add. */
  #checkName() {
    const isTaken = this.#taken.includes(this.#name.value.toLowerCase());
    this.#name.setCustomValidity(isTaken ? "Another voice has this name." : "");
  }
}
