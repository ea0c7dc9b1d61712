/** @import { Sound } from "../server/sound.js" */
import { INK } from "../canvas.js";
import { find } from "../dom.js";
import { Picture } from "../pictures/picture.js";
import { levelPainter } from "./level.js";
import { spectrumPainter } from "./spectrum.js";
import { waveformPainter } from "./waveform.js";

/**
 * The scopes of the whole server's output. Returns what draws a frame.
 * @param {Sound} sound
 */
export function outputScopes(sound) {
  const [paintWaveform, paintSpectrum, paintLevel] = [waveformPainter(), spectrumPainter(), levelPainter()];
  const pictures = [
    new Picture(
      {
        title: "waveform",
        kind: "waveform",
        legend: [["line", INK.amber, "the sound of all voices, where 1 is full scale"]],
      },
      (surface, seconds) => paintWaveform(surface, sound.mono(), sound.rate, seconds),
    ),
    new Picture(
      {
        title: "spectrum",
        kind: "spectrum",
        legend: [["area", INK.amber, "the level of each frequency, below full scale"]],
      },
      (surface, seconds) => paintSpectrum(surface, sound.mono(), sound.rate, seconds),
    ),
    new Picture(
      {
        title: "level",
        kind: "level",
        legend: [
          ["bar", INK.teal, "the mean level, left and right"],
          ["line", INK.ivory, "the recent peak"],
        ],
      },
      (surface, seconds) => paintLevel(surface, sound.history, seconds),
    ),
  ];
  find("scopes", HTMLElement).append(...pictures.map((picture) => picture.figure));
  return (/** @type {number} */ seconds) => {
    for (const picture of pictures) picture.draw(seconds);
  };
}
