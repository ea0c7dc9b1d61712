/** @import { Voice } from "../server/voice.js" */
import { make } from "../dom.js";
import { faderOf, valueAt } from "../numbers.js";
import { isTyping } from "./letters.js";
import { Slider } from "./slider.js";

const ARTICULATION = "notes/articulation";
/** Near the file's value a slider rests on that, so that a finger can find it again. */
const DETENT = 0.02;

/** @type {[label: string, path: string, text: (value: number) => string][]} */
const SLIDERS = [
  ["Dynamics", "notes/dynamics", (share) => `${Math.round(100 * share)}%`],
  ["Vibrato", "notes/vibrato-depth", (cents) => `${Math.round(cents)} ct`],
  ["Rate", "notes/vibrato-rate", (hertz) => `${hertz.toFixed(1)} Hz`],
];

/**
 * What shapes the notes of the keys, for the other hand.
 * @param {HTMLElement} section
 * @param {Voice} voice
 * @param {AbortSignal} signal
 */
export function showExpression(section, voice, signal) {
  section.hidden = !voice.pitches;
  if (!voice.pitches) return;
  const sliders = SLIDERS.flatMap(([label, path, text]) => sliderFor(voice, label, path, text));
  section.replaceChildren(articulations(voice, signal), ...sliders);
}

/**
 * @param {Voice} voice
 * @param {string} label
 * @param {string} path
 * @param {(value: number) => string} text
 */
function sliderFor(voice, label, path, text) {
  const parameter = voice.parameters.get(path);
  if (!parameter) return [];
  const show = (/** @type {number} */ value) => slider.show(faderOf(parameter, value), text(value));
  const slider = new Slider(label, parameter.help, (share) => {
    const rests = slider.isHeld && Math.abs(share - faderOf(parameter, parameter.initial)) < DETENT;
    const value = rests ? parameter.initial : valueAt(parameter, share);
    voice.send(path, value);
    show(value);
  });
  voice.watch(path, () => slider.isHeld || show(voice.number(path)));
  show(voice.number(path));
  return [slider.element];
}

/**
 * A button for each, and the digits of the computer's keys in the same order.
 * @param {Voice} voice
 * @param {AbortSignal} signal
 */
function articulations(voice, signal) {
  const names = voice.parameters.get(ARTICULATION)?.choices ?? [];
  const buttons = names.map((name, index) => {
    const button = make(
      "button",
      { type: "button", title: `${name} (key ${index + 1})` },
      name.replace("-", " "),
    );
    button.addEventListener("click", () => voice.send(ARTICULATION, name));
    return button;
  });
  const show = () => {
    for (const [index, button] of buttons.entries())
      button.setAttribute("aria-pressed", String(names[index] === voice.value(ARTICULATION)));
  };
  voice.watch(ARTICULATION, show);
  show();
  const choose = (/** @type {KeyboardEvent} */ event) => {
    if (event.metaKey || event.ctrlKey || event.altKey || isTyping(event.target)) return;
    buttons.find((_, index) => event.code === `Digit${index + 1}`)?.click();
  };
  window.addEventListener("keydown", choose, { signal });
  return make("div", { className: "choices", role: "group", ariaLabel: "Articulation" }, ...buttons);
}
