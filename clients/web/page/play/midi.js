/** @import { Link } from "../server/link.js" */
import { find, make, setText } from "../dom.js";
import { complain, notify, reasonOf } from "../notice.js";

const NOTE_OFF = 0x80;
const NOTE_ON = 0x90;
const SYSTEM = 0xf0;
const SYSTEM_RESET = 0xff;
const UNAVAILABLE =
  "This browser gives the page no MIDI. Chrome, Edge and Firefox do, but only at localhost. Elsewhere, run `stickslip midi`.";

/** The browser's MIDI inputs. Their bytes go to the server as they are, and its mapping plays the voice that is shown. */
export class Midi {
  #button = make("button", { type: "button", title: "Plays this voice from a MIDI keyboard" }, "MIDI");
  #mpe = make(
    "button",
    { type: "button", hidden: true, title: "For an MPE keyboard that does not announce itself" },
    "MPE",
  );
  #devices = make("small");
  /** @type {MIDIAccess | undefined} */
  #access;
  #isAsking = false;
  #isMpe = false;
  /** @type {string | undefined} */
  #voice;
  /**
   * The keys that are down, by channel and key. They are followed only to light them.
   * @type {Map<number, number>}
   */
  #down = new Map();
  #link;
  #onKey;

  /**
   * @param {Link} link
   * @param {(isPress: boolean) => void} onKey Comes before the server hears of the key.
   */
  constructor(link, onKey) {
    this.#link = link;
    this.#onKey = onKey;
    find("midi", HTMLElement).append(this.#devices, this.#mpe, this.#button);
    this.#button.addEventListener("click", () => (this.#access ? this.#close() : this.#open()));
    this.#mpe.addEventListener("click", () => {
      this.#isMpe = !this.#isMpe;
      this.route(this.#voice);
      this.#show();
    });
    this.#show();
  }

  keys() {
    return this.#down.values();
  }

  /**
   * What the last voice held is released.
   * @param {string | undefined} voice
   */
  route(voice) {
    this.#voice = voice;
    this.letGo();
    if (voice && this.#access) this.#link.send("/web/midi/route", voice, Number(this.#isMpe));
  }

  letGo() {
    if (this.#access) this.#link.send("/web/midi/release");
    this.#down.clear();
    this.#onKey(false);
  }

  async #open() {
    if (!navigator.requestMIDIAccess) return complain(UNAVAILABLE);
    // A second click while the browser asks would have every event sent twice.
    if (this.#isAsking) return;
    this.#isAsking = true;
    try {
      this.#access = await navigator.requestMIDIAccess();
    } catch (fault) {
      return complain(`The browser refuses MIDI: ${reasonOf(fault)}`);
    } finally {
      this.#isAsking = false;
    }
    this.#access.onstatechange = ({ port }) => {
      // A keyboard that is pulled out cannot release its notes.
      if (port?.type === "input" && port.state === "disconnected") this.letGo();
      this.#show();
    };
    this.route(this.#voice);
    this.#show();
    if (this.#inputs().length === 0)
      notify("No MIDI keyboard is there yet. It will play once it is plugged in.");
  }

  #close() {
    this.letGo();
    for (const input of this.#access?.inputs.values() ?? []) input.onmidimessage = null;
    if (this.#access) this.#access.onstatechange = null;
    this.#access = undefined;
    this.#show();
  }

  #inputs() {
    return [...(this.#access?.inputs.values() ?? [])].filter((input) => input.state === "connected");
  }

  /** It also listens to every input that has come. */
  #show() {
    const inputs = this.#inputs();
    for (const input of inputs) input.onmidimessage ??= ({ data }) => data && this.#hear(data);
    const names = inputs.map((input) => input.name).join(", ");
    setText(this.#devices, this.#access ? names || "no keyboard" : "");
    this.#devices.title = names;
    this.#button.setAttribute("aria-pressed", String(Boolean(this.#access)));
    this.#mpe.setAttribute("aria-pressed", String(this.#isMpe));
    this.#mpe.hidden = !this.#access;
  }

  /** @param {Uint8Array} bytes */
  #hear(bytes) {
    const [status, key, velocity] = bytes;
    // Clocks and active sensing come all the time, and play nothing.
    if (!this.#voice || !this.#access || (status >= SYSTEM && status !== SYSTEM_RESET)) return;
    const kind = status & 0xf0;
    if (kind === NOTE_ON || kind === NOTE_OFF) {
      const id = ((status & 0x0f) << 7) | key;
      const isPress = kind === NOTE_ON && velocity > 0;
      if (isPress) this.#down.set(id, key);
      else this.#down.delete(id);
      this.#onKey(isPress);
    }
    this.#link.send("/web/midi/event", ...bytes);
  }
}
