const TAPPABLE = "button, a, summary, input[type=checkbox]";
/** A finger that travels further than this was not tapping. */
const TAP_PIXELS = 16;

/** A browser makes no click of a tap while another finger is down, and a player's other hand often is. */
export function clickUnderAnyFinger() {
  /** @type {Map<number, { target: Element | null, x: number, y: number, isAlone: boolean }>} */
  const fingers = new Map();
  /** @type {Element | undefined} */
  let clicked;
  const options = { capture: true };

  const land = (/** @type {PointerEvent} */ { pointerType, pointerId, isPrimary, target, x, y }) => {
    clicked = undefined;
    if (pointerType !== "touch") return;
    if (isPrimary) fingers.clear();
    for (const other of fingers.values()) other.isAlone = false;
    const tappable = target instanceof Element ? target.closest(TAPPABLE) : null;
    fingers.set(pointerId, { target: tappable, x, y, isAlone: fingers.size === 0 });
  };
  const lift = (/** @type {PointerEvent} */ { pointerId, x, y }) => {
    const finger = fingers.get(pointerId);
    fingers.delete(pointerId);
    if (!(finger?.target instanceof HTMLElement) || finger.isAlone) return;
    if (Math.hypot(x - finger.x, y - finger.y) > TAP_PIXELS) return;
    finger.target.click();
    clicked = finger.target;
  };
  // Should a browser make the click after all, a switch must not be thrown twice.
  const dropEcho = (/** @type {MouseEvent} */ event) => {
    if (!event.isTrusted || event.detail === 0 || !clicked?.contains(/** @type {Node} */ (event.target)))
      return;
    event.preventDefault();
    event.stopPropagation();
  };
  window.addEventListener("pointerdown", land, options);
  window.addEventListener("pointerup", lift, options);
  window.addEventListener("pointercancel", ({ pointerId }) => fingers.delete(pointerId), options);
  window.addEventListener("click", dropEcho, options);
}
