/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { test } from "node:test";
import { placesOn, TABLET, visit } from "./support/browser.js";
import { near, Server, until } from "./support/server.js";

const STRING = ["--voice", "v=bowed-string"];
const isZero = near(0, 0);
const isPositive = (/** @type {number} */ value) => value > 0;

/**
 * Playwright's own touch screen can only tap. `fingers` are all that are down, or at the end all that lift.
 * @param {Page} page
 */
async function touchScreen(page) {
  const session = await page.context().newCDPSession(page);
  return (
    /** @type {"touchStart" | "touchMove" | "touchEnd" | "touchCancel"} */ type,
    /** @type {{ id: number, x: number, y: number }[]} */ ...touchPoints
  ) => session.send("Input.dispatchTouchEvent", { type, touchPoints });
}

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
  const bow = { id: 0, ...at(0.2, 0.4) };
  await touch("touchStart", bow);
  await touch("touchStart", bow, { id: 1, ...at(0.7, 0.4) });
  await server.reaches("/voice/v/finger/position", near(0.7, 0.005));
  await touch("touchMove", bow, { id: 1, ...at(0.6, 0.4) });
  await server.reaches("/voice/v/finger/position", near(0.6, 0.005));
  await touch("touchEnd", { id: 1, ...at(0.6, 0.4) });
  await server.reaches("/voice/v/finger/pressure", isZero);
  assert.ok((await server.value("/voice/v/bow/force")) > 0);
  await touch("touchCancel");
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

test("Listen plays the note of a key, at its pitch, and stops", async (t) => {
  const server = await Server.for(t, ...STRING);
  // Whatever goes to the loudspeakers goes to an analyser too.
  const page = await visit(t, server, {}, () => {
    const connect = /** @type {(to: AudioNode) => AudioNode} */ (AudioNode.prototype.connect);
    const shared = /** @type {any} */ (window);
    shared.AudioNode.prototype.connect = function (/** @type {AudioNode} */ to) {
      shared.analyser ??= new AnalyserNode(to.context, { fftSize: 16384, smoothingTimeConstant: 0 });
      if (to === to.context.destination) connect.call(this, shared.analyser);
      return connect.call(this, to);
    };
  });
  const loudestHertz = () => {
    /** @type {AnalyserNode | undefined} */
    const analyser = /** @type {any} */ (window).analyser;
    const decibels = new Float32Array(8192).fill(-200);
    analyser?.getFloatFrequencyData(decibels);
    const peak = Math.max(...decibels);
    return analyser && peak > -60 ? (decibels.indexOf(peak) * analyser.context.sampleRate) / 16384 : 0;
  };
  await page.getByRole("button", { name: "Listen" }).click();
  await page.keyboard.down("h");
  await until("the pitch", () => page.evaluate(loudestHertz), near(440, 5));
  await page.getByRole("button", { name: "Listen", pressed: true }).click();
  await page.waitForFunction("analyser.context.state === 'closed'");
});
