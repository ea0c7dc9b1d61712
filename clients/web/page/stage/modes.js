/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
/** @import { Painter } from "./stage.js" */
import { circle, fill, INK, segment, shade, stroke, write } from "../canvas.js";
import { clamp, decibels } from "../numbers.js";
import { Blur, Gauge } from "./gauge.js";
import { HANDS } from "./marks.js";
import { rimPainter } from "./rim.js";

/** The span of the bars. High modes move far less than low ones, and are heard as well. */
const RANGE_DECIBELS = 80;
const GRID_DECIBELS = 20;
const MARGIN = 12;
/** The share of the height that a bridge takes. */
const BRIDGE_SHARE = 0.5;
/** A rim takes this share of the width, or of the height where that is the longer side. */
const RIM_SHARE = 0.45;
/** A bridge from the front, two units wide and one and a half high, with its feet on y = 0. */
const BRIDGE = new Path2D(
  "M-1 0V-.07Q-.78-.1-.8-.26Q-.82-.4-.95-.44V-.56Q-.72-.52-.62-.62Q-.36-.56-.38-.72Q-.44-.9-.66-.8" +
    "Q-.72-.72-.8-.8Q-.82-.9-.9-.92V-1.16Q0-1.84 .9-1.16V-.92Q.82-.9 .8-.8Q.72-.72 .66-.8Q.44-.9 .38-.72" +
    "Q.36-.56 .62-.62Q.72-.52 .95-.56V-.44Q.82-.4 .8-.26Q.78-.1 1-.07V0H.42V-.07Q.58-.12 .5-.24Q0-.44-.5-.24" +
    "Q-.58-.12-.42-.07V0ZM0-.86Q-.24-.84-.14-1Q0-1.2 .14-1Q.24-.84 0-.86Z",
);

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
  const hands = voice.touching(table.name).flatMap(({ part }) => (HANDS.includes(part.kind) ? [part] : []));
  const paintBridge = bridgePainter(voice, strings);
  const paintRim = rimPainter(voice, hands);
  return ({ pen, width, height }, seconds) => {
    const { metres, peak } = voice.shape(table.name);
    const full = gauge.update(peak, seconds);
    blur.update(metres, seconds);
    const hasRim = hands.length > 0 && !strings.length;
    const isWide = width > height;
    const left = hasRim && isWide ? RIM_SHARE * width : MARGIN;
    const belowRim = hasRim && !isWide ? RIM_SHARE * height : MARGIN;
    const top = strings.length ? BRIDGE_SHARE * height : belowRim;
    const bottom = height - 2 * MARGIN;
    if (strings.length) paintBridge(pen, width, top - MARGIN, seconds);
    if (hasRim) paintRim(pen, isWide ? left : width, isWide ? height : top, Math.max(...blur.above) / full);

    for (let below = 0; below <= RANGE_DECIBELS; below += GRID_DECIBELS) {
      const y = top + ((bottom - top) * below) / RANGE_DECIBELS;
      stroke(pen, segment(left, y, width - MARGIN, y), INK.grid);
    }
    const pitch = (width - MARGIN - left) / metres.length;
    const bars = new Path2D();
    for (const [mode, above] of blur.above.entries()) {
      const swing = Math.max(above, -blur.below[mode]);
      const rise = (bottom - top) * clamp(1 + decibels(swing / full) / RANGE_DECIBELS);
      const breadth = clamp(0.7 * pitch, 1, 12);
      bars.rect(left + (mode + 0.5) * pitch - breadth / 2, bottom - rise, breadth, rise);
    }
    fill(pen, bars, shade(pen, top, bottom, [INK.ivory, INK.amber, "#6b4122"]));
    if (peak > 0) write(pen, `${metres.length} modes`, left, bottom + MARGIN);
    write(pen, `${GRID_DECIBELS} dB a line`, width - MARGIN, bottom + MARGIN, "right");
    return full;
  };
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
    const unit = Math.max(0, Math.min(0.32 * width, (floor - 2 * MARGIN) / 1.5));
    const outline = new Path2D();
    outline.addPath(BRIDGE, new DOMMatrix([unit, 0, 0, unit, width / 2, floor]));
    pen.fillStyle = shade(pen, floor - 1.5 * unit, floor, ["#ecd0a0", INK.maple]);
    pen.fill(outline, "evenodd");
    stroke(pen, segment(MARGIN, floor + 2, width - MARGIN, floor + 2), "#8a5226", 4);

    const peaks = strings.map(({ name }) => voice.shape(name).peak);
    const full = gauge.update(Math.max(...peaks), seconds);
    const spacing = 1.8 / strings.length;
    for (const [index, string] of strings.entries()) {
      blurs[index].update(Float32Array.of(peaks[index]), seconds);
      const across = 0.9 - (index + 0.5) * spacing;
      // On the parabola that is the bridge's top edge.
      const x = width / 2 + across * unit;
      const y = floor - unit * (1.5 - 0.42 * across ** 2) - 2;
      fill(pen, circle(x, y, 3 + 7 * Math.sqrt(blurs[index].above[0] / full)), INK.coral, 0.6);
      fill(pen, circle(x, y, 2.5), INK.ivory);
      if (spacing * unit > 18) write(pen, voice.openNote(string), x, y - 15, "center");
    }
  };
}
