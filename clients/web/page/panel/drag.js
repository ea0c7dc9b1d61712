/** A finger has to go this far before it is clear whether it drags or scrolls. */
const FINGER_SLOP_PIXELS = 10;
const MOUSE_SLOP_PIXELS = 2;
/** A finger drags only if it goes this many times further along the track than across it. */
const STRAIGHTNESS = 2;
const FINE = 0.1;
const DOUBLE_TAP_MILLISECONDS = 400;

/**
 * @typedef {object} DragHandlers
 * @property {() => void} start
 * @property {(share: number) => void} move By how much of the track's length, since the last call.
 * @property {(isCancelled: boolean) => void} end
 * @property {() => void} double
 */

/**
 * A slider moves by as much as the hand does, and never jumps to it. So a click, the first half of a double-click
 * and a scroll that begins on the track all leave the sound alone.
 * @param {HTMLElement} track
 * @param {DragHandlers} handlers
 */
export function onDrag(track, { start, move, end, double }) {
  /** @type {{ id: number, x: number, y: number, isDragging: boolean } | undefined} */
  let hand;
  let tapped = Number.NEGATIVE_INFINITY;
  /** Browsers differ in whether a double tap is a `dblclick`, and count a short drag as a click. */
  let isMouseStill = false;

  track.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || hand) return;
    hand = { id: event.pointerId, x: event.clientX, y: event.clientY, isDragging: false };
    isMouseStill = event.pointerType === "mouse";
    track.setPointerCapture(event.pointerId);
  });
  track.addEventListener("pointermove", (event) => {
    if (hand?.id !== event.pointerId) return;
    const along = event.clientX - hand.x;
    if (!hand.isDragging) {
      const across = event.clientY - hand.y;
      const isMouse = event.pointerType === "mouse";
      if (Math.hypot(along, across) < (isMouse ? MOUSE_SLOP_PIXELS : FINGER_SLOP_PIXELS)) return;
      if (!isMouse && Math.abs(along) < STRAIGHTNESS * Math.abs(across)) {
        hand = undefined;
        return;
      }
      hand.isDragging = true;
      isMouseStill = false;
      start();
    }
    hand.x = event.clientX;
    move((along / track.clientWidth) * (event.shiftKey ? FINE : 1));
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
    track.addEventListener(type, (event) => {
      if (hand?.id !== event.pointerId) return;
      const isTap = type === "pointerup" && !hand.isDragging && event.pointerType !== "mouse";
      if (hand.isDragging) end(type === "pointercancel");
      hand = undefined;
      const isSecond = isTap && event.timeStamp - tapped < DOUBLE_TAP_MILLISECONDS;
      tapped = isTap && !isSecond ? event.timeStamp : Number.NEGATIVE_INFINITY;
      if (isSecond) double();
    });
  }
  track.addEventListener("dblclick", () => isMouseStill && double());
}
