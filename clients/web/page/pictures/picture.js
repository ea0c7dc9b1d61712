/** @import { Key } from "./legend.js" */
import { stir } from "../animation.js";
import { begin, pageZoom } from "../canvas.js";
import { make, setText } from "../dom.js";
import { legendOf } from "./legend.js";

/** An enlarged picture is drawn as if it had about this many pixels, so its words grow with the screen. */
const ENLARGED_WIDTH = 760;
const ENLARGED_HEIGHT = 330;
const CAPTION_SECONDS = 0.25;

/**
 * Draws one frame. It may return a few words on what it shows just now.
 * @typedef {(surface: ReturnType<typeof begin>, seconds: number) => string | undefined} Paint
 */

/** @type {Picture | undefined} */
let enlarged;

/** A canvas with its caption and legend, which can fill the screen. */
export class Picture {
  canvas = make("canvas");
  /** Beside the title. */
  tools = make("div", { className: "tools" });
  #remark = make("span");
  #remarkAge = CAPTION_SECONDS;
  #toggle = make("button", { type: "button", className: "enlarge" });
  #paint;

  /**
   * @param {{ title: string, kind: string, legend: Key[] }} about
   * @param {Paint} paint
   */
  constructor({ title, kind, legend }, paint) {
    this.title = title;
    this.#paint = paint;
    const keys = make(
      "button",
      { type: "button", className: "with-keys", ariaLabel: "Show the keys" },
      "Keys",
    );
    keys.addEventListener("click", () => document.body.classList.toggle("keys-in-front"));
    this.#toggle.addEventListener("click", () => enlarge(this.isEnlarged ? undefined : this));
    this.canvas.addEventListener("dblclick", () => this.#toggle.click());
    this.tools.append(keys, this.#toggle);
    const caption = make(
      "figcaption",
      {},
      make("div", { className: "name" }, title),
      this.#remark,
      this.tools,
    );
    this.figure = make("figure", { className: kind }, caption, this.canvas, legendOf(legend));
    // Saving a watched file makes every picture anew, and a lesson should go on.
    if (enlarged?.title === title) enlarged = this;
    this.showSize();
  }

  get isEnlarged() {
    return enlarged === this;
  }

  showSize() {
    this.figure.classList.toggle("enlarged", this.isEnlarged);
    this.#toggle.ariaLabel = `${this.isEnlarged ? "Close" : "Enlarge"} ${this.title}`;
    this.#toggle.title = this.isEnlarged ? "Close (Esc)" : "Fill the screen";
  }

  /** @param {number} seconds */
  draw(seconds) {
    if (isCovered() && !this.isEnlarged) return;
    const { clientWidth, clientHeight } = this.canvas;
    if (clientWidth === 0) return;
    const fitting = Math.min(clientWidth / ENLARGED_WIDTH, clientHeight / ENLARGED_HEIGHT);
    const remark = this.#paint(
      begin(this.canvas, this.isEnlarged ? Math.max(1, fitting) : pageZoom()),
      seconds,
    );
    this.#remarkAge += seconds;
    if (this.#remarkAge < CAPTION_SECONDS) return;
    this.#remarkAge = 0;
    setText(this.#remark, remark ?? "");
  }
}

/** Whether a picture hides the rest of the page. */
export function isCovered() {
  return enlarged?.figure.isConnected ?? false;
}

/** @param {Picture | undefined} picture */
export function enlarge(picture) {
  const former = enlarged;
  enlarged = picture;
  former?.showSize();
  picture?.showSize();
  stir();
  // A browser that refuses, or an iPhone, which has no such thing, still shows the picture in its whole window.
  if (picture && !document.fullscreenElement) document.documentElement.requestFullscreen?.().catch(() => {});
  if (!picture && document.fullscreenElement) document.exitFullscreen().catch(() => {});
}

window.addEventListener("keydown", ({ key }) => key === "Escape" && enlarged && enlarge(undefined));
document.addEventListener("fullscreenchange", () => document.fullscreenElement || enlarge(undefined));
