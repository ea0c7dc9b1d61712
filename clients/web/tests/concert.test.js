/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { test } from "node:test";
import { picture, placesOn, visit } from "./support/browser.js";
import { near, Server, until } from "./support/server.js";

const VIOLIN = ["--voice", "v=violin"];
const isZero = near(0, 0);
const isPositive = (/** @type {number} */ value) => value > 0;

/** In the page: keeps the latest samples that go to the loudspeakers, and every word that is drawn. */
function eavesdrop() {
  const connect = /** @type {(to: AudioNode) => AudioNode} */ (AudioNode.prototype.connect);
  const shared = /** @type {any} */ (window);
  shared.AudioNode.prototype.connect = function (/** @type {AudioNode} */ to) {
    shared.analyser ??= new AnalyserNode(to.context, { fftSize: 32768, smoothingTimeConstant: 0 });
    if (to === to.context.destination) connect.call(this, shared.analyser);
    return connect.call(this, to);
  };
  shared.written = new Set();
  CanvasRenderingContext2D.prototype.fillText = (text) => shared.written.add(text);
}

/**
 * Waits until the strongest partial within three semitones of a pitch is loud, and within 5 cents of it.
 * @param {Page} page
 * @param {number} pitch
 */
function hears(page, pitch) {
  const centsOff = (/** @type {number} */ hertz) => {
    /** @type {AnalyserNode | undefined} */
    const analyser = /** @type {any} */ (window).analyser;
    if (!analyser) return Number.NaN;
    const decibels = new Float32Array(analyser.frequencyBinCount);
    analyser.getFloatFrequencyData(decibels);
    const wanted = (hertz * analyser.fftSize) / analyser.context.sampleRate;
    const peak = Math.max(...decibels.subarray(wanted / 1.19, wanted * 1.19));
    return peak > -60 ? 1200 * Math.log2(decibels.indexOf(peak) / wanted) : Number.NaN;
  };
  const hertz = 440 * 2 ** ((pitch - 69) / 12);
  return until(`the cents off pitch ${pitch}`, () => page.evaluate(centsOff, hertz), near(0, 5));
}

test("the violin's keys and its pad of notes play in tune", async (t) => {
  const server = await Server.for(t, ...VIOLIN);
  for (const line of ["room 0", "vibrato 0", "notes/human 0"]) await server.send(`/voice/v/${line}`);
  const page = await visit(t, server, {}, eavesdrop);
  await page.getByRole("button", { name: "Listen" }).click();
  await page.keyboard.down("j");
  await hears(page, 71);
  await page.keyboard.up("j");

  // The A string's row is 25 semitones wide, and F5 is its ninth. A finger lands on the nearest one.
  const { x, y } = (await placesOn(page.getByRole("group", { name: "pad", exact: true })))(8.8 / 25, 0.3);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await hears(page, 77);
  await server.reaches("/voice/v/bow2/force", isPositive);
  await page.mouse.up();
  await server.reaches("/voice/v/bow2/force", isZero);
});

test("the panel plucks, mutes and shapes the violin, and its pictures follow", async (t) => {
  const server = await Server.for(t, ...VIOLIN);
  const page = await visit(t, server, {}, eavesdrop);
  const labelled = (/** @type {string} */ label) => page.getByLabel(label, { exact: true });
  for (const path of ["mute/value", "notes/dynamics", "notes/vibrato-depth", "notes/vibrato-rate"]) {
    await labelled(path).fill("250");
    await server.reaches(`/norm/voice/v/${path}`, near(0.5, 0.001));
  }
  const body = page.locator("figure.modes canvas");
  const atRest = await picture(body);
  await labelled("notes/articulation").selectOption("pizzicato");
  await page.keyboard.down("j");
  await page.locator("figure.modes", { hasText: /body± \d/ }).waitFor();
  await until("the body's picture", async () => (await picture(body)) !== atRest, Boolean);
  assert.equal(await server.value("/voice/v/notes/articulation"), "pizzicato");
  assert.equal(await server.value("/voice/v/bow2/force"), 0);
  const open = await server.value("/voice/v/string2/length");
  // On a slow machine the first pluck has died away by now.
  const pluckAgain = async () => {
    await page.keyboard.up("j");
    await page.keyboard.down("j");
    return server.value("/voice/v/string2/sounding-length");
  };
  await until("the sounding length", pluckAgain, near(open * 2 ** (-2 / 12), 0.01 * open));
  const written = String(await page.evaluate("[...written].join()"));
  for (const words of [/G3/, /D4/, /A4/, /E5/, /\d+ modes/]) assert.match(written, words);

  await page.keyboard.up("j");
  const { x, y } = (await placesOn(page.getByRole("group", { name: "pad2" })))(0.5, 0.9);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await server.reaches("/voice/v/bow4/force", isPositive);
});
