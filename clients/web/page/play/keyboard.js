/** @import { Voice } from "../server/voice.js" */
import { make, onLosingHold } from "../dom.js";
import { clamp, isBlack, noteName } from "../numbers.js";
import { newId } from "./ids.js";

/** The computer's keys, by where they lie on it, from C upwards. */
const LETTERS = [..."AWSEDFTGYHUJKOLP"];
const OCTAVE_KEYS = new Map([
  ["KeyZ", -12],
  ["KeyX", 12],
]);
const LETTER_VELOCITY = 0.7;
const SOFTEST_VELOCITY = 0.25;
const MIDDLE_C = 60;
/** A narrower key is hard to hit, so a small screen shows fewer. */
const WHITE_KEY_PIXELS = 34;

/**
 * @param {HTMLElement} section
 * @param {Voice} voice
 * @param {AbortSignal} signal
 */
export function showKeyboard(section, voice, signal) {
  section.hidden = !voice.pitches;
  if (!voice.pitches) return;
  const [lowest, highest] = [Math.ceil(voice.pitches[0]), Math.floor(voice.pitches[1])];
  const [lowestC, highestC] = [lowest, highest].map((pitch) => pitch - (pitch % 12));
  const board = make("div", { className: "keys" });
  /** @type {Map<Element, number>} */
  const pitchOfKey = new Map();
  /**
   * By the pointer or the computer's key that holds it.
   * @type {Map<number | string, { pitch: number, id: number }>}
   */
  const held = new Map();
  let base = clamp(12 * Math.round((lowest + highest) / 24 - 0.5), lowestC, Math.min(highestC, MIDDLE_C));

  const light = () => {
    const sounding = [...held.values()].map((note) => note.pitch);
    for (const [key, pitch] of pitchOfKey) key.classList.toggle("down", sounding.includes(pitch));
  };

  /** The new note starts before the old one ends, so a slide over the keys is legato. */
  const play = (
    /** @type {number | string} */ holder,
    /** @type {number | undefined} */ pitch,
    velocity = 0,
  ) => {
    const old = held.get(holder);
    if (old?.pitch === pitch) return;
    held.delete(holder);
    if (pitch !== undefined && pitch >= lowest && pitch <= highest) {
      const id = newId();
      held.set(holder, { pitch, id });
      voice.send("note", pitch, velocity, id);
    }
    if (old) voice.send("note", old.pitch, 0, old.id);
    light();
  };

  const layOut = () => {
    const semitones = Math.max(12, Math.floor((board.clientWidth / WHITE_KEY_PIXELS - 1) * (12 / 7)));
    const below = Math.max(0, Math.floor((semitones - LETTERS.length) / 2));
    const first = clamp(base - below, lowest, Math.max(lowest, highest - semitones));
    const last = Math.min(highest, first + semitones);
    pitchOfKey.clear();
    for (let pitch = first - Number(isBlack(first)); pitch <= last + Number(isBlack(last)); pitch++) {
      const key = make("button", { type: "button", tabIndex: -1, ariaLabel: noteName(pitch) });
      key.className = isBlack(pitch) ? "black" : "white";
      key.disabled = pitch < lowest || pitch > highest;
      key.append(make("kbd", {}, LETTERS[pitch - base] ?? ""), make("span", {}, noteName(pitch)));
      pitchOfKey.set(key, pitch);
    }
    board.style.setProperty(
      "--whites",
      String([...pitchOfKey.values()].filter((pitch) => !isBlack(pitch)).length),
    );
    board.replaceChildren(...pitchOfKey.keys());
    light();
  };

  const shift = (/** @type {number} */ semitones) => {
    base = clamp(base + semitones, lowestC, highestC);
    layOut();
  };

  /** Nearer the player is louder. */
  const point = (/** @type {PointerEvent} */ { pointerId, clientX, clientY }) => {
    const key = document.elementFromPoint(clientX, clientY)?.closest("button");
    if (!key || !pitchOfKey.has(key)) return;
    const { top, height } = key.getBoundingClientRect();
    play(
      pointerId,
      pitchOfKey.get(key),
      SOFTEST_VELOCITY + (1 - SOFTEST_VELOCITY) * clamp((clientY - top) / height),
    );
  };

  board.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    board.setPointerCapture(event.pointerId);
    point(event);
  });
  board.addEventListener("pointermove", (event) => held.has(event.pointerId) && point(event));
  for (const end of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
    board.addEventListener(end, (event) => play(event.pointerId, undefined));
  }
  board.addEventListener("contextmenu", (event) => event.preventDefault());

  const letGo = () => {
    for (const holder of [...held.keys()]) play(holder, undefined);
  };
  const press = (/** @type {KeyboardEvent} */ event) => {
    // While Command is down, macOS does not say that a key has come up.
    if (event.metaKey) return letGo();
    if (event.repeat || event.ctrlKey || event.altKey || isTyping(event.target)) return;
    const [step, octave] = [LETTERS.indexOf(event.code.replace("Key", "")), OCTAVE_KEYS.get(event.code)];
    if (step >= 0) play(event.code, base + step, LETTER_VELOCITY);
    else if (octave) shift(octave);
    else return;
    // A menu that has the focus would jump to the choice with this letter.
    event.preventDefault();
  };
  window.addEventListener("keydown", press, { signal });
  window.addEventListener("keyup", (event) => play(event.code, undefined), { signal });
  onLosingHold(letGo, signal);

  const [down, up] = [...OCTAVE_KEYS].map(([code, semitones]) => {
    const ariaLabel = `Octave ${semitones < 0 ? "down" : "up"}`;
    const button = make("button", { type: "button", className: "octave", ariaLabel, title: ariaLabel });
    button.append(semitones < 0 ? "‹" : "›", make("kbd", {}, code.slice(-1)));
    button.addEventListener("click", () => shift(semitones));
    return button;
  });
  section.replaceChildren(down, board, up);
  const resizes = new ResizeObserver(layOut);
  resizes.observe(board);
  signal.addEventListener("abort", () => resizes.disconnect());
}

/** @param {EventTarget | null} target */
function isTyping(target) {
  return target instanceof Element && target.closest("dialog, input[type=text]") !== null;
}
