/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { curve, fill, INK, segment, shade, stroke, write } from "../canvas.js";
import { clamp } from "../numbers.js";
import { Blur, Gauge } from "./gauge.js";
import { drawFinger, HANDS, marksPainter } from "./marks.js";

/** A string that is bowed or stopped gets this many shares of the height, and any other one. */
const PLAYED_SHARES = 2.2;
/** A row has its own scale, so that sympathetic strings are seen. It is at most this much finer than the others'. */
const MOST_MAGNIFICATION = 20;
/** Strings that lie closer than this swing over one another. */
const LEAST_SWING_PIXELS = 15;
const LEAST_LABEL_PIXELS = 10;
/** A note that leaves more than this share of a string is the open string, slightly corrected. */
const OPEN_SHARE = 0.98;
const STILL_OPACITY = 0.45;

/**
 * Where a string lies, in pixels.
 * @typedef {{ left: number, length: number, middle: number, height: number }} Lane
 */

/**
 * Every string, on one fingerboard.
 * @param {Voice} voice
 * @returns {Painter}
 */
export function stringsPainter(voice) {
  const strings = voice.ofKind("string").map((part) => {
    const kinds = voice.touching(part.name).map((touch) => touch.part.kind);
    return {
      part,
      row: part.row ?? part.name,
      shares: kinds.includes("bow") || kinds.includes("finger") ? PLAYED_SHARES : 1,
      colour: kinds.some((kind) => HANDS.includes(kind)) ? INK.amber : INK.teal,
      frets: fretsOf(voice, part),
      blur: new Blur(),
      paintMarks: marksPainter(voice, part),
    };
  });
  const rows = [...new Set(strings.map((string) => string.row))].map((name) => ({
    name,
    members: strings.filter((string) => string.row === name),
    gauge: new Gauge(),
  }));
  const shares = strings.reduce((sum, string) => sum + string.shares, 0);
  const hasBridge = strings.some(({ part }) => part.places.length > 0);

  return ({ pen, width, height }, seconds) => {
    const fulls = rows.map(({ members, gauge }) =>
      gauge.update(Math.max(...members.map(({ part }) => voice.shape(part.name).peak)), seconds),
    );
    const largest = Math.max(...fulls);
    const gutter =
      rows.length > 1 ? Math.min(Math.max(...rows.map((row) => pen.measureText(row.name).width)), 90) : 0;
    const [left, right] = [gutter + 20, width - 42];
    drawBoard(pen, left, right, 4, height - 10);
    if (hasBridge) drawBridge(pen, left, 4, height - 10);

    let [top, labelled] = [10, 0];
    for (const [index, { name, members }] of rows.entries()) {
      const rowTop = top;
      for (const { part, shares: own, colour, frets, blur, paintMarks } of members) {
        const laneHeight = ((height - 26) * own) / shares;
        const lane = { left, length: right - left, middle: top + laneHeight / 2, height: laneHeight };
        top += laneHeight;
        const swing = Math.max(0.36 * laneHeight, LEAST_SWING_PIXELS);
        const pixelsPerMetre = swing / Math.max(fulls[index], largest / MOST_MAGNIFICATION);
        const { metres } = voice.shape(part.name);
        blur.update(metres, seconds);
        drawFrets(pen, lane, frets);
        const sounding = { ...lane, length: lane.length * voice.stop(part) };
        drawString(pen, sounding, metres, blur, pixelsPerMetre, colour);
        if (voice.stop(part) < OPEN_SHARE) drawStop(pen, lane, left + sounding.length);
        paintMarks(pen, sounding, pixelsPerMetre, seconds);
        if (lane.middle < labelled + LEAST_LABEL_PIXELS) continue;
        labelled = lane.middle;
        if (laneHeight > 60) write(pen, "open", right + 11, lane.middle - 12);
        write(pen, voice.openNote(part), right + 11, lane.middle);
      }
      if (rows.length > 1) write(pen, name, left - 11, (rowTop + top) / 2, "right");
      if (index > 0) stroke(pen, segment(8, rowTop, left - 10, rowTop), INK.grid);
    }
    return largest;
  };
}

