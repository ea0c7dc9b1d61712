/** @import { Arg } from "../server/osc.js" */
/** @import { Parameter } from "../types.js" */
/** @import { Desk } from "./desk.js" */
import { complain } from "../notice.js";
import { clamp, isAngle } from "../numbers.js";

/** The server tells of a change within a frame of making it. */
const ECHO_MILLISECONDS = 100;

/**
 * A voice, or some other values below one address.
 * @typedef {object} Source
 * @property {string} address
 * @property {Map<string, Parameter>} parameters
 * @property {(path: string) => Arg} value
 * @property {(path: string, listener: () => void, signal?: AbortSignal) => void} watch
 */

/** What one control sets: a parameter, or the same one of every member of a row. */
export class Gang {
  /**
   * For a control that overwrites other parameters. It is called before a move, and what it returns after it. That
   * gives the way to put them back.
   * @type {(() => () => () => Promise<void>) | undefined}
   */
  sideEffects;
  /** @type {(() => () => Promise<void>) | undefined} */
  #findSideEffects;
  /**
   * What the hand has set, until the server has caught up with it.
   * @type {Arg[] | undefined}
   */
  #own;
  /**
   * The values at the start of this move.
   * @type {Arg[]}
   */
  #before = [];
  /** The proportions to come back up in, once all have been taken down to 0. */
  #balance;
  #moves = 0;
  #show = () => {};
  #source;
  #desk;
  #label;

  /**
   * @param {Source} source
   * @param {Parameter} parameter
   * @param {Parameter[]} members
   * @param {Desk} desk
   */
  constructor(source, parameter, members, desk) {
    this.parameter = parameter;
    this.members = members;
    this.addresses = members.map(({ path }) => `${source.address}/${path}`);
    this.#source = source;
    this.#desk = desk;
    this.#label = `${source.address}/${parameter.path}`.replace(/^\/(voice|server)\//, "");
    this.#balance = members.map((member) => member.initial);
    // Writing the azimuth also chooses it as the panner.
    if (parameter.path === "azimuth" && source.parameters.has("panner")) {
      this.sideEffects = () => {
        const panner = source.value("panner");
        return () => async () => desk.link.send(`${source.address}/panner`, panner);
      };
    }
  }

  /**
   * @param {() => void} show
   * @param {AbortSignal} signal
   */
  watch(show, signal) {
    this.#show = show;
    for (const { path } of this.members) this.#source.watch(path, show, signal);
    show();
  }

  get values() {
    return this.#own ?? this.members.map(({ path }) => this.#source.value(path));
  }

  /** The member whose value the control shows: the first, unless that is 0 and can give no proportion. */
  get lead() {
    const values = this.values.map(Number);
    return this.#isRatio ? (values.find((value) => value !== 0) ?? 0) : values[0];
  }

  get differs() {
    return new Set(this.values).size > 1;
  }

  get #isRatio() {
    return this.parameter.min >= 0 || this.parameter.path.endsWith("gain");
  }

  begin() {
    this.#moves++;
    this.#before = this.values;
    this.#findSideEffects = this.sideEffects?.();
    if (!this.#isRatio || this.#before.some((value) => value !== 0)) this.#balance = this.#before.map(Number);
  }

  /**
   * Moves the lead there, and the others in proportion. All stop when the first of them reaches its end.
   * @param {number} target
   */
  moveTo(target) {
    if (new Set(this.#balance).size === 1) return this.setAll(target);
    const isRatio = this.#isRatio;
    const lead = isRatio ? (this.#balance.find((value) => value !== 0) ?? 1) : this.#balance[0];
    let change = isRatio ? target / lead : target - lead;
    for (const [index, { min, max }] of this.members.entries()) {
      const own = this.#balance[index];
      const ends = [min, max].map((end) => (isRatio ? end / own : end - own));
      if (own !== 0 || !isRatio) change = clamp(change, Math.min(...ends), Math.max(...ends));
    }
    this.#set(this.#balance.map((own) => (isRatio ? own * change : own + change)));
  }

  /** @param {Arg} value */
  setAll(value) {
    const isFree = typeof value === "string" || isAngle(this.parameter);
    this.#set(this.members.map(({ min, max }) => (isFree ? value : clamp(value, min, max))));
  }

  /** Each member gets its own value from the file. */
  restore() {
    this.#set(this.members.map(({ initial, choices }) => choices[initial] ?? initial));
  }

  cancel() {
    this.#set(this.#before);
  }

  /** @param {boolean} isStep Steps that follow each other closely are undone together. */
  async end(isStep = false) {
    const before = this.#before;
    const after = this.values;
    const move = this.#moves;
    if (after.some((value, index) => value !== before[index])) {
      const putBack = this.#findSideEffects?.();
      const undo = async () => {
        this.#write(before);
        await putBack?.();
      };
      this.#desk.undo.add(this.#label, { undo, redo: async () => this.#write(after) }, isStep);
    }
    await this.#desk.link.settle().catch(complain);
    setTimeout(() => {
      if (move !== this.#moves) return;
      this.#own = undefined;
      this.#show();
    }, ECHO_MILLISECONDS);
  }

  /** @param {Arg[]} values */
  #set(values) {
    this.#own = values;
    this.#write(values);
    this.#show();
  }

  /** @param {Arg[]} values */
  #write(values) {
    const { link } = this.#desk;
    if (new Set(values).size === 1)
      return link.send(`${this.#source.address}/${this.parameter.path}`, values[0]);
    link.sendTogether(this.addresses.map((address, index) => [address, values[index]]));
  }
}
