/** @import { begin } from "../canvas.js" */
/** @import { Key } from "../pictures/legend.js" */
/** @import { Voice } from "../server/voice.js" */
/** @import { Part } from "../types.js" */
import { make } from "../dom.js";
import { distance, figures } from "../numbers.js";
import { enlarge, Picture } from "../pictures/picture.js";
import { slowMotion } from "../slow/slow-motion.js";
import { barPainter } from "./bar.js";
import { barrierPainter } from "./barrier.js";
import { contactPainter } from "./contact.js";
import { inputPainter } from "./input.js";
import { modesPainter } from "./modes.js";
import { sheetPainter } from "./sheet.js";
import { stringsPainter } from "./strings.js";
import { tubePainter } from "./tube.js";

/**
 * @typedef {object} Painter
 * @property {Key[]} legend
 * @property {(surface: ReturnType<typeof begin>, seconds: number) => number} paint Draws one frame, and returns the
 * displacement that fills the picture, in metres, or an input's force.
 */

/** A sheet that is this much longer than it is wide lies under the strings, and not beside them. */
const SLENDER = 3;
const STILL_METRES = 2e-8;
const SILENT_NEWTONS = 1e-6;
/** Of each kind. A row of forty bridges would leave no room to see any of them. */
const MOST_FIGURES = 4;

/**
 * Lays out a picture for each part that moves: the long ones in one column, and the others in another.
 * @param {HTMLElement} stage
 * @param {Voice} voice
 */
export function showStage(stage, voice) {
  const [long, compact] = [make("div", { className: "long" }), make("div", { className: "compact" })];
  /** @type {Picture[]} */
  const pictures = [];
  const add = (
    /** @type {HTMLElement} */ column,
    /** @type {Part} */ { name, kind },
    /** @type {Painter} */ { legend, paint },
    title = name,
  ) => {
    const picture = new Picture({ title, kind, legend }, (...frame) => scaleOf(kind, paint(...frame)));
    column.append(picture.figure);
    pictures.push(picture);
    return picture;
  };

  const strings = voice.ofKind("string");
  if (strings.length) {
    const live = add(long, strings[0], stringsPainter(voice), strings.length > 1 ? "strings" : undefined);
    const slow = slowMotion(voice);
    live.tools.prepend(buttonTo(slow, "Slow motion"));
    slow.tools.prepend(buttonTo(live, "Live"));
    long.append(slow.figure);
    pictures.push(slow);
  }
  for (const sheet of voice.ofKind("plate", "membrane")) {
    add(sheet.size[0] > SLENDER * sheet.size[1] ? long : compact, sheet, sheetPainter(voice, sheet));
  }
  for (const bar of voice.ofKind("bar").slice(0, MOST_FIGURES)) add(long, bar, barPainter(voice, bar));
  for (const tube of voice.ofKind("tube").slice(0, MOST_FIGURES)) add(long, tube, tubePainter(voice, tube));
  for (const table of voice.ofKind("modes").slice(0, MOST_FIGURES))
    add(compact, table, modesPainter(voice, table));
  // One of each row stands for the rest.
  const barriers = voice.ofKind("barrier");
  const firsts = barriers.filter(({ row }, index) => !row || row !== barriers[index - 1]?.row);
  for (const barrier of firsts.slice(0, MOST_FIGURES))
    add(compact, barrier, barrierPainter(voice, barrier), `${barrier.places[0].part} on ${barrier.name}`);
  const collisions = voice.ofKind("collision");
  for (const collision of collisions.slice(0, MOST_FIGURES)) {
    const title = collision.places.map((place) => place.part).join(" on ");
    add(compact, collision, contactPainter(voice, collision), title);
  }
  const colliding = collisions.flatMap((collision) => collision.places.map((place) => place.part));
  const free = voice.ofKind("mass").filter((mass) => !colliding.includes(mass.name));
  for (const mass of free.slice(0, MOST_FIGURES)) add(compact, mass, contactPainter(voice, mass));
  const inputs = voice.ofKind("input");
  for (const name of [...new Set(inputs.map((input) => input.row ?? input.name))].slice(0, MOST_FIGURES)) {
    const row = inputs.filter((input) => (input.row ?? input.name) === name);
    add(compact, row[0], inputPainter(voice, row), name);
  }

  compact.classList.toggle("wide", compact.querySelector(".plate, .membrane, .modes") !== null);
  const columns = strings.length ? [long, compact] : [compact, long];
  stage.classList.toggle("stringless", !strings.length);
  stage.replaceChildren(...columns.filter((column) => column.childElementCount));
  return (/** @type {number} */ seconds) => {
    for (const picture of pictures) picture.draw(seconds);
  };
}

/**
 * @param {string} kind
 * @param {number} full
 */
function scaleOf(kind, full) {
  if (kind === "input") return full > SILENT_NEWTONS ? `± ${figures(full, 2)} N` : "silent";
  return full > STILL_METRES ? `± ${distance(full)}` : "at rest";
}

/**
 * @param {Picture} picture
 * @param {string} text
 */
function buttonTo(picture, text) {
  const button = make("button", { type: "button" }, text);
  button.addEventListener("click", () => enlarge(picture));
  return button;
}
