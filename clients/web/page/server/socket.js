const CHECK_MILLISECONDS = 1000;
/** The server never falls silent, so after this many checks the connection is taken for dead. */
const QUIET_CHECKS = 5;

/**
 * @typedef {object} Handlers
 * @property {(data: ArrayBuffer | string) => void} message
 * @property {() => void} [open]
 * @property {() => void} [close]
 */

/** A WebSocket to the page's own server that comes back by itself. */
export class Socket {
  /** @type {WebSocket | undefined} */
  #socket;
  #quietChecks = 0;
  #timer = 0;
  #url;
  #handlers;

  /**
   * @param {string} path
   * @param {Handlers} handlers
   */
  constructor(path, handlers) {
    this.#url = `ws://${location.host}${path}`;
    this.#handlers = handlers;
  }

  /** @param {boolean} wanted */
  keepOpen(wanted) {
    if (wanted === (this.#timer !== 0)) return;
    clearInterval(this.#timer);
    this.#timer = wanted ? window.setInterval(() => this.#check(), CHECK_MILLISECONDS) : 0;
    if (wanted) this.#connect();
    else this.drop();
  }

  /**
   * A gesture that cannot go now is not worth sending later.
   * @param {Uint8Array<ArrayBuffer> | string} data
   */
  send(data) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(data);
  }

  /** Ends this connection, without waiting for a server that may be gone. */
  drop() {
    const socket = this.#socket;
    if (!socket) return;
    this.#socket = undefined;
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    this.#handlers.close?.();
  }

  #check() {
    if (++this.#quietChecks > QUIET_CHECKS) this.drop();
    if (!this.#socket) this.#connect();
  }

  #connect() {
    const socket = new WebSocket(this.#url);
    socket.binaryType = "arraybuffer";
    socket.onopen = () => this.#handlers.open?.();
    socket.onclose = () => this.drop();
    socket.onmessage = ({ data }) => {
      this.#quietChecks = 0;
      this.#handlers.message(data);
    };
    this.#socket = socket;
    this.#quietChecks = 0;
  }
}
