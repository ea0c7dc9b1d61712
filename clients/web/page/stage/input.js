/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { curve, fill, INK } from "../canvas.js";
import { peakOf } from "../numbers.js";
import { Axis, drawScales, plotBox } from "../pictures/scales.js";
import { Gauge } from "./gauge.js";

const BARS = 60;
const BAR_SECONDS = 0.05;
const QUIETEST_NEWTONS = 1e-8;
/** As x and y, with the tip at the origin and pointing up. */
const ARROW = [
  [0, 0],
  [0.5, 0.7],
  [0.16, 0.7],
  [0.16, 1.5],
  [-0.16, 1.5],
  [-0.16, 0.7],
  [-0.5, 0.7],
];

/**
 * The last seconds of the force with which an input pushes, the newest on the right. It returns newtons.
 * @param {Voice} voice
 * @param {Part[]} inputs One, or a row, of which the strongest is drawn.
 * @returns {Painter}
 */
export function inputPainter(voice, inputs) {
  const gauge = new Gauge(QUIETEST_NEWTONS);
  const peaks = new Float32Array(BARS);
  let age = 0;
  /** @type {Painter["paint"]} */
  const paint = ({ pen, width, height }, seconds) => {
    const steps = Math.floor((age + seconds) / BAR_SECONDS);
    age = (age + seconds) % BAR_SECONDS;
    peaks.copyWithin(0, steps).fill(0, Math.max(0, BARS - steps));
    const forces = inputs.map(({ name }) => voice.number(`${name}/force`));
    peaks[BARS - 1] = Math.max(peaks[BARS - 1], peakOf(forces));
    const full = gauge.update(peakOf(peaks), seconds);

    const box = plotBox({ width, height });
    const time = new Axis(box, "across", -BARS * BAR_SECONDS, 0);
    const force = new Axis(box, "up", -full, full);
    drawScales(pen, box, time.ticks("s"), full > QUIETEST_NEWTONS ? force.ticks("mN", 1000) : []);
    const pitch = (box.right - box.left) / BARS;
    const bars = new Path2D();
    for (const [index, peak] of peaks.entries())
      bars.rect(
        box.left + index * pitch,
        force.place(peak),
        0.7 * pitch,
        force.place(-peak) - force.place(peak),
      );
    fill(pen, bars, INK.coral, 0.85);
    return full;
  };
  /** @type {Key[]} */
  const legend = [["bar", INK.coral, "the force with which the incoming sound pushes"]];
  return { legend, paint };
}

/**
 * An arrow at the place where an input pushes. It is solid while there is sound.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 * @param {number} size
 * @param {number} force
 */
export function drawInput(pen, x, y, size, force) {
  const arrow = curve(ARROW.length, (corner) => [x + size * ARROW[corner][0], y + size * ARROW[corner][1]]);
  fill(pen, arrow, INK.coral, force === 0 ? 0.35 : 1);
}
