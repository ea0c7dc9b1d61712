/** @import { Voice } from "../server/voice.js" */
/** @import { Parameter, Part } from "../types.js" */
/** @import { Desk } from "./desk.js" */
import { find, make } from "../dom.js";
import { undoSideEffects } from "../keeping/snapshot.js";
import { control } from "./fader.js";
import { refill } from "./field.js";
import { Gang } from "./gang.js";
import { Groups } from "./groups.js";

/** From what a player reaches for first. The other kinds follow in the file's order. */
const ORDER = ["bow", "finger", "pluck", "hammer", "collision", "lfo"];
/** What shapes notes most. The rest of `notes/` has a group among the physics. */
const PLAYING = [
  "notes/articulation",
  "notes/dynamics",
  "notes/vibrato-depth",
  "notes/vibrato-rate",
  "notes/players",
  "notes/human",
  "glide",
  "release",
];
const MIX = ["gain", "pan", "room"];

/**
 * How the user left a voice's pane.
 * @typedef {object} Arrangement
 * @property {Groups} groups
 * @property {Map<string, string>} members The one that is picked in each row.
 * @property {number} scrollTop
 */

/** The pane of a voice: first what matters to the ear, and then the physics of each part. */
export class Controls {
  #pane = find("controls", HTMLElement);
  /** @type {Map<string, Arrangement>} */
  #arrangements = new Map();
  /** @type {Arrangement | undefined} */
  #shown;
  #desk;

  /** @param {Desk} desk */
  constructor(desk) {
    this.#desk = desk;
  }

