/** @import { Desk } from "../panel/desk.js" */
/** @import { Recording, State } from "../types.js" */
import { find, make, setText } from "../dom.js";
import { complain, hasNotice, notify } from "../notice.js";
import { ask } from "../server/ask.js";
import { fileName } from "./names.js";
import { oneAtATime } from "./one-at-a-time.js";

/** The files of a take, by how their names end. */
const FILES = new Map([
  [".wav", "Sound"],
  [".score", "Score"],
  [".input.wav", "Input"],
]);

/** The Record button, and the pane that lists the takes. */
export class Takes {
  #button = find("record", HTMLButtonElement);
  #name = find("take-name", HTMLInputElement);
  /** @type {State | undefined} */
  #state;
  /** Unlike the state, it outlasts a lost connection. */
  #lastTake = "";
  #alone = oneAtATime();
  #link;

  /** @param {Desk} desk */
  constructor({ link }) {
    this.#link = link;
    this.#button.addEventListener("click", ({ detail: clicks }) => {
      if (clicks <= 1)
        this.#alone(() => (this.#state?.take ? this.#stop(this.#state.take.name) : this.#start()));
    });
    find("take-form", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      this.#alone(() => this.#start());
    });
  }

  /** @param {State} state */
  showState(state) {
    const before = this.#state;
    this.#state = state;
    this.#showButton();
    // Only the connection that began a take is told if it fails.
    if (this.#lastTake && !state.take && !hasNotice()) notify(`The take ${this.#lastTake} has ended.`);
    this.#lastTake = state.take?.name ?? "";
    if (state.files !== before?.files || state.take?.name !== before.take?.name) this.#list().catch(complain);
  }

  /** The time would stand still, and whether the take goes on is not known. */
  disconnect() {
    this.#state = undefined;
    this.#showButton();
  }

  #showButton() {
    const take = this.#state?.take;
    this.#button.setAttribute("aria-pressed", String(Boolean(take)));
    this.#button.title = take
      ? `Stops the take ${take.name}`
      : "Records the sound, and a score that plays it again";
    setText(this.#button, take ? `Stop ${clock(take.seconds)}` : "Record");
  }

  async #start() {
    await this.#link.perform(
      "/server/record",
      this.#name.value.trim() ? fileName(this.#name.value) : timeAsName(),
    );
    this.#name.value = "";
    this.#name.blur();
  }

  /** @param {string} name */
  async #stop(name) {
    await this.#link.perform("/server/record");
    // `--record` may have put it outside the record directory.
    const sound = (await this.#list()).find((file) => file.name === `${name}.wav`);
    notify(`Recorded ${name}.`, ...(sound ? [download(sound, "Download")] : []));
  }

  async #list() {
    /** @type {Recording[]} */
    const files = await ask("/web/recordings");
    const byName = new Map(files.map((file) => [file.name, file]));
    const sounds = files.filter(({ name }) => name.endsWith(".wav") && !name.endsWith(".input.wav"));
    const items = sounds.map(({ name, bytes, modified }) => {
      const stem = name.slice(0, -".wav".length);
      const title = make("b", {}, stem);
      if (stem === this.#state?.take?.name) return make("li", {}, title, make("small", {}, "being recorded"));
      const time = new Date(1000 * modified).toLocaleString(undefined, {
        dateStyle: "medium",
        timeStyle: "short",
      });
      const links = [...FILES].flatMap(([ending, label]) => {
        const file = byName.get(stem + ending);
        return file ? [download(file, label)] : [];
      });
      return make("li", {}, title, make("small", {}, `${time} · ${(bytes / 1e6).toFixed(1)} MB`), ...links);
    });
    find("take-list", HTMLElement).replaceChildren(...items);
    return files;
  }
}

/**
 * @param {Recording} file
 * @param {string} label
 */
function download({ name }, label) {
  const href = `/web/recordings/${encodeURIComponent(name)}`;
  return make("a", { href, download: name, className: "button", title: `Downloads ${name}` }, label);
}

/** @param {number} seconds */
function clock(seconds) {
  const hours = Math.floor(seconds / 3600);
  const minutes = Math.floor(seconds / 60) % 60;
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(seconds % 60)}`;
}

function timeAsName() {
  const now = new Date();
  const day = [now.getFullYear(), now.getMonth() + 1, now.getDate()].map(twoDigits).join("-");
  return `take-${day}-${[now.getHours(), now.getMinutes(), now.getSeconds()].map(twoDigits).join("")}`;
}

/** @param {number} number */
function twoDigits(number) {
  return String(number).padStart(2, "0");
}
