/** @import { Voice } from "../server/voice.js" */
/** @import { Film, Part } from "../types.js" */
import { noteName, pitchOf } from "../numbers.js";
import { ask } from "../server/ask.js";
import { Gauge } from "../stage/gauge.js";
import { fingersOn, soundingHertz } from "../stage/pitch.js";
import { Period } from "./period.js";

/** A bowed note is filmed once its attack is over, and again this often while it lasts. */
const SETTLING_SECONDS = 0.6;
const RENEWAL_SECONDS = 2;
/** A blow is filmed while it is fresh. */
const STRUCK_SECONDS = 0.1;
/** A swing that grows by this much from one frame to the next has been struck. */
const BLOW = 1.5;
const STILL_METRES = 1e-7;

/**
 * @typedef {object} Shot
 * @property {Part} string
 * @property {Period} period
 * @property {number} metres The length that swings.
 * @property {boolean} isStopped
 * @property {{ at: number, pressure: number }[]} fingers
 */

/** Films the string that is being played. The last shot stays when the note ends. */
export class Camera {
  /** @type {Shot | undefined} */
  shot;
  #subject = "";
  #wait = Number.POSITIVE_INFINITY;
  #wasBowed = false;
  #isBusy = false;
  #swing = new Gauge(STILL_METRES);
  #voice;
  #strings;

  /** @param {Voice} voice */
  constructor(voice) {
    this.#voice = voice;
    this.#strings = voice.ofKind("string").map((string) => ({
      string,
      bows: voice.touching(string.name).flatMap(({ part }) => (part.kind === "bow" ? [part.name] : [])),
    }));
  }

  /** @param {number} seconds Since the last call. */
  watch(seconds) {
    const { string, bow } = this.#pick();
    const { peak } = this.#voice.shape(string.name);
    const isStruck = peak > BLOW * this.#swing.full;
    this.#swing.update(peak, seconds);
    const subject = `${string.name} ${bow} ${noteName(pitchOf(soundingHertz(this.#voice, string)))}`;
    if (bow && subject !== this.#subject) this.#wait = SETTLING_SECONDS;
    // A string that the bow has left is not worth a film of its own.
    else if (!bow && this.#wasBowed) this.#wait = Number.POSITIVE_INFINITY;
    else if (!bow && isStruck) this.#wait = STRUCK_SECONDS;
    this.#subject = subject;
    this.#wasBowed = Boolean(bow);

    this.#wait -= seconds;
    if (this.#wait > 0 || this.#isBusy || peak < STILL_METRES) return;
    this.#wait = bow ? RENEWAL_SECONDS : Number.POSITIVE_INFINITY;
    this.#film(string, bow);
  }

  /** Of the strings under a bow, the one that `pitch` belongs to. Failing that, the one that swings most. */
  #pick() {
    const voice = this.#voice;
    const isDrawn = (/** @type {string} */ bow) =>
      ["force", "contact", "velocity"].every((key) => voice.number(`${bow}/${key}`) !== 0);
    const all = this.#strings.map(({ string, bows }) => ({ string, bow: bows.find(isDrawn) }));
    const bowed = all.filter(({ bow }) => bow);
    const pitch = voice.number("pitch");
    const rank = (/** @type {{ string: Part }} */ { string }) => {
      if (bowed.length === 0) return -voice.shape(string.name).peak;
      const own = pitchOf(soundingHertz(voice, string));
      return pitch > 0 ? Math.abs(own - pitch) : own;
    };
    return (bowed.length ? bowed : all).reduce((best, each) => (rank(each) < rank(best) ? each : best));
  }

  /**
   * @param {Part} string
   * @param {string | undefined} bow
   */
  async #film(string, bow) {
    const voice = this.#voice;
    const subject = this.#subject;
    const stop = voice.stop(string);
    const scene = {
      string,
      metres: voice.number(`${string.name}/length`) * stop,
      isStopped: stop < 0.98,
      fingers: fingersOn(voice, string),
    };
    this.#isBusy = true;
    /** @type {Film | null} */
    const film = await ask(`/web/film/${voice.name}/${string.name}/${soundingHertz(voice, string)}`).catch(
      () => null,
    );
    this.#isBusy = false;
    if (!film) this.#wait = Math.min(this.#wait, SETTLING_SECONDS);
    else if (!bow || subject === this.#subject)
      this.shot = { ...scene, period: new Period(film, string.name, bow) };
  }
}
