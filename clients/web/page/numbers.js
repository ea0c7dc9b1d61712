/** @import { Parameter } from "./types.js" */

const NOTE_NAMES = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];

/** @param {number} value */
export function clamp(value, low = 0, high = 1) {
  return Math.min(high, Math.max(low, value));
}

/** @param {ArrayLike<number>} values */
export function peakOf(values) {
  let peak = 0;
  for (let index = 0; index < values.length; index++) peak = Math.max(peak, Math.abs(values[index]));
  return peak;
}

/** @param {number} amplitude */
export function decibels(amplitude) {
  return 20 * Math.log10(Math.max(amplitude, 1e-9));
}

/**
 * The same tapers as the server's `/norm`.
 * @param {Parameter} parameter
 * @param {number} fader
 */
export function valueAt({ min, max, taper }, fader) {
  if (taper === "logarithmic") return min * (max / min) ** fader;
  return min + (max - min) * (taper === "cubic" ? fader ** 3 : fader);
}

/**
 * Its fader covers one turn, and its value may lie beyond that.
 * @param {Parameter} parameter
 */
export function isAngle({ unit }) {
  return unit === "degrees";
}

/**
 * @param {Parameter} parameter
 * @param {number} value
 */
export function faderOf(parameter, value) {
  const { min, max, taper } = parameter;
  if (max <= min) return 0;
  if (isAngle(parameter) && value !== max) return value / max - Math.floor(value / max);
  if (taper === "logarithmic") return Math.log(clamp(value, min, max) / min) / Math.log(max / min);
  const share = clamp((value - min) / (max - min));
  return taper === "cubic" ? Math.cbrt(share) : share;
}

/**
 * Short, and still a number that can be typed back in.
 * @param {number} value
 */
export function figures(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return isPlain ? String(rounded) : rounded.toExponential().replace("+", "");
}

/**
 * The unit that suits a small distance.
 * @param {number} metres
 */
export function unitOf(metres) {
  if (metres >= 1e-4) return { name: "mm", perMetre: 1e3 };
  return metres >= 1e-7 ? { name: "µm", perMetre: 1e6 } : { name: "nm", perMetre: 1e9 };
}

/** @param {number} metres */
export function distance(metres) {
  const { name, perMetre } = unitOf(metres);
  return `${figures(metres * perMetre, 2)} ${name}`;
}

/**
 * Middle C, which is MIDI pitch 60, is C4.
 * @param {number} pitch
 */
export function noteName(pitch) {
  const nearest = Math.max(0, Math.round(pitch));
  return `${NOTE_NAMES[nearest % 12]}${Math.floor(nearest / 12) - 1}`;
}

/** @param {number} pitch */
export function isBlack(pitch) {
  return [1, 3, 6, 8, 10].includes(pitch % 12);
}

/** @param {number} pitch */
export function hertzOf(pitch) {
  return 440 * 2 ** ((pitch - 69) / 12);
}

/** @param {number} hertz */
export function pitchOf(hertz) {
  return 69 + 12 * Math.log2(hertz / 440);
}

/** The highest that the server's left hand touches. */
export const HIGHEST_HARMONIC = 16;