/**
 * How many semitones the touch layout marks for a finger on this string.
 * @param {Voice} voice
 * @param {Part} string
 */
function fretsOf(voice, string) {
  const fingers = voice.touching(string.name).filter(({ part }) => part.kind === "finger");
  const zones = voice.ofKind("pad").flatMap((pad) => pad.zones);
  const stopping = zones.filter((zone) => fingers.some(({ part }) => zone.parts.includes(part.name)));
  return Math.max(0, ...stopping.map((zone) => zone.frets.length));
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} left
 * @param {number} right
 * @param {number} top
 * @param {number} bottom
 */
function drawBoard(pen, left, right, top, bottom) {
  pen.fillStyle = shade(pen, top, bottom, ["#23160e", "#342115", "#2b1a10", "#1f130c"]);
  pen.fillRect(left, top, right - left, bottom - top);
  pen.fillStyle = shade(pen, top, bottom, ["#8f8370", INK.bone, "#8f8370"]);
  for (const x of [left - 5, right]) pen.fillRect(x, top, 5, bottom - top);
}

/**
 * From above, at the end of the strings that rests on it.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} top
 * @param {number} bottom
 */
function drawBridge(pen, x, top, bottom) {
  const bridge = new Path2D();
  bridge.roundRect(x - 11, top, 11, bottom - top, 4);
  fill(pen, bridge, shade(pen, top, bottom, [INK.maple, "#ecd0a0", INK.maple]));
}

/**
 * The finger of a note, and the still string behind it.
 * @param {CanvasRenderingContext2D} pen
 * @param {Lane} lane
 * @param {number} x
 */
function drawStop(pen, { left, length, middle, height }, x) {
  stroke(pen, segment(x, middle, left + length, middle), INK.bone, thicknessIn(height), STILL_OPACITY);
  drawFinger(pen, x, middle, clamp(height / 5, 4, 11), 1);
}

/** @param {number} laneHeight */
function thicknessIn(laneHeight) {
  return clamp(laneHeight / 12, 0.8, 2.2);
}

/**
 * The bow's end of the string is at 0, so each semitone lies nearer to that.
 * @param {CanvasRenderingContext2D} pen
 * @param {Lane} lane
 * @param {number} frets
 */
function drawFrets(pen, { left, length, middle, height }, frets) {
  for (let semitone = 1; semitone <= frets; semitone++) {
    const x = left + length * 2 ** (-semitone / 12);
    const opacity = semitone % 12 ? 0.2 : 0.5;
    stroke(pen, segment(x, middle - height / 2, x, middle + height / 2), INK.bone, 1.5, opacity);
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Lane} lane
 * @param {Float32Array} metres
 * @param {Blur} blur
 * @param {number} pixelsPerMetre
 * @param {string} colour
 */
export function drawString(pen, { left, length, middle, height }, metres, blur, pixelsPerMetre, colour) {
  const along = (/** @type {Float32Array} */ values, /** @type {number} */ index) => [
    left + (length * index) / (values.length - 1),
    middle - values[index] * pixelsPerMetre,
  ];
  const count = metres.length;
  const thickness = thicknessIn(height);
  const swing = pixelsPerMetre * (Math.max(...blur.above) - Math.min(...blur.below));
  if (swing < 0.3)
    return stroke(pen, segment(left, middle, left + length, middle), INK.bone, thickness, STILL_OPACITY);

  const upper = curve(count, (index) => along(blur.above, index));
  fill(
    pen,
    curve(count, (index) => along(blur.below, count - 1 - index), upper),
    colour,
    0.2,
  );
  const line = curve(count, (index) => along(metres, index));
  stroke(pen, line, colour, 3 * thickness, 0.4 * clamp(swing / 3));
  stroke(pen, line, INK.ivory, thickness, 0.45 + 0.55 * clamp(swing / 3));
}
