/** @import { Parameter } from "../types.js" */
/** @import { Link } from "./link.js" */
/** @import { Arg } from "./osc.js" */

/** Some values below one address, such as the mix's own or those of a voice that is not shown. */
export class Settings {
  /** @type {Map<string, Arg[]>} */
  #values;
  #changes = new EventTarget();
  #link;

  /**
   * @param {string} address
   * @param {Parameter[]} parameters
   * @param {Record<string, Arg[]>} commands What the commands that hold values have, such as `output`.
   * @param {Link} link
   */
  constructor(address, parameters, commands, link) {
    this.address = address;
    this.parameters = new Map(parameters.map((parameter) => [parameter.path, parameter]));
    this.#values = new Map(Object.entries(commands));
    for (const { path, value, choices } of parameters) this.#values.set(path, [choices[value] ?? value]);
    this.#link = link;
  }

  /** @param {AbortSignal} signal */
  follow(signal) {
    for (const path of this.#values.keys()) {
      this.#link.command("LISTEN", `${this.address}/${path}`);
      signal.addEventListener("abort", () => this.#link.command("IGNORE", `${this.address}/${path}`));
    }
  }

  /**
   * @param {string} path
   * @param {Arg[]} args
   */
  receive(path, args) {
    if (!this.#values.has(path)) return;
    this.#values.set(path, args);
    this.#changes.dispatchEvent(new Event(path));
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
  values(path) {
    return this.#values.get(path) ?? [];
  }

  /** @param {string} path */
  value(path) {
    return this.values(path)[0] ?? 0;
  }
}
