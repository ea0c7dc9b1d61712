import assert from "node:assert/strict";
import { test } from "node:test";
import { placesOn, TABLET, visit } from "./support/browser.js";
import { near, Server, until } from "./support/server.js";
import { touchScreen } from "./support/touch.js";
import { keepWords, overlapping, writes } from "./support/words.js";

const PHONE = { ...TABLET, viewport: { width: 390, height: 844 } };
const isZero = near(0, 0);
const isOne = near(1, 0);
const isPositive = (/** @type {number} */ value) => value > 0;

test("the hurdy-gurdy under several fingers", async (t) => {
  const server = await Server.for(t, "--voice", "v=hurdy-gurdy");
  await server.send("/voice/v/pad/timeout 0");
  const page = await visit(t, server, TABLET);
  const touch = await touchScreen(page);
  const at = await placesOn(page.locator(".pad"));
  const named = (/** @type {string} */ name) => page.getByRole("button", { name, exact: true });

  await t.test("the row under a finger sounds, whichever finger it is", async () => {
    const first = await touch.down(at(0.2, 0.1));
    const second = await touch.down(at(0.7, 0.1));
    await first.up();
    // A third finger shows when the lift has arrived.
    const third = await touch.down(at(0.5, 0.9));
    await server.reaches("/voice/v/melody3-on/value", isOne);
    assert.equal(await server.value("/voice/v/drone1-on/value"), 1);
    await third.up();
    await second.move(at(0.7, 0.3));
    await server.reaches("/voice/v/drone2-on/value", isOne);
    await server.reaches("/voice/v/drone1-on/value", isZero);
    await second.up();
  });

  await t.test("a key sounds on when a drone is lifted", async () => {
    const key = await touch.down((await placesOn(named("C4")))(0.5, 0.8));
    const drone = await touch.down(at(0.5, 0.1));
    await server.reaches("/voice/v/melody-bow1/velocity", (speed) => speed > 0.1);
    await server.reaches("/voice/v/drone1-on/value", isOne);
    await drone.up();
    await server.reaches("/voice/v/drone-bow1/velocity", isZero);
    await page.waitForTimeout(300);
    assert.ok((await server.value("/voice/v/melody-bow1/velocity")) > 0.01);
    await key.up();
  });

  await t.test("another finger taps buttons while one holds the pad", async () => {
    await touch.down(at(0.5, 0.1));
    await server.reaches("/voice/v/drone1-on/value", isOne);
    await touch.tap(named("Listen"));
    await page.getByRole("button", { name: "Listen", pressed: true }).waitFor();
    await touch.tap(named("Octave up"));
    await named("C5").locator("kbd", { hasText: "A" }).waitFor({ state: "attached" });
    await touch.tap(named("Panic"));
    await server.reaches("/status/panics", isOne);
    await server.reaches("/voice/v/drone1-on/value", isZero);
  });
});

test("one quick strum strikes every course of both pads, and the one that sounds is named", async (t) => {
  const server = await Server.for(t, "--voice", "v=hammered-dulcimer");
  await server.send("/voice/v/hammer/force 0");
  const page = await visit(t, server, TABLET, keepWords);
  const touch = await touchScreen(page);
  const left = await placesOn(page.locator(".pad").first());
  const right = await placesOn(page.locator(".pad").last());

  // No string has this note, so one is retuned.
  await page.keyboard.down("t");
  await writes(
    page.locator("figure.string canvas"),
    ({ text, colour }) => text === "F♯4" && colour === "#f0b45a",
  );
  await page.keyboard.up("t");

  const finger = await touch.down(left(0.15, 0.5));
  await finger.move(right(0.85, 0.5));
  await finger.up();
  await server.reaches("/voice/v/hammer19/force", isPositive);
  const forces = await Promise.all(
    [...Array(20).keys()].map((index) => server.value(`/voice/v/hammer${index + 1}/force`)),
  );
  assert.deepEqual(forces.map(Math.sign), [0, ...Array(18).fill(1), 0]);
});

test("on a phone no hint is cut, no names overlap, and every field has room for a finger", async (t) => {
  const voices = ["a=hammered-dulcimer", "b=violin", "c=metal-string"].flatMap((voice) => ["--voice", voice]);
  const server = await Server.for(t, ...voices);
  const page = await visit(t, server, PHONE, keepWords);
  const touch = await touchScreen(page);
  const widths = await page.locator(".zone").evaluateAll((zones) => zones.map((zone) => zone.clientWidth));
  assert.ok(widths.length === 20 && Math.min(...widths) >= 27, String(widths));

  for (const [voice, title] of [
    ["c", "metal string"],
    ["b", "violin"],
  ]) {
    await page.evaluate(`location.hash = "${voice}"`);
    await page.getByRole("heading", { name: title }).waitFor();
    assert.deepEqual(overlapping(await writes(page.locator(".pad canvas").first(), /^[A-G]\d?$/)), []);
    const isWhole = (/** @type {Element} */ { scrollHeight, clientHeight, scrollWidth, clientWidth }) =>
      scrollHeight <= clientHeight && scrollWidth <= clientWidth;
    assert.ok(await page.locator(".hints p").evaluate(isWhole));
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 390);
  }

  // The violin's 25 semitones do not fit, so the pad is moved along.
  const pad = page.getByRole("group", { name: "pad", exact: true });
  assert.ok(((await pad.boundingBox())?.width ?? 0) >= 25 * 27 - 1);
  for (const _ of [1, 2]) await touch.tap(page.getByRole("button", { name: "Pad right" }));
  await until("the pad's edge", async () => (await placesOn(pad))(1, 0).x, near(376, 3));
  await touch.down((await placesOn(pad))(24.5 / 25, 0.3));
  await server.reaches("/voice/b/pitch", near(93, 0.4));
  await touch.tap(page.getByRole("button", { name: "Show pad2" }));
  await page.getByRole("group", { name: "pad2" }).waitFor();
});
