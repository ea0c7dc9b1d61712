/** @import { Description, Part, Place } from "../types.js" */
/** @import { Link } from "./link.js" */
/** @import { Arg } from "./osc.js" */
import { stir } from "../animation.js";
import { clamp, faderOf, noteName, peakOf, pitchOf } from "../numbers.js";

/** A tablet can draw this many resonators 60 times a second. More get half that. */
const FEW_RESONATORS = 8;
/** Each reading is one point of the friction curve, so it takes the highest rate that there is. */
const FRICTION_HERTZ = 120;

/**
 * @typedef {object} Shape
 * @property {number} columns
 * @property {number} rows
 * @property {Float32Array} metres Row after row.
 * @property {number} peak
 */

/** @type {Shape} */
const AT_REST = { columns: 2, rows: 2, metres: new Float32Array(4), peak: 0 };

/** One voice, and the latest that the server has said of it. */
export class Voice {
  /** @type {Map<string, Arg>} */
  #values = new Map();
  /** @type {Map<string, Shape>} */
  #shapes = new Map();
  /** @type {Map<string, Float32Array>} */
  #arriving = new Map();
  #changes = new EventTarget();
  #link;

  /**
   * @param {Description} description
   * @param {Link} link
   */
  constructor({ name, instrument, description, parts, pitches, harmonicStrings, parameters }, link) {
    this.name = name;
    this.instrument = instrument;
    this.description = description;
    this.pitches = pitches;
    this.harmonicStrings = harmonicStrings;
    this.parts = new Map(parts.map((part) => [part.name, part]));
    this.parameters = new Map(parameters.map((parameter) => [parameter.path, parameter]));
    this.address = `/voice/${name}`;
    this.#link = link;
    for (const { path, value, choices } of parameters) this.#values.set(path, choices[value] ?? value);
  }

  /**
   * Follows the parameters until the signal, and the motion too while the page can be seen.
   * @param {AbortSignal} signal
   */
  follow(signal) {
    const addresses = [...this.parameters.keys()].map((path) => `${this.address}/${path}`);
    const stream = () => {
      for (const [pattern, hertz] of this.#streams()) {
        if (document.hidden || signal.aborted) this.#link.send("/server/unsubscribe", pattern);
        else this.#link.send("/server/subscribe", pattern, hertz);
      }
    };
    for (const address of addresses) this.#link.command("LISTEN", address);
    stream();
    document.addEventListener("visibilitychange", stream, { signal });
    signal.addEventListener("abort", () => {
      for (const address of addresses) this.#link.command("IGNORE", address);
      stream();
    });
  }

