/** @import { Voice } from "../server/voice.js" */
/** @import { Finger, Part } from "../types.js" */
import { find, make, onLosingHold } from "../dom.js";
import { clamp } from "../numbers.js";
import { padFace } from "./face.js";
import { Touches } from "./touches.js";

const REPEAT_MILLISECONDS = 16;
const PIN_PIXELS = 16;
/** Pressure 0 would lift the finger. */
const LIGHTEST = 0.02;
const WHEEL_PIXELS = 1500;
const SOURCES = new Map([
  ["x", "↔"],
  ["y", "↕"],
  ["vx", "stroke ↔ for"],
  ["vy", "stroke ↕ for"],
]);
const ORDINALS = ["", "2nd finger, ", "3rd finger, "];

/** It outlasts the voice, as a player's touch does. */
const weight = make("input", { type: "range", min: String(LIGHTEST), max: "1", step: "any", value: "0.5" });
const showWeight = () => weight.style.setProperty("--to", `${100 * weight.valueAsNumber}%`);
weight.addEventListener("input", showWeight);
showWeight();

/**
 * The instrument's touch layouts. Returns what draws a frame.
 * @param {HTMLElement} section
 * @param {Voice} voice
 * @param {AbortSignal} signal
 */
export function showPads(section, voice, signal) {
  const pads = voice.ofKind("pad").map((pad) => {
    const touches = new Touches(voice, pad);
    const { face, draw } = padFace(voice, pad, touches);
    listen(face, touches);
    return { touches, face, draw };
  });
  const timer = setInterval(() => {
    for (const { touches } of pads) touches.repeat();
  }, REPEAT_MILLISECONDS);
  signal.addEventListener("abort", () => clearInterval(timer));
  const liftAll = () => {
    for (const { touches } of pads) touches.liftAll();
  };
  onLosingHold(liftAll, signal);
  // A pin would start the sound again at once. These run before the buttons send their messages.
  for (const id of ["panic", "reset"]) {
    find(id, HTMLButtonElement).addEventListener("click", liftAll, { signal, capture: true });
  }

  section.hidden = pads.length === 0;
  const title = "How hard a mouse or finger presses. The mouse wheel sets it too, and a pen brings its own";
  section.replaceChildren(
    make(
      "div",
      { className: "legend" },
      make("p", {}, ...hints(voice.ofKind("pad"))),
      make("label", { title }, "Pressure", weight),
    ),
    make("div", { className: "faces" }, ...pads.map(({ face }) => face)),
  );
  return (/** @type {number} */ seconds) => {
    for (const { draw } of pads) draw(seconds);
  };
}

/**
 * @param {HTMLElement} face
 * @param {Touches} touches
 */
function listen(face, touches) {
  const place = (/** @type {MouseEvent} */ { clientX, clientY }) => {
    const { left, top, width, height } = face.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height];
  };
  // Mice and most touch screens report a pressure that they have not measured.
  const pressure = (/** @type {PointerEvent} */ event) =>
    event.pointerType === "pen" ? Math.max(event.pressure, LIGHTEST) : weight.valueAsNumber;

  face.addEventListener("pointerdown", (event) => {
    const [x, y] = place(event);
    if (event.button === 2 || event.shiftKey) {
      touches.pin([x, y], pressure(event), ([oldX, oldY]) => {
        return Math.hypot((x - oldX) * face.clientWidth, (y - oldY) * face.clientHeight) < PIN_PIXELS;
      });
    } else if (event.button === 0) {
      face.setPointerCapture(event.pointerId);
      touches.land(event.pointerId, [x, y], pressure(event));
    }
  });
  face.addEventListener("pointermove", (event) =>
    touches.move(event.pointerId, place(event), pressure(event)),
  );
  for (const end of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
    face.addEventListener(end, (event) => touches.lift(event.pointerId));
  }
  face.addEventListener("contextmenu", (event) => event.preventDefault());
  const turn = (/** @type {WheelEvent} */ event) => {
    if (touches.live.size === 0) return;
    event.preventDefault();
    weight.valueAsNumber = clamp(weight.valueAsNumber - event.deltaY / WHEEL_PIXELS, LIGHTEST);
    showWeight();
    for (const touch of touches.live.values()) touch.pressure = weight.valueAsNumber;
  };
  face.addEventListener("wheel", turn, { passive: false });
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
