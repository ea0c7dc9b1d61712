/** @import { Locator } from "playwright-core" */
import { until } from "./server.js";

/** @typedef {{ text: string, colour: string, pixels: number, left: number, right: number, y: number }} Word */

/** In the page: each canvas keeps the words of its last frame, with their places in CSS pixels. */
export function keepWords() {
  const pen = /** @type {any} */ (CanvasRenderingContext2D.prototype);
  const { clearRect } = pen;
  pen.clearRect = function (/** @type {number[]} */ ...box) {
    this.canvas.words = [];
    clearRect.apply(this, box);
  };
  pen.fillText = function (/** @type {string} */ text, /** @type {number} */ x, /** @type {number} */ y) {
    const zoom = this.getTransform().a / devicePixelRatio;
    const { width } = this.measureText(text);
    const left = x - width * (["left", "center", "right"].indexOf(this.textAlign) / 2);
    const pixels = zoom * Number(/([\d.]+)px/.exec(this.font)?.[1]);
    this.canvas.words.push({
      text,
      colour: this.fillStyle,
      pixels,
      left: zoom * left,
      right: zoom * (left + width),
      y: zoom * y,
    });
  };
}

/**
 * Waits for a frame that has all these words, and gives its words.
 * @param {Locator} canvas
 * @param {...(RegExp | ((word: Word) => boolean))} wanted
 * @returns {Promise<Word[]>}
 */
export function writes(canvas, ...wanted) {
  const look = () => canvas.evaluate((element) => /** @type {any} */ (element).words ?? []);
  return until(`the words, among which ${wanted} should be,`, look, (/** @type {Word[]} */ words) =>
    wanted.every((each) =>
      words.some((word) => (each instanceof RegExp ? each.test(word.text) : each(word))),
    ),
  );
}

/** @param {Word[]} words */
export function overlapping(words) {
  const overlap = (/** @type {Word} */ a, /** @type {Word} */ b) =>
    a !== b && a.left < b.right && b.left < a.right && Math.abs(a.y - b.y) < 0.85 * a.pixels;
  return words.filter((word) => words.some((other) => overlap(word, other))).map((word) => word.text);
}
