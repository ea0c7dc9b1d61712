/** @import { Key } from "../pictures/legend.js" */
/** @import { Shape, Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { circle, context, curve, fill, INK, stroke } from "../canvas.js";
import { make } from "../dom.js";
import { clamp } from "../numbers.js";
import { keysOfMarks } from "../pictures/legend.js";
import { Axis, drawScales } from "../pictures/scales.js";
import { Gauge, Strobe } from "./gauge.js";
import { drawInput } from "./input.js";
import { bowOpacity, drawFinger, drawWedge, HANDS } from "./marks.js";

/** Red, green and blue, from fully down through rest to fully up. */
const COLOURS = [
  [18, 92, 96],
  [30, 50, 50],
  [92, 56, 30],
  [206, 132, 58],
  [255, 232, 176],
];
const MARGIN = 12;
/** A lower picture needs all its room. */
const RULER_PIXELS = 110;

/** @type {Key[]} */
export const SWING_KEYS = [
  ["area", `rgb(${COLOURS[4]})`, "moved one way"],
  ["area", `rgb(${COLOURS[0]})`, "moved the other"],
];

/**
 * A plate or membrane, as an image of its displacement within its outline.
 * @param {Voice} voice
 * @param {Part} sheet
 * @returns {Painter}
 */
export function sheetPainter(voice, sheet) {
  const [gauge, grid, touching] = [new Gauge(), make("canvas"), voice.touching(sheet.name)];
  const strobe = new Strobe();
  /** @type {Painter["paint"]} */
  const paint = ({ pen, width, height }, seconds) => {
    const shape = voice.shape(sheet.name);
    const full = gauge.update(shape.peak, seconds);
    const foot = height > RULER_PIXELS ? 24 : 8;
    const pixelsPerMetre = Math.min(
      (width - 2 * MARGIN) / sheet.size[0],
      (height - foot - 8) / sheet.size[1],
    );
    const [across, down] = sheet.size.map((side) => side * pixelsPerMetre);
    const [left, top] = [(width - across) / 2, (height - foot - down) / 2];
    const point = (/** @type {number[]} */ [x, y]) => [left + x * across, top + y * down];
    const outline = curve(sheet.outline.length, (index) => point(sheet.outline[index]));
    outline.closePath();

    const ruler = { left, right: left + across, top: top + down, bottom: top + down + 3 };
    if (height > RULER_PIXELS)
      drawScales(pen, ruler, new Axis(ruler, "across", 0, sheet.size[0]).ticks("cm", 100), []);
    paintGrid(grid, { ...shape, metres: strobe.update(shape.metres, seconds) }, full);
    pen.save();
    pen.clip(outline);
    pen.imageSmoothingQuality = "high";
    // The outermost points of the grid lie on the edge.
    pen.drawImage(grid, 0.5, 0.5, shape.columns - 1, shape.rows - 1, left, top, across, down);
    pen.restore();
    stroke(pen, outline, "#120b07", 6);
    stroke(pen, outline, INK.maple, sheet.kind === "membrane" ? 4 : 2);

    for (const { part, place } of touching) {
      const [x, y] = point(voice.spot(part, place));
      if (part.kind === "bow") {
        fill(pen, circle(x, y, 11), INK.hair, bowOpacity(voice, part.name));
        stroke(pen, circle(x, y, 11), "#c2652f", 2, bowOpacity(voice, part.name));
      } else if (part.kind === "finger") {
        drawFinger(pen, x, y, 13, voice.number(`${part.name}/pressure`));
      } else if (part.kind === "input") {
        drawInput(pen, x, y, 12, voice.number(`${part.name}/force`));
      } else if (part.kind === "pickup") {
        stroke(pen, circle(x, y, 5), INK.teal, 1.5);
      } else if (HANDS.includes(part.kind)) {
        drawWedge(pen, x, y, 11, part.kind);
      } else {
        fill(pen, circle(x, y, 2.5), INK.maple);
        stroke(pen, circle(x, y, 2.5), "#120b07");
      }
    }
    return full;
  };
  const marks = keysOfMarks(touching).map(
    ([shape, colour, meaning]) => /** @type {Key} */ ([shape === "bar" ? "dot" : shape, colour, meaning]),
  );
  return { legend: [...SWING_KEYS, ...marks], paint };
}

/**
 * One pixel for each point.
 * @param {HTMLCanvasElement} grid
 * @param {Shape} shape
 * @param {number} full
 */
export function paintGrid(grid, { columns, rows, metres }, full) {
  if (grid.width !== columns || grid.height !== rows) [grid.width, grid.height] = [columns, rows];
  const image = new ImageData(columns, rows);
  for (let index = 0; index < metres.length; index++) {
    // The curve brings out the ripples beside the one point that moves most.
    const swing = Math.tanh((3 * metres[index]) / full);
    const place = clamp((swing + 1) / 2, 0, 0.9999) * (COLOURS.length - 1);
    const [below, above] = [COLOURS[Math.floor(place)], COLOURS[Math.floor(place) + 1]];
    for (let channel = 0; channel < 3; channel++) {
      image.data[4 * index + channel] = below[channel] + (above[channel] - below[channel]) * (place % 1);
    }
    image.data[4 * index + 3] = 255;
  }
  context(grid).putImageData(image, 0, 0);
}
