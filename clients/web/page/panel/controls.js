/** @import { Voice } from "../server/voice.js" */
/** @import { Parameter, Part } from "../types.js" */
import { make } from "../dom.js";
import { control } from "./fader.js";

/** From what a player reaches for first. The other kinds follow in the file's order. */
const ORDER = ["bow", "finger", "pluck", "hammer", "collision", "lfo"];
/** What shapes notes most. The rest of `notes/` has a group at the end. */
const PLAYING = ["notes/articulation", "notes/dynamics", "notes/vibrato-depth", "notes/vibrato-rate"];

/**
 * Every parameter, in a group for each part or row.
 * @param {HTMLElement} panel
 * @param {Voice} voice
 */
export function showControls(panel, voice) {
  const parts = [...voice.parts.values()];
  const names = (/** @type {Part[]} */ some) => [...new Set(some.map((part) => part.row ?? part.name))];
  const rank = (/** @type {Part} */ part) =>
    ORDER.includes(part.kind) ? ORDER.indexOf(part.kind) : ORDER.length;
  const levels = names(voice.ofKind("input", "pickup")).map((name) => `${name}/gain`);
  const macros = names(voice.ofKind("control")).map((name) => `${name}/value`);
  const physical = parts.filter((part) => part.kind !== "control").sort((a, b) => rank(a) - rank(b));
  const ofNotes = [...voice.parameters.keys()].filter(
    (path) => /^(notes\/|glide$|release$)/.test(path) && !PLAYING.includes(path),
  );

  const byPart = (/** @type {string} */ path) => path.split("/")[0];
  const groups = [
    listed(voice, "mix", ["gain", "pan", "room", ...levels], byPart, true),
    listed(voice, "playing", PLAYING, leaf, true),
    listed(voice, "controls", macros, byPart, true),
    ...names(physical).map((name, index) => partGroup(voice, name, index === 0)),
    listed(voice, "notes", ofNotes, leaf, false),
  ];
  const filled = groups.filter((group) => group.querySelector(".control"));
  // A voice that is reloaded or found again keeps the groups that were open.
  if (panel.dataset.of === `${voice.name} ${voice.instrument}`) {
    const opened = [...panel.querySelectorAll("details[open] > summary")].map(
      (summary) => summary.textContent,
    );
    for (const group of filled) group.open = opened.includes(group.children[0].textContent);
  }
  panel.dataset.of = `${voice.name} ${voice.instrument}`;
  panel.replaceChildren(...filled);
}

/** @param {string} path */
function leaf(path) {
  return path.slice(path.indexOf("/") + 1);
}

/**
 * @param {Voice} voice
 * @param {string} title
 * @param {string[]} paths
 * @param {(path: string) => string} label
 * @param {boolean} open
 */
function listed(voice, title, paths, label, open) {
  const parameters = paths.flatMap((path) => voice.parameters.get(path) ?? []);
  const controls = parameters.map((parameter) => control(voice, parameter, label(parameter.path)));
  return make("details", { open }, make("summary", {}, title), ...controls);
}

/**
 * A row shows the controls of all its members at once, or of the one that is picked.
 * @param {Voice} voice
 * @param {string} name
 * @param {boolean} open
 */
function partGroup(voice, name, open) {
  const members = [...voice.parts.values()].filter((part) => (part.row ?? part.name) === name);
  const { kind, row } = members[0];
  const detail = row ? `${members.length} × ${kind}` : kind === name ? "" : kind;
  const list = make("div");
  let shown = new AbortController();
  const show = (/** @type {string} */ part) => {
    shown.abort();
    shown = new AbortController();
    const weight = (/** @type {Parameter} */ { choices, gesture }) => (choices.length ? 0 : gesture ? 1 : 2);
    const parameters = [...voice.parameters.values()].filter(({ path }) => path.startsWith(`${part}/`));
    parameters.sort((a, b) => weight(a) - weight(b));
    list.replaceChildren(...parameters.map((each) => control(voice, each, leaf(each.path), shown.signal)));
  };
  show(name);

  const group = make("details", { open }, make("summary", {}, name, make("small", {}, detail)), list);
  if (row) {
    const options = members.map((member) => make("option", {}, member.name));
    const picker = make(
      "select",
      { ariaLabel: `${name} member` },
      make("option", { value: name }, "all"),
      ...options,
    );
    picker.addEventListener("change", () => show(picker.value));
    list.before(make("div", { className: "control" }, make("span", { className: "name" }, "which"), picker));
  }
  return group;
}