  /**
   * Streams of one rate are read on one sample, so a bridge and its body are seen at the same instant.
   * @returns {[string, number][]}
   */
  #streams() {
    const hertz = this.ofKind("string", "bar", "tube", "plate", "membrane").length > FEW_RESONATORS ? 30 : 60;
    const paths = [
      "*/profile",
      "*/sounding-{length,frequency}",
      ...(this.pitches ? ["pitch", "notes/held"] : []),
      ...this.ofKind("plate", "membrane", "modes").map(({ name }) => `${name}/shape`),
      ...this.ofKind("mass").map(({ name }) => `${name}/displacement`),
      ...this.ofKind("collision", "input").map(({ name }) => `${name}/force`),
      ...this.ofKind("barrier").map(({ name }) => `${name}/touching`),
    ];
    return [
      ...paths.map((path) => /** @type {[string, number]} */ ([`${this.address}/${path}`, hertz])),
      [`${this.address}/*/{slip,friction-force}`, FRICTION_HERTZ],
    ];
  }

  /**
   * @param {string} path
   * @param {Arg[]} args
   */
  receive(path, args) {
    const [part, leaf] = path.split("/");
    const numbers = /** @type {number[]} */ (args);
    if (leaf === "profile") {
      this.#keepShape(part, numbers.length, 1, Float32Array.from(numbers));
    } else if (leaf === "shape") {
      const [, offset, columns, rows, ...run] = numbers;
      if (offset === 0) this.#arriving.set(part, new Float32Array(columns * rows));
      const metres = this.#arriving.get(part);
      if (metres?.length !== columns * rows) return;
      metres.set(run, offset);
      if (offset + run.length === metres.length) this.#keepShape(part, columns, rows, metres);
    } else {
      if (this.parameters.has(path)) stir();
      this.#values.set(path, args[0]);
      this.#changes.dispatchEvent(new Event(path));
    }
  }

  /**
   * @param {string} part
   * @param {number} columns
   * @param {number} rows
   * @param {Float32Array} metres
   */
  #keepShape(part, columns, rows, metres) {
    const peak = peakOf(metres);
    if (peak > 0) stir();
    this.#shapes.set(part, { columns, rows, metres, peak });
  }

  /**
   * @param {string} path
   * @param {...Arg} args
   */
  send(path, ...args) {
    this.#link.send(`${this.address}/${path}`, ...args);
  }

  /**
   * @param {string} path
   * @param {() => void} listener
   * @param {AbortSignal} [signal]
   */
  watch(path, listener, signal) {
    this.#changes.addEventListener(path, listener, { signal });
  }

  /** @param {string} path */
  value(path) {
    return this.#values.get(path) ?? 0;
  }

  /** @param {string} path */
  number(path) {
    return Number(this.value(path));
  }

  /**
   * Where a parameter is along its fader, from 0 to 1.
   * @param {string} path
   */
  fader(path) {
    const parameter = this.parameters.get(path);
    return parameter ? faderOf(parameter, this.number(path)) : 0;
  }

  /** @param {string} resonator */
  shape(resonator) {
    return this.#shapes.get(resonator) ?? AT_REST;
  }

  /** @param {...string} kinds */
  ofKind(...kinds) {
    return [...this.parts.values()].filter((part) => kinds.includes(part.kind));
  }

  /**
   * The interactions and pickups on a resonator.
   * @param {string} resonator
   */
  touching(resonator) {
    return [...this.parts.values()].flatMap((part) =>
      part.places.filter((place) => place.part === resonator).map((place) => ({ part, place })),
    );
  }

  /**
   * Where a part touches now. Bows, fingers, plucks and hammers move.
   * @param {Part} part
   * @param {Place} place
   */
  spot({ name }, { at }) {
    const paths = (at.length === 1 ? ["position"] : ["x", "y"]).map((key) => `${name}/${key}`);
    return at.map((fixed, axis) => (this.parameters.has(paths[axis]) ? this.number(paths[axis]) : fixed));
  }

  /**
   * In metres, between the grid's points.
   * @param {Place} place
   */
  displacement({ part, at: [x, y = 0] }) {
    if (x === undefined) return this.number(`${part}/displacement`);
    const { columns, rows, metres } = this.shape(part);
    const [across, down] = [clamp(x) * (columns - 1), clamp(y) * (rows - 1)];
    const inRow = (/** @type {number} */ row) => {
      const [left, right] = [Math.floor, Math.ceil].map((round) => metres[row * columns + round(across)]);
      return left + (right - left) * (across % 1);
    };
    return inRow(Math.floor(down)) * (1 - (down % 1)) + inRow(Math.ceil(down)) * (down % 1);
  }

  /**
   * The share of a string that sounds, where notes stop it by its length.
   * @param {Part} string
   */
  stop({ name }) {
    return this.number(`${name}/sounding-length`) / this.number(`${name}/length`) || 1;
  }

  /**
   * What a string is tuned to.
   * @param {Part} string
   */
  openHertz({ name, size, span }) {
    return (this.number(`${name}/frequency`) * size[0]) / this.number(`${name}/length`) / span;
  }

  /** @param {Part} string */
  openNote(string) {
    return noteName(pitchOf(this.openHertz(string)));
  }

  /**
   * The same with the length and the tension that a note has given it.
   * @param {Part} string
   */
  stoppedHertz(string) {
    const [sounding, open] = ["sounding-frequency", "frequency"].map((key) =>
      this.number(`${string.name}/${key}`),
    );
    return (this.openHertz(string) * (sounding / open || 1)) / this.stop(string);
  }
}
