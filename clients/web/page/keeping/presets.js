/** @import { Desk } from "../panel/desk.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { State } from "../types.js" */
import { make, setText } from "../dom.js";
import { complain, notify } from "../notice.js";
import { fadeOptions, fileName, folded } from "./names.js";
import { describeVoice, writeSettings } from "./snapshot.js";

/** The presets of the voice that is shown. */
export class Presets {
  #fade = make("select", { ariaLabel: "Preset's time to arrive" }, ...fadeOptions());
  #files = "";
  #list = async () => {};
  #desk;

  /** @param {Desk} desk */
  constructor(desk) {
    this.#desk = desk;
  }

  /** @param {State} state */
  showState({ files }) {
    if (files !== this.#files) this.#list();
    this.#files = files;
  }

  /**
   * @param {Voice} voice
   * @param {AbortSignal} signal
   */
  groupFor(voice, signal) {
    const chips = make("div", { className: "chips", role: "group", ariaLabel: "Presets" });
    const name = make("input", { type: "text", required: true, maxLength: 64, placeholder: "Name" });
    Object.assign(name, { ariaLabel: "Preset name", autocomplete: "off", autocapitalize: "none" });
    const store = make("button", { type: "submit" }, "Store");
    const form = make("form", { className: "naming" }, name, store, this.#fade);
    /** @type {string[]} */
    let names = [];

    this.#list = async () => {
      if (signal.aborted) return;
      // A voice that has just gone, or whose file gives the word to a part, has no presets.
      names = (await this.#desk.link.perform(`${voice.address}/presets`).catch(() => [])).map(String);
      const buttons = names.map((preset) => {
        const button = make("button", { type: "button" }, preset);
        button.addEventListener(
          "click",
          ({ detail: clicks }) => clicks > 1 || this.#recall(voice, preset).catch(complain),
        );
        return button;
      });
      chips.replaceChildren(...buttons);
    };
    name.addEventListener("input", () => {
      const isTaken = names.includes(folded(name.value).replaceAll("_", "-"));
      setText(store, isTaken ? "Replace" : "Store");
    });
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      try {
        const preset = fileName(name.value);
        await this.#desk.link.perform(`${voice.address}/store`, preset);
        notify(`Stored ${preset}, for every ${voice.instrument}.`);
        name.value = "";
        name.blur();
        setText(store, "Store");
        this.#list();
      } catch (fault) {
        complain(fault);
      }
    });
    this.#list();
    return [chips, form];
  }

  /**
   * @param {Voice} voice
   * @param {string} preset
   */
  async #recall(voice, preset) {
    const { link, undo } = this.#desk;
    const before = await describeVoice(voice.name);
    const seconds = Number(this.#fade.value);
    const redo = () => link.perform(`${voice.address}/preset`, preset, seconds);
    const putBack = async () => writeSettings(voice.address, before.parameters, link);
    // A preset with a mistake in it is refused, and has still moved the rest.
    undo.add(`${preset} on ${voice.name}`, { undo: putBack, redo });
    await redo();
    undo.announce(`${voice.name} takes the preset ${preset}.`);
  }
}
