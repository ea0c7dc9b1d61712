/** @import { Voice } from "./server/voice.js" */
/** @import { Player } from "./play/player.js" */
import { find } from "./dom.js";
import { showExpression } from "./play/expression.js";
import { showKeyboard } from "./play/keyboard.js";
import { showPads } from "./play/pads.js";
import { frictionScope } from "./scopes/friction.js";
import { showStage } from "./stage/stage.js";

/**
 * Fills the page with one voice, until the signal. Returns what draws a frame.
 * @param {Voice} voice
 * @param {Player} player
 * @param {AbortSignal} signal
 */
export function showInstrument(voice, player, signal) {
  document.title = `${voice.name} · stickslip`;
  find("instrument", HTMLElement).textContent = voice.instrument.replaceAll("-", " ");
  Object.assign(find("description", HTMLElement), {
    textContent: voice.description,
    title: voice.description,
  });
  showExpression(find("expression", HTMLElement), voice, signal);
  showKeyboard(find("keyboard", HTMLElement), voice, player, signal);
  const painters = [
    showStage(find("stage", HTMLElement), voice),
    showPads(find("pads", HTMLElement), voice, player, signal),
    frictionScope(voice, signal),
  ];
  return (/** @type {number} */ seconds) => {
    for (const paint of painters) paint(seconds);
  };
}
