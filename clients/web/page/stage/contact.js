/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part, Place } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { circle, curve, fill, INK, segment, shade, stroke, write } from "../canvas.js";
import { distance } from "../numbers.js";
import { fitName } from "../pictures/names.js";
import { Gauge } from "./gauge.js";

const SURFACE_POINTS = 48;
/** The share of a resonator that is seen on each side of the contact. */
const SURFACE_REACH = 0.08;
const SPARK_SECONDS = 0.15;
const SWING_SHARE = 0.18;
/** A wider picture has room for a scale. */
const SCALE_PIXELS = 200;

/**
 * A collision from the side: its first part above its second or the ground, with the line on which the first
 * rests. A free mass is drawn the same way, over nothing.
 * @param {Voice} voice
 * @param {Part} part
 * @returns {Painter}
 */
export function contactPainter(voice, part) {
  const [upper = { part: part.name, at: [] }, lower] = part.places;
  const collides = part.kind === "collision";
  const gauge = new Gauge();
  let spark = 0;

  /** @type {Painter["paint"]} */
  const paint = ({ pen, width, height }, seconds) => {
    const gap = collides ? voice.number(`${part.name}/gap`) : 0;
    const [lift, floor] = [voice.displacement(upper), lower ? voice.displacement(lower) : 0];
    const moving = gauge.update(Math.max(Math.abs(lift), Math.abs(floor)), seconds);
    const [centre, rest] = [width / 2, 0.56 * height];
    const full = Math.max(moving, 1.5 * gap);
    const level = (/** @type {number} */ metres) => rest - (SWING_SHARE * height * metres) / full;
    /** A part near the contact, from the side. */
    const surfaceOf = (/** @type {Place | undefined} */ place, /** @type {number} */ below) =>
      curve(SURFACE_POINTS, (_, share) => {
        const at =
          place?.at.map((along, axis) => (axis ? along : along + SURFACE_REACH * (2 * share - 1))) ?? [];
        return [share * width, level((place ? voice.displacement({ part: place.part, at }) : 0) - below)];
      });
    const label = (/** @type {string} */ name, /** @type {number} */ y) =>
      write(pen, fitName(pen, name, width - 16)[0], centre, y, "center");

    if (collides) {
      const surface = surfaceOf(lower, gap);
      const body = curve(2, (corner) => [corner ? 0 : width, height], new Path2D(surface));
      fill(pen, body, shade(pen, rest, height, ["#6b4122", "#2b1a10"]));
      stroke(pen, surface, INK.amber, 2);
      label(lower?.part ?? "ground", height - 9);
    }
    pen.setLineDash([4, 4]);
    stroke(pen, segment(0, rest, width, rest), INK.muted);
    pen.setLineDash([]);
    write(pen, "rest", 8, rest - 8);
    if (width > SCALE_PIXELS && full > gauge.least) {
      stroke(pen, segment(width - 10, rest, width - 10, level(full)), INK.label, 2);
      write(pen, distance(full), width - 16, level(full / 2), "right");
    }

    const size = upper.at.length ? 0 : Math.min(0.22 * height, 0.25 * width);
    if (upper.at.length) stroke(pen, surfaceOf(upper, 0), INK.ivory, 2);
    else drawMass(pen, centre, level(lift), size);
    label(upper.part, Math.max(8, level(full) - size - 9));

    spark = collides && isRattling(voice, part.name) ? 1 : spark * Math.exp(-seconds / SPARK_SECONDS);
    if (spark > 0.02) fill(pen, circle(centre, level(floor - gap), 3 + 6 * spark), INK.coral, spark);
    return moving;
  };

  /** @type {Key[]} */
  const legend = [
    upper.at.length
      ? ["line", INK.ivory, upper.part]
      : ["dot", INK.maple, `${upper.part}: a mass, which has no shape`],
    ["dashes", INK.muted, "where it rests"],
  ];
  if (collides) legend.push(["line", INK.amber, lower?.part ?? "the ground"], ["dot", INK.coral, "a rattle"]);
  return { legend, paint };
}

/**
 * A ball, which touches at its lowest point.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 * @param {number} size
 */
function drawMass(pen, x, y, size) {
  fill(pen, circle(x, y - size / 2, size / 2), shade(pen, y - size, y, ["#ecd0a0", INK.maple]));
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
