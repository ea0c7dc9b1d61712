import assert from "node:assert/strict";
import { test } from "node:test";
import { analyser } from "../page/scopes/fourier.js";
import { Speaker } from "../page/server/speaker.js";

const RATE = 48000;
const PIECE = 480;

test("the spectrum finds a sine at its frequency and amplitude, and nowhere else", () => {
  const sine = new Float32Array(1024).map(
    (_, index) => 0.5 * Math.sin((2 * Math.PI * 100 * index) / 1024 + 1),
  );
  const amplitudes = analyser(1024)(sine);
  assert.ok(Math.abs(amplitudes[100] - 0.5) < 1e-4);
  assert.ok(amplitudes.every((amplitude, bin) => Math.abs(bin - 100) <= 1 || amplitude < 1e-4));
});

/**
 * Gives a speaker a tone in pieces, on a stand-in for the browser's audio clock.
 * @param {number} seconds
 * @param {(sent: number) => number} arrival When a piece arrives, by that clock.
 */
function hear(seconds, arrival) {
  const output = new Float32Array((seconds + 2) * RATE);
  const clock = { state: "running", currentTime: 0, sampleRate: RATE, resume() {}, createBuffer };
  let delay = 0;
  Object.assign(globalThis, {
    AudioContext: new Proxy(Object, { construct: () => clock }),
    AudioBufferSourceNode: class {
      /**
       * @param {unknown} _
       * @param {{ buffer: ReturnType<typeof createBuffer> }} options
       */
      constructor(_, { buffer }) {
        this.buffer = buffer;
      }
      connect() {}
      /** @param {number} time */
      start(time) {
        output.set(this.buffer.samples, Math.round(time * RATE));
        delay = time - clock.currentTime;
      }
    },
  });
  const speaker = new Speaker(RATE);
  for (let first = 0; first < seconds * RATE; first += PIECE) {
    clock.currentTime = arrival(first / RATE);
    speaker.play([new Float32Array(PIECE).map((_, frame) => Math.sin(0.02 * (first + frame)))]);
  }
  const steps = output
    .subarray(RATE, (seconds - 1) * RATE)
    .map((sample, index) => sample - output[RATE + index - 1]);
  return { delay, clicks: steps.filter((step) => Math.abs(step) > 0.05).length };
}

function createBuffer() {
  const samples = new Float32Array(PIECE);
  return { samples, length: PIECE, copyToChannel: (/** @type {Float32Array} */ from) => samples.set(from) };
}

test("pieces that come in bursts join without a click", () => {
  assert.equal(hear(10, (sent) => Math.ceil(sent / 0.025) * 0.025).clicks, 0);
});

test("a server whose clock runs fast builds up no delay, and makes no click", () => {
  const { delay, clicks } = hear(60, (sent) => sent * 0.995);
  assert.ok(delay < 0.06 && clicks === 0, `${delay} s late, with ${clicks} clicks`);
});

test("a stall leaves one gap, and the delay goes back down", () => {
  const { delay, clicks } = hear(20, (sent) => (sent > 3 && sent < 3.5 ? 3.5 : sent));
  assert.ok(delay < 0.06 && clicks <= 1, `${delay} s late, with ${clicks} clicks`);
});
