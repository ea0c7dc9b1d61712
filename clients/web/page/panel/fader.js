/** @import { Voice } from "../server/voice.js" */
/** @import { Parameter } from "../types.js" */
import { make } from "../dom.js";
import { faderOf, figures, valueAt } from "../numbers.js";

const STEPS = 500;
/** For this long after the hand has moved a slider, the server's word may be of where it was before. */
const ECHO_MILLISECONDS = 300;

/**
 * A parameter's control, which follows the server until the signal.
 * @param {Voice} voice
 * @param {Parameter} parameter
 * @param {string} label
 * @param {AbortSignal} [signal]
 */
export function control(voice, parameter, label, signal) {
  const { show, elements } = (parameter.choices.length ? menu : slider)(voice, parameter);
  voice.watch(parameter.path, show, signal);
  show();
  const title = `${parameter.help}\n${voice.address}/${parameter.path}`;
  return make(
    "div",
    { className: "control", title },
    make("span", { className: "name" }, label),
    ...elements,
  );
}

/**
 * @param {Voice} voice
 * @param {Parameter} parameter
 */
function menu(voice, { path, choices }) {
  const select = make("select", { ariaLabel: path }, ...choices.map((choice) => make("option", {}, choice)));
  select.addEventListener("change", () => voice.send(path, select.value));
  const show = () => {
    select.value = String(voice.value(path));
  };
  return { show, elements: [select] };
}

/**
 * @param {Voice} voice
 * @param {Parameter} parameter
 */
function slider(voice, parameter) {
  const { path, unit, initial, min, max } = parameter;
  const range = make("input", { type: "range", min: "0", max: String(STEPS), ariaLabel: path });
  const field = make("input", { type: "text", ariaLabel: `${path} value`, autocomplete: "off" });
  const origin = min < 0 && max > 0 ? faderOf(parameter, 0) : 0;
  let [echoTimer, isTyping] = [0, false];

  const display = (/** @type {number} */ value) => {
    const fader = faderOf(parameter, value);
    range.valueAsNumber = fader * STEPS;
    range.setAttribute("aria-valuetext", `${figures(value)} ${unit}`);
    range.style.setProperty("--from", `${100 * Math.min(origin, fader)}%`);
    range.style.setProperty("--to", `${100 * Math.max(origin, fader)}%`);
    if (!isTyping) field.value = figures(value, 5);
  };
  const show = () => echoTimer || display(voice.number(path));
  const set = (/** @type {number} */ value) => {
    voice.send(path, value);
    display(value);
    clearTimeout(echoTimer);
    echoTimer = window.setTimeout(() => {
      echoTimer = 0;
      show();
    }, ECHO_MILLISECONDS);
  };

  range.addEventListener("input", () =>
    set(Number(figures(valueAt(parameter, range.valueAsNumber / STEPS)))),
  );
  range.addEventListener("dblclick", () => set(initial));
  field.addEventListener("input", () => {
    isTyping = true;
    field.setCustomValidity("");
  });
  field.addEventListener("change", () => {
    const value = field.value.trim() ? Number(field.value.replace(",", ".")) : Number.NaN;
    isTyping = !Number.isFinite(Math.fround(value));
    if (!isTyping) return set(value);
    field.setCustomValidity(`Type a number from ${figures(min)} to ${figures(max)}.`);
  });
  // The browser commits the text on the way from keydown to keyup. Then the letters can play notes again.
  field.addEventListener("keyup", ({ key }) => key === "Enter" && field.reportValidity() && field.blur());
  field.addEventListener("blur", () => {
    isTyping = false;
    field.setCustomValidity("");
    show();
  });
  return { show, elements: [field, make("span", { className: "unit" }, unit), range] };
}
