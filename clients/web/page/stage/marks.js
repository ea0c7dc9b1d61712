/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Lane } from "./strings.js" */
import { circle, curve, fill, INK, segment, stroke, write } from "../canvas.js";
import { clamp } from "../numbers.js";
import { drawInput } from "./input.js";
import { fingersOn } from "./pitch.js";

export const HANDS = ["bow", "finger", "pluck", "hammer"];

const LIFTED_OPACITY = 0.16;
const HAIR_PIXELS_PER_METRE = 500;
const WEDGE = [
  [0, 0.4],
  [-0.45, 1.2],
  [0.45, 1.2],
];

/**
 * @param {Voice} voice
 * @param {string} bow
 */
export function bowOpacity(voice, bow) {
  const force = voice.fader(`${bow}/force`) * voice.number(`${bow}/contact`);
  return force > 0 ? 0.3 + 0.7 * clamp(1.4 * force) : LIFTED_OPACITY;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 * @param {number} radius At full pressure.
 * @param {number} pressure
 */
export function drawFinger(pen, x, y, radius, pressure) {
  const tip = circle(x, y, radius * (0.35 + 0.65 * pressure));
  if (pressure > 0) fill(pen, tip, INK.coral, 0.85);
  stroke(pen, tip, INK.coral, 1.5, pressure > 0 ? 1 : 0.4);
}

/**
 * A pluck points at its place from below, and a hammer from above.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 * @param {number} size
 * @param {string} kind
 */
export function drawWedge(pen, x, y, size, kind) {
  const down = kind === "pluck" ? size : -size;
  fill(
    pen,
    curve(WEDGE.length, (corner) => [x + WEDGE[corner][0] * size, y + WEDGE[corner][1] * down]),
    INK.amber,
    0.7,
  );
}

/**
 * What touches one string: bows, fingers, plucks, hammers, inputs, bridges and pickups.
 * @param {Voice} voice
 * @param {Part} string
 */
export function marksPainter(voice, string) {
  const touching = voice.touching(string.name);
  /** Metres that each bow has been drawn. */
  const travel = touching.map(() => 0);

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Lane} lane
   * @param {number} pixelsPerMetre
   * @param {number} seconds
   */
  return (pen, lane, pixelsPerMetre, seconds) => {
    const size = clamp(lane.height / 5, 2.5, 13);
    for (const { harmonic } of string.kind === "bar" ? [] : fingersOn(voice, string))
      drawNodes(pen, lane, harmonic, string.span);
    for (const [index, { part, place }] of touching.entries()) {
      const [at] = voice.spot(part, place);
      const x = lane.left + at * lane.length;
      const y = lane.middle - voice.displacement({ part: string.name, at: [at] }) * pixelsPerMetre;
      if (part.kind === "bow") {
        if (voice.number(`${part.name}/force`) > 0)
          travel[index] += voice.number(`${part.name}/velocity`) * seconds;
        drawBow(pen, x, lane, bowOpacity(voice, part.name), travel[index]);
      } else if (part.kind === "finger") {
        const pressure = voice.number(`${part.name}/pressure`);
        drawFinger(pen, x, y, Math.max(size, 7), pressure);
      } else if (HANDS.includes(part.kind)) {
        drawWedge(pen, x, lane.middle, size, part.kind);
      } else if (part.kind === "barrier") {
        const share = (at + place.at[0] - part.places[0].at[0]) / voice.stop(string);
        const point = lane.left + share * lane.length;
        stroke(pen, segment(point, lane.middle - size, point, lane.middle + size), INK.bone, 2, 0.6);
      } else if (part.kind === "input") {
        drawInput(pen, x, y, Math.max(size, 7), voice.number(`${part.name}/force`));
      } else if (part.kind === "pickup") {
        stroke(pen, circle(x, lane.middle, 0.4 * size), INK.teal, 1, 0.7);
      } else {
        stroke(pen, segment(x, y - 1.4 * size, x, y + 1.4 * size), INK.maple, Math.max(2, 0.45 * size));
      }
    }
  };
}

/**
 * The hair and the stick, seen from above.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {Lane} lane
 * @param {number} opacity
 * @param {number} travel
 */
function drawBow(pen, x, { middle, height }, opacity, travel) {
  const [reach, breadth] = [0.48 * height, clamp(height / 5, 5, 10)];
  const hair = segment(x, middle - reach, x, middle + reach);
  stroke(pen, hair, INK.hair, breadth, opacity);
  pen.setLineDash([3, 11]);
  pen.lineDashOffset = -travel * HAIR_PIXELS_PER_METRE;
  stroke(pen, hair, "#b9792b", breadth, 0.45 * opacity);
  pen.setLineDash([]);
  const stick = new Path2D();
  stick.moveTo(x - 1.3 * breadth, middle - reach);
  stick.quadraticCurveTo(x - 0.5 * breadth, middle, x - 1.3 * breadth, middle + reach);
  stroke(pen, stick, "#c2652f", 0.4 * breadth, opacity);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Lane} lane
 * @param {number} harmonic
 * @param {number} span
 */
function drawNodes(pen, { left, length, middle, height }, harmonic, span) {
  if (harmonic === 1) return;
  const [top, bottom] = [middle - height / 2, middle + height / 2];
  pen.setLineDash([3, 4]);
  pen.lineDashOffset = 0;
  for (let node = 1; node < harmonic; node++) {
    const x = left + (length * span * node) / harmonic;
    stroke(pen, segment(x, top, x, bottom), INK.coral, 1, 0.6);
  }
  pen.setLineDash([]);
  if (height > 40)
    write(pen, `harmonic ${harmonic}`, left + (length * span) / harmonic + 6, top + 8, "left", INK.coral);
}
