/** @import { begin } from "../canvas.js" */
import { curve, INK, segment, stroke, write } from "../canvas.js";
import { peakOf } from "../numbers.js";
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
   */
  return ({ pen, width, height }, sound, rate, seconds) => {
    const count = Math.min(Math.round((rate * SPAN_MILLISECONDS) / 1000), sound.length / 2);
    const start = trigger(sound, sound.length - 2 * count, sound.length - count);
    const shown = sound.subarray(start, start + count);
    const middle = (height - 14) / 2;
    const scale = (middle - 2) / gauge.update(peakOf(shown), seconds);
    stroke(pen, segment(0, middle, width, middle), INK.grid);
    stroke(
      pen,
      curve(count, (index, share) => [share * width, middle - shown[index] * scale]),
      INK.amber,
      1.25,
    );
    write(pen, `${Math.round((1000 * count) / rate)} ms`, width - 8, height - 9, "right");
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
