/** @import { Voice } from "../server/voice.js" */
/** @import { Player } from "./player.js" */
import { claimFingers, make, onLosingHold } from "../dom.js";
import { clamp, isBlack, noteName } from "../numbers.js";
import { pitchOfKey } from "./gamut.js";
import { newId } from "./ids.js";
import { LETTERS, OCTAVE_KEYS, onLetters } from "./letters.js";

const LETTER_VELOCITY = 0.7;
const SOFTEST_VELOCITY = 0.25;
const MIDDLE_C = 60;
/** A narrower key is hard to hit, so a small screen shows fewer. */
const WHITE_KEY_PIXELS = 34;
/** A harmonic that lies further from its key says by how much. */
const IN_TUNE_CENTS = 10;

/**
 * @param {HTMLElement} section
 * @param {Voice} voice
 * @param {Player} player
 * @param {AbortSignal} signal
 */
export function showKeyboard(section, voice, player, signal) {
  section.hidden = !voice.pitches;
  if (!voice.pitches) return;
  const keyboard = new Keyboard(voice, voice.pitches, player);
  const letGo = () => keyboard.letGo();
  const shift = (/** @type {number} */ semitones) => keyboard.shift(semitones);
  onLetters(
    {
      press: (code, step) => keyboard.play(code, keyboard.base + step, LETTER_VELOCITY),
      release: (code) => keyboard.play(code, undefined),
      shift,
      letGo,
    },
    signal,
  );
  onLosingHold(letGo, signal);
  player.on("panic", letGo, signal);
  player.on("midi", () => keyboard.light(), signal);
  for (const path of ["pitch", "notes/held"]) voice.watch(path, () => keyboard.light());
  for (const string of voice.harmonicStrings) {
    for (const key of ["frequency", "length"]) voice.watch(`${string}/${key}`, () => keyboard.layOut());
  }

  const [down, up] = [...OCTAVE_KEYS].map(([code, semitones]) => {
    const ariaLabel = `Octave ${semitones < 0 ? "down" : "up"}`;
    const button = make("button", { type: "button", className: "octave", ariaLabel, title: ariaLabel });
    button.append(semitones < 0 ? "‹" : "›", make("kbd", {}, code.slice(-1)));
    button.addEventListener("click", () => shift(semitones));
    return button;
  });
  section.replaceChildren(down, keyboard.board, up);
  const resizes = new ResizeObserver(() => keyboard.layOut());
  resizes.observe(keyboard.board);
  signal.addEventListener("abort", () => resizes.disconnect());
}

class Keyboard {
  board = make("div", { className: "keys" });
  /** @type {Map<Element, number>} */
  #keys = new Map();
  /**
   * By the pointer or the computer's key that holds it.
   * @type {Map<number | string, { pitch: number, id: number }>}
   */
  #held = new Map();
  /**
   * The pointers that are down, on a note or beyond the last one.
   * @type {Set<number>}
   */
  #pointers = new Set();
  #voice;
  #player;
  #lowest;
  #highest;

