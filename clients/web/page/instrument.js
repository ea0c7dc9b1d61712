/** @import { Voice } from "./server/voice.js" */
import { find } from "./dom.js";
import { showControls } from "./panel/controls.js";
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
  offerRemoval(find("remove", HTMLButtonElement), voice, signal);
  showControls(find("controls", HTMLElement), voice);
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

/**
 * A voice's settings go with it, so it takes a second press. A dialog would stop the page's sound meanwhile.
 * @param {HTMLButtonElement} button
 * @param {Voice} voice
 * @param {AbortSignal} signal
 */
function offerRemoval(button, voice, signal) {
  const arm = (/** @type {boolean} */ isArmed) => {
    button.textContent = isArmed ? "Really remove?" : "Remove";
    button.classList.toggle("primary", isArmed);
  };
  const press = (/** @type {Event} */ { target }) => {
    if (target === button && button.classList.contains("primary")) voice.remove();
    else arm(target === button);
  };
  arm(false);
  document.addEventListener("click", press, { signal });
}
