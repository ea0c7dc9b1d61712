/** @import { Finger, Part, Zone } from "../types.js" */
import { clamp } from "../numbers.js";
import { newId } from "./ids.js";

/** A pointer moves by whole pixels and in bursts, so its speed is taken over this long. */
const SPEED_MILLISECONDS = 70;
/** A pinned finger stays down this long after the hand has left its zone, so that the stopped note rings out. */
const LINGER_MILLISECONDS = 1500;
/** A finger at rest is sent this seldom. It must come well within the pad's timeout. */
const RESTING_MILLISECONDS = 120;

/**
 * @typedef {object} Touch
 * @property {number} id
 * @property {Zone | undefined} zone Where it landed.
 * @property {number} pressure
 * @property {number} due When it has to be sent again.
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
  #sendTouch;

  /**
   * @param {Part} pad
   * @param {(...values: number[]) => void} sendTouch
   */
  constructor(pad, sendTouch) {
    this.pad = pad;
    this.#sendTouch = sendTouch;
  }

  /**
   * @param {number} pointer
   * @param {number[]} place
   * @param {number} pressure
   */
  land(pointer, place, pressure) {
    const left = this.live.get(pointer);
    const touch = this.#touchAt(place, pressure);
    // Roles go in order of landing, and the hand is to have the first.
    const pin = touch.zone && this.pins.get(touch.zone);
    if (pin?.isDown && !this.#isPlayed(touch.zone) && !isLatch(touch.zone)) this.#send(pin.touch, 0);
    this.live.set(pointer, touch);
    this.repeat();
    // Only now, so that a wheel keeps turning under a finger that changes its row.
    if (left) this.#send(left, 0);
  }

  /**
   * @param {number} pointer
   * @param {number[]} place
   * @param {number} pressure
   */
  move(pointer, place, pressure) {
    const touch = this.live.get(pointer);
    if (!touch) return;
    const zone = this.zoneAt(place);
    if (zone !== touch.zone && isSwitch(zone) && isSwitch(touch.zone))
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
    for (const touch of this.live.values()) if (now >= touch.due) this.#send(touch);
    for (const [zone, pin] of this.pins) {
      if (isLatch(zone) || this.#isPlayed(zone)) pin.accompanied = now;
      const isDown = now - pin.accompanied < LINGER_MILLISECONDS;
      if (isDown && now >= pin.touch.due) this.#send(pin.touch);
      if (pin.isDown && !isDown) this.#send(pin.touch, 0);
      pin.isDown = isDown;
    }
  }

  /** @param {number} pressure For every finger and pin. */
  press(pressure) {
    const pinned = [...this.pins.values()].map((pin) => pin.touch);
    for (const touch of [...this.live.values(), ...pinned]) Object.assign(touch, { pressure, due: 0 });
    this.repeat();
  }

  /** Lifts the pins that were only waiting for the hand to come back. */
  endLingering() {
    for (const pin of this.pins.values()) pin.accompanied = Number.NEGATIVE_INFINITY;
    this.repeat();
  }

  /** A pinned drone stays down. */
  liftFingers() {
    for (const pointer of [...this.live.keys()]) this.lift(pointer);
    this.endLingering();
  }

  liftAll() {
    for (const pin of this.pins.values()) if (pin.isDown) this.#send(pin.touch, 0);
    this.forgetPins();
    this.liftFingers();
  }

  forgetPins() {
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
    const trail = [{ time: performance.now(), place }];
    return { id: newId(), zone: this.zoneAt(place), pressure, due: 0, trail };
  }

  /** @param {number[]} place */
  zoneAt(place) {
    const within = (/** @type {number} */ at, /** @type {number[]} */ [from, to]) =>
      at >= from && (at < to || to >= 1);
    return this.pad.zones.find(({ x, y }) => within(clamp(place[0]), x) && within(clamp(place[1]), y));
  }

  /** @param {Touch} touch */
  #send(touch, pressure = touch.pressure) {
    const speed = speedOf(touch);
    const isAtRest = pressure > 0 && speed.every((along) => along === 0);
    touch.due = isAtRest ? performance.now() + RESTING_MILLISECONDS : 0;
    this.#sendTouch(touch.id, ...placeOf(touch), pressure, ...speed);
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
 * All that counts in such a zone is that a finger is there, so one that slides into the next moves over to it.
 * @param {Zone | undefined} zone
 */
function isSwitch(zone) {
  const isHeld = (/** @type {Finger} */ { strikes, drives }) =>
    !strikes && drives.every(({ from }) => from === "touch");
  return isLatch(zone) && (zone?.fingers.every(isHeld) ?? false);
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
