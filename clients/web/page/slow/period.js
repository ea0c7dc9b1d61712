/** @import { Film } from "../types.js" */

/** A motion repeats where two frames differ by less than this share of what frames usually do. */
const ALIKE = 0.04;
const FEWEST_FRAMES = 4;
/** A lag is judged over at least this share of the film. */
const LEAST_OVERLAP = 0.15;

/** One period of a string's motion, cut from a film. With a bow, it begins as the string is caught. */
export class Period {
  /**
   * @param {Film} film
   * @param {string} string
   * @param {string | undefined} bow
   */
  constructor({ step, readings }, string, bow) {
    const filmed = readings[`${string}/profile`];
    const count = framesOfPeriod(filmed);
    const read = (/** @type {string} */ key) =>
      (readings[`${bow}/${key}`] ?? []).slice(0, count).map(([value]) => value);
    const slips = read("slip");
    const [bowSpeed = 0] = read("velocity");
    // A string that sticks creeps a little. It slips once it moves against the bow.
    const slipping = slips.map((slip) => slip * Math.sign(bowSpeed) < -Math.abs(bowSpeed));
    const catches = slipping.flatMap((isSlipping, frame) =>
      !isSlipping && slipping.at(frame - 1) ? [frame] : [],
    );
    const turned = (/** @type {any[]} */ frames) => [
      ...frames.slice(catches[0] ?? 0),
      ...frames.slice(0, catches[0] ?? 0),
    ];

    this.seconds = count * step;
    /** @type {number[][]} */
    this.shapes = turned(filmed.slice(0, count));
    /** @type {boolean[]} */
    this.slipping = turned(slipping);
    this.slipCount = catches.length;
    this.bow = bow && bowSpeed !== 0 ? { speed: bowSpeed, at: read("position")[0] } : undefined;
    /**
     * Of the string under the bow, in m/s.
     * @type {number[]}
     */
    this.speeds = turned(slips.map((slip) => slip + bowSpeed));
    const along = (/** @type {(values: number[]) => number} */ reduce) =>
      filmed[0].map((_, point) => reduce(this.shapes.map((shape) => shape[point])));
    this.above = along((values) => Math.max(...values));
    this.below = along((values) => Math.min(...values));
    this.mean = along((values) => values.reduce((sum, value) => sum + value) / count);
    this.reach = Math.max(...this.above, ...this.below.map(Math.abs));
  }

  /** Whether it is Helmholtz motion, in which the string slips once a period. */
  get hasCorner() {
    return this.slipCount === 1;
  }

  /** @param {number} phase From 0 to 1. */
  frameAt(phase) {
    return Math.round(phase * this.shapes.length) % this.shapes.length;
  }

  /**
   * Between the two nearest frames.
   * @param {number} phase
   */
  shapeAt(phase) {
    const place = phase * this.shapes.length;
    const [before, after] = [0, 1].map(
      (next) => this.shapes[(Math.floor(place) + next) % this.shapes.length],
    );
    return before.map((metres, point) => metres + (after[point] - metres) * (place % 1));
  }

  /**
   * Where the string is bent most sharply, as a share of its length. The bow's steady pull is left out.
   * @param {number} phase
   */
  cornerAt(phase) {
    const swing = this.shapeAt(phase).map((metres, point) => Math.abs(metres - this.mean[point]));
    const last = swing.length - 1;
    // A triangle over the parabola that its tip follows is greatest at the tip.
    const overParabola = swing.map((metres, point) => metres / Math.sqrt((point + 1) * (last + 1 - point)));
    return overParabola.indexOf(Math.max(...overParabola)) / last;
  }
}

/**
 * The shortest lag after which the motion repeats, or else the one at which it comes nearest to that.
 * @param {number[][]} shapes
 */
function framesOfPeriod(shapes) {
  const longest = Math.floor((1 - LEAST_OVERLAP) * shapes.length);
  const differences = Array.from({ length: longest + 1 }, (_, lag) => {
    let sum = 0;
    for (let frame = lag; frame < shapes.length; frame++) {
      for (const [point, metres] of shapes[frame].entries())
        sum += (metres - shapes[frame - lag][point]) ** 2;
    }
    return sum / (shapes.length - lag);
  });
  const usual = differences.reduce((sum, difference) => sum + difference) / differences.length;
  const isDip = (/** @type {number} */ lag) =>
    lag >= FEWEST_FRAMES &&
    differences[lag] < differences[lag - 1] &&
    differences[lag] <= differences[lag + 1];
  const dips = [...differences.keys()].filter(isDip);
  const deepest = Math.min(...dips.map((lag) => differences[lag]));
  return dips.find((lag) => differences[lag] <= deepest + ALIKE * usual) ?? shapes.length;
}
