import assert from "node:assert/strict";
import { test } from "node:test";
import { placesOn, TABLET, visit } from "./support/browser.js";
import { eavesdrop, loudestHertz } from "./support/ear.js";
import { near, Server, until } from "./support/server.js";
import { touchScreen } from "./support/touch.js";

const STRING = ["--voice", "v=bowed-string"];
const isZero = near(0, 0);
const isPositive = (/** @type {number} */ value) => value > 0;

test("a mouse bows the string by its strokes, holds it while still, and lifts", async (t) => {
  const server = await Server.for(t, ...STRING);
  const page = await visit(t, server);
  const { x, y } = (await placesOn(page.locator(".pad")))(0.2, 0.4);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await server.reaches("/voice/v/bow/position", near(0.2, 0.005));

  for (const way of [1, -1]) {
    let reach = 0;
    const stroke = async () => {
      reach += 15 * way;
      await page.mouse.move(x, y + reach, { steps: 3 });
      return server.value("/voice/v/bow/velocity");
    };
    await until("the bow's velocity", stroke, (velocity) => velocity * way > 0.01);
  }
  await server.reaches("/voice/v/energy", isPositive);
  await server.reaches("/voice/v/bow/velocity", isZero);
  // Past the pad's timeout, only the page's repeats keep the bow down.
  await page.waitForTimeout(700);
  const force = await server.reaches("/voice/v/bow/force", isPositive);
  // The stroke has left the pad, and the wheel still presses.
  await page.mouse.move(x, 80);
  await page.mouse.wheel(0, -300);
  await server.reaches("/voice/v/bow/force", (pressed) => pressed > force);

  await server.send("/voice/v/pad/timeout 0");
  await page.mouse.up();
  await server.reaches("/voice/v/bow/force", isZero);
});

test("a pinned finger stops the string that the mouse bows, until the window loses the focus", async (t) => {
  const server = await Server.for(t, ...STRING);
  await server.send("/voice/v/pad/timeout 0");
  const page = await visit(t, server);
  const at = await placesOn(page.locator(".pad"));
  await page.mouse.click(at(0.75, 0.4).x, at(0.75, 0.4).y, { button: "right" });
  await page.mouse.move(at(0.2, 0.4).x, at(0.2, 0.4).y);
  await page.mouse.down();
  await server.reaches("/voice/v/finger/position", near(0.75, 0.005));
  await server.reaches("/voice/v/bow/position", near(0.2, 0.005));
  await page.evaluate(() => window.dispatchEvent(new Event("blur")));
  await server.reaches("/voice/v/finger/pressure", isZero);
  await server.reaches("/voice/v/bow/force", isZero);
});

test("two fingers on a tablet bow and stop, and each lifts by itself", async (t) => {
  const server = await Server.for(t, ...STRING);
  await server.send("/voice/v/pad/timeout 0");
  const page = await visit(t, server, TABLET);
  const [touch, at] = [await touchScreen(page), await placesOn(page.locator(".pad"))];
  await touch.down(at(0.2, 0.4));
  const stop = await touch.down(at(0.7, 0.4));
  await server.reaches("/voice/v/finger/position", near(0.7, 0.005));
  await stop.move(at(0.6, 0.4));
  await server.reaches("/voice/v/finger/position", near(0.6, 0.005));
  await stop.up();
  await server.reaches("/voice/v/finger/pressure", isZero);
  assert.ok((await server.value("/voice/v/bow/force")) > 0);
  await touch.cancel();
  await server.reaches("/voice/v/bow/force", isZero);
});

test("a slide across plucked strings strums each of them", async (t) => {
  const server = await Server.for(t, "--voice", "v=bowed-sitar");
  const page = await visit(t, server);
  const at = await placesOn(page.getByRole("group", { name: "pad2", exact: true }));
  await server.send("/voice/v/pluck/force 0");
  await page.mouse.move(at(0.5, 0.1).x, at(0.5, 0.1).y);
  await page.mouse.down();
  await page.mouse.move(at(0.5, 0.5).x, at(0.5, 0.5).y, { steps: 4 });
  for (const string of [1, 2, 3]) await server.reaches(`/voice/v/pluck${string}/force`, isPositive);
  assert.equal(await server.value("/voice/v/pluck4/force"), 0);
});

test("keys play by mouse and by letter, typing plays nothing, and a closed page leaves no note", async (t) => {
  const server = await Server.for(t, ...STRING);
  const page = await visit(t, server);
  const lit = () => page.locator(".keys .down span").allTextContents();
  await page.getByRole("button", { name: "D4", exact: true }).hover();
  await page.mouse.down();
  await server.reaches("/voice/v/level", (level) => level > 1e-3);
  assert.deepEqual(await lit(), ["D4"]);
  await page.mouse.up();
  await server.reaches("/voice/v/bow/force", isZero);

  await page.getByLabel("gain value", { exact: true }).focus();
  await page.keyboard.down("e");
  assert.deepEqual(await lit(), []);
  await page.keyboard.up("e");
  await page.locator("#instrument").click();

  await page.keyboard.down("a");
  await page.keyboard.press("z");
  await page.keyboard.down("w");
  assert.deepEqual(await lit(), ["C♯3", "C4"]);
  await page.keyboard.up("a");
  assert.deepEqual(await lit(), ["C♯3"]);
  await server.reaches("/voice/v/bow/force", isPositive);
  await page.close();
  await server.reaches("/voice/v/bow/force", isZero);
});

test("Listen plays the note of a key, at its pitch, outlasts Space and an interruption, and stops", async (t) => {
  const server = await Server.for(t, ...STRING);
  const page = await visit(t, server, {}, eavesdrop);
  await page.evaluate(() => Object.assign(navigator, { audioSession: { type: "auto" } }));
  await page.getByRole("button", { name: "Listen" }).click();
  await page.keyboard.down("h");
  await until("the pitch", () => page.evaluate(loudestHertz), near(440, 5));
  assert.equal(await page.evaluate("navigator.audioSession.type"), "playback");
  await page.keyboard.press("Space");
  // As a phone call does.
  await page.evaluate("analyser.context.suspend()");
  const state = () => page.evaluate("analyser.context.state");
  await until("the sound", state, (/** @type {string} */ now) => now === "running");
  await page.getByRole("button", { name: "Listen", pressed: true }).click();
  await until("the sound", state, (/** @type {string} */ now) => now === "closed");
});
