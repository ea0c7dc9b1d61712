/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { curve, INK, segment, shade, stroke } from "../canvas.js";
import { make } from "../dom.js";
import { keysOfMarks } from "../pictures/legend.js";
import { Axis, drawScales } from "../pictures/scales.js";
import { Gauge, Strobe } from "./gauge.js";
import { marksPainter } from "./marks.js";
import { paintGrid, SWING_KEYS } from "./sheet.js";

const MARGIN = 24;

/**
 * A tube on its side, coloured by the air's displacement, with the same drawn as a line.
 * @param {Voice} voice
 * @param {Part} tube
 * @returns {Painter}
 */
export function tubePainter(voice, tube) {
  const [gauge, grid, paintMarks] = [new Gauge(), make("canvas"), marksPainter(voice, tube)];
  const strobe = new Strobe();
  /** @type {Painter["paint"]} */
  const paint = ({ pen, width, height }, seconds) => {
    const shape = voice.shape(tube.name);
    const full = gauge.update(shape.peak, seconds);
    const [length, bore] = [width - 2 * MARGIN, Math.min(height - 30, width / 4)];
    const middle = (height - 16) / 2;
    const [top, bottom] = [middle - bore / 2, middle + bore / 2];

    const box = { left: MARGIN, right: MARGIN + length, top, bottom };
    drawScales(pen, box, new Axis(box, "across", 0, tube.size[0]).ticks("cm", 100), []);
    paintGrid(grid, { ...shape, metres: strobe.update(shape.metres, seconds) }, full);
    pen.drawImage(grid, MARGIN, top, length, bore);
    pen.fillStyle = shade(pen, top, bottom, ["#120b07e0", "#120b0730", "#120b0750", "#120b07f0"]);
    pen.fillRect(MARGIN, top, length, bore);
    for (const y of [top, bottom]) stroke(pen, segment(MARGIN, y, MARGIN + length, y), INK.maple, 3);
    stroke(pen, segment(MARGIN, top - 5, MARGIN, bottom + 5), INK.bone, 5);

    const pixelsPerMetre = (0.42 * bore) / full;
    const line = curve(shape.columns, (index, share) => [
      MARGIN + share * length,
      middle - shape.metres[index] * pixelsPerMetre,
    ]);
    stroke(pen, line, INK.ivory, 2);
    paintMarks(pen, { left: MARGIN, length, middle, height: bore }, pixelsPerMetre, seconds);
    return full;
  };
  /** @type {Key[]} */
  const legend = [
    ["line", INK.ivory, "how far the air is displaced"],
    ...SWING_KEYS,
    ...keysOfMarks(voice.touching(tube.name)),
  ];
  return { legend, paint };
}
