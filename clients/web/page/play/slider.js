import { claimFingers, make, setText } from "../dom.js";
import { clamp } from "../numbers.js";

const STEPS = 1000;

/** A slider that is played: it goes straight to a finger, whatever other fingers are down. */
export class Slider {
  /** Whether a pointer has it. */
  isHeld = false;
  #range;
  #readout = make("output");

  /**
   * @param {string} label
   * @param {string} title
   * @param {(share: number) => void} move
   */
  constructor(label, title, move) {
    // It takes no pointer. It is there to be seen, and for the keyboard and screen readers.
    this.#range = make("input", { type: "range", min: "0", max: String(STEPS), ariaLabel: label });
    this.#range.addEventListener("input", () => move(this.#range.valueAsNumber / STEPS));
    const rail = make("div", { className: "rail" }, this.#range);
    const follow = (/** @type {PointerEvent} */ { pointerId, clientX }) => {
      if (!rail.hasPointerCapture(pointerId)) return;
      const { left, width } = this.#range.getBoundingClientRect();
      move(clamp((clientX - left) / width));
    };
    rail.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      rail.setPointerCapture(event.pointerId);
      this.isHeld = true;
      follow(event);
    });
    claimFingers(rail);
    rail.addEventListener("pointermove", follow);
    rail.addEventListener("lostpointercapture", () => {
      this.isHeld = false;
    });
    this.element = make("div", { className: "slider", title }, make("span", {}, label), rail, this.#readout);
  }

  /**
   * @param {number} share
   * @param {string} text
   */
  show(share, text) {
    this.#range.valueAsNumber = share * STEPS;
    this.#range.style.setProperty("--to", `${100 * share}%`);
    this.#range.setAttribute("aria-valuetext", text);
    setText(this.#readout, text);
  }
}
