/** The computer's keys, by where they lie on it, from C upwards. */
export const LETTERS = [..."AWSEDFTGYHUJKOLP"];
export const OCTAVE_KEYS = new Map([
  ["KeyZ", -12],
  ["KeyX", 12],
]);

/**
 * @typedef {object} Handlers
 * @property {(code: string, semitones: number) => void} press Above the lowest letter.
 * @property {(code: string) => void} release
 * @property {(semitones: number) => void} shift
 * @property {() => void} letGo
 */

/**
 * Plays the computer's keys, until the signal.
 * @param {Handlers} handlers
 * @param {AbortSignal} signal
 */
export function onLetters({ press, release, shift, letGo }, signal) {
  const hear = (/** @type {KeyboardEvent} */ event) => {
    // While Command is down, macOS does not say that a key has come up.
    if (event.metaKey) return letGo();
    if (event.ctrlKey || event.altKey || isTyping(event.target)) return;
    const step = LETTERS.indexOf(event.code.replace("Key", ""));
    const octave = OCTAVE_KEYS.get(event.code);
    if (step < 0 && !octave) return;
    // A menu that has the focus would jump to the choice with this letter.
    event.preventDefault();
    // A thumb on Space would press the button that was clicked last, such as Listen or Record.
    if (event.target instanceof HTMLButtonElement) event.target.blur();
    if (event.repeat) return;
    if (octave) shift(octave);
    else press(event.code, step);
  };
  window.addEventListener("keydown", hear, { signal });
  window.addEventListener("keyup", (event) => release(event.code), { signal });
}

/** @param {EventTarget | null} target */
export function isTyping(target) {
  return target instanceof Element && target.closest("dialog, input[type=text], input[type=number]") !== null;
}