  /**
   * @param {Voice} voice
   * @param {() => HTMLElement[]} presets
   * @param {AbortSignal} signal
   */
  show(voice, presets, signal) {
    const key = `${voice.name} ${voice.instrument}`;
    const arrangement = this.#arrangements.get(key) ?? {
      groups: new Groups(),
      members: new Map(),
      scrollTop: 0,
    };
    this.#arrangements.set(key, arrangement);
    if (this.#shown) this.#shown.scrollTop = this.#pane.scrollTop;
    // What was being typed for another voice is not for this one.
    if (this.#shown !== arrangement) this.#pane.replaceChildren();
    this.#shown = arrangement;
    const layout = new Layout(voice, arrangement, this.#desk, signal);
    refill(this.#pane, [...arrangement.groups.make("presets", presets(), true), ...layout.groups()]);
    this.#pane.scrollTop = arrangement.scrollTop;
  }
}

class Layout {
  /** @type {Set<string>} */
  #placed = new Set();
  #voice;
  #arrangement;
  #desk;
  #signal;

  /**
   * @param {Voice} voice
   * @param {Arrangement} arrangement
   * @param {Desk} desk
   * @param {AbortSignal} signal
   */
  constructor(voice, arrangement, desk, signal) {
    this.#voice = voice;
    this.#arrangement = arrangement;
    this.#desk = desk;
    this.#signal = signal;
  }

  groups() {
    const parts = [...this.#voice.parts.values()];
    const rank = (/** @type {Part} */ { kind }) =>
      ORDER.includes(kind) ? ORDER.indexOf(kind) : ORDER.length;
    const physical = parts.filter((part) => part.kind !== "control").sort((a, b) => rank(a) - rank(b));
    const inputs = namesOf(this.#voice.ofKind("input")).map((name) => `${name}/gain`);
    const macros = namesOf(this.#voice.ofKind("control")).map((name) => `${name}/value`);
    const first = [
      ...this.#listed("mix", [...MIX, ...inputs], partOf, true),
      ...this.#listed("controls", macros, partOf, true),
      ...this.#listed("playing", PLAYING, leafOf, true),
    ];
    const ofParts = namesOf(physical).flatMap((name) => this.#partGroup(name));
    const names = new Set([...this.#voice.parts.keys(), ...namesOf(physical)]);
    const rest = [...this.#voice.parameters.keys()].filter(
      (path) => !this.#placed.has(path) && !(path.includes("/") && names.has(partOf(path))),
    );
    const isOfNotes = (/** @type {string} */ path) => partOf(path) === "notes";
    const others = rest.filter((path) => !isOfNotes(path));
    const physics = [
      ...ofParts,
      ...this.#listed("notes", rest.filter(isOfNotes), leafOf, false),
      ...this.#listed("other", others, leafOf, false),
    ];
    const detail = `${namesOf(physical).length} parts`;
    return [...first, ...this.#arrangement.groups.make("physics", physics, false, detail)];
  }

  /**
   * @param {string} title
   * @param {string[]} paths
   * @param {(path: string) => string} label
   * @param {boolean} isOpen
   */
  #listed(title, paths, label, isOpen) {
    const parameters = paths.flatMap((path) => this.#voice.parameters.get(path) ?? []);
    for (const { path } of parameters) this.#placed.add(path);
    const controls = parameters.map((parameter) =>
      this.#control(parameter, label(parameter.path), this.#signal),
    );
    return this.#arrangement.groups.make(title, controls, isOpen);
  }

  /**
   * A row shows the controls of all its members at once, or of the one that is picked.
   * @param {string} name
   */
  #partGroup(name) {
    const members = [...this.#voice.parts.values()].filter((part) => (part.row ?? part.name) === name);
    const { kind, row } = members[0];
    const weight = (/** @type {Parameter} */ { choices, gesture }) => (choices.length ? 0 : gesture ? 1 : 2);
    const parametersOf = (/** @type {string} */ part) =>
      [...this.#voice.parameters.values()].filter(({ path }) => path.startsWith(`${part}/`));
    if (parametersOf(name).length === 0) return [];

    const list = make("div");
    let end = new AbortController();
    const show = (/** @type {string} */ part) => {
      end.abort();
      end = new AbortController();
      const parameters = parametersOf(part).sort((a, b) => weight(a) - weight(b));
      list.replaceChildren(...parameters.map((each) => this.#control(each, leafOf(each.path), end.signal)));
    };
    this.#signal.addEventListener("abort", () => end.abort());
    const picked =
      members.find((member) => member.name === this.#arrangement.members.get(name))?.name ?? name;
    show(picked);
    const { groups } = this.#arrangement;
    if (!row) return groups.make(name, [list], false, kind === name ? "" : kind, `part ${name}`);

    const options = members.map((member) => make("option", {}, member.name));
    const picker = make(
      "select",
      { ariaLabel: `${name} member` },
      make("option", { value: name }, "all"),
      ...options,
    );
    picker.value = picked;
    picker.addEventListener("change", () => {
      this.#arrangement.members.set(name, picker.value);
      show(picker.value);
    });
    const which = make("div", { className: "control" }, make("span", { className: "name" }, "which"), picker);
    const addresses = members.map((member) => `${this.#voice.address}/${member.name}`);
    this.#desk.unsaved.mark(which, addresses, this.#signal);
    return groups.make(name, [which, list], false, `${members.length} × ${kind}`, `part ${name}`);
  }

  /**
   * @param {Parameter} parameter
   * @param {string} label
   * @param {AbortSignal} signal
   */
  #control(parameter, label, signal) {
    const voice = this.#voice;
    const part = partOf(parameter.path);
    const row = [...voice.parts.values()].filter((member) => member.row === part);
    const members = row.flatMap(
      ({ name }) => voice.parameters.get(`${name}/${leafOf(parameter.path)}`) ?? [],
    );
    const gang = new Gang(voice, parameter, members.length ? members : [parameter], this.#desk);
    if ((row[0] ?? voice.parts.get(part))?.kind === "control" && !parameter.gesture) {
      gang.sideEffects = () => undoSideEffects(voice, this.#desk.link);
    }
    return control(gang, { label, address: voice.address }, this.#desk, signal);
  }
}

/**
 * The names that the parts were written under, so a row's comes once.
 * @param {Part[]} parts
 */
function namesOf(parts) {
  return [...new Set(parts.map((part) => part.row ?? part.name))];
}

/** @param {string} path */
function partOf(path) {
  return path.split("/")[0];
}

/** @param {string} path */
function leafOf(path) {
  return path.slice(path.indexOf("/") + 1);
}
