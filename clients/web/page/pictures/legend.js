/** @import { Part } from "../types.js" */
import { INK } from "../canvas.js";
import { make } from "../dom.js";

/**
 * One line of a legend. Each shape is a class in pictures.css.
 * @typedef {[shape: "line" | "dashes" | "area" | "bar" | "dot" | "ring" | "wedge-up" | "wedge-down" | "arrow", colour: string, meaning: string]} Key
 */

/** @type {Record<string, Key>} */
const MARKS = {
  bow: ["bar", INK.hair, "bow: the more solid, the harder it presses"],
  finger: ["dot", INK.coral, "finger"],
  pluck: ["wedge-up", INK.amber, "pluck"],
  hammer: ["wedge-down", INK.amber, "hammer"],
  input: ["arrow", INK.coral, "input"],
  pickup: ["ring", INK.teal, "pickup: where it is heard"],
  barrier: ["bar", INK.bone, "barrier"],
};
/** @type {Key} */
const JOINT = ["bar", INK.maple, "joint to another part"];

/**
 * What the marks of these parts mean, once for each type.
 * @param {{ part: Part }[]} touching
 */
export function keysOfMarks(touching) {
  return [...new Set(touching.map(({ part }) => MARKS[part.kind] ?? JOINT))];
}

/** @param {Key[]} keys */
export function legendOf(keys) {
  const lines = keys.map(([shape, colour, meaning]) => {
    const swatch = make("i", { className: `key-${shape}` });
    swatch.style.color = colour;
    return make("li", {}, swatch, meaning);
  });
  return make("ul", { className: "legend", ariaLabel: "Legend" }, ...lines);
}
