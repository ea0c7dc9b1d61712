/** @import { Link } from "../server/link.js" */
/** @import { Arg } from "../server/osc.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part, Rig } from "../types.js" */
import { Midi } from "./midi.js";
import { Touches } from "./touches.js";

const REPEAT_MILLISECONDS = 16;
const PANICS = "/status/panics";

/** What the user holds, as far as it outlasts the voice that is shown: pinned fingers, and a MIDI keyboard. */
export class Player {
  /**
   * By their address.
   * @type {Map<string, { voice: Voice, touches: Touches }>}
   */
  #pads = new Map();
  #events = new EventTarget();
  /** @type {Arg | undefined} */
  #panics;
  /** @type {Voice | undefined} */
  #shown;
  #link;

  /** @param {Link} link */
  constructor(link) {
    this.#link = link;
    this.midi = new Midi(link, (isPress) => {
      if (isPress && this.#shown) this.makeWayForNote(this.#shown);
      this.#events.dispatchEvent(new Event("midi"));
    });
    setInterval(() => this.#repeat(), REPEAT_MILLISECONDS);
  }

  connect() {
    this.#panics = undefined;
    this.#link.command("LISTEN", PANICS);
  }

  /** The server releases whatever a lost connection held. */
  disconnect() {
    this.#pads.clear();
  }

  /**
   * Forgets the pins of voices that have gone.
   * @param {Rig} rig
   */
  showRig({ voices }) {
    for (const [address, { voice }] of this.#pads) {
      const isThere = voices.some(
        ({ name, instrument }) => name === voice.name && instrument === voice.instrument,
      );
      if (!isThere) this.#pads.delete(address);
    }
  }

  /**
   * @param {Voice} voice
   * @param {AbortSignal} signal
   */
  showVoice(voice, signal) {
    this.#shown = voice;
    this.midi.route(voice.pitches ? voice.name : undefined);
    signal.addEventListener("abort", () => this.midi.route(undefined));
    let held = 0;
    voice.watch("notes/held", () => {
      if (voice.number("notes/held") > held) this.makeWayForNote(voice);
      held = voice.number("notes/held");
    });
  }

  /**
   * Returns whether the message was for the player alone.
   * @param {string} address
   * @param {Arg[]} args
   */
  receive(address, [first]) {
    // A hidden page's timers are too slow to keep a drone down, but it still hears from the server.
    if (address === "/status/load") this.#repeat();
    if (address === PANICS) {
      if (this.#panics !== undefined && first !== this.#panics) this.letGo();
      this.#panics = first;
    }
    const lost = address === "/error" ? this.#pads.get(String(first)) : undefined;
    lost?.touches.forgetPins();
    return address === PANICS;
  }

  /** Lifts every key, finger and pin. */
  letGo() {
    for (const { touches } of this.#pads.values()) touches.liftAll();
    this.midi.letGo();
    this.#events.dispatchEvent(new Event("panic"));
  }

  /**
   * @param {"panic" | "midi"} event
   * @param {() => void} listener
   * @param {AbortSignal} signal
   */
  on(event, listener, signal) {
    this.#events.addEventListener(event, listener, { signal });
  }

  /**
   * The fingers on a pad, with the pins that were left there, unless its layout has changed since.
   * @param {Voice} voice
   * @param {Part} pad
   */
  touchesOn(voice, pad) {
    const address = `${voice.address}/${pad.name}/touch`;
    const old = this.#pads.get(address)?.touches;
    if (old && JSON.stringify(old.pad) === JSON.stringify(pad)) return old;
    old?.liftAll();
    const touches = new Touches(pad, (...values) => this.#link.send(address, ...values));
    this.#pads.set(address, { voice, touches });
    return touches;
  }

  /**
   * A pin that only lingers would stop the string under the note.
   * @param {Voice} voice
   */
  makeWayForNote({ name }) {
    for (const { voice, touches } of this.#pads.values()) if (voice.name === name) touches.endLingering();
  }

  #repeat() {
    for (const { touches } of this.#pads.values()) touches.repeat();
  }
}
