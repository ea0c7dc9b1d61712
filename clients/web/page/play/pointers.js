/** @import { Zone } from "../types.js" */
/** @import { Touches } from "./touches.js" */
import { claimFingers } from "../dom.js";
import { LIGHTEST } from "./pressure.js";
import { isStruck } from "./touches.js";

const PIN_PIXELS = 16;
/** A strum's path is searched in steps of this many pixels. No string is narrower. */
const STRUM_PIXELS = 2;

/**
 * @typedef {object} Pad
 * @property {HTMLElement} face
 * @property {HTMLElement} frame Shows all of the face, or a part of it.
 * @property {Touches} touches
 */

/**
 * Makes touches of the pointers on a voice's pads. One that lands on a struck string strums, also from pad to pad.
 * @param {Pad[]} pads
 * @param {() => number} weight The pressure of a pointer that has none of its own.
 */
export function listenToPointers(pads, weight) {
  /** @type {Map<number, { pad: Pad, point: number[], strums: boolean, zone: Zone | undefined }>} */
  const pointers = new Map();
  // Mice and most touch screens report a pressure that they have not measured.
  const pressure = (/** @type {PointerEvent} */ event) =>
    event.pointerType === "pen" ? Math.max(event.pressure, LIGHTEST) : weight();

  const land = (/** @type {Pad} */ pad, /** @type {PointerEvent} */ event) => {
    const point = [event.clientX, event.clientY];
    const box = pad.face.getBoundingClientRect();
    const [x, y] = placeIn(box, point);
    if (event.button === 2 || event.shiftKey) {
      const isNear = (/** @type {number[]} */ [oldX, oldY]) =>
        Math.hypot((x - oldX) * box.width, (y - oldY) * box.height) < PIN_PIXELS;
      pad.touches.pin([x, y], pressure(event), isNear);
    } else if (event.button === 0) {
      pad.face.setPointerCapture(event.pointerId);
      const zone = pad.touches.zoneAt([x, y]);
      pointers.set(event.pointerId, { pad, point, strums: isStruck(zone), zone });
      pad.touches.land(event.pointerId, [x, y], pressure(event));
    }
  };

  const move = (/** @type {PointerEvent} */ event) => {
    const pointer = pointers.get(event.pointerId);
    // A panic has lifted it.
    if (!pointer?.pad.touches.live.has(event.pointerId)) return;
    const point = [event.clientX, event.clientY];
    for (const { pad, place, zone } of pointer.strums ? path(pads, pointer.point, point) : []) {
      if (pad && zone !== pointer.zone && isStruck(zone)) {
        pointer.pad.touches.lift(event.pointerId);
        pointer.pad = pad;
        pad.touches.land(event.pointerId, place, pressure(event));
      }
      pointer.zone = zone;
    }
    pointer.point = point;
    const { face, touches } = pointer.pad;
    touches.move(event.pointerId, placeIn(face.getBoundingClientRect(), point), pressure(event));
  };

  const lift = (/** @type {PointerEvent} */ { pointerId }) => {
    pointers.get(pointerId)?.pad.touches.lift(pointerId);
    pointers.delete(pointerId);
  };

  for (const pad of pads) {
    const { face } = pad;
    face.addEventListener("pointerdown", (event) => land(pad, event));
    face.addEventListener("pointermove", move);
    face.addEventListener("pointerup", lift);
    face.addEventListener("pointercancel", lift);
    face.addEventListener("lostpointercapture", (event) => event.target === face && lift(event));
    claimFingers(face);
  }
}

/**
 * What lies under each step from one point of the window to another.
 * @param {Pad[]} pads
 * @param {number[]} from
 * @param {number[]} to
 */
function* path(pads, from, to) {
  const boxes = pads.map((pad) => ({
    pad,
    seen: pad.frame.getBoundingClientRect(),
    whole: pad.face.getBoundingClientRect(),
  }));
  const steps = Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) / STRUM_PIXELS);
  for (let step = 1; step <= steps; step++) {
    const point = from.map((start, axis) => start + ((to[axis] - start) * step) / steps);
    const under = boxes.find(({ seen }) => placeIn(seen, point).every((share) => share >= 0 && share <= 1));
    const place = under ? placeIn(under.whole, point) : [];
    yield { pad: under?.pad, place, zone: under?.pad.touches.zoneAt(place) };
  }
}

/**
 * @param {DOMRect} box
 * @param {number[]} point
 */
function placeIn({ left, top, width, height }, [x, y]) {
  return [(x - left) / width, (y - top) / height];
}
