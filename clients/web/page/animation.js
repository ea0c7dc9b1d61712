/** Long enough for the blurs, peaks and friction points to fade. */
const SETTLING_MILLISECONDS = 4000;
const RESTING_FRAME_MILLISECONDS = 500;
/** A machine that takes longer over a frame gets a pause after each, in which fingers and the server are heard. */
const SLOW_MILLISECONDS = 45;
const MOST_PAUSE_MILLISECONDS = 1000;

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
  /** How long the last drawing held the next frame up. It is unknown until that comes. */
  let cost = Number.NaN;
  const frame = (/** @type {number} */ now) => {
    requestAnimationFrame(frame);
    if (Number.isNaN(cost)) cost = now - drawn;
    if (cost > SLOW_MILLISECONDS && now - drawn < Math.min(3 * cost, cost + MOST_PAUSE_MILLISECONDS)) return;
    if (now - stirred > SETTLING_MILLISECONDS && now - drawn < RESTING_FRAME_MILLISECONDS) return;
    draw(Math.max(0, now - drawn) / 1000);
    drawn = now;
    cost = Number.NaN;
  };
  requestAnimationFrame(frame);
  for (const event of ["pointerdown", "pointerup", "resize"]) window.addEventListener(event, stir);
}
