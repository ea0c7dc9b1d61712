/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { circle, curve, fill, INK, shade, stroke } from "../canvas.js";
import { clamp } from "../numbers.js";
import { Axis, BOTTOM_ROOM, drawScales } from "../pictures/scales.js";
import { Gauge } from "./gauge.js";

const CURVE_POINTS = 48;
/** The least share of the string that is seen beyond each end of the barrier. */
const LEAST_MARGIN = 0.008;
const SPARK_SECONDS = 0.15;
/** The surface rounds off this far beyond its outer points. */
const SHOULDER_PIXELS = 16;

/**
 * A barrier from the side, under its stretch of string. The points that touch light up.
 * @param {Voice} voice
 * @param {Part} barrier Its places are the crest, and then each point.
 * @returns {Painter}
 */
export function barrierPainter(voice, barrier) {
  const [crest, ...points] = barrier.places;
  const string = /** @type {Part} */ (voice.parts.get(crest.part));
  const offsets = points.map(({ at }) => at[0] - crest.at[0]).sort((a, b) => a - b);
  const sparks = offsets.map(() => 0);
  const gauge = new Gauge();
  const value = (/** @type {string} */ key) => voice.number(`${barrier.name}/${key}`);

  /** Metres from the string at rest down to the surface. */
  const depth = (/** @type {number} */ offset) => {
    const metres = Math.abs(offset) * string.size[0];
    return value("gap") + metres * (value("slope") + 0.5 * value("curvature") * metres);
  };
  /** A barrier stays where it is when the string is stopped short. */
  const lift = (/** @type {number} */ share) => {
    const sounding = voice.number(`${string.name}/sounding-length`) / string.size[0] || 1;
    return voice.displacement({ part: string.name, at: [share / sounding] });
  };

  /** @type {Painter["paint"]} */
  const paint = ({ pen, width, height: whole }, seconds) => {
    const height = whole - BOTTOM_ROOM;
    const [position] = voice.spot(barrier, crest);
    const shares = offsets.map((offset) => position + offset);
    const [first, last] = [shares[0], shares[shares.length - 1]];
    const margin = Math.max(0.3 * (last - first), LEAST_MARGIN);
    const [from, to] = [clamp(first - margin), clamp(last + margin)];
    const shareAt = (/** @type {number} */ across) => from + across * (to - from);
    const moving = gauge.update(Math.max(...[...shares, to].map((share) => Math.abs(lift(share)))), seconds);
    const full = Math.max(moving, ...offsets.map(depth));
    const x = (/** @type {number} */ share) => (width * (share - from)) / (to - from);
    const y = (/** @type {number} */ metres) => height * (0.42 - (0.32 * metres) / full);

    const box = { left: 0, right: width, top: height, bottom: height };
    const ticks = new Axis(box, "across", from * string.size[0], to * string.size[0]).ticks("mm", 1000);
    drawScales(
      pen,
      { ...box, right: width - 10 },
      ticks.filter(([at]) => at > 8),
      [],
    );
    const tops = offsets.map((offset, index) => [x(shares[index]), y(-depth(offset))]);
    const [left, right] = [tops[0], tops[tops.length - 1]];
    const outline = [
      [left[0] - SHOULDER_PIXELS, height],
      [left[0] - SHOULDER_PIXELS, left[1] + SHOULDER_PIXELS / 2],
      ...tops,
      [right[0] + SHOULDER_PIXELS, right[1] + SHOULDER_PIXELS / 2],
      [right[0] + SHOULDER_PIXELS, height],
    ];
    const body = curve(outline.length, (index) => outline[index]);
    fill(pen, body, shade(pen, y(0), height, [INK.bone, "#5d5344"]));
    const wire = curve(CURVE_POINTS, (_, across) => [across * width, y(lift(shareAt(across)))]);
    stroke(pen, wire, INK.amber, 2);

    // The server counts the points that touch, and they are the nearest to the string.
    const clearances = offsets.map((offset, index) => lift(shares[index]) + depth(offset));
    for (const [index, [across, down]] of tops.entries()) {
      const nearer = clearances.filter((other) => other < clearances[index]).length;
      sparks[index] = nearer < value("touching") ? 1 : sparks[index] * Math.exp(-seconds / SPARK_SECONDS);
      fill(pen, circle(across, down, 2 + 4 * sparks[index]), INK.coral, 0.3 + 0.7 * sparks[index]);
    }
    return moving;
  };
  /** @type {Key[]} */
  const legend = [
    ["line", INK.amber, string.name],
    ["area", INK.bone, `${barrier.name}, far steeper than it is`],
    ["dot", INK.coral, "its points, which light up as they touch"],
  ];
  return { legend, paint };
}
