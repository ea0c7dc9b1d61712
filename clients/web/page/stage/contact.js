/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { circle, curve, fill, INK, segment, shade, stroke, write } from "../canvas.js";
import { Gauge } from "./gauge.js";

const SURFACE_POINTS = 48;
/** The share of a resonator that is seen on each side of the contact. */
const SURFACE_REACH = 0.08;
const SPARK_SECONDS = 0.15;
const MOST_SWING_PIXELS = 32;
/** A bridge's outline, one unit high. It stands on one foot, at the origin, as a contact is one point. */
const BRIDGE = new Path2D(
  "M0 0Q-.1 0-.1-.14Q-.1-.32-.3-.38Q-.2-.52-.4-.62L-.42-.84Q0-1.14 .42-.84L.4-.62Q.2-.52 .3-.38Q.1-.32 .1-.14Q.1 0 0 0Z" +
    "M-.08-.64a.08 .08 0 1 0 .16 0a.08 .08 0 1 0-.16 0Z",
);

/**
 * A collision from the side: its first part above its second or the ground, with the line on which the first
 * rests. A mass is drawn the same way, over nothing.
 * @param {Voice} voice
 * @param {Part} part
 * @returns {Painter}
 */
export function contactPainter(voice, part) {
  const [upper = { part: part.name, at: [] }, lower] = part.places;
  const collides = part.kind === "collision";
  const gauge = new Gauge();
  let spark = 0;
  return ({ pen, width, height }, seconds) => {
    const gap = collides ? voice.number(`${part.name}/gap`) : 0;
    const [lift, floor] = [voice.displacement(upper), lower ? voice.displacement(lower) : 0];
    const moving = gauge.update(Math.max(Math.abs(lift), Math.abs(floor)), seconds);
    const [centre, rest] = [width / 2, 0.64 * height];
    const level = (/** @type {number} */ metres) =>
      rest - (Math.min(0.2 * height, MOST_SWING_PIXELS) * metres) / Math.max(moving, 1.5 * gap);

    if (collides) {
      const surface = curve(SURFACE_POINTS, (_, share) => {
        if (!lower) return [share * width, level(-gap)];
        const at = lower.at.map((place, axis) => (axis ? place : place + SURFACE_REACH * (2 * share - 1)));
        return [share * width, level(voice.displacement({ part: lower.part, at }) - gap)];
      });
      const body = curve(2, (corner) => [corner ? 0 : width, height], new Path2D(surface));
      fill(pen, body, shade(pen, rest, height, ["#6b4122", "#2b1a10"]));
      stroke(pen, surface, INK.amber, 2);
    }
    pen.setLineDash([4, 4]);
    stroke(pen, segment(0, rest, width, rest), INK.muted);
    pen.setLineDash([]);
    write(pen, "rest", 10, rest - 8);

    const size = Math.min(0.4 * height, 0.5 * width);
    const bridge = new Path2D();
    bridge.addPath(BRIDGE, new DOMMatrix([size, 0, 0, size, centre, level(lift)]));
    pen.fillStyle = shade(pen, level(lift) - size, level(lift), ["#ecd0a0", INK.maple]);
    pen.fill(bridge, "evenodd");

    spark = collides && isRattling(voice, part.name) ? 1 : spark * Math.exp(-seconds / SPARK_SECONDS);
    if (spark > 0.02) fill(pen, circle(centre, level(floor - gap), 3 + 6 * spark), INK.coral, spark);
    return moving;
  };
}

/**
 * Whether a collision is touching, or has opened if a preload holds it shut at rest.
 * @param {Voice} voice
 * @param {string} name
 */
function isRattling(voice, name) {
  const [preload, stiffness, exponent, gap] = ["preload", "stiffness", "exponent", "gap"].map((key) =>
    voice.number(`${name}/${key}`),
  );
  const restsShut = preload > stiffness * gap ** exponent;
  return restsShut === (voice.number(`${name}/force`) === 0);
}
