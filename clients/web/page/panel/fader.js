/** @import { Desk } from "./desk.js" */
/** @import { Gang } from "./gang.js" */
import { make, setText } from "../dom.js";
import { notify } from "../notice.js";
import { clamp, decibels, faderOf, figures, isAngle, valueAt } from "../numbers.js";
import { onDrag } from "./drag.js";
import { valueField } from "./field.js";
import { readNumber } from "./typed-number.js";

const STEPS = 500;
const FIELD_DIGITS = 5;

/**
 * A menu or a slider, which follows the server until the signal.
 * @param {Gang} gang
 * @param {{ label: string, address: string, ariaLabel?: string }} names
 * @param {Desk} desk
 * @param {AbortSignal} signal
 */
export function control(gang, { label, address, ariaLabel = gang.parameter.path }, desk, signal) {
  const remark = make("small");
  const build = gang.parameter.choices.length ? menu : slider;
  const element = make(
    "div",
    { className: "control", title: `${gang.parameter.help}\n${address}/${gang.parameter.path}` },
    make("span", { className: "name" }, label),
    remark,
    ...build(gang, ariaLabel, remark, signal),
  );
  desk.unsaved.mark(element, gang.addresses, signal);
  return element;
}

/**
 * @param {Gang} gang
 * @param {string} ariaLabel
 * @param {HTMLElement} _remark
 * @param {AbortSignal} signal
 */
function menu(gang, ariaLabel, _remark, signal) {
  const options = gang.parameter.choices.map((choice) => make("option", {}, choice));
  const mixed = make("option", { disabled: true, value: "" }, "mixed");
  const select = make("select", { ariaLabel }, ...options);
  select.addEventListener("change", () => {
    const { value } = select;
    gang.begin();
    gang.setAll(value);
    gang.end();
  });
  gang.watch(() => {
    if (gang.differs) select.prepend(mixed);
    else mixed.remove();
    select.value = gang.differs ? "" : String(gang.values[0]);
  }, signal);
  return [select];
}

/**
 * @param {Gang} gang
 * @param {string} ariaLabel
 * @param {HTMLElement} remark
 * @param {AbortSignal} signal
 */
function slider(gang, ariaLabel, remark, signal) {
  const { parameter } = gang;
  const { unit, min, max } = parameter;
  // It takes no pointer. It is there to be seen, and for the keyboard and screen readers.
  const range = make("input", { type: "range", min: "0", max: String(STEPS), ariaLabel });
  const track = make("div", { className: "track" }, range);
  const { field, show } = valueField(`${ariaLabel} value`, (text) => enter(gang, text), signal);
  const origin = min < 0 && max > 0 ? faderOf(parameter, 0) : 0;
  const moveTo = (/** @type {number} */ fader) => gang.moveTo(Number(figures(valueAt(parameter, fader))));

  gang.watch(() => {
    const fader = faderOf(parameter, gang.lead);
    const values = gang.values.map(Number);
    const ends = [Math.min(...values), Math.max(...values)];
    range.valueAsNumber = fader * STEPS;
    range.setAttribute("aria-valuetext", `${figures(gang.lead)} ${unit}`);
    range.style.setProperty("--from", `${100 * Math.min(origin, fader)}%`);
    range.style.setProperty("--to", `${100 * Math.max(origin, fader)}%`);
    track.classList.toggle("spread", gang.differs);
    track.style.setProperty("--lowest", String(faderOf(parameter, ends[0])));
    track.style.setProperty("--highest", String(faderOf(parameter, ends[1])));
    show(figures(gang.lead, FIELD_DIGITS));
    const level = isLevel(gang) && gang.lead > 0 ? `${decibels(gang.lead).toFixed(1)} dB` : "";
    setText(remark, gang.differs ? ends.map((end) => figures(end, 3)).join(" … ") : level);
  }, signal);

  let hand = 0;
  onDrag(track, {
    start() {
      hand = faderOf(parameter, gang.lead);
      gang.begin();
    },
    move(share) {
      hand += share;
      moveTo(isAngle(parameter) ? hand - Math.floor(hand) : clamp(hand));
    },
    end(isCancelled) {
      if (isCancelled) gang.cancel();
      gang.end();
    },
    double() {
      gang.begin();
      gang.restore();
      gang.end();
    },
  });
  // Then the arrow keys step it.
  track.addEventListener("click", () => range.focus({ preventScroll: true }));
  range.addEventListener("input", () => {
    const fader = range.valueAsNumber / STEPS;
    gang.begin();
    gang.moveTo(valueAt(parameter, fader));
    gang.end(true);
  });
  return [field, make("span", { className: "unit" }, unit), track];
}

/**
 * A gain by which the sound is multiplied, as against a pickup's, which has a unit.
 * @param {Gang} gang
 */
function isLevel({ parameter }) {
  return /(^|\/)gain$/.test(parameter.path) && !parameter.unit;
}

/**
 * `=` before the number gives it to every member of a row.
 * @param {Gang} gang
 * @param {string} typed
 */
function enter(gang, typed) {
  const { path, unit } = gang.parameter;
  const text = typed.replace(/^\s*=/, "");
  const isInDecibels = isLevel(gang) && /db\s*$/i.test(text);
  const value = isInDecibels ? 10 ** (readNumber(text, "dB") / 20) : readNumber(text, unit);
  gang.begin();
  if (text === typed) gang.moveTo(value);
  else gang.setAll(value);
  const reached = figures(gang.lead, FIELD_DIGITS);
  if (reached !== figures(value, FIELD_DIGITS)) notify(`${path} stops at ${`${reached} ${unit}`.trim()}.`);
  gang.end();
}
