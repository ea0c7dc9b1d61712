/** @import { begin } from "../canvas.js" */
import { INK, shade, write } from "../canvas.js";
import { clamp, decibels, peakOf } from "../numbers.js";

const QUIETEST_DECIBELS = -60;
const AVERAGED_FRAMES = 2400;
const PEAK_FALL_DECIBELS_PER_SECOND = 12;
const BAR_PIXELS = 9;

/** A bar for each side's RMS, with its falling peak. The number is the higher peak. */
export function levelPainter() {
  const peaks = [QUIETEST_DECIBELS, QUIETEST_DECIBELS];

  /**
   * @param {ReturnType<typeof begin>} surface
   * @param {Float32Array[]} sides
   * @param {number} seconds
   */
  return ({ pen, width, height }, sides, seconds) => {
    const [top, bottom] = [2, height - 18];
    const place = (/** @type {number} */ level) => top + (bottom - top) * clamp(level / QUIETEST_DECIBELS);
    for (const [side, history] of sides.entries()) {
      const recent = history.subarray(-AVERAGED_FRAMES);
      const rms = Math.sqrt(recent.reduce((sum, sample) => sum + sample * sample, 0) / recent.length);
      peaks[side] = Math.max(decibels(peakOf(recent)), peaks[side] - PEAK_FALL_DECIBELS_PER_SECOND * seconds);
      const x = width / 2 + (side ? 2 : -2 - BAR_PIXELS);
      pen.fillStyle = INK.grid;
      pen.fillRect(x, top, BAR_PIXELS, bottom - top);
      pen.fillStyle = shade(pen, top, bottom, [INK.coral, INK.amber, INK.teal, INK.teal]);
      pen.fillRect(x, place(decibels(rms)), BAR_PIXELS, bottom - place(decibels(rms)));
      if (peaks[side] > QUIETEST_DECIBELS) pen.fillRect(x, place(peaks[side]), BAR_PIXELS, 1.5);
    }
    const peak = Math.round(Math.max(...peaks));
    write(pen, peak > QUIETEST_DECIBELS ? `${peak} dB` : "silent", width / 2, height - 9, "center");
  };
}
