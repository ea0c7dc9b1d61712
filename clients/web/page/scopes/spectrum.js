/** @import { begin } from "../canvas.js" */
/** @import { Tick } from "../pictures/scales.js" */
import { curve, fill, INK, shade, stroke } from "../canvas.js";
import { decibels, peakOf } from "../numbers.js";
import { Axis, drawScales, plotBox } from "../pictures/scales.js";
import { analyser } from "./fourier.js";

const SIZE = 8192;
const [LOWEST_HERTZ, HIGHEST_HERTZ] = [25, 20000];
const QUIETEST_DECIBELS = -100;
const FALL_SECONDS = 0.12;
/** Where there is little room, the first ones are written. */
const MARKED_HERTZ = [1000, 100, 10000, 50, 200, 500, 2000, 5000];

export function spectrumPainter() {
  const analyse = analyser(SIZE);
  let held = new Float32Array(SIZE / 2);

  /**
   * @param {ReturnType<typeof begin>} surface
   * @param {Float32Array} sound
   * @param {number} rate
   * @param {number} seconds
   * @returns {undefined}
   */
  return ({ pen, width, height }, sound, rate, seconds) => {
    const kept = Math.exp(-seconds / FALL_SECONDS);
    held = analyse(sound.subarray(-SIZE)).map((amplitude, bin) => Math.max(amplitude, kept * held[bin]));
    const box = plotBox({ width, height });
    const span = Math.max(1, box.right - box.left);
    const octaves = Math.log2(HIGHEST_HERTZ / LOWEST_HERTZ);
    const binAt = (/** @type {number} */ x) => (LOWEST_HERTZ * 2 ** ((octaves * x) / span) * SIZE) / rate;
    const level = new Axis(box, "up", QUIETEST_DECIBELS, 0);
    /** @type {Tick[]} */
    const marks = MARKED_HERTZ.map((hertz) => [
      box.left + (span * Math.log2(hertz / LOWEST_HERTZ)) / octaves,
      hertz === 1000 ? "1 kHz" : hertz < 1000 ? String(hertz) : `${hertz / 1000}k`,
    ]);
    drawScales(pen, box, marks, level.ticks("dB"));
    const line = curve(span + 1, (x) => {
      const loudness = decibels(amplitudeOver(held, binAt(x), binAt(x + 1)));
      return [box.left + x, level.place(Math.max(loudness, QUIETEST_DECIBELS))];
    });
    const area = curve(2, (corner) => [corner ? box.left : box.right, box.bottom], new Path2D(line));
    fill(pen, area, shade(pen, box.top, box.bottom, [INK.amber, `${INK.amber}20`]));
    stroke(pen, line, INK.amber);
  };
}

/**
 * A pixel lies between two bins in the bass, and covers many in the treble.
 * @param {Float32Array} amplitudes
 * @param {number} from
 * @param {number} to
 */
function amplitudeOver(amplitudes, from, to) {
  const [below = 0, above = 0] = amplitudes.subarray(Math.floor(from), Math.floor(from) + 2);
  return Math.max(
    below + (above - below) * (from % 1),
    peakOf(amplitudes.subarray(Math.ceil(from), Math.ceil(to))),
  );
}
