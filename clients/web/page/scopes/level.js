/** @import { begin } from "../canvas.js" */
import { INK, shade, write } from "../canvas.js";
import { clamp, decibels, peakOf } from "../numbers.js";
import { Axis, drawScales } from "../pictures/scales.js";

const QUIETEST_DECIBELS = -60;
const AVERAGED_FRAMES = 2400;
const PEAK_FALL_DECIBELS_PER_SECOND = 12;
/** A wider meter has room for its scale. */
const SCALE_PIXELS = 150;

/** A bar for each side's RMS, with its falling peak. The number is the higher peak. */
export function levelPainter() {
  const peaks = [QUIETEST_DECIBELS, QUIETEST_DECIBELS];

  /**
   * @param {ReturnType<typeof begin>} surface
   * @param {Float32Array[]} sides
   * @param {number} seconds
   * @returns {undefined}
   */
  return ({ pen, width, height }, sides, seconds) => {
    const [top, bottom] = [7, height - 20];
    const breadth = width / 7;
    if (width > SCALE_PIXELS) {
      const box = { left: width / 2 - 1.4 * breadth, right: width / 2 + 1.4 * breadth, top, bottom };
      drawScales(pen, box, [], new Axis(box, "up", QUIETEST_DECIBELS, 0).ticks("dB"));
    }
    const place = (/** @type {number} */ level) => top + (bottom - top) * clamp(level / QUIETEST_DECIBELS);
    for (const [side, history] of sides.entries()) {
      const recent = history.subarray(-AVERAGED_FRAMES);
      const rms = Math.sqrt(recent.reduce((sum, sample) => sum + sample * sample, 0) / recent.length);
      peaks[side] = Math.max(decibels(peakOf(recent)), peaks[side] - PEAK_FALL_DECIBELS_PER_SECOND * seconds);
      const x = width / 2 + (side ? 2 : -2 - breadth);
      pen.fillStyle = INK.grid;
      pen.fillRect(x, top, breadth, bottom - top);
      pen.fillStyle = shade(pen, top, bottom, [INK.coral, INK.amber, INK.teal, INK.teal]);
      pen.fillRect(x, place(decibels(rms)), breadth, bottom - place(decibels(rms)));
      pen.fillStyle = INK.ivory;
      if (peaks[side] > QUIETEST_DECIBELS) pen.fillRect(x, place(peaks[side]), breadth, 1.5);
    }
    const peak = Math.round(Math.max(...peaks));
    write(
      pen,
      peak > QUIETEST_DECIBELS ? `${peak} dB`.replace("-", "−") : "silent",
      width / 2,
      height - 9,
      "center",
    );
  };
}
