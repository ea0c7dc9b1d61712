/** @import { Zone } from "../types.js" */
import { INK, segment, stroke, write } from "../canvas.js";
import { isBlack, noteName } from "../numbers.js";

/** A narrower semitone has room for a letter, but not for its octave. */
const NAME_PIXELS = 21;

/**
 * For a zone whose fingers play notes, what draws a field for each semitone, light or dark as on a keyboard.
 * @param {Zone} zone
 */
export function notesPainter({ x: [from, to], frets, fingers }) {
  const drives = fingers.flatMap((finger) => finger.drives);
  const pitches = drives.find(({ part, key }) => part === "notes" && key === "pitch")?.curve;
  if (!pitches || pitches[1] <= pitches[0]) return undefined;
  const semitone = (to - from) / (pitches[1] - pitches[0]);
  const fields = frets.map((x) => ({
    pitch: Math.round(pitches[0] + (x - from) / semitone),
    edges: [Math.max(from, x - semitone / 2), Math.min(to, x + semitone / 2)],
  }));

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} width The whole pad's.
   * @param {number} top
   * @param {number} bottom
   */
  return (pen, width, top, bottom) => {
    for (const { pitch, edges } of fields) {
      const [left, right] = edges.map((share) => share * width);
      pen.fillStyle = isBlack(pitch) ? "#00000038" : "#ffe2a812";
      pen.fillRect(left, top, right - left, bottom - top);
      stroke(pen, segment(right, top, right, bottom), INK.grid);
      if (isBlack(pitch)) continue;
      const name = right - left < NAME_PIXELS ? noteName(pitch)[0] : noteName(pitch);
      write(pen, name, (left + right) / 2, bottom - 8, "center", pitch % 12 ? INK.label : INK.amber);
    }
  };
}
