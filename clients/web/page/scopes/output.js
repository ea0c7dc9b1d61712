/** @import { Sound } from "../server/sound.js" */
import { begin } from "../canvas.js";
import { find } from "../dom.js";
import { levelPainter } from "./level.js";
import { spectrumPainter } from "./spectrum.js";
import { waveformPainter } from "./waveform.js";

/**
 * The scopes of the whole server's output. Returns what draws a frame.
 * @param {Sound} sound
 */
export function outputScopes(sound) {
  const [waveform, spectrum, level] = ["waveform", "spectrum", "level"].map((id) =>
    find(id, HTMLCanvasElement),
  );
  const [paintWaveform, paintSpectrum, paintLevel] = [waveformPainter(), spectrumPainter(), levelPainter()];
  return (/** @type {number} */ seconds) => {
    const mono = sound.mono();
    paintWaveform(begin(waveform), mono, sound.rate, seconds);
    paintSpectrum(begin(spectrum), mono, sound.rate, seconds);
    paintLevel(begin(level), sound.history, seconds);
  };
}
