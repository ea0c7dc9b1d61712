/** Long enough for the blurs, peaks and friction points to fade. */
const SETTLING_MILLISECONDS = 4000;
const RESTING_FRAME_MILLISECONDS = 500;

let stirred = 0;

/** Says that there is something new to draw. */
export function stir() {
  stirred = performance.now();
}

/**
 * Draws every frame while anything moves, and seldom at rest, which spares a tablet's battery.
 * @param {(seconds: number) => void} draw
 */
export function animate(draw) {
  let drawn = performance.now();
  const frame = (/** @type {number} */ now) => {
    requestAnimationFrame(frame);
    if (now - stirred > SETTLING_MILLISECONDS && now - drawn < RESTING_FRAME_MILLISECONDS) return;
    draw(Math.max(0, now - drawn) / 1000);
    drawn = now;
  };
  requestAnimationFrame(frame);
  for (const event of ["pointerdown", "pointerup", "resize"]) window.addEventListener(event, stir);
}
