/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
import { circle, fill, INK, segment, stroke, write } from "../canvas.js";
import { clamp } from "../numbers.js";
import { fitName } from "../pictures/names.js";
import { drawInput } from "./input.js";
import { bowOpacity, drawFinger } from "./marks.js";

/** Pixels from the rim to a hand's name, and those that the name needs beyond that. */
const LABEL_DISTANCE = 26;
const LABEL_ROOM = 8;
const MOST_GLOW_PIXELS = 16;

/**
 * A table of modes that is played, as a rim from above that glows with its swing. A table does not say where its
 * points lie, so its bows, fingers, plucks, hammers and inputs stand at even steps around it.
 * @param {Voice} voice
 * @param {Part[]} hands
 */
export function rimPainter(voice, hands) {
  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} width
   * @param {number} height
   * @param {number} swing From 0 to 1.
   */
  return (pen, width, height, swing) => {
    const radius = Math.max(0, Math.min(width, height) / 2 - LABEL_DISTANCE - LABEL_ROOM);
    const around = (/** @type {number} */ angle, /** @type {number} */ beyond) =>
      /** @type {[number, number]} */ ([
        width / 2 + (radius + beyond) * Math.cos(angle),
        height / 2 + (radius + beyond) * Math.sin(angle),
      ]);
    const rim = circle(width / 2, height / 2, radius);
    fill(pen, rim, INK.maple, 0.18);
    stroke(pen, rim, INK.amber, 4 + MOST_GLOW_PIXELS * swing, 0.35);
    stroke(pen, rim, INK.maple, 4);

    for (const [index, { name, kind }] of hands.entries()) {
      const angle = (2 * Math.PI * index) / hands.length;
      if (kind === "bow") {
        const [x, y] = around(angle, 7);
        const [across, down] = [-0.5 * radius * Math.sin(angle), 0.5 * radius * Math.cos(angle)];
        stroke(
          pen,
          segment(x - across, y - down, x + across, y + down),
          INK.hair,
          7,
          bowOpacity(voice, name),
        );
      } else if (kind === "finger") {
        drawFinger(pen, ...around(angle, 0), 10, voice.number(`${name}/pressure`));
      } else if (kind === "input") {
        drawInput(pen, ...around(angle, 0), 12, voice.number(`${name}/force`));
      } else {
        fill(pen, circle(...around(angle, 11), 7), INK.amber, 0.55);
      }
      const [x, y] = around(angle, LABEL_DISTANCE);
      const [text] = fitName(pen, name, width / 2);
      const half = pen.measureText(text).width / 2;
      write(pen, text, clamp(x + half * Math.cos(angle), half + 2, width - half), y, "center");
    }
  };
}
