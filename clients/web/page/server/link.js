/** @import { State } from "../types.js" */
/** @import { Arg, Message } from "./osc.js" */
import { decode, encode, encodeBundle } from "./osc.js";
import { Socket } from "./socket.js";

const LOST = "The server cannot be reached.";
/** The server takes 64 kB at a time, and a tuning is the longest message, at about 1 kB. */
const MESSAGES_IN_A_BUNDLE = 50;

/**
 * @typedef {object} Handlers
 * @property {() => void} open
 * @property {() => void} close
 * @property {(address: string, args: Arg[]) => void} message
 * @property {(path: string) => void} change A part of the address space came, went or was replaced.
 * @property {(state: State) => void} state
 */

/**
 * A message whose outcome is awaited.
 * @typedef {object} Errand
 * @property {string} address
 * @property {Arg[]} answers
 * @property {string} [refusal]
 * @property {(answers: Arg[]) => void} resolve
 * @property {(error: Error) => void} reject
 */

/** The server's OSCQuery WebSocket, with its answers in bundles. */
export class Link {
  isOpen = false;
  #socket;
  /**
   * By the id of the sync that follows each.
   * @type {Map<Arg, Errand>}
   */
  #errands = new Map();
  #errandsSent = 0;
  /**
   * The last errand on each address that has one under way.
   * @type {Map<string, Promise<Arg[]>>}
   */
  #lastErrands = new Map();
  /**
   * How many parts of the page listen to each address.
   * @type {Map<string, number>}
   */
  #listeners = new Map();

  /** @param {Handlers} handlers */
  constructor({ open, close, message, change, state }) {
    this.#socket = new Socket("/web/osc", {
      open: () => {
        this.isOpen = true;
        open();
      },
      close: () => {
        this.isOpen = false;
        for (const errand of this.#errands.values()) errand.reject(new Error(LOST));
        this.#errands.clear();
        close();
      },
      message: (data) => {
        if (typeof data === "string") {
          const { COMMAND, DATA } = JSON.parse(data);
          return COMMAND === "STATE" ? state(DATA) : change(DATA);
        }
        for (const { address, args } of decode(data))
          this.#answerErrand(address, args) || message(address, args);
      },
    });
    this.#socket.keepOpen(true);
  }

  /**
   * @param {string} address
   * @param {...Arg} args
   */
  send(address, ...args) {
    this.#socket.send(encode(address, args));
  }

  /**
   * Settings that belong together are not heard half changed.
   * @param {Message[]} messages
   */
  sendTogether(messages) {
    for (let first = 0; first < messages.length; first += MESSAGES_IN_A_BUNDLE) {
      this.#socket.send(encodeBundle(messages.slice(first, first + MESSAGES_IN_A_BUNDLE)));
    }
  }

  /**
   * Sends a message, and waits until it has taken effect. Gives what was answered on its address, or fails with the
   * server's reason. An answer names only its address, so messages to one address take turns.
   * @param {string} address
   * @param {...Arg} args
   */
  perform(address, ...args) {
    const start = () => {
      this.send(address, ...args);
      return this.#await(address);
    };
    const errand = this.#lastErrands.get(address)?.then(start, start) ?? start();
    this.#lastErrands.set(address, errand);
    return errand.finally(() => {
      if (this.#lastErrands.get(address) === errand) this.#lastErrands.delete(address);
    });
  }

  /** Waits until all that was sent has taken effect. */
  async settle() {
    await this.#await("/server/sync");
  }

  /**
   * An address is ignored only once all who listened to it have said so.
   * @param {"LISTEN" | "IGNORE"} command
   * @param {string} address
   */
  command(command, address) {
    const listeners = (this.#listeners.get(address) ?? 0) + (command === "LISTEN" ? 1 : -1);
    if (listeners > 0) this.#listeners.set(address, listeners);
    else this.#listeners.delete(address);
    if (command === "IGNORE" && listeners > 0) return;
    this.#socket.send(JSON.stringify({ COMMAND: command, DATA: address }));
  }

  /**
   * @param {string} address
   * @returns {Promise<Arg[]>}
   */
  #await(address) {
    return new Promise((resolve, reject) => {
      if (!this.isOpen) return reject(new Error(LOST));
      const id = `errand ${++this.#errandsSent}`;
      this.#errands.set(id, { address, answers: [], resolve, reject });
      this.send("/server/sync", id);
    });
  }

  /**
   * Returns whether the message belonged to one.
   * @param {string} address
   * @param {Arg[]} args
   */
  #answerErrand(address, args) {
    if (this.#errands.size === 0) return false;
    const about = address === "/error" ? args[0] : address;
    const errand =
      address === "/server/synced"
        ? this.#errands.get(args[0])
        : [...this.#errands.values()].find((errand) => errand.address === about);
    if (!errand) return false;
    if (address === "/error") {
      errand.refusal ??= String(args[1]);
    } else if (address === "/server/synced") {
      this.#errands.delete(args[0]);
      if (errand.refusal) errand.reject(new Error(errand.refusal));
      else errand.resolve(errand.answers);
    } else {
      errand.answers.push(...args);
    }
    return true;
  }
}
