/** @import { Link } from "../server/link.js" */
/** @import { Arg } from "../server/osc.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Rig, State } from "../types.js" */
import { find, make, setText } from "../dom.js";
import { Gallery } from "../gallery/gallery.js";
import { Presets } from "../keeping/presets.js";
import { offerRemoval } from "../keeping/removal.js";
import { Scenes } from "../keeping/scenes.js";
import { Takes } from "../keeping/takes.js";
import { clamp } from "../numbers.js";
import { Controls } from "./controls.js";
import { Desk } from "./desk.js";
import { Panes } from "./panes.js";
import { RigPane } from "./rig.js";
import { Tabs } from "./tabs.js";

/** From here on, blocks may begin to come late. */
const HIGH_LOAD = 0.7;

/** All of the page but the instrument itself: the header, the gallery and the panes at the side. */
export class Panel {
  #desk;
  #tabs;
  #gallery;
  #controls;
  #presets;
  #rig;
  #scenes;
  #takes;
  #mistakes = "";

  /** @param {Link} link */
  constructor(link) {
    this.#desk = new Desk(link);
    this.#tabs = new Tabs(this.#desk);
    this.#gallery = new Gallery(this.#desk);
    this.#controls = new Controls(this.#desk);
    this.#presets = new Presets(this.#desk);
    this.#rig = new RigPane(this.#desk);
    this.#scenes = new Scenes(this.#desk);
    this.#takes = new Takes(this.#desk);
    new Panes((pane) => this.#rig.setVisible(pane === "rig"));
  }

  /**
   * @param {Rig} rig
   * @param {string | undefined} current
   */
  showRig(rig, current) {
    this.#desk.rig = rig;
    this.#tabs.show(rig, current);
    this.#rig.show(rig);
    this.#gallery.showRig(rig);
  }

  /**
   * @param {Voice} voice
   * @param {AbortSignal} signal
   */
  showVoice(voice, signal) {
    this.#controls.show(voice, () => this.#presets.groupFor(voice, signal), signal);
    offerRemoval(voice.name, this.#desk, signal);
  }

  /** @param {State} state */
  showState(state) {
    this.#desk.unsaved.update(state.unsaved);
    for (const part of [this.#tabs, this.#gallery, this.#presets, this.#scenes, this.#takes])
      part.showState(state);
    this.#showMistakes(Object.values(state.mistakes));
  }

  noteChangeOfVoices() {
    this.#rig.expire();
  }

  disconnect() {
    for (const part of [this.#rig, this.#scenes, this.#takes]) part.disconnect();
  }

  /**
   * @param {string} address
   * @param {Arg[]} args
   */
  receive(address, args) {
    const [, root, name, path] = address.split("/");
    if (address === "/status/load") showLoad(Number(args[0]));
    else if (root === "voice" && path === "level") this.#tabs.showLevel(name, Number(args[0]));
    else this.#rig.receive(address, args);
  }

  /**
   * Left alone while they stay the same, so that their text can be selected.
   * @param {string[]} mistakes
   */
  #showMistakes(mistakes) {
    if (this.#mistakes === mistakes.join()) return;
    this.#mistakes = mistakes.join();
    // Several instruments may extend the same broken file.
    const lines = [...new Set(mistakes)].map((mistake) =>
      make("p", {}, mistake, make("small", {}, "The last good version plays on.")),
    );
    find("mistakes", HTMLElement).replaceChildren(...lines);
  }
}

/** @param {number} load */
function showLoad(load) {
  const bar = find("load", HTMLElement);
  bar.style.setProperty("--share", clamp(load).toFixed(2));
  bar.classList.toggle("high", load > HIGH_LOAD);
  setText(find("load-text", HTMLElement), `${Math.round(100 * load)}%`);
}
