/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { circle, fill, INK, labeller, segment, shade, stroke } from "../canvas.js";
import { clamp, decibels } from "../numbers.js";
import { Axis, drawScales, plotBox } from "../pictures/scales.js";
import { Blur, Gauge } from "./gauge.js";
import { HANDS } from "./marks.js";
import { rimPainter } from "./rim.js";

/** The span of the bars. High modes move far less than low ones, and are heard as well. */
const RANGE_DECIBELS = 80;
const MARGIN = 12;
/** The share of the height that a bridge takes. */
const BRIDGE_SHARE = 0.5;
/** A rim takes this share of the width, or of the height where that is the longer side. */
const RIM_SHARE = 0.45;
/** A bridge from the front, two units wide and one and a half high. A table does not say what its own looks like. */
const BRIDGE = new Path2D("M-1 0L-.9-1.16Q0-1.84 .9-1.16L1 0H.5Q0-.7-.5 0Z");

/**
 * A table of modes: a bar for the swing of each, and above them the bridge on which strings rest there. Without
 * strings, it is drawn as a rim among the hands that play it.
 * @param {Voice} voice
 * @param {Part} table
 * @returns {Painter}
 */
export function modesPainter(voice, table) {
  const gauge = new Gauge();
  const blur = new Blur();
  const strings = voice.touching(table.name).flatMap(({ part }) => (part.kind === "string" ? [part] : []));
  const hands = voice
    .touching(table.name)
    .flatMap(({ part }) => (HANDS.includes(part.kind) || part.kind === "input" ? [part] : []));
  const paintBridge = bridgePainter(voice, strings);
  const paintRim = rimPainter(voice, hands);
  /** @type {Painter["paint"]} */
  const paint = ({ pen, width, height }, seconds) => {
    const { metres, peak } = voice.shape(table.name);
    const full = gauge.update(peak, seconds);
    blur.update(metres, seconds);
    const hasRim = hands.length > 0 && !strings.length;
    const isWide = width > height;
    const beside = hasRim && isWide ? RIM_SHARE * width : 0;
    const belowRim = hasRim && !isWide ? RIM_SHARE * height : MARGIN;
    const top = strings.length ? BRIDGE_SHARE * height : belowRim;
    const whole = plotBox({ width, height });
    const box = { ...whole, left: whole.left + beside, top };
    const { left, right, bottom } = box;
    if (strings.length) paintBridge(pen, width, top - MARGIN, seconds);
    if (hasRim) paintRim(pen, isWide ? beside : width, isWide ? height : top, Math.max(...blur.above) / full);

    const modes = new Axis(box, "across", 0.5, metres.length + 0.5).ticks("");
    const numbered = modes.filter(([, label]) => peak > 0 && !label.includes("."));
    if (numbered.length) numbered[0][1] += " modes";
    drawScales(pen, box, numbered, new Axis(box, "up", -RANGE_DECIBELS, 0).ticks("dB"));
    const pitch = (right - left) / metres.length;
    const bars = new Path2D();
    for (const [mode, above] of blur.above.entries()) {
      const swing = Math.max(above, -blur.below[mode]);
      const rise = (bottom - top) * clamp(1 + decibels(swing / full) / RANGE_DECIBELS);
      const breadth = clamp(0.7 * pitch, 1, 12);
      bars.rect(left + (mode + 0.5) * pitch - breadth / 2, bottom - rise, breadth, rise);
    }
    fill(pen, bars, shade(pen, top, bottom, [INK.ivory, INK.amber, "#6b4122"]));
    return full;
  };
  /** @type {Key[]} */
  const legend = [["bar", INK.amber, "how far each mode swings, in the table's order"]];
  if (strings.length)
    legend.push(
      ["area", INK.maple, "the bridge, from the front"],
      ["dot", INK.coral, "a string, which glows with its swing"],
    );
  else if (hands.length) legend.push(["ring", INK.maple, "the whole, which glows with its swing"]);
  return { legend, paint };
}

/**
 * The strings in cross-section, the first on the right. Each glows with its swing.
 * @param {Voice} voice
 * @param {Part[]} strings
 */
function bridgePainter(voice, strings) {
  const gauge = new Gauge();
  const blurs = strings.map(() => new Blur());

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} width
   * @param {number} floor
   * @param {number} seconds
   */
  return (pen, width, floor, seconds) => {
    const unit = Math.max(0, Math.min(0.32 * width, (floor - 2 * MARGIN - 2) / 1.5));
    const outline = new Path2D();
    outline.addPath(BRIDGE, new DOMMatrix([unit, 0, 0, unit, width / 2, floor]));
    pen.fillStyle = shade(pen, floor - 1.5 * unit, floor, ["#ecd0a0", INK.maple]);
    pen.fill(outline);
    stroke(pen, segment(MARGIN, floor + 2, width - MARGIN, floor + 2), "#8a5226", 4);

    const peaks = strings.map(({ name }) => voice.shape(name).peak);
    const full = gauge.update(Math.max(...peaks), seconds);
    const writeApart = labeller(pen);
    const spacing = 1.8 / strings.length;
    for (const [index, string] of strings.entries()) {
      blurs[index].update(Float32Array.of(peaks[index]), seconds);
      const across = 0.9 - (index + 0.5) * spacing;
      // On the parabola that is the bridge's top edge.
      const x = width / 2 + across * unit;
      const y = floor - unit * (1.5 - 0.42 * across ** 2) - 2;
      fill(pen, circle(x, y, 3 + 7 * Math.sqrt(blurs[index].above[0] / full)), INK.coral, 0.6);
      fill(pen, circle(x, y, 2.5), INK.ivory);
      if (spacing * unit > 10) writeApart(voice.openNote(string), x, y - 15, "center");
    }
  };
}