  /**
   * @param {Voice} voice
   * @param {[number, number]} range
   * @param {Player} player
   */
  constructor(voice, range, player) {
    this.#voice = voice;
    this.#player = player;
    this.#lowest = Math.ceil(range[0]);
    this.#highest = Math.floor(range[1]);
    // Harmonics lie closest at the top.
    const middle = voice.harmonicStrings.length ? this.#highest - 12 : (this.#lowest + this.#highest) / 2;
    /** The pitch of the lowest letter. */
    this.base = clamp(cBelow(middle), cBelow(this.#lowest), Math.min(cBelow(this.#highest), MIDDLE_C));
    this.#listen();
  }

  /**
   * The new note starts before the old one ends, so a slide over the keys is legato.
   * @param {number | string} holder
   * @param {number | undefined} pitch
   */
  play(holder, pitch, velocity = 0) {
    const old = this.#held.get(holder);
    if (old?.pitch === pitch) return;
    this.#held.delete(holder);
    if (pitch !== undefined && this.#isInRange(pitch)) {
      const id = newId();
      this.#held.set(holder, { pitch, id });
      this.#player.makeWayForNote(this.#voice);
      this.#voice.send("note", pitch, velocity, id);
    }
    if (old) this.#voice.send("note", old.pitch, 0, old.id);
    this.light();
  }

  letGo() {
    this.#pointers.clear();
    for (const holder of [...this.#held.keys()]) this.play(holder, undefined);
  }

  /** @param {number} semitones */
  shift(semitones) {
    this.base = clamp(this.base + semitones, cBelow(this.#lowest), cBelow(this.#highest));
    this.layOut();
  }

  /** The page's own notes light up at once. While it holds none, the server says what anyone else plays. */
  light() {
    const voice = this.#voice;
    const pressed = [...[...this.#held.values()].map((note) => note.pitch), ...this.#player.midi.keys()];
    const sounding = pressed.map((pitch) => Math.round(pitchOfKey(voice, pitch)));
    const heard = pressed.length === 0 && voice.number("notes/held") > 0 && Math.round(voice.number("pitch"));
    for (const [key, pitch] of this.#keys) {
      key.classList.toggle("down", sounding.includes(pitch));
      key.classList.toggle("heard", pitch === heard);
    }
  }

  layOut() {
    const semitones = Math.max(12, Math.floor((this.board.clientWidth / WHITE_KEY_PIXELS - 1) * (12 / 7)));
    const below = Math.max(0, Math.floor((semitones - LETTERS.length) / 2));
    const first = clamp(this.base - below, this.#lowest, Math.max(this.#lowest, this.#highest - semitones));
    const last = Math.min(this.#highest, first + semitones);
    this.#keys.clear();
    for (let pitch = first - Number(isBlack(first)); pitch <= last + Number(isBlack(last)); pitch++) {
      this.#keys.set(this.#makeKey(pitch), pitch);
    }
    const whites = [...this.#keys.values()].filter((pitch) => !isBlack(pitch));
    this.board.style.setProperty("--whites", String(whites.length));
    this.board.replaceChildren(...this.#keys.keys());
    this.light();
  }

  /** @param {number} pitch */
  #isInRange(pitch) {
    return pitch >= this.#lowest && pitch <= this.#highest;
  }

  /**
   * One whose note the instrument lacks is greyed, and has no name.
   * @param {number} pitch
   */
  #makeKey(pitch) {
    const cents = Math.round(100 * (pitchOfKey(this.#voice, pitch) - pitch));
    const isThere = this.#isInRange(pitch) && Math.abs(cents) <= 50;
    const key = make("button", { type: "button", tabIndex: -1, ariaLabel: noteName(pitch) });
    key.classList.add(isBlack(pitch) ? "black" : "white", isThere ? "present" : "absent");
    if (!isThere) return key;
    key.append(make("kbd", {}, LETTERS[pitch - this.base] ?? ""), make("span", {}, noteName(pitch)));
    if (Math.abs(cents) > IN_TUNE_CENTS)
      key.append(make("small", {}, cents > 0 ? `+${cents}` : `−${-cents}`));
    return key;
  }

  #listen() {
    const { board } = this;
    board.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      board.setPointerCapture(event.pointerId);
      this.#pointers.add(event.pointerId);
      this.#point(event);
    });
    board.addEventListener(
      "pointermove",
      (event) => this.#pointers.has(event.pointerId) && this.#point(event),
    );
    for (const end of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
      board.addEventListener(end, (event) => {
        // A touch is first captured by its key, which loses it to the board.
        if (end === "lostpointercapture" && event.target !== board) return;
        this.#pointers.delete(event.pointerId);
        this.play(event.pointerId, undefined);
      });
    }
    claimFingers(board);
  }

  /**
   * Nearer the player is louder.
   * @param {PointerEvent} event
   */
  #point({ pointerId, clientX, clientY }) {
    const key = document.elementFromPoint(clientX, clientY)?.closest("button");
    if (!key || !this.#keys.has(key)) return;
    const { top, height } = key.getBoundingClientRect();
    const velocity = SOFTEST_VELOCITY + (1 - SOFTEST_VELOCITY) * clamp((clientY - top) / height);
    this.play(pointerId, this.#keys.get(key), velocity);
  }
}

/** @param {number} pitch */
function cBelow(pitch) {
  return 12 * Math.floor(pitch / 12);
}
