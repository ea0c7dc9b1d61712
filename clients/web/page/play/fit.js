/** @import { Part } from "../types.js" */
import { make } from "../dom.js";
import { notesPainter } from "./notes.js";

/** The narrowest semitone or string that a finger can hit, and a mouse. */
const FINGER_PIXELS = 27;
const MOUSE_PIXELS = 15;
const GAP_PIXELS = 8;
/** The share of what is seen by which a button moves a pad that is too wide. */
const PAGE_SHARE = 0.6;

/**
 * Gives every field of the pads room for a finger. Pads that cannot lie side by side are stacked, or shown one at a
 * time if they have rows. One that is still too wide is moved along with two buttons.
 * @param {{ pad: Part, face: HTMLElement, frame: HTMLElement }[]} pads
 * @param {AbortSignal} signal
 */
export function fitPads(pads, signal) {
  const faces = make("div", { className: "faces" }, ...pads.map(({ frame }) => frame));
  const hasRows = pads.some(({ pad }) => pad.zones.some(({ y }) => y[1] - y[0] < 1));
  let chosen = 0;
  const tabs = pads.map(({ pad }, index) =>
    button(pad.name, `Show ${pad.name}`, () => {
      chosen = index;
      arrange();
    }),
  );
  const moves = [-1, 1].map((way) =>
    button(way < 0 ? "‹" : "›", `Pad ${way < 0 ? "left" : "right"}`, () => {
      for (const { frame } of pads) frame.scrollLeft += way * PAGE_SHARE * frame.clientWidth;
    }),
  );

  const arrange = () => {
    const field = matchMedia("(pointer: coarse)").matches || innerWidth < 600 ? FINGER_PIXELS : MOUSE_PIXELS;
    const widths = pads.map(({ pad }) => Math.floor(field / narrowestField(pad)));
    // The other pads need some room too, though they have no fields.
    const needed = widths.reduce((sum, width) => sum + Math.max(width, 8 * field) + GAP_PIXELS, -GAP_PIXELS);
    const isCrowded = pads.length > 1 && needed > faces.clientWidth;
    const takesTurns = isCrowded && hasRows;
    faces.classList.toggle("stacked", isCrowded && !hasRows);
    for (const [index, { face, frame }] of pads.entries()) {
      face.style.minWidth = `${widths[index]}px`;
      frame.style.minWidth = isCrowded || pads.length === 1 ? "" : face.style.minWidth;
      frame.hidden = takesTurns && index !== chosen;
      tabs[index].hidden = !takesTurns;
      tabs[index].setAttribute("aria-pressed", String(index === chosen));
    }
    const overflows = pads.some(({ frame }, index) => !frame.hidden && widths[index] > faces.clientWidth);
    for (const move of moves) move.hidden = !overflows;
  };
  // Its own changes may alter the height, which a ResizeObserver would report as a loop.
  const resizes = new ResizeObserver(() => requestAnimationFrame(arrange));
  resizes.observe(faces);
  signal.addEventListener("abort", () => resizes.disconnect());
  return { faces, arrange, buttons: make("div", { className: "choices" }, ...tabs, ...moves) };
}

/**
 * As a share of the pad's width.
 * @param {Part} pad
 */
function narrowestField({ zones }) {
  return Math.min(
    ...zones
      .map((zone) => (zone.x[1] - zone.x[0]) / (notesPainter(zone) ? zone.frets.length || 1 : 1))
      .filter(Boolean),
    1,
  );
}

/**
 * @param {string} text
 * @param {string} ariaLabel
 * @param {() => void} act
 */
function button(text, ariaLabel, act) {
  const made = make("button", { type: "button", ariaLabel, hidden: true }, text);
  made.addEventListener("click", act);
  return made;
}
