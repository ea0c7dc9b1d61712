/** @import { begin } from "../canvas.js" */
/** @import { Box } from "../pictures/scales.js" */
/** @import { Shot } from "./camera.js" */
/** @import { Period } from "./period.js" */
import { circle, curve, fill, INK, segment, stroke, write } from "../canvas.js";
import { clamp, unitOf } from "../numbers.js";
import { Axis, BOTTOM_ROOM, drawScales, plotBox } from "../pictures/scales.js";
import { drawFinger } from "../stage/marks.js";

const HEADLINE_PIXELS = 26;
/** The share of the height that the string takes, where the bow has a graph below it. */
const STRING_SHARE = 0.66;
/** The corner's way is taken over this share of a period, each way. */
const GLANCE = 0.02;

/**
 * The string at one instant of its period, and below it how it moves under the bow.
 * @param {ReturnType<typeof begin>} surface
 * @param {Shot} shot
 * @param {number} phase From 0 to 1.
 */
export function paintShot(surface, shot, phase) {
  const { pen, height } = surface;
  const { period } = shot;
  const whole = plotBox(surface);
  const divide = period.bow ? STRING_SHARE * height : height;
  const isSlipping = period.slipping[period.frameAt(phase)];
  const colour = isSlipping ? INK.coral : INK.teal;
  paintString(pen, { ...whole, top: HEADLINE_PIXELS, bottom: divide - BOTTOM_ROOM }, shot, phase, colour);
  if (period.bow) paintSpeed(pen, { ...whole, top: divide + 18 }, period, phase, colour);

  pen.save();
  pen.font = "600 16px system-ui, sans-serif";
  const [words, ink] = period.bow
    ? [isSlipping ? "Slips back" : "Sticks to the bow", colour]
    : ["Swings freely", INK.ivory];
  write(pen, words, whole.left, 11, "left", ink);
  pen.restore();
  if (period.bow) write(pen, regimeOf(period), whole.right, 11, "right");
}

/** @param {Period} period */
function regimeOf({ slipCount, slipping }) {
  if (slipCount === 0) return slipping[0] ? "It never sticks" : "It never slips";
  return slipCount === 1 ? "One slip a period" : `${slipCount} slips a period`;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Box} box
 * @param {Shot} shot
 * @param {number} phase
 * @param {string} colour The bow's.
 */
function paintString(pen, box, { string, period, metres, isStopped, fingers }, phase, colour) {
  const along = new Axis(box, "across", 0, metres);
  const aside = new Axis(box, "up", -1.25 * period.reach, 1.25 * period.reach);
  const unit = unitOf(period.reach);
  drawScales(pen, box, along.ticks("cm", 100), aside.ticks(unit.name, unit.perMetre));
  const shape = period.shapeAt(phase);
  const last = shape.length - 1;
  const point = (/** @type {number[]} */ values, /** @type {number} */ share) =>
    /** @type {[number, number]} */ ([along.place(share * metres), aside.place(valueAlong(values, share))]);

  const upper = curve(last + 1, (_, share) => point(period.above, share));
  fill(
    pen,
    curve(last + 1, (_, share) => point(period.below, 1 - share), upper),
    INK.amber,
    0.16,
  );
  if (string.places.length) write(pen, "bridge", box.left + 4, box.bottom - 9);
  if (isStopped) write(pen, "finger", box.right - 4, box.bottom - 9, "right");
  if (period.bow) {
    const [x] = point(shape, period.bow.at);
    stroke(pen, segment(x, box.top, x, box.bottom), colour, 12, 0.55);
    const way = -Math.sign(period.bow.speed);
    drawArrow(pen, x + 16, box.top + 16 - 10 * way, 0, 20 * way, colour);
    write(pen, "bow", x + 25, box.top + 16, "left", colour);
  }
  stroke(
    pen,
    curve(last + 1, (_, share) => point(shape, share)),
    INK.ivory,
    2.5,
  );
  for (const { at, pressure } of fingers) drawFinger(pen, ...point(shape, at), 9, pressure);
  if (period.bow) fill(pen, circle(...point(shape, period.bow.at), 5), colour);

  // A finger parts the string, and each part has a corner of its own.
  if (!period.hasCorner || fingers.length > 0) return;
  const [x, y] = point(shape, period.cornerAt(phase));
  const way = Math.sign(period.cornerAt((phase + GLANCE) % 1) - period.cornerAt((phase + 1 - GLANCE) % 1));
  const outside = y + (y < aside.place(0) ? -15 : 15);
  const middle = clamp(x, box.left + 45, box.right - 45);
  fill(pen, circle(x, y, 6), INK.amber);
  write(pen, "corner", middle, outside, "center", INK.amber);
  if (way) drawArrow(pen, middle + 24 * way, outside, 18 * way, 0, INK.amber);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Box} box
 * @param {Period} period
 * @param {number} phase
 * @param {string} colour
 */
function paintSpeed(pen, box, period, phase, colour) {
  const { speeds, slipping, seconds, bow } = period;
  const bowSpeed = bow?.speed ?? 0;
  const time = new Axis(box, "across", 0, seconds);
  const [low, high] = [Math.min(0, bowSpeed, ...speeds), Math.max(0, bowSpeed, ...speeds)];
  const speed = new Axis(box, "up", low - 0.08 * (high - low), high + 0.08 * (high - low));
  const x = (/** @type {number} */ frame) =>
    time.place((seconds * clamp(frame, 0, speeds.length)) / speeds.length);
  const slips = new Path2D();
  for (const frame of [...slipping.keys()].filter((frame) => slipping[frame]))
    slips.rect(x(frame - 0.5), box.top, x(frame + 0.5) - x(frame - 0.5), box.bottom - box.top);
  fill(pen, slips, INK.coral, 0.22);
  drawScales(pen, box, time.ticks("ms", 1000), speed.ticks("m/s"));
  write(pen, "The string's speed under the bow. The dashed line is the bow's own", box.left, box.top - 9);
  stroke(
    pen,
    curve(speeds.length + 1, (frame) => [x(frame), speed.place(speeds[frame % speeds.length])]),
    INK.ivory,
    1.5,
  );
  pen.setLineDash([4, 4]);
  stroke(pen, segment(box.left, speed.place(bowSpeed), box.right, speed.place(bowSpeed)), INK.teal, 1.5);
  pen.setLineDash([]);
  const now = time.place(phase * seconds);
  stroke(pen, segment(now, box.top, now, box.bottom), colour, 1.5);
  fill(pen, circle(now, speed.place(valueAlong([...speeds, speeds[0]], phase)), 4.5), colour);
}

/**
 * @param {number[]} values At even steps.
 * @param {number} share
 */
function valueAlong(values, share) {
  const place = clamp(share) * (values.length - 1);
  const below = values[Math.floor(place)];
  return below + (values[Math.ceil(place)] - below) * (place % 1);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 * @param {number} across
 * @param {number} down
 * @param {string} colour
 */
function drawArrow(pen, x, y, across, down, colour) {
  const barb = (/** @type {number} */ side) => [
    x + 0.7 * across + 0.22 * side * down,
    y + 0.7 * down + 0.22 * side * across,
  ];
  const tip = [x + across, y + down];
  const corners = [[x, y], tip, barb(1), tip, barb(-1)];
  stroke(
    pen,
    curve(corners.length, (index) => corners[index]),
    colour,
    2,
  );
}
