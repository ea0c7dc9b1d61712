/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { curve, fill, INK, LINE_PIXELS, labeller, segment, shade, stroke, write } from "../canvas.js";
import { clamp, distance, noteName, peakOf, pitchOf } from "../numbers.js";
import { keysOfMarks } from "../pictures/legend.js";
import { fitName } from "../pictures/names.js";
import { Axis, BOTTOM_ROOM, drawScales } from "../pictures/scales.js";
import { Blur, Gauge } from "./gauge.js";
import { drawFinger, HANDS, marksPainter } from "./marks.js";
import { soundingHertz } from "./pitch.js";

/** A string that is bowed or stopped gets this many shares of the height, and any other one. */
const PLAYED_SHARES = 2.2;
/** A row has its own scale, so that sympathetic strings are seen. It is at most this much finer than the others'. */
const MOST_MAGNIFICATION = 20;
/** Strings that lie closer than this swing over one another. */
const LEAST_SWING_PIXELS = 15;
/** A string sounds if it swings this share of what the widest does. */
const SOUNDING_SHARE = 0.1;
const STILL_METRES = 1e-7;
const PADDING = 5;
/** The names of the rows get at most this share of the width. In a wider picture their scales stand there too. */
const GUTTER_SHARE = 0.22;
const SCALE_PIXELS = 560;
const SCALE_GUTTER = 62;
/** A note that leaves more than this share of a string is the open string, slightly corrected. */
const OPEN_SHARE = 0.98;
const STILL_OPACITY = 0.45;

/**
 * Where a string lies, in pixels.
 * @typedef {{ left: number, length: number, middle: number, height: number }} Lane
 */

/** @typedef {{ string: Part, lane: Lane, swing: number }} Label */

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

  const isOneLength = strings.every(({ part }) => part.size[0] === strings[0].part.size[0]);

  /** @type {Painter["paint"]} */
  const paint = ({ pen, width, height }, seconds) => {
    const fulls = rows.map(({ members, gauge }) =>
      gauge.update(Math.max(...members.map(({ part }) => voice.shape(part.name).peak)), seconds),
    );
    const largest = Math.max(...fulls);
    const names = rows.length > 1 ? rows.map((row) => pen.measureText(row.name).width) : [];
    const gutter = Math.min(
      Math.max(width > SCALE_PIXELS ? SCALE_GUTTER : 0, ...names),
      GUTTER_SHARE * width,
    );
    const board = { left: gutter + 22, right: width - 46, top: 2, bottom: height - BOTTOM_ROOM };
    const { left, right } = board;
    drawBoard(pen, left, right, board.top, board.bottom);
    if (hasBridge) drawBridge(pen, left, board.top, board.bottom);
    const ruler = new Axis(
      board,
      "across",
      0,
      isOneLength ? voice.number(`${strings[0].part.name}/length`) : 1,
    );
    drawScales(pen, { ...board, top: board.bottom }, ruler.ticks(isOneLength ? "cm" : "%", 100), []);

    /** @type {Label[]} */
    const labels = [];
    let top = board.top + PADDING;
    for (const [index, { name, members }] of rows.entries()) {
      const rowTop = top;
      const full = Math.max(fulls[index], largest / MOST_MAGNIFICATION);
      for (const { part, shares: own, colour, frets, blur, paintMarks } of members) {
        const laneHeight = ((board.bottom - board.top - 2 * PADDING) * own) / shares;
        const lane = { left, length: right - left, middle: top + laneHeight / 2, height: laneHeight };
        top += laneHeight;
        const pixelsPerMetre = Math.max(0.36 * laneHeight, LEAST_SWING_PIXELS) / full;
        const { metres } = voice.shape(part.name);
        blur.update(metres, seconds);
        drawFrets(pen, lane, frets);
        const sounding = { ...lane, length: lane.length * clamp(voice.stop(part)) };
        drawString(pen, sounding, metres, blur, pixelsPerMetre, colour);
        if (voice.stop(part) < OPEN_SHARE) drawStop(pen, lane, left + sounding.length);
        paintMarks(pen, sounding, pixelsPerMetre, seconds);
        labels.push({ string: part, lane, swing: Math.max(peakOf(blur.above), peakOf(blur.below)) });
      }
      const scale = width > SCALE_PIXELS && full > STILL_METRES ? `± ${distance(full)}` : "";
      writeRow(pen, rows.length > 1 ? name : "", scale, gutter, [rowTop, top]);
      if (index > 0) stroke(pen, segment(8, rowTop, left - 12, rowTop), INK.grid);
    }
    writeNotes(pen, voice, labels, right + 10);
    return largest;
  };

  /** @type {Key[]} */
  const legend = [["line", INK.ivory, "a string just now"]];
  const has = (/** @type {string} */ colour) => strings.some((string) => string.colour === colour);
  if (has(INK.amber)) legend.push(["area", INK.amber, "its last swings"]);
  if (has(INK.teal)) legend.push(["area", INK.teal, "those of a string that rings in sympathy"]);
  legend.push(...keysOfMarks(strings.flatMap(({ part }) => voice.touching(part.name))));
  if (voice.ofKind("finger").length) legend.push(["dashes", INK.coral, "the nodes of a harmonic"]);
  return { legend, paint };
}

/**
 * A row's name and its widest swing, as far as there is room beside it.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} name
 * @param {string} scale
 * @param {number} gutter
 * @param {number[]} span Its top and bottom.
 */
function writeRow(pen, name, scale, gutter, [top, bottom]) {
  const room = Math.max(1, Math.floor((bottom - top) / LINE_PIXELS));
  const lines = [...fitName(pen, name, gutter + 4, room), scale].filter(Boolean).slice(0, room);
  for (const [index, line] of lines.entries()) {
    const y = (top + bottom) / 2 + (index - (lines.length - 1) / 2) * LINE_PIXELS;
    write(pen, line, gutter + 8, y, "right", line === scale ? INK.muted : INK.label);
  }
}

/**
 * The note of each string. Those that sound come first, so that they are named however close the strings lie.
 * @param {CanvasRenderingContext2D} pen
 * @param {Voice} voice
 * @param {Label[]} labels
 * @param {number} x
 */
function writeNotes(pen, voice, labels, x) {
  const writeApart = labeller(pen);
  const least = Math.max(STILL_METRES, SOUNDING_SHARE * Math.max(...labels.map(({ swing }) => swing)));
  const loudness = (/** @type {Label} */ { swing }) => (swing >= least ? swing : 0);
  for (const label of labels.sort((a, b) => loudness(b) - loudness(a))) {
    const { string, lane } = label;
    const note = noteName(pitchOf(soundingHertz(voice, string)));
    const colour = loudness(label) ? INK.amber : INK.muted;
    writeApart(note, x, lane.middle, "left", colour);
    if (lane.height > 3 * LINE_PIXELS && note === voice.openNote(string))
      writeApart("open", x, lane.middle - LINE_PIXELS, "left", colour);
  }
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
