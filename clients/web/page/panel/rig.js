/** @import { Arg } from "../server/osc.js" */
/** @import { Rig, Strip } from "../types.js" */
/** @import { Desk } from "./desk.js" */
import { find, make } from "../dom.js";
import { ask } from "../server/ask.js";
import { Settings } from "../server/settings.js";
import { control } from "./fader.js";
import { refill } from "./field.js";
import { Gang } from "./gang.js";
import { Groups } from "./groups.js";
import { routing } from "./routing.js";
import { Tuning } from "./tuning.js";

/** With more, their groups start folded. */
const FEW_VOICES = 4;
const RING = ["azimuth", "spread", "panner"];

/** The pane of the whole rig: the master level, the tuning, the room, and each voice's place in the mix. */
export class RigPane {
  #pane = find("rig", HTMLElement);
  #groups = new Groups();
  /**
   * By their addresses.
   * @type {Map<string, Settings>}
   */
  #settings = new Map();
  #end = new AbortController();
  #isVisible = false;
  #isFilled = false;
  #tuning;
  #desk;

  /** @param {Desk} desk */
  constructor(desk) {
    this.#desk = desk;
    this.#tuning = new Tuning(desk);
    desk.unsaved.mark(find("rig-tab", HTMLElement), ["/server"]);
  }

  /**
   * It follows the server only while it is seen.
   * @param {boolean} isVisible
   */
  async setVisible(isVisible) {
    if (isVisible === this.#isVisible) return;
    this.#isVisible = isVisible;
    this.disconnect();
    this.#pane.replaceChildren();
    const rig = isVisible && (await ask("/web/mix").catch(() => undefined));
    if (rig && this.#desk.link.isOpen) this.show(rig);
  }

  disconnect() {
    this.#end.abort();
    this.#end = new AbortController();
    this.#settings.clear();
    this.#isFilled = false;
  }

  /** A voice has come, gone or been replaced, so the next rig is shown afresh. */
  expire() {
    this.#isFilled = false;
  }

  /** @param {Rig} rig */
  show(rig) {
    if (!this.#isVisible || this.#isFilled) return;
    this.disconnect();
    this.#isFilled = true;
    const master = this.#follow(
      new Settings("/server", rig.master, { "room/output": rig.roomOutput }, this.#desk.link),
    );
    const paths = [...master.parameters.keys()];
    const ofRoom = paths.filter((path) => path.startsWith("room/"));
    const own = paths.filter((path) => !ofRoom.includes(path) && path !== "a4");
    const tuning = [
      ...this.#controls(master, ["a4"], "master"),
      ...this.#tuning.controls(rig, this.#end.signal),
    ];
    const output = { path: "room/output", owner: "room", mayFollow: true };
    const room = [
      ...this.#controls(master, ofRoom, "master"),
      routing(master, output, this.#desk, this.#end.signal),
    ];
    refill(this.#pane, [
      ...this.#groups.make("master", this.#controls(master, own, "master"), true),
      ...this.#groups.make("room", room, true),
      ...this.#groups.make("tuning", tuning, true),
      ...rig.voices.flatMap((strip) => this.#strip(strip, rig)),
    ]);
  }

  /**
   * @param {string} address
   * @param {Arg[]} args
   */
  receive(address, args) {
    if (this.#settings.size === 0) return;
    const owner = address.startsWith("/server/") ? "/server" : address.split("/", 3).join("/");
    const path = address.slice(owner.length + 1);
    if (path === "tuning") this.#tuning.receive(owner.slice("/voice/".length), args);
    else this.#settings.get(owner)?.receive(path, args);
  }

  /**
   * @param {Strip} strip
   * @param {Rig} rig
   */
  #strip({ name, instrument, output, parameters }, { voices }) {
    const settings = this.#follow(new Settings(`/voice/${name}`, parameters, { output }, this.#desk.link));
    const paths = [...settings.parameters.keys()].filter((path) => !RING.includes(path));
    const ring = make("div", {}, ...this.#controls(settings, RING, name));
    const showRing = () => {
      ring.hidden = Number(settings.values("output")[1]) <= 2;
    };
    settings.watch("output", showRing);
    showRing();
    const list = make(
      "div",
      {},
      ...this.#controls(settings, paths, name),
      routing(settings, { path: "output", owner: name, mayFollow: false }, this.#desk, this.#end.signal),
      ring,
    );
    const detail = instrument === name ? "" : instrument;
    return this.#groups.make(name, [list], voices.length <= FEW_VOICES, detail, `voice ${name}`);
  }

  /** @param {Settings} settings */
  #follow(settings) {
    this.#settings.set(settings.address, settings);
    settings.follow(this.#end.signal);
    return settings;
  }

  /**
   * @param {Settings} settings
   * @param {string[]} paths
   * @param {string} owner
   */
  #controls(settings, paths, owner) {
    const parameters = paths.flatMap((path) => settings.parameters.get(path) ?? []);
    return parameters.map((parameter) => {
      const label = parameter.path.replace("room/", "");
      const names = { label, address: settings.address, ariaLabel: `${owner} ${parameter.path}` };
      return control(
        new Gang(settings, parameter, [parameter], this.#desk),
        names,
        this.#desk,
        this.#end.signal,
      );
    });
  }
}
