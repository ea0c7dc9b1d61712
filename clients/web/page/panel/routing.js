/** @import { Settings } from "../server/settings.js" */
/** @import { Desk } from "./desk.js" */
import { make } from "../dom.js";

/**
 * The channels that a voice or the room plays on.
 * @param {Settings} settings
 * @param {{ path: string, owner: string, mayFollow: boolean }} output The room may follow the voices that feed it.
 * @param {Desk} desk
 * @param {AbortSignal} signal
 */
export function routing(settings, { path, owner, mayFollow }, desk, signal) {
  const channels = desk.rig?.channels ?? 2;
  const address = `${settings.address}/${path}`;
  const numbers = Array.from({ length: channels }, (_, index) => index + 1);
  const first = make("select", { ariaLabel: `${owner} first channel` });
  if (mayFollow) first.append(make("option", { value: "0" }, "as the voices"));
  first.append(...numbers.map((number) => make("option", { value: String(number) }, `from ${number}`)));
  const count = make("select", { ariaLabel: `${owner} channels` });
  const kindOf = (/** @type {number} */ number) => ["mono", "stereo"][number - 1] ?? `ring of ${number}`;

  const show = () => {
    const [from, taken] = settings.values(path).map(Number);
    const fitting = numbers.filter((number) => number <= channels + 1 - from);
    first.value = String(from);
    count.replaceChildren(
      ...fitting.map((number) => make("option", { value: String(number) }, kindOf(number))),
    );
    count.value = String(taken);
    count.hidden = from === 0;
  };
  const choose = () => {
    const before = settings.values(path);
    const after = [Number(first.value), Math.min(Number(count.value), channels + 1 - Number(first.value))];
    const redo = async () => desk.link.send(address, ...after);
    desk.undo.add(`${owner}/output`, { undo: async () => desk.link.send(address, ...before), redo });
    redo();
  };
  first.addEventListener("change", choose);
  count.addEventListener("change", choose);
  settings.watch(path, show, signal);
  show();
  const name = make("span", { className: "name" }, "output");
  const element = make(
    "div",
    { className: "control", title: `Output channels\n${address}` },
    name,
    first,
    count,
  );
  desk.unsaved.mark(element, [address], signal);
  return element;
}
