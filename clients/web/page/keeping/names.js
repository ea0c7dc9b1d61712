/** @import { Rig } from "../types.js" */
import { make } from "../dom.js";

/** That leaves room for a number within the server's 64 characters. */
const LONGEST_STEM = 56;
const FADE_SECONDS = [0, 1, 3, 10, 30];

/** @param {string} typed */
export function folded(typed) {
  return typed.normalize("NFKD").replace(/\p{M}/gu, "").trim().toLowerCase().replace(/\s+/g, "-");
}

/**
 * A name as the server takes it for a file: "Étude 2" becomes `etude-2`.
 * @param {string} typed
 */
export function fileName(typed) {
  const name = folded(typed);
  if (/^[a-z0-9][a-z0-9_-]*$/.test(name)) return name;
  throw new Error(
    "A name has the letters a to z, digits, spaces, - and _, and begins with a letter or digit.",
  );
}

/**
 * A voice's name is part of its addresses, so it allows less than an instrument's.
 * @param {string} wish
 * @param {Rig} rig
 */
export function freeVoiceName(wish, { voices }) {
  let name = wish.replaceAll("_", "-");
  if (!/^[a-z]/.test(name)) name = `voice-${name.slice(0, LONGEST_STEM)}`;
  const stem = name.slice(0, LONGEST_STEM);
  for (let number = 2; voices.some((voice) => voice.name === name); number++) name = `${stem}-${number}`;
  return name;
}

/** The times that a scene or a preset may take to arrive. */
export function fadeOptions() {
  return FADE_SECONDS.map((seconds) => make("option", { value: String(seconds) }, `${seconds} s`));
}
