import { HIGHEST_HARMONIC } from "../numbers.js";

/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */

/** Above this, a finger with mass stops the string and picks no harmonic. */
const STOPPING_PRESSURE = 0.5;

/**
 * The fingers that are down on a string. Each stops it, or brings out the harmonic whose outermost node is nearest.
 * @param {Voice} voice
 * @param {Part} string
 */
export function fingersOn(voice, string) {
  const fingers = voice.ofKind("finger").filter(({ places }) => places[0].part === string.name);
  return fingers.flatMap((finger) => {
    const pressure = voice.number(`${finger.name}/pressure`);
    if (pressure === 0) return [];
    const [at] = voice.spot(finger, finger.places[0]);
    const stops = voice.value(`${finger.name}/model`) === "mass" && pressure > STOPPING_PRESSURE;
    const nearest = Math.round(string.span / Math.min(at, string.span - at));
    const harmonic = !stops && nearest >= 2 && nearest <= HIGHEST_HARMONIC ? nearest : 1;
    return [{ at, pressure, stops, harmonic }];
  });
}

/**
 * What a string's length, tension and fingers make it sound, as far as its geometry tells.
 * @param {Voice} voice
 * @param {Part} string
 */
export function soundingHertz(voice, string) {
  const rises = fingersOn(voice, string).map(({ at, stops, harmonic }) =>
    stops && at > 0 ? string.span / at : harmonic,
  );
  return voice.stoppedHertz(string) * Math.max(1, ...rises);
}
