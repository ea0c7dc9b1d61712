/** @import { Arg } from "../server/osc.js" */
/** @import { Rig } from "../types.js" */
/** @import { Desk } from "./desk.js" */
import { make } from "../dom.js";
import { tuningOf } from "../keeping/snapshot.js";
import { complain } from "../notice.js";
import { ask } from "../server/ask.js";

const EVERY_TUNING = "/voice/*/tuning";
const READINGS_A_SECOND = 4;
/** No file has this name. */
const MIXED = "/";

/** Chooses a scale and a keyboard map for one voice or all. A folder may hold thousands, so there is one menu of them. */
export class Tuning {
  #which = make("select", { ariaLabel: "Voice to tune" });
  #scale = new Menu("scale", "equal", "/server/tunings");
  #keymap = new Menu("keymap", "none", "/server/keymaps");
  #hint = make(
    "p",
    { className: "hint", hidden: true },
    "For other scales, serve Scala files with --tunings DIR.",
  );
  /**
   * Each voice's scale and keyboard map.
   * @type {Map<string, string[]>}
   */
  #names = new Map();
  #desk;

  /** @param {Desk} desk */
  constructor(desk) {
    this.#desk = desk;
    this.#which.addEventListener("change", () => this.#show());
    this.#scale.select.addEventListener("change", () => this.#choose(0, this.#scale.select.value));
    this.#keymap.select.addEventListener("change", () => this.#choose(1, this.#keymap.select.value));
  }

  /**
   * They follow the server until the signal.
   * @param {Rig} rig
   * @param {AbortSignal} signal
   */
  controls({ voices }, signal) {
    const { link, unsaved } = this.#desk;
    this.#names = new Map(voices.map(({ name, tuning }) => [name, tuning]));
    if (voices.length === 0) return [];
    const picked = this.#names.has(this.#which.value) ? this.#which.value : "*";
    const options = voices.map(({ name }) => make("option", {}, name));
    this.#which.replaceChildren(make("option", { value: "*" }, "all"), ...options);
    this.#which.value = picked;
    this.#show();
    link.send("/server/subscribe", EVERY_TUNING, READINGS_A_SECOND);
    signal.addEventListener("abort", () => link.send("/server/unsubscribe", EVERY_TUNING));
    this.#listFiles().catch(complain);

    const scale = row("scale", this.#scale.select);
    const addresses = voices.map(({ name }) => `/voice/${name}/tuning`);
    unsaved.mark(scale, addresses, signal);
    return [row("voice", this.#which), scale, row("keymap", this.#keymap.select), this.#hint];
  }

  /**
   * @param {string} voice
   * @param {Arg[]} args
   */
  receive(voice, args) {
    const known = this.#names.get(voice);
    if (!known || known.join(MIXED) === args.join(MIXED)) return;
    this.#names.set(voice, args.map(String));
    this.#show();
  }

  async #listFiles() {
    for (const menu of [this.#scale, this.#keymap]) menu.list(await this.#desk.link.perform(menu.address));
    this.#hint.hidden = this.#scale.hasFiles;
    this.#show();
  }

  /** @param {string} voice */
  #isPicked(voice) {
    return this.#which.value === "*" || this.#which.value === voice;
  }

  #show() {
    const tunings = [...this.#names].filter(([voice]) => this.#isPicked(voice)).map(([, names]) => names);
    this.#scale.show(tunings.map(([scale = ""]) => scale));
    this.#keymap.show(tunings.map(([, keymap = ""]) => keymap));
    this.#keymap.select.disabled = tunings.every((names) => names.length === 0);
  }

  /**
   * Each voice keeps the other of its two files.
   * @param {0 | 1} place Among the arguments of `tuning`.
   * @param {string} file
   */
  async #choose(place, file) {
    const { link, undo } = this.#desk;
    try {
      /** @type {Rig} */
      const rig = await ask("/web/mix");
      const voices = rig.voices.filter(({ name }) => this.#isPicked(name));
      let hasChanged = false;
      const redo = async () => {
        for (const { name, tuning } of voices) {
          const [scale = "", keymap = ""] = Object.assign([...tuning], { [place]: file });
          await link.perform(`/voice/${name}/tuning`, ...(scale ? [scale, keymap] : []));
          hasChanged = true;
        }
      };
      // A voice may refuse the files after others have taken them.
      await redo().finally(() => {
        if (hasChanged)
          undo.add("tuning", { undo: async () => link.sendTogether(voices.map(tuningOf)), redo });
      });
    } catch (fault) {
      complain(fault);
      this.#show();
    }
  }
}

/** The files of one kind in the folder of tunings. */
class Menu {
  hasFiles = false;
  /** For what the folder lacks: a scene brings its own tuning, and voices may differ. */
  #other = make("option", { disabled: true });
  #none;

  /**
   * @param {string} ariaLabel
   * @param {string} none What no file is called.
   * @param {string} address It answers with the files.
   */
  constructor(ariaLabel, none, address) {
    this.address = address;
    this.#none = make("option", { value: "" }, none);
    this.select = make("select", { ariaLabel }, this.#none);
  }

  /** @param {Arg[]} files */
  list(files) {
    this.hasFiles = files.length > 0;
    const options = files.map((file) => make("option", { value: String(file).toLowerCase() }, String(file)));
    this.select.replaceChildren(this.#none, ...options);
  }

  /** @param {string[]} files One for each voice. */
  show(files) {
    const file = new Set(files).size > 1 ? MIXED : (files[0] ?? "").toLowerCase();
    this.#other.remove();
    this.select.value = file;
    if (this.select.selectedIndex >= 0) return;
    Object.assign(this.#other, { value: file, textContent: file === MIXED ? "mixed" : files[0] });
    this.select.prepend(this.#other);
    this.select.value = file;
  }
}

/**
 * @param {string} label
 * @param {HTMLSelectElement} select
 */
function row(label, select) {
  return make("div", { className: "control" }, make("span", { className: "name" }, label), select);
}
