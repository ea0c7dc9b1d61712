/** @import { Desk } from "../panel/desk.js" */
/** @import { State } from "../types.js" */
import { find, make, setText } from "../dom.js";
import { notify } from "../notice.js";
import { ask } from "../server/ask.js";
import { fadeOptions, fileName } from "./names.js";
import { oneAtATime } from "./one-at-a-time.js";
import { describeRig, restoreRig } from "./snapshot.js";

/** The pane that saves, lists and loads scenes. */
export class Scenes {
  #name = find("scene-name", HTMLInputElement);
  #fade = find("scene-fade", HTMLSelectElement);
  /** @type {string[]} */
  #names = [];
  /** @type {State | undefined} */
  #state;
  /** Unlike the state, it outlasts a lost connection, so that a name that has been typed does too. */
  #lastScene = "";
  #alone = oneAtATime();
  #desk;

  /** @param {Desk} desk */
  constructor(desk) {
    this.#desk = desk;
    this.#fade.append(...fadeOptions());
    desk.unsaved.mark(find("scenes-tab", HTMLElement), ["/"]);
    this.#name.addEventListener("input", () => this.#nameTheButton());
    find("scene-form", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      this.#alone(() => this.#save());
    });
  }

  /** @param {State} state */
  showState(state) {
    const before = this.#state;
    this.#state = state;
    const isChanged = this.#desk.unsaved.has("/");
    const words = state.scene
      ? `${state.scene}: ${isChanged ? "changed since it was saved" : "saved"}`
      : isChanged
        ? "The changes are not saved."
        : "Nothing has changed since the server started.";
    setText(find("scene-state", HTMLElement), words);
    const scene = state.scene ?? "";
    if (scene !== this.#lastScene && document.activeElement !== this.#name) this.#name.value = scene;
    this.#lastScene = scene;
    if (state.files !== before?.files || state.scene !== before.scene) this.#list().catch(() => {});
  }

  disconnect() {
    this.#state = undefined;
  }

  async #list() {
    this.#names = (await this.#desk.link.perform("/server/scenes")).map(String);
    const items = this.#names.map((name) => {
      const load = make("button", { type: "button", ariaLabel: `Load ${name}` }, "Load");
      load.addEventListener(
        "click",
        ({ detail: clicks }) => clicks > 1 || this.#alone(() => this.#load(name)),
      );
      const item = make("li", {}, make("b", {}, name), load);
      item.classList.toggle("current", name === this.#state?.scene);
      return item;
    });
    find("scene-list", HTMLElement).replaceChildren(...items);
    this.#nameTheButton();
  }

  #isReplacing() {
    try {
      return this.#names.includes(fileName(this.#name.value));
    } catch {
      return false;
    }
  }

  #nameTheButton() {
    setText(find("scene-save", HTMLElement), this.#isReplacing() ? "Replace" : "Save");
  }

  async #save() {
    const name = fileName(this.#name.value);
    const isReplacing = this.#isReplacing();
    // The scene would keep the demo's voice.
    if (this.#state?.demo) await ask("/web/demo", "DELETE");
    await this.#desk.link.perform("/server/save", name, ...(isReplacing ? ["replace"] : []));
    this.#name.value = name;
    this.#name.blur();
    notify(isReplacing ? `Saved ${name}. The former one is kept as a backup.` : `Saved ${name}.`);
  }

  /** @param {string} name */
  async #load(name) {
    const { link, undo } = this.#desk;
    const before = await describeRig(this.#state?.demo?.voice);
    const seconds = Number(this.#fade.value);
    const redo = () => link.perform("/server/load", name, seconds);
    await redo();
    undo.add(`loading ${name}`, { undo: () => restoreRig(before, link), redo });
    undo.announce(`Loaded ${name}.`);
  }
}
