/** @import { begin } from "../canvas.js" */
import { curve, INK, stroke } from "../canvas.js";
import { peakOf } from "../numbers.js";
import { Axis, drawScales, plotBox } from "../pictures/scales.js";
import { Gauge } from "../stage/gauge.js";

const SPAN_MILLISECONDS = 30;
const QUIETEST = 1e-3;

export function waveformPainter() {
  const gauge = new Gauge(QUIETEST);

  /**
   * @param {ReturnType<typeof begin>} surface
   * @param {Float32Array} sound
   * @param {number} rate
   * @param {number} seconds
   * @returns {undefined}
   */
  return ({ pen, width, height }, sound, rate, seconds) => {
    const count = Math.min(Math.round((rate * SPAN_MILLISECONDS) / 1000), sound.length / 2);
    const start = trigger(sound, sound.length - 2 * count, sound.length - count);
    const shown = sound.subarray(start, start + count);
    const full = gauge.update(peakOf(shown), seconds);
    const box = plotBox({ width, height });
    const time = new Axis(box, "across", 0, count / rate);
    const pressure = new Axis(box, "up", -full, full);
    drawScales(pen, box, time.ticks("ms", 1000), pressure.ticks(""));
    stroke(
      pen,
      curve(count, (index) => [time.place(index / rate), pressure.place(shown[index])]),
      INK.amber,
      1.25,
    );
  };
}

/**
 * Where the wave rises through zero before its highest peak. Starting there makes a steady note stand still.
 * @param {Float32Array} sound
 * @param {number} from
 * @param {number} to
 */
function trigger(sound, from, to) {
  let start = from;
  for (let index = from; index < to; index++) if (sound[index] > sound[start]) start = index;
  while (start > 0 && sound[start] > 0) start--;
  return start;
}
