/** @import { Voice } from "../server/voice.js" */
/** @import { Finger, Part } from "../types.js" */
/** @import { Player } from "./player.js" */
/** @import { Touches } from "./touches.js" */
import { find, make, onLosingHold } from "../dom.js";
import { padFace } from "./face.js";
import { fitPads } from "./fit.js";
import { listenToPointers } from "./pointers.js";
import { Pressure } from "./pressure.js";

const SOURCES = new Map([
  ["x", "↔"],
  ["y", "↕"],
  ["vx", "stroke ↔ for"],
  ["vy", "stroke ↕ for"],
]);
const ORDINALS = ["", "2nd finger, ", "3rd finger, "];

const pressure = new Pressure();

/**
 * The instrument's touch layouts. Returns what draws a frame.
 * @param {HTMLElement} section
 * @param {Voice} voice
 * @param {Player} player
 * @param {AbortSignal} signal
 */
export function showPads(section, voice, player, signal) {
  const pads = voice.ofKind("pad").map((pad) => {
    const touches = player.touchesOn(voice, pad);
    const { face, draw } = padFace(voice, touches);
    return { pad, touches, face, frame: make("div", { className: "frame" }, face), draw };
  });
  const onEach = (/** @type {(touches: Touches) => void} */ act) => () => {
    for (const { touches } of pads) act(touches);
  };
  listenToPointers(pads, () => pressure.value);
  onLosingHold(
    onEach((touches) => touches.liftFingers()),
    signal,
  );
  pressure.addEventListener(
    "change",
    onEach((touches) => touches.press(pressure.value)),
    { signal },
  );
  // A pin would start the sound again at once. This runs before the button sends its message.
  find("reset", HTMLButtonElement).addEventListener(
    "click",
    onEach((touches) => touches.liftAll()),
    { signal, capture: true },
  );
  // A stroke goes on past the pad's edge, and so does the wheel.
  const turn = (/** @type {WheelEvent} */ event) => {
    const isOverPin = pads.some(({ face, touches }) => touches.pins.size > 0 && face.matches(":hover"));
    if (!isOverPin && pads.every(({ touches }) => touches.live.size === 0)) return;
    event.preventDefault();
    pressure.turn(event);
  };
  window.addEventListener("wheel", turn, { signal, passive: false });

  section.hidden = pads.length === 0;
  const { faces, buttons, arrange } = fitPads(pads, signal);
  const help = make("p", {}, ...hints(voice.ofKind("pad")));
  section.replaceChildren(make("div", { className: "hints" }, help, buttons, pressure.slider.element), faces);
  arrange();
  return (/** @type {number} */ seconds) => {
    for (const { frame, draw } of pads) if (!frame.hidden) draw(seconds);
  };
}

/**
 * What each finger does, once for all the zones that are alike.
 * @param {Part[]} pads
 */
function hints(pads) {
  const zones = pads.flatMap((pad) => pad.zones);
  const roles = new Map(
    zones.flatMap((zone) =>
      zone.fingers.map((finger, order) => [`${ORDINALS[order] ?? "next, "}${finger.role}`, describe(finger)]),
    ),
  );
  const spans = [...roles].map(([role, how]) => make("span", {}, make("b", {}, role), ` ${how}`));
  const canPin = zones.some((zone) => zone.fingers.some((finger) => !finger.strikes));
  return canPin ? [...spans, make("span", { className: "for-mouse" }, "right-click pins a finger")] : spans;
}

/** @param {Finger} finger */
function describe({ strikes, drives }) {
  const moves = drives
    .filter(({ from }) => SOURCES.has(from))
    .map(({ from, key }) => `${SOURCES.get(from)} ${key}`);
  return strikes ? ["tap", ...moves].join(", ") : moves.join(", ") || "hold";
}
