/** @import { Voice } from "../server/voice.js" */
/** @import { Key } from "../pictures/legend.js" */
/** @import { Shot } from "./camera.js" */
import { stir } from "../animation.js";
import { INK, write } from "../canvas.js";
import { make, setText } from "../dom.js";
import { figures, noteName, pitchOf } from "../numbers.js";
import { Picture } from "../pictures/picture.js";
import { Slider } from "../play/slider.js";
import { Camera } from "./camera.js";
import { paintShot } from "./paint.js";

/** How long one period takes on the screen. */
const SHOWN_SECONDS = 6;

/** @type {Key[]} */
const LEGEND = [
  ["line", INK.ivory, "the string"],
  ["area", INK.amber, "all that it sweeps in a period"],
  ["dot", INK.amber, "the corner"],
  ["bar", INK.teal, "the bow, sticking"],
  ["bar", INK.coral, "slipping"],
];

/**
 * One period of the string that is played, over and over. It is seen only while it is enlarged.
 * @param {Voice} voice
 */
export function slowMotion(voice) {
  const camera = new Camera(voice);
  /** @type {Shot | undefined} */
  let shot;
  let phase = 0;
  let isPaused = false;
  const pause = make("button", { type: "button" }, "Pause");
  const setPaused = (/** @type {boolean} */ paused) => {
    isPaused = paused;
    setText(pause, paused ? "Play" : "Pause");
    stir();
  };
  pause.addEventListener("click", () => setPaused(!isPaused));
  const time = new Slider("Time", "Steps through the period", (share) => {
    phase = Math.min(share, 0.999);
    setPaused(true);
  });

  const picture = new Picture({ title: "slow motion", kind: "slow", legend: LEGEND }, (surface, seconds) => {
    if (!isPaused || !shot) {
      camera.watch(seconds);
      shot = camera.shot;
    }
    if (!shot) {
      write(
        surface.pen,
        "Hold a note, and one period of it is filmed.",
        surface.width / 2,
        surface.height / 2,
        "center",
      );
      return undefined;
    }
    if (!isPaused) {
      phase = (phase + seconds / SHOWN_SECONDS) % 1;
      stir();
    }
    paintShot(surface, shot, phase);
    const period = shot.period.seconds;
    time.show(phase, `${(1000 * phase * period).toFixed(2)} ms`);
    const slowing = figures(SHOWN_SECONDS / period, 2);
    return `${shot.string.name}, ${noteName(pitchOf(1 / period))}: ${figures(1000 * period, 3)} ms, ${slowing} times slower`;
  });
  picture.canvas.after(make("div", { className: "transport-bar" }, pause, time.element));
  return picture;
}
