/** @import { Desk } from "../panel/desk.js" */
/** @import { Instrument, Rig, State } from "../types.js" */
import { find, make, setText } from "../dom.js";
import { freeVoiceName } from "../keeping/names.js";
import { Removal } from "../keeping/removal.js";
import { reasonOf } from "../notice.js";
import { ask } from "../server/ask.js";
import { emblem } from "./emblems.js";

const SHELVES = [
  { shelf: "concert", title: "Concert", words: "made to sound like the real thing" },
  { shelf: "own", title: "Your own", words: "from your files" },
  { shelf: "published", title: "As published", words: "the models of the papers" },
];

/** Shows the instruments, plays their demos, and adds a voice of the one that is chosen. */
export class Gallery {
  #dialog = find("gallery", HTMLDialogElement);
  #name = find("new-name", HTMLInputElement);
  #count = find("new-count", HTMLInputElement);
  #form = find("gallery-form", HTMLFormElement);
  #fault = find("gallery-fault", HTMLElement);
  /** @type {Map<string, { card: HTMLElement, hear: HTMLButtonElement, watch: HTMLButtonElement }>} */
  #demos = new Map();
  /** @type {State["demo"]} */
  #demo = null;
  #listed = "";
  #hasWelcomed = false;
  #isAdding = false;
  #desk;

  /** @param {Desk} desk */
  constructor(desk) {
    this.#desk = desk;
    find("add", HTMLButtonElement).addEventListener("click", () => this.#open());
    find("gallery-close", HTMLButtonElement).addEventListener("click", () => this.#dialog.close());
    this.#form.addEventListener("submit", (event) => event.preventDefault());
    this.#name.addEventListener("input", () => this.#name.setCustomValidity(""));
  }

  /**
   * A visitor starts here, unless the address names a voice or somebody has chosen voices already.
   * @param {Rig} rig
   */
  showRig({ voices, hasDefaultVoice }) {
    const isUnchosen =
      voices.length === 0 || (hasDefaultVoice && voices.length === 1 && voices[0].name === "tromba");
    if (!this.#hasWelcomed && isUnchosen && !location.hash) this.#open();
    this.#hasWelcomed = true;
    this.#showDemo();
  }

  /** @param {State} state */
  showState({ demo }) {
    this.#demo = demo;
    this.#showDemo();
  }

  #open() {
    setText(this.#fault, "");
    if (!this.#dialog.open) this.#dialog.showModal();
    this.#report(this.#list());
  }

  /** @param {Promise<void>} job */
  #report(job) {
    return job.then(
      () => setText(this.#fault, ""),
      (fault) => setText(this.#fault, reasonOf(fault)),
    );
  }

  async #list() {
    /** @type {Instrument[]} */
    const instruments = await ask("/web/instruments");
    if (this.#listed === JSON.stringify(instruments)) return;
    this.#listed = JSON.stringify(instruments);
    this.#demos.clear();
    const shelves = SHELVES.flatMap(({ shelf, title, words }) => {
      const cards = instruments.filter((each) => each.shelf === shelf).map((each) => this.#card(each));
      const heading = make("h3", {}, title, make("small", {}, words));
      return cards.length ? [make("section", { ariaLabel: title }, heading, ...cards)] : [];
    });
    find("instruments", HTMLElement).replaceChildren(...shelves);
    this.#showDemo();
  }

  /** @param {Instrument} instrument */
  #card(instrument) {
    const { name, shelf, description, mistake } = instrument;
    const title = name.replaceAll("-", " ");
    const words = make("span", { className: mistake ? "mistake" : "" }, mistake ?? description);
    const play = make("button", { type: "button", className: "play", ariaLabel: `Play ${title}` });
    play.append(emblem(name), make("b", {}, title), words);
    play.addEventListener("click", async () => {
      if (this.#isAdding) return;
      this.#isAdding = true;
      play.ariaBusy = "true";
      await this.#report(this.#add(instrument));
      play.ariaBusy = null;
      this.#isAdding = false;
    });
    const card = make("article", {}, play);
    if (shelf === "own") return card;

    const hear = make("button", { type: "button", className: "hear", ariaLabel: `Hear ${title}` });
    hear.addEventListener("click", () => this.#report(this.#hear(name)));
    const watch = make("button", { type: "button", ariaLabel: `Watch ${title}` }, "Watch");
    watch.addEventListener("click", () => {
      if (this.#demo) location.hash = this.#demo.voice;
      this.#dialog.close();
    });
    card.append(make("div", {}, watch, hear));
    this.#demos.set(name, { card, hear, watch });
    return card;
  }

  #showDemo() {
    for (const [name, { card, hear, watch }] of this.#demos) {
      const demo = this.#demo?.instrument === name ? this.#demo : undefined;
      const isBuilt = this.#desk.rig?.voices.some(
        (voice) => voice.name === demo?.voice && voice.instrument === name,
      );
      watch.hidden = !isBuilt;
      card.classList.toggle("sounding", Boolean(demo));
      card.style.setProperty("--share", String(demo ? Math.min(1, (demo.seconds + 1) / demo.length) : 0));
      hear.setAttribute("aria-pressed", String(Boolean(demo)));
      setText(hear, demo ? "■ Stop" : "▶ Hear");
    }
  }

  /** @param {string} instrument */
  async #hear(instrument) {
    if (this.#demo?.instrument === instrument) return ask("/web/demo", "DELETE");
    this.#makeAudible();
    await ask(`/web/demo/${instrument}`, "POST");
  }

  /** @param {Instrument} instrument */
  async #add({ name: instrument, mistake, isMisnamed, count: usual }) {
    const { link, undo } = this.#desk;
    if (isMisnamed) throw new Error(mistake ?? "");
    this.#name.setCustomValidity("");
    if (!this.#form.reportValidity()) return;
    this.#makeAudible();
    /** @type {Rig} */
    const rig = await ask("/web/mix");
    const name = this.#name.value.toLowerCase() || freeVoiceName(instrument, rig);
    // The server would replace the other voice, which nobody means here.
    if (rig.voices.some((voice) => voice.name === name)) throw new Error(`Another voice is called ${name}.`);
    await link.perform("/server/add", name, instrument, this.#count.valueAsNumber || usual);
    const removal = new Removal(name, this.#desk);
    undo.add(`adding ${name}`, { undo: () => removal.remove(), redo: () => removal.bringBack() });
    this.#form.reset();
    location.hash = name;
    this.#dialog.close();
    // The button that opened the gallery would answer to Space.
    find("add", HTMLButtonElement).blur();
    if (this.#demo) await ask("/web/demo", "DELETE");
  }

  /** A server without a sound card is heard only through the browser, which lets sound begin only on a click. */
  #makeAudible() {
    const listen = find("listen", HTMLButtonElement);
    if (!this.#desk.rig?.hasDevice && listen.getAttribute("aria-pressed") !== "true") listen.click();
  }
}
