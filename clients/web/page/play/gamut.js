/** @import { Voice } from "../server/voice.js" */
import { hertzOf, pitchOf } from "../numbers.js";

/** As the server's player has it. */
const HIGHEST_HARMONIC = 16;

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
  return pitchOf(open * Math.min(Math.max(Math.round(hertzOf(key) / open), 1), HIGHEST_HARMONIC));
}
