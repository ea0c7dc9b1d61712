/** @import { Voice } from "../server/voice.js" */
import { begin, INK, segment, stroke, write } from "../canvas.js";
import { find } from "../dom.js";
import { figures } from "../numbers.js";
import { Gauge } from "../stage/gauge.js";

const KEPT_SECONDS = 3;
const MOST_POINTS = 600;

/**
 * Friction against slip speed, for the bow that presses hardest. Each reading catches the bow somewhere in its
 * cycle, so a few seconds of them trace the law: sticking along the axis, and slipping out to the side.
 * @param {Voice} voice
 */
export function frictionScope(voice) {
  const bows = voice.ofKind("bow").map((bow) => bow.name);
  const canvas = find("friction", HTMLCanvasElement);
  find("friction-figure", HTMLElement).hidden = bows.length === 0;
  const [speedAxis, forceAxis] = [axis(0.01), axis(0.001)];
  /** @type {{ slip: number, force: number, age: number }[]} */
  let points = [];

  const pressing = (/** @type {string} */ bow) => voice.number(`${bow}/force`);
  for (const bow of bows) {
    // The force follows the slip of the same sample.
    voice.watch(`${bow}/friction-force`, () => {
      if (pressing(bow) === 0 || bows.some((other) => pressing(other) > pressing(bow))) return;
      points.push({
        slip: voice.number(`${bow}/slip`),
        force: voice.number(`${bow}/friction-force`),
        age: 0,
      });
      if (points.length > MOST_POINTS) points.shift();
    });
  }

  return (/** @type {number} */ seconds) => {
    if (bows.length === 0) return;
    const { pen, width, height } = begin(canvas);
    points = points.filter((point) => point.age < KEPT_SECONDS);
    const slips = speedAxis(
      points.map((point) => point.slip),
      seconds,
      10,
      width - 10,
    );
    const forces = forceAxis(
      points.map((point) => point.force),
      seconds,
      height - 18,
      4,
    );
    if (points.length === 0) return write(pen, "no bow is down", width / 2, height / 2 - 4, "center");
    stroke(pen, segment(0, forces.place(0), width, forces.place(0)), INK.grid);
    stroke(pen, segment(slips.place(0), 0, slips.place(0), height - 16), INK.grid);
    pen.fillStyle = INK.teal;
    for (const point of points) {
      pen.globalAlpha = 1 - point.age / KEPT_SECONDS;
      pen.fillRect(slips.place(point.slip) - 1, forces.place(point.force) - 1, 2, 2);
      point.age += seconds;
    }
    pen.globalAlpha = 1;
    write(pen, `↔ ${figures(slips.span, 2)} m/s`, 8, height - 9);
    write(pen, `↕ ${figures(forces.span, 2)} N`, width - 8, height - 9, "right");
  };
}

/**
 * An axis that holds 0 and all the values. A bow slips mostly one way, so its two sides are scaled apart.
 * @param {number} least
 */
function axis(least) {
  const [below, above] = [new Gauge(least), new Gauge(least)];

  /**
   * @param {number[]} values
   * @param {number} seconds
   * @param {number} start In pixels.
   * @param {number} end
   */
  return (values, seconds, start, end) => {
    const low = -below.update(-Math.min(0, ...values), seconds);
    const span = above.update(Math.max(0, ...values), seconds) - low;
    return { span, place: (/** @type {number} */ value) => start + ((end - start) * (value - low)) / span };
  };
}
