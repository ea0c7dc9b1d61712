/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
import { INK, write } from "../canvas.js";
import { find } from "../dom.js";
import { Picture } from "../pictures/picture.js";
import { Axis, drawScales, plotBox } from "../pictures/scales.js";
import { Gauge } from "../stage/gauge.js";

const KEPT_SECONDS = 3;
const MOST_POINTS = 600;

/** @type {Key[]} */
const LEGEND = [
  ["dot", INK.teal, "sticking: the string goes with the bow, and the force takes any value"],
  ["dot", INK.coral, "slipping: the faster, the less the bow grips"],
];

/**
 * Friction against slip speed, for the bow that presses hardest. Each reading catches the bow somewhere in its
 * cycle, so a few seconds of them trace the law: sticking along the axis, and slipping out to the side.
 * @param {Voice} voice
 * @param {AbortSignal} signal
 */
export function frictionScope(voice, signal) {
  const bows = voice.ofKind("bow").map((bow) => bow.name);
  if (bows.length === 0) return () => {};
  const [speedRange, forceRange] = [range(0.01), range(0.001)];
  /** @type {{ slip: number, force: number, slips: boolean, age: number }[]} */
  let points = [];

  const pressing = (/** @type {string} */ bow) => voice.number(`${bow}/force`);
  for (const bow of bows) {
    // The force follows the slip of the same sample.
    voice.watch(`${bow}/friction-force`, () => {
      if (pressing(bow) === 0 || bows.some((other) => pressing(other) > pressing(bow))) return;
      points.push({
        slip: voice.number(`${bow}/slip`),
        force: voice.number(`${bow}/friction-force`),
        slips: Math.abs(voice.number(`${bow}/slip`)) > Math.abs(voice.number(`${bow}/velocity`)),
        age: 0,
      });
      if (points.length > MOST_POINTS) points.shift();
    });
  }

  const picture = new Picture(
    { title: "friction against slip", kind: "friction", legend: LEGEND },
    (surface, seconds) => {
      const { pen, width, height } = surface;
      points = points.filter((point) => point.age < KEPT_SECONDS);
      const box = plotBox(surface);
      const slips = new Axis(
        box,
        "across",
        ...speedRange(
          points.map((point) => point.slip),
          seconds,
        ),
      );
      const forces = new Axis(
        box,
        "up",
        ...forceRange(
          points.map((point) => point.force),
          seconds,
        ),
      );
      if (points.length === 0) write(pen, "no bow is down", width / 2, height / 2 - 4, "center");
      else drawScales(pen, box, slips.ticks("m/s"), forces.ticks("N"));
      for (const point of points) {
        pen.fillStyle = point.slips ? INK.coral : INK.teal;
        pen.globalAlpha = 1 - point.age / KEPT_SECONDS;
        pen.fillRect(slips.place(point.slip) - 1.25, forces.place(point.force) - 1.25, 2.5, 2.5);
        point.age += seconds;
      }
      pen.globalAlpha = 1;
      return undefined;
    },
  );
  find("scopes", HTMLElement).lastElementChild?.before(picture.figure);
  signal.addEventListener("abort", () => picture.figure.remove());
  return (/** @type {number} */ seconds) => picture.draw(seconds);
}

/**
 * A range that holds 0 and all the values. A bow slips mostly one way, so its two sides are scaled apart.
 * @param {number} least
 */
function range(least) {
  const [below, above] = [new Gauge(least), new Gauge(least)];

  /**
   * @param {number[]} values
   * @param {number} seconds
   * @returns {[low: number, high: number]}
   */
  return (values, seconds) => [
    -below.update(-Math.min(0, ...values), seconds),
    above.update(Math.max(0, ...values), seconds),
  ];
}
