/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { curve, fill, INK, shade } from "../canvas.js";
import { clamp, unitOf } from "../numbers.js";
import { keysOfMarks } from "../pictures/legend.js";
import { Axis, drawScales, plotBox } from "../pictures/scales.js";
import { Blur, Gauge, Strobe } from "./gauge.js";
import { marksPainter } from "./marks.js";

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
  /** @type {Painter["paint"]} */
  const paint = ({ pen, width, height }, seconds) => {
    const shape = voice.shape(bar.name);
    const full = gauge.update(shape.peak, seconds);
    blur.update(shape.metres, seconds);
    const box = plotBox({ width: width - 12, height });
    const { left, top, bottom } = box;
    const length = box.right - left;
    const middle = (top + bottom) / 2;
    const thickness = clamp(height / 10, 4, 26);
    const pixelsPerMetre = (SWING_SHARE * height) / full;
    const reach = (middle - top) / pixelsPerMetre;
    const unit = unitOf(full);
    const aside = new Axis(box, "up", -reach, reach).ticks(unit.name, unit.perMetre);
    drawScales(pen, box, new Axis(box, "across", 0, bar.size[0]).ticks("cm", 100), aside);

    /** The outline between two curves of displacement. */
    const between = (/** @type {Float32Array} */ above, /** @type {Float32Array} */ below) => {
      const count = above.length;
      const upper = curve(count, (index, share) => [
        left + share * length,
        middle - thickness / 2 - above[index] * pixelsPerMetre,
      ]);
      const onTheWayBack = (/** @type {number} */ index, /** @type {number} */ share) => [
        left + (1 - share) * length,
        middle + thickness / 2 - below[count - 1 - index] * pixelsPerMetre,
      ];
      return curve(count, onTheWayBack, upper);
    };
    fill(pen, between(blur.above, blur.below), INK.amber, 0.2);
    const bent = strobe.update(shape.metres, seconds);
    fill(pen, between(bent, bent), shade(pen, 0, height, [INK.ivory, INK.bone, INK.muted]));
    paintMarks(pen, { left, length, middle, height: bottom - top }, pixelsPerMetre, seconds);
    return full;
  };
  /** @type {Key[]} */
  const legend = [
    ["line", INK.bone, "the bar, as it bends"],
    ["area", INK.amber, "its swing, which narrows at the nodes"],
    ...keysOfMarks(voice.touching(bar.name)),
  ];
  return { legend, paint };
}
