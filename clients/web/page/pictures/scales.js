import { INK, labeller, segment, stroke } from "../canvas.js";
import { figures } from "../numbers.js";

/** The room that the numbers take, to the left of a plot and below it. */
export const LEFT_ROOM = 52;
export const BOTTOM_ROOM = 20;
const ACROSS_PIXELS = 64;
const UP_PIXELS = 26;
/** Keeps a tick that rounding would put just beyond the end. */
const SLACK = 1e-9;

/**
 * @typedef {{ left: number, right: number, top: number, bottom: number }} Box
 * @typedef {[pixel: number, label: string]} Tick
 */

/**
 * The part of a surface that its scales leave for the plot.
 * @param {{ width: number, height: number }} surface
 * @returns {Box}
 */
export function plotBox({ width, height }) {
  return { left: LEFT_ROOM, right: width - 10, top: 7, bottom: height - BOTTOM_ROOM };
}

/** A straight scale along one side of a box. */
export class Axis {
  #start;
  #end;
  #spacing;

  /**
   * @param {Box} box
   * @param {"across" | "up"} way
   * @param {number} low
   * @param {number} high
   */
  constructor(box, way, low, high) {
    this.low = low;
    this.high = high;
    this.#start = way === "across" ? box.left : box.bottom;
    this.#end = way === "across" ? box.right : box.top;
    this.#spacing = way === "across" ? ACROSS_PIXELS : UP_PIXELS;
  }

  /** @param {number} value */
  place(value) {
    return this.#start + ((this.#end - this.#start) * (value - this.low)) / (this.high - this.low);
  }

  /**
   * Round values, as many as there is room for. The highest comes first, and has the unit.
   * @param {string} unit
   * @returns {Tick[]}
   */
  ticks(unit, perUnit = 1) {
    const [low, high] = [this.low * perUnit, this.high * perUnit];
    const least = (high - low) / Math.max(2.2, Math.abs(this.#end - this.#start) / this.#spacing);
    if (!(least > 0 && Number.isFinite(least))) return [];
    const decade = 10 ** Math.floor(Math.log10(least));
    const steps = [0.5, 1, 2, 5, 10].map((factor) => factor * decade);
    const count = (/** @type {number} */ step) =>
      Math.floor(high / step + SLACK) - Math.ceil(low / step - SLACK) + 1;
    const roomy = steps.findIndex((step) => step >= least);
    // A single number is no scale.
    const step = steps[count(steps[roomy]) > 1 ? roomy : roomy - 1];
    const last = Math.floor(high / step + SLACK);
    return Array.from({ length: count(step) }, (_, index) => {
      const value = (last - index) * step;
      const label = figures(value, 3).replace(/^-/, "−");
      return [this.place(value / perUnit), index === 0 ? `${label} ${unit}`.trim() : label];
    });
  }
}

/**
 * A grid, with its numbers. Where they would overlap, the earlier one is kept.
 * @param {CanvasRenderingContext2D} pen
 * @param {Box} box
 * @param {Tick[]} across
 * @param {Tick[]} up
 */
export function drawScales(pen, { left, right, top, bottom }, across, up) {
  const writeApart = labeller(pen);
  for (const [y, label] of up) {
    stroke(pen, segment(left, y, right, y), INK.grid);
    writeApart(label, Math.max(left - 5, pen.measureText(label).width + 1), y, "right");
  }
  for (const [x, label] of across) {
    stroke(pen, segment(x, top, x, bottom + 3), INK.grid);
    writeApart(label, Math.min(x, right + 8 - pen.measureText(label).width / 2), bottom + 12, "center");
  }
}
