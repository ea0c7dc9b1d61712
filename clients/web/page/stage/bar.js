/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { curve, fill, INK, segment, shade, stroke } from "../canvas.js";
import { clamp } from "../numbers.js";
import { Blur, Gauge, Strobe } from "./gauge.js";
import { marksPainter } from "./marks.js";

const MARGIN = 32;
/** The share of the height that the widest swing takes, each way. */
const SWING_SHARE = 0.25;

/**
 * A bar from the side, as it bends, in front of the blur of its swing. The blur narrows at the nodes.
 * @param {Voice} voice
 * @param {Part} bar
 * @returns {Painter}
 */
export function barPainter(voice, bar) {
  const gauge = new Gauge();
  const blur = new Blur();
  const strobe = new Strobe();
  const paintMarks = marksPainter(voice, bar);
  return ({ pen, width, height }, seconds) => {
    const shape = voice.shape(bar.name);
    const full = gauge.update(shape.peak, seconds);
    blur.update(shape.metres, seconds);
    const length = width - 2 * MARGIN;
    const middle = height / 2;
    const thickness = clamp(height / 10, 4, 26);
    const pixelsPerMetre = (SWING_SHARE * height) / full;

    /** The outline between two curves of displacement. */
    const between = (/** @type {Float32Array} */ above, /** @type {Float32Array} */ below) => {
      const count = above.length;
      const top = curve(count, (index, share) => [
        MARGIN + share * length,
        middle - thickness / 2 - above[index] * pixelsPerMetre,
      ]);
      const onTheWayBack = (/** @type {number} */ index, /** @type {number} */ share) => [
        MARGIN + (1 - share) * length,
        middle + thickness / 2 - below[count - 1 - index] * pixelsPerMetre,
      ];
      return curve(count, onTheWayBack, top);
    };
    stroke(pen, segment(0, middle, width, middle), INK.grid);
    fill(pen, between(blur.above, blur.below), INK.amber, 0.2);
    const bent = strobe.update(shape.metres, seconds);
    fill(pen, between(bent, bent), shade(pen, 0, height, [INK.ivory, INK.bone, INK.muted]));
    paintMarks(pen, { left: MARGIN, length, middle, height: 0.8 * height }, pixelsPerMetre, seconds);
    return full;
  };
}
