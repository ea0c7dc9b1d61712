/** @import { begin } from "../canvas.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Zone } from "../types.js" */
import { circle, curve, fill, INK, labeller, segment, stroke } from "../canvas.js";
import { make, setText } from "../dom.js";
import { noteName, pitchOf } from "../numbers.js";
import { Blur } from "../stage/gauge.js";
import { drawString } from "../stage/strings.js";
import { notesPainter } from "./notes.js";
import { isStruck } from "./touches.js";

/** The frets that get a dot, as on a guitar. */
const INLAYS = [3, 5, 7, 9, 0];
const HARMONICS = [2, 3, 4, 5, 6, 7, 8];
const STRING_POINTS = 64;
const MOST_SWING_PIXELS = 22;
/** The room for a note's name at the foot of an upright string. */
const FOOT_PIXELS = 22;

/** One zone of a pad: its label, what it plays, and marks that show where to put a finger. */
export class ZoneView {
  #note = make("b");
  #blur = new Blur();
  #voice;
  #marks;
  #paintNotes;
  #along;

  /**
   * @param {Voice} voice
   * @param {Zone} zone
   */
  constructor(voice, zone) {
    this.zone = zone;
    this.resonator = resonatorOf(voice, zone);
    this.element = make("div", { className: "zone" }, this.#note, make("span", {}, zone.label));
    this.element.title = zone.label;
    const margins = [zone.y[0], 1 - zone.x[1], 1 - zone.y[1], zone.x[0]];
    this.element.style.inset = margins.map((share) => `${100 * share}%`).join(" ");
    this.#voice = voice;
    this.#paintNotes = notesPainter(zone);
    this.element.classList.toggle("notes", Boolean(this.#paintNotes));
    this.#marks = this.#paintNotes ? [] : marksOf(voice, zone);
    // The stretch of string that is drawn is the one that the hand moves over.
    const drive = zone.fingers[0].drives.find(({ from, key }) => from === "x" && key === "position");
    this.#along = drive && !isStruck(zone) ? drive.curve : [0, 1];
  }

  get shape() {
    return this.#voice.shape(this.resonator?.name ?? "");
  }

  /**
   * @param {ReturnType<typeof begin>} surface
   * @param {number} full The displacement that fills a zone.
   * @param {number} seconds
   */
  draw({ pen, width, height }, full, seconds) {
    const [left, right] = this.zone.x.map((share) => share * width);
    const [top, bottom] = this.zone.y.map((share) => share * height);
    this.#paintNotes?.(pen, width, top, bottom);
    const writeApart = labeller(pen);
    for (const { x, label, hasDot } of this.#marks) {
      stroke(pen, segment(x * width, top + 3, x * width, bottom - (label ? 17 : 3)), INK.bone, 1, 0.2);
      if (label) writeApart(label, x * width, bottom - 9, "center");
      if (hasDot) fill(pen, circle(x * width, bottom - 9, 2.5), INK.bone, 0.7);
    }
    const { resonator } = this;
    if (resonator?.kind === "string") {
      if (resonator.row) setText(this.#note, this.#voice.openNote(resonator));
      const metres = new Float32Array(STRING_POINTS).map((_, point) =>
        this.#voice.displacement({
          part: resonator.name,
          at: [valueOn(this.#along, point / (STRING_POINTS - 1))],
        }),
      );
      this.#blur.update(metres, seconds);
      const lane = { left, length: right - left, middle: (top + bottom) / 2, height: 18 };
      const swing = Math.min(0.3 * (bottom - top), 0.3 * (right - left), MOST_SWING_PIXELS);
      pen.save();
      if (bottom - top > right - left) {
        pen.transform(0, 1, 1, 0, 0, 0);
        Object.assign(lane, { left: top, length: bottom - top - FOOT_PIXELS, middle: (left + right) / 2 });
      }
      drawString(pen, lane, metres, this.#blur, swing / full, INK.amber);
      pen.restore();
    } else if (resonator?.outline.length) {
      const outline = curve(resonator.outline.length, (corner) => {
        const [x, y] = resonator.outline[corner];
        return [left + x * (right - left), top + y * (bottom - top)];
      });
      outline.closePath();
      fill(pen, outline, INK.amber, 0.12);
      stroke(pen, outline, INK.maple, 1.5, 0.7);
    }
  }
}

/**
 * The resonator that a zone is named after, or else, unless it only strikes, the one that its parts touch.
 * @param {Voice} voice
 * @param {Zone} zone
 */
function resonatorOf(voice, zone) {
  const named = voice.parts.get(zone.label);
  if (named?.size.length) return named;
  const [place] = zone.parts.flatMap((part) => voice.parts.get(part)?.places ?? []);
  return place && !isStruck(zone) ? voice.parts.get(place.part) : undefined;
}

/**
 * The layout's frets. Without any: the notes where x tunes a string, or the harmonics where it moves a finger.
 * @param {Voice} voice
 * @param {Zone} zone
 * @returns {{ x: number, label?: string, hasDot?: boolean }[]}
 */
function marksOf(voice, { x: [from, to], frets, fingers }) {
  if (frets.length) return frets.map((x, index) => ({ x, hasDot: INLAYS.includes((index + 1) % 12) }));
  const mark = (/** @type {number[]} */ points, /** @type {number} */ value, /** @type {string} */ label) => {
    const share = inputFor(points, value);
    return share > 0.01 && share < 0.99 ? [{ x: from + share * (to - from), label }] : [];
  };
  for (const { from, part, key, curve: points } of fingers.flatMap((finger) => finger.drives)) {
    const driven = voice.parts.get(part);
    if (from === "x" && driven?.kind === "string" && key === "frequency") {
      const pitches = points.map((hertz) => pitchOf(hertz / driven.span));
      const naturals = [...Array(128).keys()].filter((pitch) => !/[♯♭]/.test(noteName(pitch)));
      return naturals.flatMap((pitch) => mark(pitches, pitch, noteName(pitch)));
    }
    if (from === "x" && driven?.kind === "finger" && key === "position") {
      const touched = voice.parts.get(driven.places[0].part);
      // A bar's nodes do not divide it evenly.
      if (touched?.kind === "bar") return [];
      const span = touched?.span ?? 1;
      return HARMONICS.flatMap((harmonic) => mark(points, span / harmonic, String(harmonic)));
    }
  }
  return [];
}

/**
 * A drive's curve has its points at even steps, with straight lines between.
 * @param {number[]} points
 * @param {number} input
 */
function valueOn(points, input) {
  const place = input * (points.length - 1);
  const below = Math.min(Math.floor(place), points.length - 2);
  return points[below] + (place - below) * (points[below + 1] - points[below]);
}

/**
 * Where a curve first passes through a value, or NaN.
 * @param {number[]} points
 * @param {number} value
 */
function inputFor(points, value) {
  const shares = points.slice(1).map((next, index) => (value - points[index]) / (next - points[index]));
  const step = shares.findIndex((share) => share >= 0 && share <= 1);
  return (step + shares[step]) / shares.length;
}
