/** @import { Voice } from "../server/voice.js" */
import { clamp, HIGHEST_HARMONIC, hertzOf, pitchOf } from "../numbers.js";

/**
 * The pitch that a key of the instrument's range sounds. On one that is played in harmonics, it is the nearest of those.
 * @param {Voice} voice
 * @param {number} key
 */
export function pitchOfKey(voice, key) {
  const strings = voice.harmonicStrings.flatMap((name) => voice.parts.get(name) ?? []);
  const opens = strings.map((string) => voice.openHertz(string)).sort((a, b) => b - a);
  if (opens.length === 0) return key;
  const open = opens.find((hertz) => hertz <= hertzOf(key + 0.01)) ?? opens[opens.length - 1];
  return pitchOf(open * clamp(Math.round(hertzOf(key) / open), 1, HIGHEST_HARMONIC));
}
