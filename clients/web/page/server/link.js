/** @import { Arg } from "./osc.js" */
import { decode, encode } from "./osc.js";
import { Socket } from "./socket.js";

/**
 * @typedef {object} Handlers
 * @property {() => void} open
 * @property {() => void} close
 * @property {(address: string, args: Arg[]) => void} message
 * @property {(path: string) => void} change A part of the address space came, went or was replaced.
 */

/** The server's OSCQuery WebSocket, with its answers in bundles. */
export class Link {
  #socket;

  /** @param {Handlers} handlers */
  constructor({ open, close, message, change }) {
    this.#socket = new Socket("/web/osc", {
      open,
      close,
      message(data) {
        if (typeof data === "string") return change(JSON.parse(data).DATA);
        for (const { address, args } of decode(data)) message(address, args);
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
   * @param {"LISTEN" | "IGNORE"} command
   * @param {string} address
   */
  command(command, address) {
    this.#socket.send(JSON.stringify({ COMMAND: command, DATA: address }));
  }

  startAfresh() {
    this.#socket.drop();
  }
}
