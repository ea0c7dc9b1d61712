import { stir } from "../animation.js";
import { peakOf } from "../numbers.js";
import { Socket } from "./socket.js";
import { Speaker } from "./speaker.js";

const HISTORY_FRAMES = 8192;
/** No scope shows anything below this. */
const SILENCE = 1e-5;

/** The server's output: its recent past for the scopes, and the Listen button. */
export class Sound {
  rate = 48000;
  /** Left and right, with the newest last. */
  history = [new Float32Array(HISTORY_FRAMES), new Float32Array(HISTORY_FRAMES)];
  /** @type {Speaker | undefined} */
  #speaker;
  #socket = new Socket("/web/sound", {
    message: (data) => typeof data !== "string" && this.#receive(data),
    close: () => {
      for (const side of this.history) side.fill(0);
    },
  });

  /** @param {HTMLButtonElement} button */
  constructor(button) {
    const connect = () => this.#socket.keepOpen(!document.hidden || this.#speaker !== undefined);
    button.addEventListener("click", () => {
      // Otherwise iOS takes it for an effect, which silent mode mutes.
      if ("audioSession" in navigator) Object.assign(Object(navigator.audioSession), { type: "playback" });
      this.#speaker?.close();
      this.#speaker = this.#speaker ? undefined : new Speaker(this.rate);
      button.setAttribute("aria-pressed", String(this.#speaker !== undefined));
    });
    document.addEventListener("visibilitychange", connect);
    // Some browsers go on only at the user's touch.
    for (const event of ["visibilitychange", "pointerup", "keydown"])
      document.addEventListener(event, () => this.#speaker?.wake());
    connect();
  }

  mono() {
    const [left, right] = this.history;
    return left.map((sample, index) => (sample + right[index]) / 2);
  }

  /** @param {ArrayBuffer} packet The rate, then left and right in turn. */
  #receive(packet) {
    const floats = new Float32Array(packet);
    const sides = [1, 2].map((first) =>
      new Float32Array((floats.length - 1) / 2).map((_, frame) => floats[first + 2 * frame]),
    );
    if (floats[0] !== this.rate) {
      this.rate = floats[0];
      this.#speaker?.close();
      this.#speaker &&= new Speaker(this.rate);
    }
    for (const [side, history] of this.history.entries()) {
      const newest = sides[side].subarray(-HISTORY_FRAMES);
      history.copyWithin(0, newest.length).set(newest, HISTORY_FRAMES - newest.length);
    }
    if (sides.some((side) => peakOf(side) > SILENCE)) stir();
    this.#speaker?.play(sides);
  }
}
