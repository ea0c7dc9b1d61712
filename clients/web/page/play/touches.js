/** @import { Voice } from "../server/voice.js" */
/** @import { Part, Zone } from "../types.js" */
import { clamp } from "../numbers.js";
import { newId } from "./ids.js";

/** A pointer moves by whole pixels and in bursts, so its speed is taken over this long. */
const SPEED_MILLISECONDS = 70;
/** A pinned finger stays down this long after the hand has left its zone, so that the stopped note rings out. */
const LINGER_MILLISECONDS = 1500;

/**
 * @typedef {object} Touch
 * @property {number} id
 * @property {Zone | undefined} zone Where it landed.
 * @property {number} pressure
 * @property {{ time: number, place: number[] }[]} trail Its last places, which may lie beyond the pad's edge.
 */

/** The fingers on one pad. A mouse is only one, so it can pin others in place. */
export class Touches {
  /**
   * By pointer.
   * @type {Map<number, Touch>}
   */
  live = new Map();
  /** @type {Map<Zone, { touch: Touch, isDown: boolean, accompanied: number }>} */
  pins = new Map();
  #voice;
  #pad;

  /**
   * @param {Voice} voice
   * @param {Part} pad
   */
  constructor(voice, pad) {
    this.#voice = voice;
    this.#pad = pad;
  }

  /**
   * @param {number} pointer
   * @param {number[]} place
   * @param {number} pressure
   */
  land(pointer, place, pressure) {
    this.lift(pointer);
    const touch = this.#touchAt(place, pressure);
    // Roles go in order of landing, and the hand is to have the first.
    const pin = touch.zone && this.pins.get(touch.zone);
    if (pin?.isDown && !this.#isPlayed(touch.zone) && !isLatch(touch.zone)) this.#send(pin.touch, 0);
    this.live.set(pointer, touch);
    this.repeat();
  }

  /**
   * @param {number} pointer
   * @param {number[]} place
   * @param {number} pressure
   */
  move(pointer, place, pressure) {
    const touch = this.live.get(pointer);
    if (!touch) return;
    const zone = this.#zoneAt(place);
    if (zone !== touch.zone && isStruck(zone) && isStruck(touch.zone))
      return this.land(pointer, place, pressure);
    touch.trail.push({ time: performance.now(), place });
    touch.pressure = pressure;
    this.#send(touch);
  }

  /** @param {number} pointer */
  lift(pointer) {
    const touch = this.live.get(pointer);
    if (touch) this.#send(touch, 0);
    this.live.delete(pointer);
  }

  /**
   * Puts a zone's pin here, or takes it away if it is here already.
   * @param {number[]} place
   * @param {number} pressure
   * @param {(place: number[]) => boolean} isNear
   */
  pin(place, pressure, isNear) {
    const touch = this.#touchAt(place, pressure);
    if (!touch.zone || isStruck(touch.zone)) return;
    const old = this.pins.get(touch.zone);
    if (old?.isDown) this.#send(old.touch, 0);
    if (old && isNear(placeOf(old.touch))) this.pins.delete(touch.zone);
    else this.pins.set(touch.zone, { touch, isDown: false, accompanied: Number.NEGATIVE_INFINITY });
    this.repeat();
  }

  /** The server lifts a touch that falls silent, and a pointer that has stopped sends no event to say so. */
  repeat() {
    const now = performance.now();
    for (const touch of this.live.values()) this.#send(touch);
    for (const [zone, pin] of this.pins) {
      if (isLatch(zone) || this.#isPlayed(zone)) pin.accompanied = now;
      const isDown = now - pin.accompanied < LINGER_MILLISECONDS;
      if (isDown || pin.isDown) this.#send(pin.touch, isDown ? pin.touch.pressure : 0);
      pin.isDown = isDown;
    }
  }

  liftAll() {
    for (const pointer of [...this.live.keys()]) this.lift(pointer);
    for (const pin of this.pins.values()) if (pin.isDown) this.#send(pin.touch, 0);
    this.pins.clear();
  }

  /** @param {Zone | undefined} zone */
  #isPlayed(zone) {
    return [...this.live.values()].some((touch) => touch.zone === zone);
  }

  /**
   * @param {number[]} place
   * @param {number} pressure
   * @returns {Touch}
   */
  #touchAt(place, pressure) {
    return { id: newId(), zone: this.#zoneAt(place), pressure, trail: [{ time: performance.now(), place }] };
  }

  /** @param {number[]} place */
  #zoneAt(place) {
    const within = (/** @type {number} */ at, /** @type {number[]} */ [from, to]) =>
      at >= from && (at < to || to >= 1);
    return this.#pad.zones.find(({ x, y }) => within(clamp(place[0]), x) && within(clamp(place[1]), y));
  }

  /** @param {Touch} touch */
  #send(touch, pressure = touch.pressure) {
    this.#voice.send(`${this.#pad.name}/touch`, touch.id, ...placeOf(touch), pressure, ...speedOf(touch));
  }
}

/**
 * In a zone with one role a pin is the only finger, and so holds a drone by itself.
 * @param {Zone | undefined} zone
 */
function isLatch(zone) {
  return zone?.fingers.length === 1;
}

/**
 * A finger that slides from one such zone into another strums it.
 * @param {Zone | undefined} zone
 */
export function isStruck(zone) {
  return zone?.fingers.every((finger) => finger.strikes) ?? false;
}

/** @param {Touch} touch */
export function placeOf({ trail }) {
  return trail[trail.length - 1].place.map((at) => clamp(at));
}

/**
 * In pads a second. A stroke may go on beyond the edge.
 * @param {Touch} touch
 */
function speedOf({ trail }) {
  const since = performance.now() - SPEED_MILLISECONDS;
  while (trail.length > 1 && trail[1].time <= since) trail.shift();
  const [first, second = first] = trail;
  const share = second.time > first.time ? clamp((since - first.time) / (second.time - first.time)) : 0;
  return trail[trail.length - 1].place.map((at, axis) => {
    const then = first.place[axis] + share * (second.place[axis] - first.place[axis]);
    return (1000 * (at - then)) / SPEED_MILLISECONDS;
  });
}
