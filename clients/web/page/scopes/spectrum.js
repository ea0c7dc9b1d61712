/** @import { begin } from "../canvas.js" */
import { curve, fill, INK, segment, shade, stroke, write } from "../canvas.js";
import { clamp, decibels, peakOf } from "../numbers.js";
import { analyser } from "./fourier.js";

const SIZE = 8192;
const [LOWEST_HERTZ, HIGHEST_HERTZ] = [25, 20000];
const QUIETEST_DECIBELS = -100;
const FALL_SECONDS = 0.12;
const MARKS = { 100: "100", 1000: "1k", 10000: "10k Hz" };

export function spectrumPainter() {
  const analyse = analyser(SIZE);
  let held = new Float32Array(SIZE / 2);

  /**
   * @param {ReturnType<typeof begin>} surface
   * @param {Float32Array} sound
   * @param {number} rate
   * @param {number} seconds
   */
  return ({ pen, width, height }, sound, rate, seconds) => {
    const kept = Math.exp(-seconds / FALL_SECONDS);
    held = analyse(sound.subarray(-SIZE)).map((amplitude, bin) => Math.max(amplitude, kept * held[bin]));
    const octaves = Math.log2(HIGHEST_HERTZ / LOWEST_HERTZ);
    const binAt = (/** @type {number} */ x) => (LOWEST_HERTZ * 2 ** ((octaves * x) / width) * SIZE) / rate;
    const floor = height - 17;

    for (const [hertz, label] of Object.entries(MARKS)) {
      const x = (width * Math.log2(Number(hertz) / LOWEST_HERTZ)) / octaves;
      stroke(pen, segment(x, 0, x, floor), INK.grid);
      write(pen, label, x, height - 9, "center");
    }
    const line = curve(width + 1, (x) => {
      const loudness = clamp(1 - decibels(amplitudeOver(held, binAt(x), binAt(x + 1))) / QUIETEST_DECIBELS);
      return [x, floor * (1 - loudness)];
    });
    const area = curve(2, (corner) => [corner ? 0 : width, floor], new Path2D(line));
    fill(pen, area, shade(pen, 0, floor, [INK.amber, `${INK.amber}20`]));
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
