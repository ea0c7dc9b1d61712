/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Lane } from "./strings.js" */
import { circle, curve, fill, INK, segment, stroke, write } from "../canvas.js";
import { clamp } from "../numbers.js";
import { drawInput } from "./input.js";

export const HANDS = ["bow", "finger", "pluck", "hammer"];

const LIFTED_OPACITY = 0.16;
const HIGHEST_HARMONIC = 16;
/** Above this, a finger with mass stops the string and picks no harmonic. */
const STOPPING_PRESSURE = 0.5;
const HAIR_PIXELS_PER_METRE = 500;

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
        const stops = voice.value(`${part.name}/model`) === "mass" && pressure > STOPPING_PRESSURE;
        if (pressure > 0 && !stops && string.kind !== "bar") drawNodes(pen, lane, at, string.span);
        drawFinger(pen, x, y, Math.max(size, 7), pressure);
      } else if (HANDS.includes(part.kind)) {
        const side = part.kind === "pluck" ? 1 : -1;
        const corners = [
          [0, 0.4],
          [-0.45, 1.2],
          [0.45, 1.2],
        ];
        const wedge = curve(3, (corner) => [
          x + corners[corner][0] * size,
          lane.middle + side * corners[corner][1] * size,
        ]);
        fill(pen, wedge, INK.amber, 0.55);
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
  stroke(pen, hair, "#ffe2a8", breadth, opacity);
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
 * The nodes of the harmonic whose outermost node is nearest to the finger.
 * @param {CanvasRenderingContext2D} pen
 * @param {Lane} lane
 * @param {number} finger
 * @param {number} span
 */
function drawNodes(pen, { left, length, middle, height }, finger, span) {
  const harmonic = Math.round(span / Math.min(finger, span - finger));
  if (!(harmonic >= 2 && harmonic <= HIGHEST_HARMONIC)) return;
  const [top, bottom] = [middle - height / 2, middle + height / 2];
  pen.setLineDash([3, 4]);
  pen.lineDashOffset = 0;
  for (let node = 1; node < harmonic; node++) {
    const x = left + (length * span * node) / harmonic;
    stroke(pen, segment(x, top, x, bottom), INK.coral, 1, 0.6);
  }
  pen.setLineDash([]);
  if (height > 40)
    write(pen, `harmonic ${harmonic}`, left + (length * span) / harmonic + 6, top + 6, "left", INK.coral);
}
