/** @import { Voice } from "./server/voice.js" */
import { find } from "./dom.js";
import { showKeyboard } from "./play/keyboard.js";
import { showPads } from "./play/pads.js";
import { frictionScope } from "./scopes/friction.js";
import { showStage } from "./stage/stage.js";

/**
 * Fills the page with one voice, until the signal. Returns what draws a frame.
 * @param {Voice} voice
 * @param {AbortSignal} signal
 */
export function showInstrument(voice, signal) {
  document.title = `${voice.name} · stickslip`;
  find("instrument", HTMLElement).textContent = voice.instrument.replaceAll("-", " ");
  Object.assign(find("description", HTMLElement), {
    textContent: voice.description,
    title: voice.description,
  });
  showKeyboard(find("keyboard", HTMLElement), voice, signal);
  const painters = [
    showStage(find("stage", HTMLElement), voice),
    showPads(find("pads", HTMLElement), voice, signal),
    frictionScope(voice),
  ];
  return (/** @type {number} */ seconds) => {
    for (const paint of painters) paint(seconds);
  };
}
