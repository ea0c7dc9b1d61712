import { clamp } from "../numbers.js";
import { Slider } from "./slider.js";

/** Pressure 0 would lift the finger. */
export const LIGHTEST = 0.02;
const WHEEL_PIXELS = 1500;
/** Firefox may count a wheel's turn in lines. */
const LINE_PIXELS = 33;
const TITLE = "How hard a mouse or finger presses. The mouse wheel sets it too, and a pen brings its own";

/** How hard a pointer presses. It outlasts the voice, as a player's touch does. */
export class Pressure extends EventTarget {
  value = 0.5;
  slider = new Slider("Pressure", TITLE, (share) => this.#set(share));

  constructor() {
    super();
    this.#set(this.value);
  }

  /** @param {WheelEvent} event */
  turn({ deltaY, deltaMode }) {
    this.#set(
      this.value - (deltaY * (deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS)) / WHEEL_PIXELS,
    );
  }

  /** @param {number} value */
  #set(value) {
    this.value = clamp(value, LIGHTEST);
    this.slider.show(this.value, this.value.toFixed(2));
    this.dispatchEvent(new Event("change"));
  }
}
